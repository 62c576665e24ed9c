"""Coordinate systems and grids that line up."""

from concurrent.futures import ThreadPoolExecutor

import drape_client
import grpc
import numpy as np
import pyproj
import pytest
import xarray as xr
from drape_client import _messages, _wire, reports
from drape_gis import OWN_ALBERS, UTM, info, slope, transformed
from drape_testing import drape


@pytest.fixture
def samples(square):
    x, y = 400_000 + 10_000 * square[0], 4_700_000 + 10_000 * square[1]
    return {"x": x, "y": y, "values": slope(x, y)}


@pytest.mark.parametrize(
    "crs", [32619, "epsg:32619", pyproj.CRS(UTM), pyproj.CRS(UTM).to_wkt("WKT1_GDAL")]
)
def test_a_system_is_kept_as_its_code_and_by_like(client, samples, crs):
    model = client.fit("m", **samples, crs=crs)
    assert client.model("m").report.options.crs == UTM
    assert client.fit(values=samples["values"], like=model).report.options.crs == UTM
    assert {it.report.options.crs for it in client.stats().models} == {""}


@pytest.mark.parametrize(
    ("crs", "words"),
    [("zone 19", 'crs= is "zone 19"; it must be a code'), (f"A[{'a' * 16384}]", "at most 16384")],
    ids=["no system", "long"],
)
def test_the_server_checks_its_form(client, samples, crs, words):
    with pytest.raises(ValueError, match=words):
        client.fit(**samples, crs=crs)


@pytest.mark.parametrize(
    ("crs", "part"), [(UTM, "+zone=19"), (pyproj.CRS(OWN_ALBERS), "+proj=aea")]
)
def test_gdal_finds_the_cells_and_the_system_of_a_saved_grid(client, samples, crs, part):
    stale = client.fit("m", **samples, crs=3857)
    client.fit("m", **samples, crs=crs)
    grid = stale.grid(region=(401e3, 407e3, 4702e3, 4705e3), step=(1000, 500), registration="cell")
    assert np.allclose(grid["value"], slope(grid.x, grid.y).T)
    grid.to_netcdf("a.nc")
    assert info("a.nc")["geoTransform"] == [401e3, 1000, 0, 4705e3, 0, -500]
    assert part in info("a.nc")["coordinateSystem"]["proj4"]


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3035"])
def test_onto_takes_the_axes_and_the_system(client, samples, crs):
    model = client.fit(**samples, crs=UTM)
    x, y = transformed(UTM, crs, [404e3, 405e3, 406e3], [4706e3, 4705e3, 4704e3])
    mapping = ((), 0, {"crs_wkt": pyproj.CRS(crs).to_wkt()})
    raster = xr.DataArray(
        np.zeros((2, 3)), {"y": y[:2], "x": x, "spatial_ref": mapping}, ("y", "x")
    )
    grid = model.grid(onto=raster)["value"]
    xr.align(grid, raster, join="exact")
    assert grid.encoding["grid_mapping"] == "spatial_ref"
    assert np.allclose(
        grid, slope(*transformed(crs, UTM, *np.meshgrid(x, y[:2]))), rtol=0, atol=1e-4
    )


def test_what_onto_refuses(ramp):
    with pytest.raises(ValueError, match="fit it with crs="):
        ramp.grid(onto=xr.Dataset(coords={"lon": [0.5], "lat": [0.5]}))
    with pytest.raises(ValueError, match="onto does not go with step"):
        ramp.grid(onto=ramp.grid(step=0.5), step=1)
    with pytest.raises(ValueError, match="must be a Dataset or a DataArray"):
        ramp.grid(onto="a.tif")


@pytest.fixture
def release_1_0():
    """The address of a server that answers Grid as that release does, whatever is asked."""
    axes = _messages.Points(x=np.arange(2.0), y=np.arange(2.0))
    replies = {
        "Grid": _messages.GridResponse(1, axes=axes, fields=(_messages.Field("value"),)),
        "Stats": reports.StatsResponse(
            models=(reports.ModelStats("m", 1, reports.FitReport("plane")),)
        ),
    }

    class Handler(grpc.GenericRpcHandler):
        def service(self, details):
            reply = _wire.encode(replies[details.method.rpartition("/")[2]])
            return grpc.unary_stream_rpc_method_handler(lambda *_: iter([reply]))

    with ThreadPoolExecutor(2) as pool:
        server = grpc.server(pool, [Handler()])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        yield f"127.0.0.1:{port}"
        server.stop(None).wait()


def test_a_server_that_ignores_the_registration_is_found_out(release_1_0):
    for flags in [("--registration", "cell"), ("--step", "1,2")]:
        printed = drape("--server", release_1_0, "grid", "m", "--out", "-", *flags, status=1).stderr
        assert "upgrade the server" in printed
    with drape_client.connect(release_1_0, tls=False) as client:
        for keywords in [{"registration": "cell"}, {"step": (1, 2)}]:
            with pytest.raises(drape_client.FailedPreconditionError, match="upgrade the server"):
                client.model("m").grid(**keywords)
