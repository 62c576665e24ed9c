"""Tells which dimensions of the sites' coordinates count steps, rather than sites."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any

_TIME_NAME = re.compile(r"t|x?times?(_?\d*|_counter)|.+_time", re.IGNORECASE)


def _is_time(data: Any, dim: Hashable) -> bool:
    """By the dimension's name, or by the type or CF attributes of its labels."""
    if _TIME_NAME.fullmatch(str(dim)):
        return True
    if dim not in data.coords:
        return False
    labels = data[dim]
    return (
        labels.dtype.kind in "mM"
        or labels.attrs.get("axis") == "T"
        or labels.attrs.get("standard_name") == "time"
        or " since " in str(labels.attrs.get("units", labels.encoding.get("units")))
    )


def _stand_still(axes: Mapping[str, Any], dim: Hashable) -> bool:
    return all(it.variable.broadcast_equals(it.variable.isel({dim: 0})) for it in axes.values())


def step_dims_among(sites: Mapping[str, Any], data: Any) -> list[Hashable]:
    """The dimensions of these coordinates that are time, or along which the sites only repeat.

    There are none if no other dimension would be left: the sites of a ship's track lie along time.
    """
    sizes = next(iter(sites.values())).sizes
    found = [
        dim
        for dim, size in sizes.items()
        if _is_time(data, dim) or (size > 1 and _stand_still(sites, dim))
    ]
    return found if any(size > 1 for dim, size in sizes.items() if dim not in found) else []


def without_repeats(axes: Mapping[str, Any], dims: Collection[Hashable]) -> dict[str, Any]:
    """The coordinates without those of `dims` along which they stay the same."""
    sizes = [it.sizes for it in axes.values()]
    still = [dim for dim in dims if all(it.get(dim) for it in sizes) and _stand_still(axes, dim)]
    return {name: it.isel(dict.fromkeys(still, 0), drop=True) for name, it in axes.items()}
