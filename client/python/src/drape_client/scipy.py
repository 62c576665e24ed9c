"""SciPy's scattered-data interpolators, computed by drape. Change one import:

    from drape_client.scipy import griddata

They use the client given to `use`; or else the server that DRAPE_SERVER names; or else a private
one, started at the first need. docs/python.md lists how they differ from SciPy's.
"""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import doubles
from ._client import Client, connect
from ._errors import NotFoundError, warn
from ._local import local
from ._model import Model
from ._wire import Doubles

__all__ = [
    "CloughTocher2DInterpolator",
    "LinearNDInterpolator",
    "NearestNDInterpolator",
    "griddata",
    "use",
]

_client: Client | None = None
_client_lock = threading.Lock()


def use(client: Client | None) -> None:
    """Makes new interpolators use this client. None goes back to the default."""
    global _client
    _client = client


def _current_client() -> Client:
    global _client
    with _client_lock:
        if _client is None or _client._has_ended():
            _client = connect() if os.environ.get("DRAPE_SERVER") else local()
        return _client


def _two_columns(name: str, points: Any) -> tuple[Doubles, Doubles]:
    """x and y, from a tuple of arrays that broadcast or from one array whose last axis is 2."""
    if isinstance(points, tuple) and len(points) == 1:
        points = points[0]
    if isinstance(points, tuple):
        columns = np.broadcast_arrays(*(doubles(name, it) for it in points))
    else:
        array = doubles(name, points)
        if name == "xi" and array.ndim == 1 and array.size % 2 == 0:
            array = array.reshape(-1, 2)
        columns = tuple(np.moveaxis(array, -1, 0)) if array.ndim > 1 else (array,)
    if len(columns) != 2:
        raise ValueError(f"{name} has {len(columns)} coordinates; drape's SciPy forms take 2")
    return columns[0], columns[1]


class _Interpolator:
    """What the three interpolators share. Each component of the values is one field."""

    _method: str

    def __init__(self, points: Any, values: ArrayLike, rescale: bool) -> None:
        if hasattr(points, "simplices"):  # A Delaunay triangulation.
            points = points.points
        x, y = _two_columns("points", points)
        if x.ndim != 1:
            raise ValueError(f"points has shape {(*x.shape, 2)}; it must be (n, 2)")
        self._points = np.stack([x, y]).T
        self._points.flags.writeable = False
        self._rescale = bool(rescale)
        self._model: Model | None = None
        self.values = values

    def __getstate__(self) -> dict[str, Any]:
        # A copy fits its own model when it is first called, so it may outlive this process.
        return vars(self) | {"_model": None}

    @property
    def points(self) -> Doubles:
        """The samples' places, read-only."""
        return self._points

    @property
    def values(self) -> NDArray[Any]:
        """The samples' values. They are read-only, but assigning new ones refits."""
        return self._values

    @values.setter
    def values(self, values: ArrayLike) -> None:
        if np.iscomplexobj(values):
            array = np.array(np.ma.filled(values, np.nan), np.complex128, order="C")
            array[np.isnan(array)] = complex(np.nan, np.nan)
        else:
            array = np.array(doubles("values", values), order="C")
        if array.shape[:1] != (len(self._points),):
            raise ValueError("different number of values and points")
        array.flags.writeable = False
        self._model = self._fit(array)
        self._values = array

    def _fit(self, values: NDArray[Any]) -> Model | None:
        if not len(values):
            raise ValueError("no points given")
        components = values.reshape(len(values), math.prod(values.shape[1:])).view(np.float64).T
        # A component with no value at all stays NaN, rather than failing the others.
        fields = {str(i): it for i, it in enumerate(components) if not np.isnan(it).all()}
        if not fields:
            return None
        x, y = self._points.T
        # Unlike `fit`, this takes the places as SciPy does, without doubting them.
        keywords = {"x": x, "y": y, "method": self._method, "rescale": self._rescale}
        model = _current_client()._fit(None, fields, None, None, keywords)
        # SciPy's signatures have no keywords with which to follow those two pieces of advice.
        warn(it for it in model.report.warnings if "bounds=" not in it and "angle=" not in it)
        return model

    def _components(self, **query: Any) -> Any:
        if self._model and not self._model.client._has_ended():
            # The lease may have run out during a sleep, or the server may have restarted.
            with suppress(NotFoundError):
                return self._model(fields=self._model.fields, **query)
        self._model = model = self._fit(self._values)
        return model(**query) if model else {}

    def _evaluate(self, xi: Any, fill_value: complex, **options: Any) -> NDArray[Any]:
        x, y = _two_columns("xi", xi)
        found = self._components(x=x.reshape(-1), y=y.reshape(-1), **options)
        component_count = self._values[0].nbytes // 8
        if component_count == 1 and found:
            table = found["0"]
        else:
            table = np.full((x.size, component_count), np.nan)
            for name, column in found.items():
                table[:, int(name)] = column
        result: NDArray[Any] = table.view(self._values.dtype).reshape(
            x.shape + self._values.shape[1:]
        )
        if result.dtype.kind == "c" or not np.isnan(fill_value):
            result[np.isnan(result)] = fill_value
        return result


