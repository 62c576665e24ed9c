"""Keeps labelled values with their sites, when no labelled coordinates are there to do it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import is_instance


def _indexes(value: Any) -> dict[Any, Any]:
    """The labels along each dimension that has some. A Series' dimension is None."""
    if is_instance(value, "xarray", "DataArray"):
        return {dim: value.indexes[dim] for dim in value.dims if dim in value.indexes}
    return {None: value.index} if is_instance(value, "pandas", "Series") else {}


class RowOrder:
    """The shape and labels of the values that set a model's rows. It keeps none of the values."""

    def __init__(self, values: Any, source: str) -> None:
        self._source = source
        self._shape = np.shape(values)
        self._dims = values.dims if is_instance(values, "xarray", "DataArray") else ()
        self._indexes = _indexes(values)

    def arrange(self, name: str, value: Any) -> Any:
        """`value` with its dimensions in this order. Raises if it shows its rows to be in another.

        Labels that are all new, as those of the next group of a table are, say nothing.
        """
        if is_instance(value, "xarray", "DataArray") and set(value.dims) == set(self._dims):
            value = value.transpose(*self._dims)
        if len(self._shape) > 1 and len(shape := np.shape(value)) > 1 and shape != self._shape:
            raise ValueError(f"{name} has shape {shape}, but {self._source} has {self._shape}")
        for dim, index in _indexes(value).items():
            own = self._indexes.get(dim, index)
            if not index.equals(own) and index.isin(own).any():
                raise ValueError(
                    f"{name} has its labels in another order than {self._source}; align them, or "
                    "use .to_numpy() to pair them by position"
                )
        return value
