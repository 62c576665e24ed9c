"""Labels a regridded array with the grid that it is on, in place of the one that it came from."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from ._arrays import is_instance
from ._grid import AXIS_ATTRIBUTES

# What CF, UGRID and CDO say about the places of a variable's values, or about those very values.
_OF_THE_OLD_GRID = {
    *("coordinates", "grid_mapping", "cell_measures", "ancillary_variables", "actual_range"),
    *("mesh", "location", "location_index_set"),
    *("grid_type", "CDI_grid_type", "CDI_grid_num_LPE", "number_of_grid_in_reference"),
}


def grid_mappings(labelled: Any) -> dict[Hashable, Any]:
    """The variables that state a coordinate system."""
    variables = (
        labelled.variables if is_instance(labelled, "xarray", "Dataset") else labelled.coords
    )
    return {
        name: labelled[name].variable
        for name, it in variables.items()
        if not it.ndim and {"grid_mapping_name", "crs_wkt", "spatial_ref"} & it.attrs.keys()
    }


def _is_geographic(mapping: Any) -> bool:
    return bool(mapping.attrs.get("grid_mapping_name") == "latitude_longitude")


def _choose_mapping(data: Any, to: Any, on_sphere: bool, own_grid: bool) -> dict[Hashable, Any]:
    """The result's grid mapping by its name, or nothing. A grid that drape made assumes WGS 84."""
    kept = {
        name: it.copy()
        for name, it in grid_mappings(data).items()
        if _is_geographic(it) == on_sphere
    }
    for mapping in kept.values():
        mapping.attrs.pop("GeoTransform", None)  # The old grid's cells.
    given = grid_mappings(to)
    chosen = (kept or given) if own_grid else (given or kept)
    return chosen if len(chosen) == 1 else {}


def label(result: Any, data: Any, to: Any, axes: Mapping[str, Any], *, own_grid: bool) -> Any:
    """`result` with the labels of `data`'s steps, and with the `axes` and the system of `to`."""
    old_grid = grid_mappings(data).keys() | {data.attrs.get("mesh")}
    steps = set(result.dims) - {dim for it in axes.values() for dim in it.dims}
    coords = {
        name: it.variable
        for name, it in data.coords.items()
        if set(it.dims) <= steps and name not in old_grid
    }
    for axis in axes.values():
        coords |= {name: it.variable for name, it in axis.coords.items() if it.ndim}
    for name, axis in axes.items():
        coords[axis.name] = axis.variable.copy(deep=False)
        coords[axis.name].attrs = axis.attrs or AXIS_ATTRIBUTES[name]
    mapping = _choose_mapping(data, to, "lon" in axes, own_grid)
    result = result.assign_coords(coords | mapping).rename(data.name)
    result.attrs = {name: it for name, it in data.attrs.items() if name not in _OF_THE_OLD_GRID}
    result.encoding = {"grid_mapping": next(iter(mapping))} if mapping else {}
    return result
