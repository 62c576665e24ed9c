"""Fits one tile, and blends the tiles' answers into one chunk of a grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import ResourceExhaustedError
from ._frame_columns import Columns
from ._margins import Offer
from ._replicas import Fit, Replicas
from ._tiles import Space, Tile
from ._wire import Doubles


class Chunk(NamedTuple):
    """A part of the grid, by its axes."""

    first: Doubles
    second: Doubles


class Answer(NamedTuple):
    """What one tile says of one chunk."""

    nodes: NDArray[np.int64]
    weights: Doubles
    values: Doubles  # A row for each field.


@dataclass(frozen=True)
class Job:
    """What every tile's task needs."""

    replicas: Replicas
    columns: Columns
    space: Space
    tile_samples: int
    fitting: dict[str, Any]
    reach: dict[str, Any]

    def _weigh(self, tile: Tile, chunk: Chunk) -> tuple[NDArray[np.int64], Doubles, bool]:
        """The nodes at which the tile has weight, their weights, and whether any is in its core."""
        points = self.space.points(chunk.first, chunk.second[:, None])
        # A mean of two samples' values may be no value at all, as of classes.
        blends = self.fitting.get("method") != "nearest"
        nodes = np.flatnonzero((tile.box if blends else tile.core).holds(points))
        weights = tile.weights(points[nodes])
        return nodes[weights > 0], weights[weights > 0], bool(tile.core.holds(points[nodes]).any())

    def answer(self, tile: Tile, chunks: list[Chunk], offers: list[Offer]) -> list[Answer | None]:
        """A tile whose core has no node is not needed, and is left out everywhere."""
        nodes, weights, needed = zip(*(self._weigh(tile, it) for it in chunks), strict=True)
        if not any(needed):
            return [None] * len(chunks)
        pairs = list(zip(chunks, nodes, strict=True))
        first = np.concatenate([it.first[at % len(it.first)] for it, at in pairs])
        second = np.concatenate([it.second[at // len(it.first)] for it, at in pairs])
        queries: dict[str, Any] = dict(zip(self.columns.places, (first, second), strict=True))
        table = Offer.join(offers).taken_by(tile, self.tile_samples)
        values, places = self.columns.arguments(table)

        def ask(fit: Fit) -> Doubles:
            with fit(None, values, None, None, self.fitting | places) as model:
                return np.stack(list(model(**queries, **self.reach).values()))

        try:
            answers = self.replicas.run(ask)
        except ResourceExhaustedError as error:
            raise ResourceExhaustedError(
                f"a tile of {len(table)} samples: {error}; or lower tile_samples"
            ) from None
        parts = np.split(answers, np.cumsum([len(it) for it in nodes])[:-1], axis=1)
        return list(map(Answer, nodes, weights, parts))


def blend(angles: list[bool], shape: tuple[int, int], answers: list[Answer | None]) -> Doubles:
    """The weighted mean, taken step by step so that equal answers give just that value.

    `angles` says of each field whether it holds directions. Their steps go the short way round.
    """
    mean, total = np.zeros((2, len(angles), shape[0] * shape[1]))
    for nodes, weights, fields in filter(None, answers):
        for field, values in enumerate(fields):
            known = ~np.isnan(values)
            at = field, nodes[known]
            total[at] += weights[known]
            step = values[known] - mean[at]
            if angles[field]:
                step -= 360 * np.rint(step / 360) * (total[at] > weights[known])
            mean[at] += weights[known] / total[at] * step
    mean[angles] = mean[angles] % 360 % 360  # The first rounds a tiny negative number to 360.
    return np.where(total > 0, mean, np.nan).reshape(-1, *shape)