class _HullInterpolator(_Interpolator):
    fill_value: complex

    def __call__(self, *args: ArrayLike) -> NDArray[Any]:
        """The values at `(x, y)`, which broadcast, or at one array whose last axis is x and y."""
        return self._evaluate(args[0] if len(args) == 1 else args, self.fill_value)


class LinearNDInterpolator(_HullInterpolator):
    """Linear on each Delaunay triangle of `points`, and `fill_value` outside their hull."""

    _method = "linear"

    def __init__(
        self, points: Any, values: ArrayLike, fill_value: complex = np.nan, rescale: bool = False
    ) -> None:
        super().__init__(points, values, rescale)
        self.fill_value = fill_value


class CloughTocher2DInterpolator(_HullInterpolator):
    """A C1 piecewise cubic through the samples, and `fill_value` outside their hull.

    `tol` and `maxiter` tune SciPy's way of finding gradients, and have no effect on drape's.
    """

    _method = "clough-tocher"

    def __init__(
        self,
        points: Any,
        values: ArrayLike,
        fill_value: complex = np.nan,
        tol: float = 1e-6,
        maxiter: int = 400,
        rescale: bool = False,
    ) -> None:
        super().__init__(points, values, rescale)
        self.fill_value = fill_value


class NearestNDInterpolator(_Interpolator):
    """The value `y` of the nearest of the points `x`, inside their hull and outside it."""

    _method = "nearest"

    def __init__(
        self,
        x: Any,
        y: ArrayLike,
        rescale: bool = False,
        tree_options: Mapping[str, Any] | None = None,
    ) -> None:
        if (tree_options or {}).get("boxsize") is not None:
            raise ValueError("drape has no periodic boxes; for longitudes, fit on the sphere")
        super().__init__(x, y, rescale)

    def __call__(
        self,
        *args: ArrayLike,
        distance_upper_bound: float = math.inf,
        p: float = 2,
        eps: float = 0,
        workers: int = 1,
    ) -> NDArray[Any]:
        """As `LinearNDInterpolator`'s, with NaN beyond `distance_upper_bound` from every sample."""
        if p != 2:
            raise ValueError(f"p is {p}; drape measures only Euclidean distances, with p=2")
        max_gap = None if distance_upper_bound == math.inf else distance_upper_bound
        if max_gap is not None and self._rescale:
            raise ValueError("distance_upper_bound can't go with rescale; scale the points first")
        xi = args[0] if len(args) == 1 else args
        return self._evaluate(xi, np.nan, extrapolate="nearest", max_gap=max_gap)


def griddata(
    points: Any,
    values: ArrayLike,
    xi: Any,
    method: str = "linear",
    fill_value: complex = np.nan,
    rescale: bool = False,
) -> NDArray[Any]:
    """Interpolates `values` from `points` to `xi`, by "nearest", "linear" or "cubic"."""
    interpolator: NearestNDInterpolator | _HullInterpolator
    if method == "nearest":
        interpolator = NearestNDInterpolator(points, values, rescale=rescale)
    elif method == "linear":
        interpolator = LinearNDInterpolator(points, values, fill_value, rescale=rescale)
    elif method == "cubic":
        interpolator = CloughTocher2DInterpolator(points, values, fill_value, rescale=rescale)
    else:
        raise ValueError(f"method is {method!r}; it must be 'nearest', 'linear' or 'cubic'")
    with interpolator._model or nullcontext():
        return interpolator(xi)
