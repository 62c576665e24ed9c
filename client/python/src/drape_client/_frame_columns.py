"""Takes the samples out of the partitions of a Dask DataFrame."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import doubles
from ._degrees import in_degrees
from ._wire import Doubles


@dataclass(frozen=True)
class Columns:
    """Reads a partition as a table of `_margins`, without the rows that a fit would skip."""

    places: dict[str, Hashable]  # The column for each of x and y, or of lon and lat.
    fields: tuple[Hashable, ...]
    missing_values: Doubles
    skip_invalid: bool

    @staticmethod
    def choose(columns: Sequence[Hashable], keywords: Mapping[str, Any]) -> Columns:
        places = {
            it: keywords[it] for it in ("lon", "lat", "x", "y") if keywords.get(it) is not None
        }
        if tuple(places) not in [("lon", "lat"), ("x", "y")]:
            raise ValueError("name the places' columns with lon= and lat=, or with x= and y=")
        values = keywords["values"]
        fields = tuple(dict.fromkeys(values if isinstance(values, list | tuple) else [values]))
        if not fields:
            raise ValueError("values names no column")
        for name in (*places.values(), *fields):
            if not isinstance(name, str | int):
                raise TypeError(f"give the name of a column, not a {type(name).__name__}")
            if list(columns).count(name) != 1:
                raise ValueError(f"{name!r} is not exactly one of the columns {list(columns)}")
        codes = keywords.get("missing_values")
        missing = doubles("missing_values", () if codes is None else codes).ravel()
        return Columns(places, fields, missing, bool(keywords.get("skip_invalid")))

    @property
    def names(self) -> tuple[Hashable, ...]:
        return (*self.places.values(), *self.fields)

    def read(self, part: Any) -> Doubles:
        if part.empty:
            return np.empty((0, len(self.names)))
        degrees = in_degrees({axis: part[it] for axis, it in self.places.items()})
        if degrees.doubts:  # Each partition might settle them differently.
            raise ValueError(degrees.doubts[0])
        given = zip(
            self.names,
            [*degrees.coordinates.values(), *(part[it] for it in self.fields)],
            strict=True,
        )
        table = np.stack([doubles(f"column {name!r}", it) for name, it in given], axis=1)
        with np.errstate(over="ignore"):  # A code may have passed through single precision.
            codes = np.append(self.missing_values, self.missing_values.astype(np.float32))
        table[:, 2:][np.isin(table[:, 2:], codes)] = np.nan
        table = table[~np.isnan(table[:, :2]).any(axis=1)]
        invalid = np.isinf(table)
        if "lon" in self.places:
            invalid[:, :2] |= abs(table[:, :2]) > [360, 90]
        if invalid.any() and not self.skip_invalid:
            row, column = np.argwhere(invalid)[0]
            raise ValueError(
                f"column {self.names[column]!r} has the impossible number {table[row, column]}. "
                "Check which column is which, or set skip_invalid=True to drop such rows"
            )
        table[invalid] = np.nan
        known = ~np.isnan(table)
        return table[known[:, :2].all(axis=1) & known[:, 2:].any(axis=1)]

    def arguments(self, table: Doubles) -> tuple[dict[str, Doubles], dict[str, Doubles]]:
        """The values and the places for a fit."""
        values = dict(zip(map(str, self.fields), table.T[2:], strict=True))
        return values, dict(zip(self.places, table.T[:2], strict=True))
