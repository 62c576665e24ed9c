"""Grids a Dask DataFrame of more samples than one server holds.

A first pass surveys the samples. The lazy graph then reads them again, and shuffles them so that
each tile has those of its core. A tile takes its margin from the others, is fitted on one replica,
and answers at the nodes where it has weight. Each chunk of the grid is the mean of those answers.
"""

from __future__ import annotations

import itertools
import math
import operator
import uuid
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from . import _keywords
from ._arrays import batches, import_xarray
from ._errors import warn
from ._frame_columns import Columns
from ._margins import Hull, Offer, neighbours
from ._replicas import Fit, Replicas
from ._survey import Survey
from ._tile_tasks import Chunk, Job, blend
from ._tiles import Box, Crowd, Space, Tile, Tiling

# Imported by name, since few of Dask's functions have types.
dask: Any = import_module("dask")
dask_array: Any = import_module("dask.array")
dask_dataframe: Any = import_module("dask.dataframe")
highlevelgraph: Any = import_module("dask.highlevelgraph")
pandas: Any = import_module("pandas")

_LEAST_TILE_SAMPLES, _MOST_DEFAULT_TILE_SAMPLES = 1000, 1_000_000
# The share of a fit's rows that is planned for the tile itself. The rest are for its margin.
_OWN_SHARE = 0.6
# What a fit may need for each row and field, with and without `smooth`.
_BYTES_PER_VALUE = {False: 1500, True: 6000}
_MOST_TILE_VALUES = 4_000_000
# The model of a worker that died holds a server's memory for this long.
_LEASE_SECONDS = 20


def _survey(samples: Any, columns: Columns, space: Space) -> Survey:
    of_part = dask.delayed(partial(_survey_part, columns, space))
    merge = dask.delayed(partial(Survey.merge, space))
    parts = [of_part(it) for it in samples.to_delayed()]
    while len(parts) > 1:
        parts = [merge(parts[it]) for it in batches(len(parts), 8)]
    survey: Survey = parts[0].compute()
    return survey


def _survey_part(columns: Columns, space: Space, part: Any) -> Survey:
    return Survey.of(space, columns.read(part))


def _with_owners(part: Any, columns: Columns, space: Space, tiling: Tiling) -> Any:
    table = columns.read(part)
    frame = pandas.DataFrame(table).rename(columns=str)
    return frame.assign(tile=tiling.owners(space.points(table[:, 0], table[:, 1])))


def _offer(space: Space, tile: Tile, hull: Hull, part: Any) -> Offer:
    return Offer.of_tile(space, tile, hull, part.to_numpy())


def _lay_tiles(job: Job, survey: Survey, grid: Chunk) -> Tiling:
    places = job.space.points(*survey.places.T)
    samples = Crowd(places, survey.row_count / len(places), _OWN_SHARE * job.tile_samples)
    first, second = (it[:: math.ceil(len(it) / 400)] for it in grid)
    some = job.space.points(first, second[:, None])
    value_count = len(grid.first) * len(grid.second) * len(job.columns.fields)
    nodes = Crowd(some, value_count / len(some), _MOST_TILE_VALUES)
    box = job.space.box_of_grid(*grid)
    corners = job.space.points(*survey.outermost.T[:2])
    return Tiling(Box.around(np.vstack([corners, box.low, box.high])), samples, nodes)


def _shuffle(job: Job, samples: Any, tiling: Tiling) -> list[Any]:
    """The samples in each tile's core, as delayed frames."""
    label = partial(_with_owners, columns=job.columns, space=job.space, tiling=tiling)
    frame = samples.map_partitions(label, meta=label(samples._meta))
    count = len(tiling.tiles)
    # Dask's default shuffle starts all over if a worker is lost.
    frame = frame.set_index("tile", divisions=[*range(count), count - 1], shuffle_method="tasks")
    return list(frame.to_delayed())


def _graph(job: Job, samples: Any, survey: Survey, grid: Chunk, angles: list[bool]) -> Any:
    """The lazy array of fields, rows and columns. `angles` marks the fields of directions."""
    tiling = _lay_tiles(job, survey, grid)
    tiles, parts = tiling.tiles, _shuffle(job, samples, tiling)
    side = math.sqrt(4 * len(grid.first) * len(grid.second) / len(tiles))
    firsts, seconds = (
        [it[at] for at in batches(len(it), int(np.clip(side, 64, 1024)))] for it in grid
    )
    chunks = {
        (row, column): Chunk(first, second)
        for (row, second), (column, first) in itertools.product(
            enumerate(seconds), enumerate(firsts)
        )
    }
    indices = list(chunks)
    boxes = Box.stack([job.space.box_of_grid(*it) for it in chunks.values()])
    hull = survey.hull(job.space)
    token = uuid.uuid4().hex
    tasks: dict[Any, Any] = {}

    def add(name: str, index: tuple[int, ...], function: Callable[..., Any], *inputs: Any) -> Any:
        key = (f"drape-{name}-{token}", *index)
        tasks[key] = (function, *inputs)
        return key

    own = [
        add("own", (i,), partial(_offer, job.space, tile, hull), part.key)
        for i, (tile, part) in enumerate(zip(tiles, parts, strict=True))
    ]
    far = [add("far", (i,), partial(Offer.to_all, owner=it), own[i]) for i, it in enumerate(tiles)]
    all_far = add("overview", (0,), Offer.join, far)
    answers: dict[tuple[int, int], list[Any]] = {it: [] for it in indices}
    for i, (tile, around) in enumerate(zip(tiles, neighbours(tiles), strict=True)):
        if tile.core.distance(boxes).all():
            continue
        met = [indices[it] for it in np.flatnonzero(tile.box.distance(boxes) == 0)]
        near = [
            add("margin", (i, j), partial(Offer.to_neighbour, owner=tiles[j], tile=tile), own[j])
            for j in around
        ]
        fit = add(
            "fit", (i,), partial(job.answer, tile, [chunks[it] for it in met]), [all_far, *near]
        )
        for k, index in enumerate(met):
            answers[index].append(add("answer", (i, k), operator.itemgetter(k), fit))
    for index, chunk in chunks.items():
        shape = len(chunk.second), len(chunk.first)
        name, *_ = add("grid", (0, *index), partial(blend, angles, shape), answers[index])
    graph = highlevelgraph.HighLevelGraph.from_collections(name, tasks, dependencies=parts)
    sizes = (len(angles),), tuple(map(len, seconds)), tuple(map(len, firsts))
    return dask_array.Array(graph, name, sizes, meta=np.empty((0, 0, 0)))


