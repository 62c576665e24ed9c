"""Sorts a call's `covariates` into those that are arrays and those that other models give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ._arrays import by_name, has_names
from ._messages import CovariateModel


def by_covariate(given: Any) -> dict[str, Any]:
    """The entries of `covariates=`, which may be None."""
    if given is None:
        return {}
    if not has_names(given):
        raise TypeError('give covariates by name, such as {"elevation": ...}')
    return by_name("covariates", given)


def _is_model(value: object) -> bool:
    return isinstance(value, str) or (hasattr(value, "report") and hasattr(value, "client"))


def names_a_model(source: object) -> bool:
    """Whether a covariate is a `Model`, a model's name, or a pair of either and a field."""
    return _is_model(source[0] if isinstance(source, tuple) and len(source) == 2 else source)


class Covariates:
    """The covariates of a query to the server at `address`."""

    def __init__(self, given: Any, address: str) -> None:
        sources = by_covariate(given)
        self._arrays = {name: it for name, it in sources.items() if not names_a_model(it)}
        self.models = tuple(
            _covariate_model(name, it, address)
            for name, it in sources.items()
            if name not in self._arrays
        )

    def columns(self, wanted: Sequence[str]) -> dict[str, dict[str, Any]]:
        """The arrays by covariate and by column. Each must have just the `wanted` columns."""
        columns = {
            name: by_name(f"columns of {name!r}", it) if has_names(it) else {"values": it}
            for name, it in self._arrays.items()
        }
        for name, given in columns.items():
            if set(given) == set(wanted):
                continue
            if len(wanted) == 1:
                raise ValueError(f"covariate {name!r} has {list(given)}; give one array of values")
            form = ", ".join(f'"{it}": ...' for it in wanted)
            raise ValueError(
                f"a gradient needs that of covariate {name!r} too; give a model for it, or "
                f"{{{form}}}, where derivatives of 0 give the slope at a constant {name!r}"
            )
        return columns

    def only_models(self, what: str) -> tuple[CovariateModel, ...]:
        """`models`, for a call that has no points for arrays to go with."""
        for name in self._arrays:
            raise TypeError(
                f"{what} needs covariate {name!r} everywhere; fit a model to it, and give that"
            )
        return self.models


def _covariate_model(name: str, source: Any, address: str) -> CovariateModel:
    model, field = source if isinstance(source, tuple) else (source, "")
    if isinstance(model, str):
        return CovariateModel(name, model, field)
    # Its name might mean something else here.
    if set(model.client.address.split(",")).isdisjoint(address.split(",")):
        raise ValueError(
            f"the model for covariate {name!r} is at {model.client.address}, not at {address}; "
            "give its values, or its name if both are one server"
        )
    return CovariateModel(name, model.name, field)
