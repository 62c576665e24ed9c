"""Grids that line up: --registration, two steps and --onto, as GDAL and GMT see them."""

import numpy as np
import pyproj
import pytest
import xarray as xr
from drape_cli import HILL, columns, fit
from drape_gis import (
    FILES,
    OWN_ALBERS,
    UTM,
    cells,
    centres,
    fit_file,
    info,
    slope,
    transformed,
    write_points,
    write_raster,
)
from drape_testing import run

REGION = ["--region", "401000,407000,4702000,4705000"]


@pytest.fixture
def server(shared_server):
    fit_file(shared_server, write_points(), "--crs", UTM)
    return shared_server


@pytest.mark.parametrize(
    ("out", "spacing", "size"),
    [
        ("a.tif", "--step 1000,500", [6, 6]),
        ("a.tif", "--size 1x1", [1, 1]),
        ("a.nc", "--step 1000,500", [6, 6]),
        ("a.asc", "--step 1500", [4, 2]),
        ("a.asc", "", [720, 360]),
    ],
)
def test_cells_have_exactly_the_regions_edges(server, out, spacing, size):
    server.drape("grid", "m", *REGION, *spacing.split(), "--registration", "cell", "--out", out)
    found = info(out)
    corners = found["cornerCoordinates"]
    assert (corners["lowerLeft"], corners["upperRight"]) == ([401e3, 4702e3], [407e3, 4705e3])
    assert found["size"] == size
    assert np.allclose(cells(out), slope(*centres(found["geoTransform"], *size)), rtol=0, atol=1e-5)
    if min(size) > 1:
        printed = run("gmt", "grdinfo", "-Cn", out, "--GMT_HISTORY=false").stdout.split()
        assert [float(it) for it in printed[:4]] == pytest.approx(
            [401e3, 407e3, 4702e3, 4705e3], abs=1e-6
        )
        assert printed[10] == "1"  # Pixel registration.


def test_nodes_with_two_steps(server):
    nodes = columns(server.drape("grid", "m", *REGION, "--step", "3000,1000", "--out", "-"))
    assert sorted(set(nodes["x"])) == [401e3, 404e3, 407e3]
    assert sorted(set(nodes["y"])) == [4702e3, 4703e3, 4704e3, 4705e3]


def test_two_steps_that_may_be_one_with_a_decimal_comma_are_pointed_out(server):
    words = ["grid", "m", *REGION, "--out", "a.tif", "--step"]
    assert "two steps: 1000 eastwards and 500 northwards" in server.drape(*words, "1000,500").stderr
    assert "two steps" not in server.drape(*words, "1000.0,500").stderr


def test_a_step_must_divide_a_given_region_and_the_default_one_grows(server):
    words = ["grid", "m", "--registration", "cell", "--out", "a.tif", "--step"]
    printed = server.drape(*words, 700, *REGION, status=1).stderr
    assert "into 8.57142857 cells, but --registration cell needs whole ones" in printed
    server.drape(*words, f"{printed.split()[-1]},1000", *REGION)
    assert info("a.tif")["size"] == [9, 3]
    server.drape(*words, 3000)
    assert info("a.tif")["geoTransform"] == [400e3, 3000, 0, 4712e3, 0, -3000]


def test_cells_on_the_globe(server):
    corners = "0,0,1\n90,0,1\n180,0,1\n270,0,1\n0,90,1\n0,-90,1\n"
    fit(server, "lon,lat,v\n" + corners)
    server.drape("grid", "m", "--registration", "cell", "--step", "10,5", "--out", "a.tif")
    assert info("a.tif")["geoTransform"] == [-180, 10, 0, 90, 0, -5]
    fit(server, "lon,lat,v\n0,75,1\n120,75,1\n240,75,1\n")
    server.drape("grid", "m", "--registration", "cell", "--step", 10, "--out", "a.tif")
    assert (info("a.tif")["geoTransform"][3], info("a.tif")["size"]) == (90, [36, 2])


def template(crs, turn=(1, 0, 0, -1), size=(7, 5), path="like.tif"):
    """A raster within the samples, whose numbers are not round."""
    x, y = transformed(UTM, crs, [405_000.123], [4_705_000.456]).ravel().tolist()
    step = (1 / 3000 if crs == "EPSG:4326" else 100 / 3) * 50 / max(size)
    a, b, c, d = (step * it for it in turn)
    return write_raster(path, np.zeros(size[::-1]), (x, a, 0.9 * b, y, c, 0.9 * d), crs=crs)


def expected(path, crs):
    found = info(path)
    return slope(*transformed(crs, UTM, *centres(found["geoTransform"], *found["size"])))


@pytest.mark.parametrize(
    ("crs", "turn", "size"),
    [
        (UTM, (1, 0, 0, -1), (230, 170)),
        (UTM, (1, 0, 0, 1), (7, 5)),
        (UTM, (1, 0, 0, -1), (1, 3)),
        ("EPSG:4326", (1, 0, 0, -1), (7, 5)),
        ("EPSG:2249", (0.8, 0.6, 0.6, -0.8), (7, 5)),
        (OWN_ALBERS, (1, 0, 0, -1), (7, 5)),
    ],
)
def test_onto_gives_the_very_cells_and_system(server, crs, turn, size):
    like = template(crs, turn, size)
    server.drape("grid", "m", "--onto", like, "--out", "a.tif")
    for key in ["size", "geoTransform"]:
        assert info("a.tif")[key] == info(like)[key]
    assert info("a.tif")["coordinateSystem"]["proj4"] == info(like)["coordinateSystem"]["proj4"]
    assert np.allclose(cells("a.tif"), expected(like, crs), rtol=0, atol=1e-4)


