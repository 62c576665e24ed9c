"""Turns arrays and keywords into a Fit stream, and follows it to its end."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _messages
from ._arrays import Layout, Places, batches, by_name, doubles, has_names
from ._connection import Attempt
from ._covariates import by_covariate, names_a_model
from ._crs import crs_text
from ._degrees import in_degrees
from ._guesses import doubts_of_places
from ._messages import Field, FitRequest, FitResponse, Points, StatsRequest
from ._order import RowOrder
from ._progress import Progress, Reporter
from ._units import distance
from ._wire import Doubles
from .reports import Bounds, FitOptions, StatsResponse

# A quarter of what a server accepts, so that fields' names and options fit beside the numbers.
_MESSAGE_BYTES = 1 << 20
_MESH_ROWS = _MESSAGE_BYTES // 24
_DERIVATIVE_NAMES = _messages.column_names(["gradient"])


@dataclass(frozen=True)
class Mesh:
    """A triangle mesh: n rows of x, y, z; rows of three vertex numbers, from 0; and n normals."""

    vertices: ArrayLike
    triangles: ArrayLike
    normals: ArrayLike | None = None


def fit_options(keywords: dict[str, Any]) -> FitOptions:
    """The message for a fit's keywords, with `like` as a name. None leaves a default."""
    given = {name: value for name, value in keywords.items() if value is not None}
    if "bounds" in given:
        if np.shape(given["bounds"]) != (2,):
            raise ValueError(f"bounds is {given['bounds']!r}; give (min, max), with None for open")
        low, high = given["bounds"]
        given["bounds"] = Bounds(
            None if low == -math.inf else low, None if high == math.inf else high
        )
    if "crs" in given:
        given["crs"] = crs_text(given["crs"])
    for name in given.keys() & {"center", "missing_values"}:
        given[name] = tuple(doubles(name, given[name]).ravel().tolist())
    return FitOptions(**given | distance("radius", given))


def _triples(name: str, value: ArrayLike) -> Doubles:
    array = doubles(f"mesh.{name}", value)
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"mesh.{name} has shape {array.shape}; it must be (n, 3)")
    return array


def _mesh_parts(mesh: Mesh) -> list[_messages.Mesh]:
    vertices, faces = _triples("vertices", mesh.vertices), _triples("triangles", mesh.triangles)
    normals = None if mesh.normals is None else _triples("normals", mesh.normals)
    if normals is not None and len(normals) != len(vertices):
        raise ValueError(f"the mesh has {len(vertices)} vertices but {len(normals)} normals")
    valid = (faces >= 0) & (faces < len(vertices)) & (faces == np.floor(faces))
    if not valid.all():
        face, corner = np.argwhere(~valid)[0]
        raise ValueError(
            f"mesh.triangles[{face}] has vertex {faces[face, corner]:.15g}; "
            f"vertices are numbered from 0 to {len(vertices) - 1}"
        )
    parts = [
        _messages.Mesh(
            vertices=Points(*vertices[rows].T),
            normals=None if normals is None else Points(*normals[rows].T),
        )
        for rows in batches(len(vertices), _MESH_ROWS)
    ]
    parts += [
        _messages.Mesh(triangles=faces[rows].astype(np.int32).ravel())
        for rows in batches(len(faces), _MESH_ROWS)
    ]
    return parts or [_messages.Mesh()]


def _by_field(values: Any) -> dict[str, Any]:
    if not has_names(values):
        return {"value": values}
    fields = by_name("fields", values)
    if not fields:
        raise ValueError("values has no fields")
    return fields


