"""Cuts space into overlapping tiles, each with few enough samples for one fit.

Tiles are boxes in the plane, or in the space around the unit sphere, where neither the poles nor
the date line is special. Each has a weight that falls smoothly to 0 at its edge, so a weighted mean
of the tiles' fits is as smooth as they are, and passes through every sample that they all do.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._wire import Doubles

# A tile overlaps its neighbours by this many of its samples' spacings, within these shares of its
# side. An empty tile thus gets the most.
_OVERLAP_SPACINGS = 8
_LEAST_OVERLAP, _MOST_OVERLAP = 1 / 16, 1 / 4


@dataclass(frozen=True)
class Space:
    """Where a pair of coordinates lies, so that distances there are those that a fit goes by."""

    on_sphere: bool
    scales: tuple[float, float] = (1, 1)

    def points(self, first: Doubles, second: Doubles) -> Doubles:
        """A row for each of the places that the coordinates broadcast to."""
        if self.on_sphere:
            lon, lat = np.radians(first % 360), np.radians(second)
            axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        else:
            axes = [first / self.scales[0], second / self.scales[1]]
        return np.stack(np.broadcast_arrays(*axes), axis=-1).reshape(-1, len(axes))

    def box_of_grid(self, first: Doubles, second: Doubles) -> Box:
        """The box around the nodes of a grid with these rising axes."""
        if self.on_sphere:  # Only these rows and columns can be outermost.
            lon = np.radians(first % 360)
            first = first[[f(g(lon)) for f in (np.argmin, np.argmax) for g in (np.cos, np.sin)]]
            second = second[[0, int(np.argmin(abs(second))), -1]]
            return Box.around(self.points(first, second[:, None]))
        return Box.around(self.points(first[[0, -1]], second[[0, -1]]))


@dataclass(frozen=True)
class Box:
    """A box along the axes, or many: the last dimension of the corners is the axis."""

    low: Doubles
    high: Doubles

    @staticmethod
    def around(points: Doubles) -> Box:
        return Box(points.min(axis=0), points.max(axis=0))

    @staticmethod
    def stack(boxes: list[Box]) -> Box:
        return Box(np.array([it.low for it in boxes]), np.array([it.high for it in boxes]))

    @property
    def side(self) -> float:
        """The longest."""
        return float(np.max(self.high - self.low))

    def grown(self, margin: float) -> Box:
        return Box(self.low - margin, self.high + margin)

    def holds(self, points: Doubles) -> NDArray[np.bool_]:
        """Its high faces are not part of it."""
        return np.asarray(((points >= self.low) & (points < self.high)).all(axis=-1))

    def distance(self, other: Box) -> Doubles:
        gaps = np.maximum(np.maximum(other.low - self.high, self.low - other.high), 0)
        return np.asarray(np.linalg.norm(gaps, axis=-1))

    def halves(self) -> tuple[int, float, Box, Box]:
        """The longest axis, its middle, and the boxes below and above that."""
        axis = int(np.argmax(self.high - self.low))
        middle = (self.low[axis] + self.high[axis]) / 2
        cut = np.arange(len(self.low)) == axis
        below = Box(self.low, np.where(cut, middle, self.high))
        return axis, middle, below, Box(np.where(cut, middle, self.low), self.high)


@dataclass(frozen=True)
class Tile:
    """The cores of all tiles fill space without overlapping."""

    core: Box
    overlap: float

    @property
    def box(self) -> Box:
        """Where its weight is not 0."""
        return self.core.grown(self.overlap)

    def weights(self, points: Doubles) -> Doubles:
        """They have two continuous derivatives, and are 1/2 on a face of the core."""
        box = self.box
        weights = np.ones(len(points))
        for depth in (points - box.low, box.high - points):
            t = np.clip(depth / (2 * self.overlap), 0, 1)
            weights *= np.prod(t**3 * (10 + t * (6 * t - 15)), axis=1)
        return weights


@dataclass(frozen=True)
class Crowd:
    """A fair selection of some points, each of which stands for `weight` of them."""

    points: Doubles
    weight: float
    most: float  # In one tile.

    def within(self, box: Box) -> Crowd:
        return Crowd(self.points[box.holds(self.points)], self.weight, self.most)

    @property
    def count(self) -> float:
        return len(self.points) * self.weight

    def needs_a_cut(self) -> bool:
        """No cut would part the rows of one place."""
        return self.count > self.most and bool(np.ptp(self.points, axis=0).any())


@dataclass(frozen=True)
class _Cut:
    axis: int
    middle: float
    below: _Cut | int  # Or a tile's number.
    above: _Cut | int


class Tiling:
    """Halves a box until no tile, with its overlap, has too many of the samples or the nodes."""

    def __init__(self, whole: Box, samples: Crowd, nodes: Crowd) -> None:
        self.tiles: list[Tile] = []
        self._least_side = whole.side * 2.0**-30
        self._root = self._divide(whole.grown(whole.side / 1000), samples, nodes)

    def _divide(self, core: Box, samples: Crowd, nodes: Crowd) -> _Cut | int:
        reach = core.grown(core.side * _MOST_OVERLAP)
        samples, nodes = samples.within(reach), nodes.within(reach)
        share = _OVERLAP_SPACINGS / np.sqrt(samples.within(core).count + 1)
        tile = Tile(core, core.side * float(np.clip(share, _LEAST_OVERLAP, _MOST_OVERLAP)))
        crowded = any(it.within(tile.box).needs_a_cut() for it in (samples, nodes))
        if crowded and core.side > self._least_side:
            axis, middle, *halves = core.halves()
            return _Cut(axis, middle, *(self._divide(it, samples, nodes) for it in halves))
        self.tiles.append(tile)
        return len(self.tiles) - 1

    def owners(self, points: Doubles) -> NDArray[np.int64]:
        """The number of the tile whose core holds each point."""
        owners = np.empty(len(points), np.int64)
        pending = [(self._root, np.arange(len(points)))]
        while pending:
            node, rows = pending.pop()
            if isinstance(node, int):
                owners[rows] = node
            elif len(rows):
                below = points[rows, node.axis] < node.middle
                pending += [(node.below, rows[below]), (node.above, rows[~below])]
        return owners