@pytest.mark.parametrize("turn", [(1, 0, 0, -1 / 0.9), (-1, 0, 0, 1 / 0.9)])
@pytest.mark.parametrize("out", ["a.nc", "a.asc"])
def test_onto_in_other_formats_and_from_them(server, out, turn):
    like = template("EPSG:32618", turn)
    server.drape("grid", "m", "--onto", like, "--out", out)
    assert info(out)["cornerCoordinates"]["center"] == info(like)["cornerCoordinates"]["center"]
    assert np.allclose(cells(out), expected(out, "EPSG:32618"), rtol=0, atol=1e-4)
    server.drape("grid", "m", "--onto", out, "--out", "b.tif")
    assert info("b.tif")["geoTransform"] == info(out)["geoTransform"]
    assert np.allclose(cells("b.tif"), cells(out), rtol=0, atol=1e-4)


def test_a_model_on_the_sphere_onto_a_projection_with_errors(server):
    fit_file(server, FILES / "geojson.geojson", "--smooth")
    server.drape("grid", "m", "--onto", template(UTM), "--errors", "--out", "a.nc")
    server.drape("grid", "m", "--onto", "a.nc", "--errors", "--out", "a.tif")
    assert [it["description"] for it in info("a.tif")["bands"]] == ["value", "value_se", "value_sd"]
    lon, lat = transformed(UTM, "EPSG:4326", *centres(info("like.tif")["geoTransform"], 7, 5))
    assert np.allclose(cells("a.tif"), slope(lon, lat), rtol=0, atol=0.05)


def test_a_raster_without_a_system_is_in_the_models(server):
    like = write_raster("like.tif", np.eye(2), (401e3, 10, 0, 4702e3, 0, -10), crs=None)
    assert (
        "taken to be in the model's"
        in server.drape("grid", "m", "--onto", like, "--out", "a.tif").stderr
    )
    assert "+zone=19" in info("a.tif")["coordinateSystem"]["proj4"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("--onto like.tif --out a.nc", 1, "like.tif: its cells are rotated"),
        ("--onto like.tif --step 1 --out a.tif", 2, "--onto does not go with"),
        ("--onto points.csv --out a.tif", 1, "points.csv: it is no raster"),
        ("--onto like.tif --field other --out a.tif", 1, '--field has "other"'),
        ("--step 0,5 --out a.tif", 2, "decimals with a point"),
        ("--region 1,1,0,5 --registration cell --out a.tif", 1, "has an area"),
    ],
)
def test_refusals(server, words, status, message):
    template(UTM, (0.8, 0.6, 0.6, -0.8))
    assert message in server.drape("grid", "m", *words.split(), status=status).stderr


def test_degrees_are_not_taken_for_the_coordinates_of_a_plane(server):
    fit(server, HILL)
    like = write_raster("like.tif", np.eye(2), (0, 0.5, 0, 1, 0, -0.5), crs="EPSG:4326")
    printed = server.drape("grid", "m", "--onto", like, "--out", "a.tif", status=1).stderr
    assert "fit it with --crs" in printed


def write_netcdf(x, y, unit):
    def axis(name, values):
        return name, values, {"units": unit, "standard_name": f"projection_{name}_coordinate"}

    variables = {
        "t": (("y", "x"), np.zeros((len(y), len(x))), {"grid_mapping": "crs"}),
        "crs": ((), 0, pyproj.CRS(UTM).to_cf()),
    }
    xr.Dataset(variables, {"x": axis("x", x), "y": axis("y", y)}).to_netcdf("a.nc")
    return "a.nc"


def test_onto_a_netcdf_grid_in_kilometres(server):
    x, y = np.array([403.0, 404, 405]), np.array([4705.0, 4704, 4703])
    server.drape("grid", "m", "--onto", write_netcdf(x, y, "km"), "--out", "a.tif")
    assert cells("a.tif") == pytest.approx(slope(1000 * x, 1000 * y[:, None]), abs=0.01)


def test_onto_a_netcdf_grid_that_has_longitudes_too(server):
    like = template("EPSG:3857")
    run("gdal_translate", "-co", "WRITE_LONLAT=YES", like, "like.nc")
    server.drape("grid", "m", "--onto", like, "--out", "a.tif")
    server.drape("grid", "m", "--onto", "like.nc", "--out", "b.tif")
    assert cells("b.tif") == pytest.approx(cells("a.tif"), abs=0.01)


def test_onto_a_netcdf_grid_that_gdal_misplaces(server):
    def onto(lat, order, status):
        axes = {
            "lon": ("lon", [-70.2, -70.15, -70.1], {"units": "degrees_east"}),
            "lat": ("lat", lat, {"units": "degrees_north"}),
        }
        grid = xr.Dataset({"t": (("lat", "lon"), np.zeros((len(lat), 3)))}, axes)
        grid.transpose(*order).to_netcdf("a.nc")
        return server.drape("grid", "m", "--onto", "a.nc", "--out", "a.tif", status=status).stderr

    even = [42.1, 42.3, 42.5, 42.7, 42.9]
    assert "warning" not in onto(even, ["lat", "lon"], 0)
    assert "its last dimension" in onto(even, ["lon", "lat"], 1)
    assert "up to 20% of a cell" in onto([42.1, 42.34, 42.5, 42.7, 42.9], ["lat", "lon"], 0)
    assert len(columns(server.drape("eval", "m", "a.nc"))["value"]) == 15