class Upload:
    """The samples of one fit. Whatever can be wrong with their form is raised on construction."""

    def __init__(
        self,
        coordinates: Mapping[str, ArrayLike],
        values: Any,
        derivatives: Mapping[str, Any] | None,
        mesh: Mesh | None,
        like: RowOrder | None,
        sigma: Any,
        covariates: Any,
    ) -> None:
        fields = _by_field(values)
        self._degrees = in_degrees(coordinates)
        coordinates = self._degrees.coordinates
        # Rows follow the first field, with or without places, so that `like` finds them again.
        first_name, first = next(iter(fields.items()))
        if like is None or coordinates:
            self.order = RowOrder(first, coordinates.values())
        else:
            self.order, first = like, like.arrange(f"field {first_name!r}", first)
        self._places = Places(coordinates, first) if coordinates else None
        layout = self._places.layout if self._places else Layout({first_name: first})
        self.row_count = layout.size
        self._sent_count = 0
        self._mesh = [] if mesh is None else _mesh_parts(mesh)

        def column(name: str, value: Any) -> Doubles:
            if not layout.has_labels or not coordinates:
                value = self.order.arrange(name, value)
            return layout.column(name, value, broadcast=False)

        self._fields = {
            name: {"values": column(f"field {name!r}", it)} for name, it in fields.items()
        }
        for key, given in (derivatives or {}).items():
            if key not in _DERIVATIVE_NAMES:
                raise ValueError(f"derivatives has the key {key!r}; use {_DERIVATIVE_NAMES}")
            if has_names(given) != has_names(values):
                raise ValueError(f"give {key} as values is given: one array, or a dict by field")
            for name, it in _by_field(given).items():
                self._field(name, key)[key] = column(f"{key} of {name!r}", it)
        if sigma is not None:
            sigmas = by_name("sigmas", sigma) if has_names(sigma) else dict.fromkeys(fields, sigma)
            for name, it in sigmas.items():
                label = f"sigma of {name!r}"
                self._field(name, "sigma")["sigma"] = (
                    np.broadcast_to(doubles(label, it), self.row_count)
                    if np.ndim(it) == 0
                    else column(label, it)
                )
        self._covariates = {}
        for name, it in by_covariate(covariates).items():
            if names_a_model(it):
                raise TypeError(
                    f"a fit needs the values of covariate {name!r} at the samples; "
                    "to take them from a model, call it there"
                )
            self._covariates[name] = column(f"covariate {name!r}", it)

    def notes_on_places(self, missing: Sequence[float]) -> list[str]:
        """What was converted, and what is doubtful. `missing` stand for no value."""
        degrees = self._degrees
        places = self._places.columns if self._places else {}
        guesses = doubts_of_places(places, missing, unit_stated=degrees.unit_stated)
        return [*degrees.conversions, *degrees.doubts, *guesses]

    def _field(self, name: str, key: str) -> dict[str, Doubles]:
        if name not in self._fields:
            raise ValueError(f"{key} is given for {name!r}, which is not a field")
        return self._fields[name]

    def _requests(self, first: FitRequest) -> Iterator[FitRequest]:
        yield first
        for part in self._mesh:
            yield FitRequest(mesh=part)
        column_count = 3 + len(self._covariates) + sum(map(len, self._fields.values()))
        for rows in batches(self.row_count, max(_MESSAGE_BYTES // (8 * column_count), 1)):
            yield FitRequest(
                points=self._places.points(rows) if self._places else None,
                fields=tuple(
                    Field(name, **{key: column[rows] for key, column in columns.items()})
                    for name, columns in self._fields.items()
                ),
                covariates=tuple(Field(name, it[rows]) for name, it in self._covariates.items()),
            )
            self._sent_count = min(rows.stop, self.row_count)

    def _progress(self, attempt: Attempt, name: str) -> Progress:
        if self._sent_count < self.row_count:
            return Progress("sending", self._sent_count, self.row_count)
        stats = attempt.glance("Stats", StatsRequest(page_size=1), StatsResponse)
        # Behind a proxy, another replica than the one that fits may have answered.
        stages = [fit.stage for fit in stats.fits if fit.model == name] if stats else []
        return Progress(stages[0] if stages else "fitting")

    def send(
        self, attempt: Attempt, name: str, options: FitOptions, report: Reporter | None
    ) -> FitResponse:
        """Streams the samples and waits for the model."""

        def poll() -> None:
            if report:
                report(self._progress(attempt, name))

        poll()
        requests = self._requests(FitRequest(name, options))
        return attempt.wait_for("Fit", requests, FitResponse, poll)
