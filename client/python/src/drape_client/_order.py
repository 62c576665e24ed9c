"""Keeps labelled values with their sites, when no labelled coordinates are there to do it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._arrays import is_instance


def _labels(value: Any) -> dict[Any, Any]:
    """Each coordinate along one dimension, by name; and under None, a column's index."""
    if is_instance(value, "pandas", "Series"):
        return {None: value.index}
    if not is_instance(value, "xarray", "DataArray"):
        return {}
    labels = {name: it.variable.to_index() for name, it in value.coords.items() if it.ndim == 1}
    if value.ndim == 1 and value.dims[0] in labels:
        labels[None] = labels[value.dims[0]]
    return labels


def _is_reordered(labels: Any, own: Any) -> bool:
    if labels.equals(own):
        return False
    return bool(labels.value_counts().to_dict() == own.value_counts().to_dict())


class RowOrder:
    """The shape and labels of the values that set a model's rows. It keeps none of the values."""

    def __init__(self, values: Any, coordinates: Iterable[Any]) -> None:
        self._shape = np.shape(values)
        self._dims = values.dims if is_instance(values, "xarray", "DataArray") else ()
        self._labels: dict[Any, Any] = {}
        for array in (*coordinates, values):
            self._labels |= _labels(array) if np.shape(array) == self._shape else {}

    def arrange(self, name: str, value: Any) -> Any:
        """`value` with its dimensions in this order. Raises if it shows its rows to be in another.

        Other labels, such as those of the next group of a table, say nothing.
        """
        if is_instance(value, "xarray", "DataArray") and set(value.dims) == set(self._dims):
            value = value.transpose(*self._dims)
        if len(self._shape) > 1 and len(shape := np.shape(value)) > 1 and shape != self._shape:
            raise ValueError(f"{name} has shape {shape}, but the model's rows have {self._shape}")
        for key, labels in _labels(value).items():
            if key in self._labels and _is_reordered(labels, self._labels[key]):
                raise ValueError(
                    f"{name} has its labels in another order than the model's rows; align them, or "
                    "use .to_numpy() to pair them by position"
                )
        return value
