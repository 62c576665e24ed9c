"""Interpolates all the steps of an unstructured DataArray, several at a time, on one geometry."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _keywords
from ._arrays import batches, doubles, import_xarray, is_instance
from ._errors import InvalidArgumentError, warn
from ._model import Model
from ._progress import Progress, ProgressChoice, reporting
from ._wire import Doubles

if TYPE_CHECKING:
    import xarray

# Fits a model, given its name, values, derivatives, mesh and keywords, and issues no warnings.
Fit = Callable[[None, Any, None, None, Mapping[str, Any]], Model]

# The steps of one fit share their search for each point. These bound the server's memory.
_MOST_STEPS = 32
_MOST_VALUES = 4_000_000

# Each axis by its name, standard name or units, in lower case.
_AXIS_WORDS = {
    "lon": {"lon", "longitude", "degrees_east", "degree_east"},
    "lat": {"lat", "latitude", "degrees_north", "degree_north"},
    "x": {"x", "easting", "projection_x_coordinate"},
    "y": {"y", "northing", "projection_y_coordinate"},
}
# How the server refuses samples that span no area.
_NO_AREA = re.compile("collinear|great circle|three distinct")
_SYSTEMS = (("lon", "lat"), ("x", "y"))


def _is_axis(axis: str, name: Hashable, variable: Any) -> bool:
    words = (name, variable.attrs.get("standard_name"), variable.attrs.get("units"))
    return any(str(word).lower() in _AXIS_WORDS[axis] for word in words)


def _find_axes(labelled: Any, system: tuple[str, ...]) -> dict[str, Any] | None:
    """The object's coordinates in this system, if it has them."""
    variables = (
        labelled.variables if is_instance(labelled, "xarray", "Dataset") else labelled.coords
    )
    found = {}
    for axis in system:
        names = [name for name, it in variables.items() if _is_axis(axis, name, it)]
        if len(names) > 1 and axis not in names:
            raise ValueError(f"any of {names} might be {axis}; drop the others, or rename one")
        if not names:
            return None
        found[axis] = labelled[axis if axis in names else names[0]]
    return found


def _in_degrees(axes: Mapping[str, Any]) -> dict[str, Any]:
    """The axes broadcast together, and converted if their units say that they are in radians."""
    converted = {
        name: np.rad2deg(it) if str(it.attrs.get("units")).lower().startswith("rad") else it
        for name, it in axes.items()
    }
    # The second axis leads, so that a grid's rows run from west to east.
    second, first = import_xarray().broadcast(*reversed(converted.values()))
    return dict(zip(axes, (first, second), strict=True))


def _site_axes(data: Any, keywords: Mapping[str, Any]) -> dict[str, Any]:
    axes = {
        name: data[it] if isinstance(it, str) else it
        for name in ("lon", "lat", "x", "y")
        if (it := keywords.get(name)) is not None
    } or next(filter(None, (_find_axes(data, system) for system in _SYSTEMS)), {})
    if tuple(axes) not in _SYSTEMS:
        raise ValueError(
            "give the sites as lon= and lat=, or as x= and y=; "
            f"the data's coordinates are {list(data.coords)}"
        )
    for name, axis in axes.items():
        if not is_instance(axis, "xarray", "DataArray") or not set(axis.dims) <= set(data.dims):
            raise ValueError(f"{name} must be a DataArray along some of the dimensions {data.dims}")
    import_xarray().align(data, *axes.values(), join="exact", copy=False)
    return axes


def _target_axes(to: Any, system: tuple[str, ...]) -> dict[str, Any]:
    if not is_instance(to, "xarray", "Dataset", "DataArray"):
        to = import_xarray().Dataset(coords=to)
    axes = _find_axes(to, system)
    if axes is None:
        raise ValueError(f"`to` needs the coordinates {' and '.join(system)}, as the data have")
    return axes


