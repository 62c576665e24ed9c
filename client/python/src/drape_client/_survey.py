"""What one pass over the samples learns, in little memory: enough to lay out tiles and a grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, QhullError

from ._margins import Hull, field_masks, lots
from ._tiles import Space
from ._wire import Doubles

# With this many places, each of a thousand tiles is counted to about a tenth.
_PLACE_COUNT = 1 << 17
_ROW_COUNT = 2000
# Points surround the sphere's centre safely if no face of their hull is nearer to it than this.
_DEPTH = 0.1


def _polygon(points: Doubles) -> NDArray[np.int64]:
    """The corners of the hull of points in a plane. Those on one line have only their ends."""
    ends = np.concatenate([points.argmin(axis=0), points.argmax(axis=0)])
    try:
        scaled = (points - points[0]) / np.maximum(np.ptp(points, axis=0), np.finfo(float).tiny)
        return np.concatenate([ends, ConvexHull(scaled).vertices])
    except QhullError:
        return ends


def _cap(points: Doubles) -> NDArray[np.int64]:
    """Points of the sphere that have the same hull as all of them. It may be the whole sphere."""
    centre = points.sum(axis=0)
    heights = points @ centre
    if heights.min() > _DEPTH * np.linalg.norm(centre):
        # Seen from the sphere's centre, great circles are straight lines.
        across = np.linalg.svd(centre[None])[2][1:]
        return _polygon(points @ across.T / heights[:, None])
    some = np.arange(0, len(points), max(len(points) // 128, 1))
    if len(some) == len(points):
        return some
    for rows in (some, np.arange(len(points))):
        hull = ConvexHull(np.vstack([points[rows], np.zeros(3)]), qhull_options="QJ")
        corners = hull.simplices[-hull.equations[:, 3] < _DEPTH].ravel()
        if not corners.size:
            break
    return np.concatenate([some, rows[corners[corners < len(rows)]]])


def _outermost(space: Space, table: Doubles) -> Doubles:
    """Rows that give each field the hull and the extent that all rows do."""
    points, kept = space.points(table[:, 0], table[:, 1]), np.zeros(len(table), bool)
    for mask in field_masks(table):
        rows, own = np.flatnonzero(mask), points[mask]
        kept[rows[_cap(own) if space.on_sphere else _polygon(own)]] = True
        kept[rows[own.argmin(axis=0)]] = kept[rows[own.argmax(axis=0)]] = True
    return table[kept]


def _faces(space: Space, points: Doubles) -> Doubles:
    """Those of a `Hull`. The points must span an area."""
    if space.on_sphere:
        faces = ConvexHull(np.vstack([points, np.zeros(3)]), qhull_options="QJ").equations
        return faces[abs(faces[:, 3]) < 1e-9]
    faces = ConvexHull(points - points[0], qhull_options="QJ").equations
    faces[:, 2] -= faces[:, :2] @ points[0]
    return faces


def _drawn(space: Space, table: Doubles, count: int) -> Doubles:
    """A fair selection, and the same from any split of the rows."""
    if len(table) <= count:
        return table
    return table[np.argpartition(lots(space.points(table[:, 0], table[:, 1])), count)[:count]]


@dataclass(frozen=True)
class Survey:
    """The tables are those of `_margins`."""

    row_count: int
    places: Doubles  # A fair selection, without fields.
    rows: Doubles  # A smaller one.
    outermost: Doubles

    @staticmethod
    def of(space: Space, table: Doubles) -> Survey:
        places = _drawn(space, table[:, :2], _PLACE_COUNT)
        return Survey(
            len(table), places, _drawn(space, table, _ROW_COUNT), _outermost(space, table)
        )

    @staticmethod
    def merge(space: Space, parts: list[Survey]) -> Survey:
        return Survey(
            sum(it.row_count for it in parts),
            _drawn(space, np.concatenate([it.places for it in parts]), _PLACE_COUNT),
            _drawn(space, np.concatenate([it.rows for it in parts]), _ROW_COUNT),
            _outermost(space, np.concatenate([it.outermost for it in parts])),
        )

    def hull(self, space: Space) -> Hull:
        corners = space.points(*self.outermost.T[:2])
        faces = [_faces(space, corners[mask]) for mask in field_masks(self.outermost)]
        return Hull(corners, np.concatenate(faces))
