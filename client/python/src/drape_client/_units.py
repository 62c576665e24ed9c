"""Distances on the sphere that are written with their unit, such as "150km"."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from .reports import Unit

_UNITS = get_args(Unit)
_DISTANCE = re.compile(rf"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *({'|'.join(_UNITS)})")


def distance(name: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The fields NAME and NAME_unit of a message, from keywords in which NAME may hold both."""
    unit_name = f"{name}_unit"
    number, unit = keywords.get(name), keywords.get(unit_name)
    if isinstance(number, str):
        match = _DISTANCE.fullmatch(number)
        if match is None:
            raise TypeError(
                f"{name} is {number!r}; give a number, or text such as '150km' that ends in "
                f"one of the units {', '.join(_UNITS)}"
            )
        if unit not in (None, match[2]):
            raise ValueError(f"{name} is {number!r} but {unit_name} is {unit!r}; give one unit")
        number, unit = float(match[1]), match[2]
    return {name: number, unit_name: unit}