def _only(keywords: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    return {name: it for name, it in keywords.items() if name in allowed.__annotations__}


def _read_steps(data: Any, step_dims: tuple[Hashable, ...], steps: range) -> dict[str, Doubles]:
    """Those of these steps that can be fitted, by flat number. A lazy array loads no others."""
    if step_dims:
        indices = np.unravel_index(steps, data.shape[: len(step_dims)])
        select = import_xarray().Variable
        data = data.isel(
            {dim: select("drape_step", it) for dim, it in zip(step_dims, indices, strict=True)}
        ).transpose("drape_step", ...)
    rows = zip(steps, doubles("data", data.values).reshape(len(steps), -1), strict=True)
    return {f"step-{step}": row for step, row in rows if np.count_nonzero(~np.isnan(row)) >= 3}


def _labelled(result: Doubles, data: Any, step_dims: tuple[Hashable, ...], target: Any) -> Any:
    """The table of steps by nodes, with the labels of the steps and of the target."""
    nodes = next(iter(_in_degrees(target).values()))
    coords = {name: it for name, it in data.coords.items() if set(it.dims) <= set(step_dims)}
    for axis in target.values():
        coords |= {name: it for name, it in axis.coords.items() if it.ndim} | {axis.name: axis}
    return import_xarray().DataArray(
        result.reshape(*(data.sizes[dim] for dim in step_dims), *nodes.shape),
        {name: it.variable for name, it in coords.items()},
        step_dims + nodes.dims,
        data.name,
        data.attrs,
    )


def regrid(
    fit: Fit, progress: ProgressChoice, data: Any, to: Any, keywords: Mapping[str, Any]
) -> xarray.DataArray:
    """See `Client.regrid`."""
    if not isinstance(data, import_xarray().DataArray):
        raise TypeError("data must be a DataArray; for a Dataset, use dataset.map(client.regrid)")
    nodes = _only(keywords, _keywords.NodeKeywords)
    if to is not None and any(it is not None for it in nodes.values()):
        raise ValueError("give `to`, or region, size and step, but not both")
    quiet: dict[str, Any] = {"timeout": keywords.get("timeout"), "progress": False}
    fitting = _only(keywords, _keywords.MethodKeywords) | quiet
    reach = _only(keywords, _keywords.ReachKeywords) | quiet

    sites = _in_degrees(_site_axes(data, keywords))
    site_dims, site_count = next((it.dims, it.size) for it in sites.values())
    step_dims = tuple(dim for dim in data.dims if dim not in site_dims)
    steps = range(math.prod(data.sizes[dim] for dim in step_dims))
    table = data.variable.transpose(*step_dims, *site_dims)
    if (codes := fitting.get("missing_values")) is not None:
        for code in np.ravel(codes).tolist():
            table = table.where(table != code)

    # The geometry comes from every site that ever has a value, so no step's sites are outside it.
    ever = (table.max(step_dims) if step_dims else table).values.ravel()
    fitting |= {name: it.values.ravel() for name, it in sites.items()}
    with (
        reporting(progress) as report,
        fit(None, ever, None, None, fitting) as base,
    ):
        target = _target_axes(base.grid(**nodes, **quiet) if to is None else to, tuple(sites))
        if clash := {dim for it in target.values() for dim in it.dims} & set(step_dims):
            raise ValueError(f"`to` has the dimensions {clash}, which the data's steps have too")
        queries = {name: it.values.ravel() for name, it in _in_degrees(target).items()}
        result = np.full((len(steps), max(map(len, queries.values()))), np.nan)
        texts = [it for it in base.report.warnings if "impossible coordinate" in it]

        def fill(fields: dict[str, Doubles]) -> list[str]:
            """Sets these steps' results, and gives the warnings."""
            if not fields:
                return []
            try:
                model = fit(None, fields, None, None, quiet | {"like": base})
            except InvalidArgumentError as error:
                if not _NO_AREA.search(str(error)):
                    raise
                if len(fields) == 1:
                    return [f"{next(iter(fields))} is NaN: {error}"]
                return [text for name, row in fields.items() for text in fill({name: row})]
            with model:
                for name, row in model(**queries, **reach).items():
                    result[int(name.removeprefix("step-"))] = row
            return list(model.report.warnings)

        for group in batches(len(steps), min(max(_MOST_VALUES // site_count, 1), _MOST_STEPS)):
            texts += fill(_read_steps(table, step_dims, steps[group]))
            if report:
                report(Progress("regridding", steps[group].stop, len(steps)))
        if reach.get("max_gap") is not None and np.isnan(result).sum() > 0.9 * result.size:
            # The steps are answered as points. Only a grid warns of a gap that is too small.
            base.grid(size=(100, 100), **reach)
    # Warnings that differ in their numbers alone are given once.
    warnings: dict[str, str] = {}
    for text in texts:
        warnings.setdefault(re.sub(r"[^a-z]", "", text), text)
    warn(warnings.values())
    regridded: xarray.DataArray = _labelled(result, data, step_dims, target)
    return regridded