class _Trial(NamedTuple):
    """What a small fit with the same extent and options shows."""

    grid: Any  # The Dataset, without fields.
    warnings: list[str]
    server_bytes: int
    angles: list[bool]


def _try_out(
    columns: Columns,
    survey: Survey,
    fitting: Mapping[str, Any],
    nodes: Mapping[str, Any],
    fit: Fit,
) -> _Trial:
    rows = np.concatenate([survey.outermost, survey.rows])
    table = np.unique(rows.view(np.int64), axis=0).view(np.float64)  # As bits, NaN equals itself.
    values, places = columns.arguments(table)
    with fit(None, values, None, None, {**fitting, **places}) as model:
        grid = model._grid(nodes, nodes_only=True)
        stats = model.client.stats(model.name, timeout=fitting["timeout"])
    del grid.attrs["model"], grid.attrs["version"]
    texts = [*model._notes, *model.report.warnings]
    warnings = [f"in a selection of {len(table)} rows: {it}" for it in texts]
    angles = [it.angle for it in model.report.fields]
    return _Trial(grid, warnings, stats.server.max_memory_bytes, angles)


def _default_tile_samples(server_bytes: int, field_count: int, smooth: bool) -> int:
    count = server_bytes // 4 // (field_count * _BYTES_PER_VALUE[smooth])
    return min(max(count, _LEAST_TILE_SAMPLES), _MOST_DEFAULT_TILE_SAMPLES)


def tiled_grid(replicas: Replicas, samples: Any, keywords: Mapping[str, Any]) -> Any:
    """See `Client.grid`."""
    import_xarray()
    if not isinstance(samples, dask_dataframe.DataFrame):
        raise TypeError("samples must be a Dask DataFrame; dask.dataframe.from_pandas makes one")
    tile_samples = keywords.get("tile_samples")
    if tile_samples is not None and not _LEAST_TILE_SAMPLES <= tile_samples < math.inf:
        raise ValueError(
            f"tile_samples is {tile_samples}; it must be {_LEAST_TILE_SAMPLES} or more"
        )
    if keywords.get("duplicates") in ("first", "last"):
        raise ValueError(
            f"duplicates={keywords['duplicates']!r} goes by the order of the rows, which the tiles "
            "don't keep; choose another rule, or drop the repeated rows first"
        )
    columns = Columns.choose(samples.columns, keywords)
    samples = samples[list(dict.fromkeys(columns.names))]
    space = Space(on_sphere="lon" in columns.places)
    survey = _survey(samples, columns, space)
    if not survey.row_count:
        raise ValueError("no row of the samples has both a place and a value")

    quiet = {"timeout": keywords.get("timeout"), "progress": False}
    fitting = _keywords.only(keywords, _keywords.TileFitKeywords) | quiet
    fitting["lease_seconds"] = _LEASE_SECONDS
    nodes = _keywords.only(keywords, _keywords.NodeKeywords) | quiet
    grid, warnings, server_bytes, angles = replicas.run(
        partial(_try_out, columns, survey, fitting, nodes)
    )
    warn(warnings)
    if tile_samples is None:
        tile_samples = _default_tile_samples(
            server_bytes, len(columns.fields), bool(keywords.get("smooth"))
        )
    if keywords.get("rescale"):
        width, height = np.ptp(survey.outermost[:, :2], axis=0)
        space = replace(space, scales=(width, height))
    reach = _keywords.only(keywords, _keywords.ReachKeywords) | quiet
    job = Job(replicas, columns, space, int(tile_samples), fitting, reach)

    first, second = columns.places
    fields = _graph(job, samples, survey, Chunk(grid[first].values, grid[second].values), angles)
    for name, field in zip(map(str, columns.fields), fields, strict=True):
        while name in grid.variables:
            name += "_fit"
        grid[name] = (second, first), field, {}, {"grid_mapping": "crs"} if "crs" in grid else {}
    return grid
