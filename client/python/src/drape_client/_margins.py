"""Chooses the samples that a tile is fitted to: all of its own, and fewer the farther they lie.

Each sample has a reach. Of the samples in a square cell of side s, one reaches at least _CELLS * s.
A tile takes those that reach it. So its margin is whole for several spacings, however dense or
sparse the samples are there, and it sees the far side of every gap at 1 / _CELLS of the distance.

Along the hull, triangles are slivers between the outermost samples, so those reach as far too.

Samples are tables of doubles, whose columns are the two coordinates and then the fields.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._tiles import Box, Space, Tile
from ._wire import Doubles

_CELLS = 24
# A tile's finest cells are its side over 2 to this power.
_LEVELS = 20
# A sample that reaches farther than this share of its own tile's side is offered to every tile.
_FAR = 0.5


def lots(points: Doubles) -> NDArray[np.uint64]:
    """A number for each place that looks random, and depends on nothing else."""
    mixed = np.zeros(len(points), np.uint64)
    for axis in points.T:
        mixed ^= (axis + 0.0).view(np.uint64)
        for factor in (0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93):
            mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(factor)
    return mixed


def field_masks(table: Doubles) -> Iterator[NDArray[np.bool_]]:
    """Which rows have a value, once for each set of fields that agree on that."""
    masks = {np.packbits(it).tobytes(): it for it in ~np.isnan(table[:, 2:].T)}
    return (it for it in masks.values() if it.any())


def _reaches(points: Doubles, lot: NDArray[Any], core: Box) -> Doubles:
    """In each cell of each level, the place with the least lot goes on to the next level."""
    dimensions = points.shape[1]
    cells = np.clip((points - core.low) / core.side * 2**_LEVELS, 0, 2**_LEVELS - 1).astype(
        np.int64
    )
    keys = np.zeros(len(points), np.int64)  # Along a Z curve, so that every cell is one run.
    for bit in range(_LEVELS):
        for axis in range(dimensions):
            keys |= ((cells[:, axis] >> bit) & 1) << (bit * dimensions + axis)
    rows, reaches = np.argsort(keys), np.zeros(len(points))
    for level in range(_LEVELS + 1):
        starts = np.flatnonzero(np.diff(keys[rows] >> (level * dimensions), prepend=-1))
        least = np.minimum.reduceat(lot[rows], starts)
        rows = rows[lot[rows] == np.repeat(least, np.diff(starts, append=len(rows)))]
        reaches[rows] = _CELLS * core.side * 2.0 ** (level - _LEVELS)
    reaches[rows] = np.inf
    return reaches


@dataclass(frozen=True)
class Hull:
    """Of each field's samples."""

    corners: Doubles
    faces: Doubles  # Lines, or planes through the sphere's centre: a unit normal and an offset.

    def reaches(self, points: Doubles, core: Box) -> Doubles:
        """Corners reach everywhere, so that every fit has the same hull."""
        depths = np.full(len(points), np.inf)
        middle = (core.low + core.high) / 2
        for face in self.faces[abs(self.faces @ [*middle, 1]) < core.side]:
            depths = np.minimum(depths, abs(points @ face[:-1] + face[-1]))
        lot, reaches = lots(points), np.zeros(len(points))
        if (near := depths < core.side / _CELLS).any():
            # The lots break the ties of a lattice.
            order = depths[near] / core.side + lot[near] * 2.0**-96
            reaches[near] = _reaches(points[near], order, core)
        reaches[reaches < _CELLS * depths] = 0  # Their cells don't touch the hull.
        reaches[np.isin(lot, lots(self.corners))] = np.inf
        return reaches


@dataclass(frozen=True)
class Offer:
    """Samples, and how far each reaches."""

    table: Doubles
    points: Doubles
    reaches: Doubles

    @staticmethod
    def of_tile(space: Space, tile: Tile, hull: Hull, table: Doubles) -> Offer:
        """Those in the tile's core."""
        points = space.points(table[:, 0], table[:, 1])
        reaches = np.zeros(len(table))
        for mask in field_masks(table):
            own = points[mask]
            drawn = _reaches(own, lots(own), tile.core)
            reaches[mask] = np.maximum.reduce([reaches[mask], drawn, hull.reaches(own, tile.core)])
        return Offer(table, points, reaches)

    @staticmethod
    def join(offers: Sequence[Offer]) -> Offer:
        return Offer(*map(np.concatenate, zip(*(vars(it).values() for it in offers), strict=True)))

    def _where(self, mask: NDArray[np.bool_]) -> Offer:
        return Offer(self.table[mask], self.points[mask], self.reaches[mask])

    def _distances(self, tile: Tile) -> Doubles:
        return tile.box.distance(Box(self.points, self.points))

    def to_all(self, owner: Tile) -> Offer:
        return self._where(self.reaches > _FAR * owner.core.side)

    def to_neighbour(self, owner: Tile, tile: Tile) -> Offer:
        """Those that reach the tile and are not in `to_all`."""
        near = self.reaches <= _FAR * owner.core.side
        return self._where(near & (self.reaches >= self._distances(tile)))

    def taken_by(self, tile: Tile, most: int) -> Doubles:
        """The table for the tile's fit. The margin is thinned further to keep to `most` rows."""
        distances = self._distances(tile)
        ranks = np.divide(
            self.reaches, distances, np.full(len(distances), np.inf), where=distances > 0
        )
        # A tile that is fuller than was foreseen still needs a margin.
        room = max(most, int(np.isinf(ranks).sum()) + most // 10)
        taken = ranks >= 1
        if taken.sum() > room:
            taken = ranks > np.partition(ranks, -room - 1)[-room - 1]
        return self._where(taken).table


def neighbours(tiles: Sequence[Tile]) -> list[list[int]]:
    """For each tile, those that may have more for it than they offer to all. It is among them."""
    cores = Box.stack([it.core for it in tiles])
    reaches = _FAR * np.array([it.core.side for it in tiles])
    return [np.flatnonzero(it.box.distance(cores) <= reaches).tolist() for it in tiles]
