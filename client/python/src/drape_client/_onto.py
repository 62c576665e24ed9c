"""The cells of another raster, as the places of a grid."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import is_instance
from ._crs import WGS84, crs_of_mapping, transform
from ._grid import AXIS_ATTRIBUTES, Nodes
from ._grid_labels import grid_mappings
from ._wire import Doubles
from .reports import FitReport

_AXES = [("x", "y"), ("lon", "lat"), ("longitude", "latitude")]


class Onto:
    """The axes and the coordinate system of a Dataset or a DataArray."""

    def __init__(self, raster: Any) -> None:
        labelled = any(is_instance(raster, "xarray", it) for it in ("Dataset", "DataArray"))
        found = [it for it in _AXES if labelled and set(it) <= raster.indexes.keys()]
        if not found:
            raise ValueError(
                "onto must be a Dataset or a DataArray with the axes x, y or lon, lat; "
                "rioxarray.open_rasterio makes one of a file"
            )
        self._x, self._y = found[0]
        self._axes = {name: raster[name].variable.copy() for name in found[0]}
        self._mappings = grid_mappings(raster)
        systems = {crs_of_mapping(it.attrs) for it in self._mappings.values()}
        if len(systems) > 1:
            raise ValueError(f"onto has the grid mappings {list(self._mappings)}; keep one")
        self._crs = systems.pop() if systems else ""

    def places(self, report: FitReport) -> dict[str, Doubles]:
        """The cells' centres row by row, in the model's coordinates."""
        if report.domain == "surface":
            raise ValueError("a model on a mesh has no grid, so it takes no onto")
        on_plane = report.domain == "plane"
        own = self._crs or ("" if self._x == "x" else WGS84)
        model = report.options.crs or ("" if on_plane else WGS84)
        if not model and (self._x != "x" or own == WGS84):
            raise ValueError(
                "onto is in longitude and latitude, but the model has no coordinate system to "
                "take them to; fit it with crs="
            )
        axes = (np.asarray(self._axes[name], np.float64) for name in (self._x, self._y))
        x, y = (it.ravel() for it in np.meshgrid(*axes))
        if own and model:
            x, y = transform(own, model, x, y)
        return {"x": x, "y": y} if on_plane else {"lon": x, "lat": y}

    def nodes(self) -> Nodes:
        """The raster's labels, for the answers at `places`."""
        nodes = Nodes()
        nodes.sizes = {name: self._axes[name].size for name in (self._y, self._x)}
        nodes.coords = self._axes | self._mappings
        nodes.mapping = next(iter(self._mappings), None)
        for name, axis in self._axes.items():
            axis.attrs = axis.attrs or AXIS_ATTRIBUTES[name[:3]]
        return nodes
