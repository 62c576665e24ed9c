"""The handle of a model, with the calls that query it."""

from __future__ import annotations

import weakref
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _keywords, _messages
from ._arrays import take_coordinates
from ._connection import Attempt
from ._covariates import Covariates
from ._errors import GridWarning, warn
from ._grid import as_dataset, fetch_grid
from ._guesses import doubts_of_queries
from ._messages import CovariateModel, GridRequest, QueryOptions, Region
from ._onto import Onto
from ._order import RowOrder
from ._progress import Progress, reporting
from ._query import Gathered, Query, Result
from ._session import Session
from ._units import distance
from .reports import FieldIntegral, FieldValidation, FitReport, ModelStats

if TYPE_CHECKING:
    import xarray
    from typing_extensions import Self, Unpack

    from ._keywords import CallKeywords, CovariateKeywords, GridKeywords, QueryKeywords


def _numbers(name: str, given: Any, *parts: str) -> tuple[Any, ...]:
    if not hasattr(given, "__len__") or len(given) != len(parts):
        raise ValueError(f"{name} is {given!r}; give ({', '.join(parts)})")
    return tuple(given)


class Model:
    """A model on a server, as `Client.fit` and `Client.model` give it.

    The handle holds the name, so after a refit it answers from the new version; `version` and
    `report` stay as they were when it was made. A model that was fitted to one array answers with
    an array, and one that was fitted to named fields with a dict by name.

    Threads may share a handle. It can be pickled, and then carries its client's credentials.
    """

    def __init__(
        self, client: Session, name: str, version: int, report: FitReport, *, named_fields: bool
    ) -> None:
        self.client: Any = client  # The `Client`, whose module imports this one.
        self.name = name
        self.version = version
        self.report = report
        self._named_fields = named_fields
        self._order: RowOrder | None = None  # For fits like this one, if it was made here.
        self._notes: list[str] = []  # What this client has to say of its places.

    def __getstate__(self) -> dict[str, Any]:
        # The labels may be large, and Dask pickles a handle for every task.
        return vars(self) | {"_order": None}

    def __repr__(self) -> str:
        report = self.report
        method = f"smoothing {report.method}" if report.options.smooth else report.method
        return (
            f"<drape model {self.name!r} version {self.version}: {method} on the "
            f"{report.domain}, {report.used_count} samples of {', '.join(self.fields)}>"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """Removes a temporary model now. A named one stays."""
        self._session._leases.release(self.name)

    @property
    def _session(self) -> Session:
        session: Session = self.client
        return session

    def _keep_alive(self, lease_seconds: float) -> None:
        self._session._leases.hold(self.name, lease_seconds)
        weakref.finalize(self, self._session._leases.release_soon, self.name).atexit = False

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields' names."""
        return tuple(field.name for field in self.report.fields)

    def __call__(self, **keywords: Unpack[QueryKeywords]) -> Any:
        """The values at `x, y`, at `lon, lat` or at `x, y, z`, with NaN outside the data.

        The coordinates broadcast together. The result has their shape, and is a DataArray, a
        Series or a masked array if they are.

        `covariates` maps each of the model's covariates to an array, which broadcasts with the
        coordinates, or to another model: a `Model`, its name, or a pair of either and a field.
        """
        if keywords.get("errors"):
            raise TypeError("calling a model gives values alone; use evaluate(errors=True)")
        return self.evaluate(**keywords).values

    def evaluate(self, **keywords: Unpack[QueryKeywords]) -> Result:
        """As calling the model, but also says which version answered and what was extrapolated.

        After a fit with `smooth`, `errors=True` adds `se` and `sd`.
        """
        return self._query(dict(keywords), with_gradient=False, hessian=False)

    def gradient(self, *, hessian: bool = False, **keywords: Unpack[QueryKeywords]) -> Result:
        """Values and derivatives, in the coordinates of the query.

        The result has `dx` and `dy`; or `dx`, `dy` and `dz`; or `east` and `north`, per unit of
        length on a sphere of the model's radius. `hessian` adds a quintic's second derivatives.
        A covariate that is not a model needs its own: {"values": ..., "dx": ..., "dy": ...}.
        """
        return self._query(dict(keywords), with_gradient=True, hessian=hessian)

    def _covariates(self, keywords: Mapping[str, Any]) -> Covariates:
        return Covariates(keywords.get("covariates"), self.client.address)

    def _options(
        self, keywords: Mapping[str, Any], models: tuple[CovariateModel, ...], hessian: bool = False
    ) -> QueryOptions:
        fields = keywords.get("fields")
        if fields is None:
            fields = () if self._named_fields else self.fields
        elif len(fields) == 0:
            raise ValueError("fields is empty; name some, or leave it out for all")
        return QueryOptions(
            extrapolation=keywords.get("extrapolate"),
            max_distance=keywords.get("max_distance"),
            fields=(fields,) if isinstance(fields, str) else tuple(dict.fromkeys(fields)),
            hessian=hessian,
            errors=keywords.get("errors", False),
            covariate_models=models,
            **distance("max_gap", keywords),
        )

    def _shaped(self, by_field: dict[str, Any], fields: object = None) -> Any:
        named = self._named_fields if fields is None else not isinstance(fields, str)
        return by_field if named or len(by_field) != 1 else next(iter(by_field.values()))

    def _gather(
        self, keywords: dict[str, Any], *, with_gradient: bool = False, hessian: bool = False
    ) -> tuple[Query, Gathered]:
        covariates = self._covariates(keywords)
        options = self._options(keywords, covariates.models, hessian)
        query = Query(self.name, options, take_coordinates(keywords), covariates, with_gradient)
        with reporting(self._session._progress_choice(keywords)) as report:
            gathered = self._session._connection.run(
                lambda attempt: query.run(attempt, report), keywords.get("timeout")
            )
        gathered.allocate(query.options.fields or self.fields)
        return query, gathered

    def _query(self, keywords: dict[str, Any], *, with_gradient: bool, hessian: bool) -> Result:
        _keywords.check(keywords, _keywords.QueryKeywords)
        query, gathered = self._gather(keywords, with_gradient=with_gradient, hessian=hessian)
        if not query.unit_stated:
            warn(doubts_of_queries(query.places.columns, self.report.extent), UserWarning)
        restore = query.places.layout.restore
        columns = {
            kind: self._shaped(
                {name: restore(it[kind], name) for name, it in gathered.fields.items()},
                keywords.get("fields"),
            )
            for kind in gathered.kinds
        }
        extrapolated = restore(gathered.extrapolated, "extrapolated")
        return Result(gathered.version, gathered.outside_count, extrapolated, **columns)

    def grid(self, **keywords: Unpack[GridKeywords]) -> xarray.Dataset:
        """The fields on a regular grid, with `(lat, lon)` or `(y, x)` as dimensions.

        `region` is (west, east, south, north), by default the model's extent. Give `size` as
        (width, height) in nodes, or `step`, or neither. A model on a mesh gives the values at its
        vertices, with `x`, `y`, `z` and `triangles` as coordinates. A `max_gap` that is below the
        samples' usual spacing and blanks nearly all of the grid issues a `GridWarning`.
        `errors=True` adds the variables FIELD_se and FIELD_sd. `covariates` must all be models.

        `step` may be a pair, for x and y. With `registration="cell"` the region's edges run around
        the outer nodes' cells. `onto`, a Dataset or a DataArray, gives the grid its own axes and
        coordinate system instead.
        """
        _keywords.check(keywords, _keywords.GridKeywords)
        if keywords.get("onto") is not None:
            return self._grid_onto(dict(keywords))
        return self._grid(keywords, nodes_only=False)

    def _grid(self, keywords: Mapping[str, Any], *, nodes_only: bool) -> xarray.Dataset:
        step: Any = keywords.get("step")
        step, step_y = _numbers("step", step, "x", "y") if np.ndim(step) else (step, None)
        size, edges = keywords.get("size"), keywords.get("region")
        width, height = (None, None) if size is None else _numbers("size", size, "width", "height")
        region = None
        if edges is not None:
            region = Region(*_numbers("region", edges, "west", "east", "south", "north"))
        request = GridRequest(
            self.name,
            self._options(keywords, self._covariates(keywords).only_models("a grid")),
            region,
            width,
            height,
            step,
            keywords.get("include_samples", False),
            keywords.get("registration"),
            step_y,
        )

        def crs_of(version: int) -> str:
            return (self.report if version == self.version else self.stats().report).options.crs

        with reporting(self._session._progress_choice(keywords)) as report:
            dataset, warnings = self._session._connection.run(
                lambda attempt: fetch_grid(attempt, request, report, crs_of, nodes_only=nodes_only),
                keywords.get("timeout"),
            )
        warn(warnings, GridWarning)
        return dataset

    def _grid_onto(self, keywords: dict[str, Any]) -> xarray.Dataset:
        onto = Onto(keywords.pop("onto"))
        for name in (*_keywords.NodeKeywords.__annotations__, "include_samples"):
            if keywords.pop(name, None) not in (None, False):
                raise ValueError(f"onto does not go with {name}")
        self._covariates(keywords).only_models("a grid")
        report = self.stats(timeout=keywords.get("timeout")).report
        query, gathered = self._gather(keywords | onto.places(report))
        return as_dataset(gathered, onto.nodes(), self.name, query.options)

    def _per_field(
        self, method: str, request: object, reply_type: Any, stage: str, keywords: CallKeywords
    ) -> Any:
        with reporting(self._session._progress_choice(keywords)) as report:

            def call(attempt: Attempt) -> Any:
                return attempt.wait_for(
                    method, [request], reply_type, lambda: report and report(Progress(stage))
                )

            reply = self._session._connection.run(call, keywords.get("timeout"))
        return self._shaped({field.name: field for field in reply.fields})

    def integrate(self, **keywords: Unpack[CovariateKeywords]) -> FieldIntegral | Any:
        """The `integral`, `area` and `mean` of the field, or a dict of them by field.

        `covariates` must all be models, and the integral is then over the part that they cover.
        """
        _keywords.check(keywords, _keywords.CovariateKeywords)
        models = self._covariates(keywords).only_models("an integral")
        request = _messages.IntegrateRequest(self.name, models)
        reply_type = _messages.IntegrateResponse
        return self._per_field("Integrate", request, reply_type, "integrating", keywords)

    def validate(
        self, *, worst_count: int | None = None, **keywords: Unpack[CallKeywords]
    ) -> FieldValidation | Any:
        """Cross-validated errors and the samples that fit worst, or a dict of them by field.

        Rows count from 1, in the order of `values.ravel()`.
        """
        _keywords.check(keywords, _keywords.CallKeywords)
        request = _messages.ValidateRequest(self.name, worst_count)
        return self._per_field(
            "Validate", request, _messages.ValidateResponse, "validating", keywords
        )

    def stats(self, *, timeout: float | None = None) -> ModelStats:
        """The model as it is now: its version, its report and the queries served."""
        return self._session._stats_of_model(self.name, timeout)

    def delete(self, *, timeout: float | None = None) -> None:
        """Removes the model from the server."""
        self._session.delete(self.name, timeout=timeout)
