"""A model's coordinate system: how it is kept, and queries from another. GDAL is the reference."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from drape_cli import columns, table
from drape_gis import (
    FILES,
    OWN_ALBERS,
    UTM,
    cells,
    fit_file,
    info,
    slope,
    to_layer,
    transformed,
    value_at,
    write_features,
    write_points,
)
from drape_testing import run

X, Y = np.array([402_000.0, 407_000.0]), np.array([4_703_000.0, 4_706_000.0])


def crs_of(server, model="m"):
    stats = json.loads(server.drape("stats", model, "--json").stdout)
    return stats["models"][0]["report"]["options"].get("crs", "")


def queries(path, crs, x=X, y=Y, source=UTM):
    x, y = transformed(source, crs, x, y)
    Path("queries.csv").write_text(table("x,y", zip(x, y, strict=True)))
    return to_layer(path, "queries.csv", crs=crs), x, y


def test_it_outlasts_the_server_in_a_format_that_release_1_0_refuses(start_server):
    first = start_server("--data-dir", "data")
    fit_file(first, to_layer("a.shp", write_points()), "--method", "linear")
    fit_file(first, "points.csv", "--method", "linear", model="bare")
    first.stop()
    assert [Path(f"data/{it}.drape").read_bytes()[8] for it in ("m", "bare")] == [2, 1]
    server = start_server("--data-dir", "data")
    assert "EPSG:32619 (WGS 84 / UTM zone 19N)\n" in server.drape("stats", "m").stdout
    assert (crs_of(server), crs_of(server, "bare")) == (UTM, "")


@pytest.mark.parametrize("crs", [UTM, OWN_ALBERS, "ESRI:102003"])
@pytest.mark.parametrize("out", ["a.tif", "a.nc", "a.asc"])
def test_a_grid_is_labelled_with_it(shared_server, crs, out):
    fit_file(shared_server, to_layer("a.gpkg", write_points(), crs=crs))
    shared_server.drape("grid", "m", "--size", "3x3", "--out", out)
    printed = run("gdalsrsinfo", "-o", "proj4", crs).stdout
    assert info(out)["coordinateSystem"]["proj4"].split() == printed.split()


def test_a_grid_cannot_be_labelled_with_another(shared_server):
    fit_file(shared_server, write_points(), "--crs", UTM)
    words = ["grid", "m", "--size", "3x3", "--out", "a.tif", "--crs"]
    shared_server.drape(*words, "32619")
    assert "only labels" in shared_server.drape(*words, "EPSG:32618", status=2).stderr


# The first two and the fourth have their northing or latitude first; the last is in feet.
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4267", "EPSG:32618", "EPSG:3035", "EPSG:2249"])
def test_queries_are_transformed_and_keep_their_own_coordinates(shared_server, crs):
    fit_file(shared_server, to_layer("a.gpkg", write_points()))
    path, x, y = queries("b.gpkg", crs)
    result = shared_server.drape("gradient", "m", path)
    first, second, value, dx, dy = columns(result).values()
    assert (first, second) == (list(x), list(y))
    assert value == pytest.approx(list(slope(X, Y)), abs=0.05)
    assert (dx, dy) == (pytest.approx([2, 2]), pytest.approx([-3, -3]))
    assert "to the model's EPSG:32619" in result.stderr
    assert "derivatives are along the model's axes" in result.stderr
    assert value_at(shared_server, x[0], y[0], "--crs", crs) == value[0]
    assert columns(shared_server.drape("eval", "m", "queries.csv", "--crs", crs))["value"] == value


@pytest.mark.parametrize("samples", ["geojson", "csv"])
def test_projected_queries_of_a_model_on_the_sphere(shared_server, samples):
    text = Path(write_points(west=-72, south=41, side=3)).read_text()
    Path("points.csv").write_text(text.replace("x,y", "lon,lat"))
    fit_file(shared_server, FILES / "geojson.geojson" if samples == "geojson" else "points.csv")
    path, _, _ = queries("b.fgb", UTM, [-70.5], [42.5], "EPSG:4326")
    answer = columns(shared_server.drape("gradient", "m", path))
    assert list(answer) == ["x", "y", "value", "value_east", "value_north"]
    assert answer["value"] == pytest.approx([value_at(shared_server, -70.5, 42.5)], abs=1e-8)


@pytest.mark.parametrize("crs", [UTM, OWN_ALBERS, "EPSG:3035", "EPSG:2249", "EPSG:4326"])
def test_another_spelling_is_no_change(shared_server, crs):
    write_points(west=10, south=40, side=1)
    fit_file(shared_server, to_layer("a.gpkg", "points.csv", crs=crs))
    result = shared_server.drape("eval", "m", to_layer("b.shp", "points.csv", crs=crs))
    assert result.stderr == ""
    fit_file(shared_server, "b.shp", "--like", "m", model="n")
    assert crs_of(shared_server, "n") == crs_of(shared_server)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("epsg:32619", UTM),
        ("+proj=utm +zone=19 +datum=WGS84", UTM),
        ("EPSG:7405", "EPSG:27700"),  # With heights.
        ("OGC:CRS84", "EPSG:4326"),
        ("EPSG:4979", "EPSG:4326"),
        ("+proj=utm +zone=32 +ellps=GRS80", "PROJCRS["),  # It says nothing of the datum.
    ],
)
def test_it_is_kept_as_its_code(shared_server, given, kept):
    report, _ = fit_file(shared_server, write_points(west=0, south=0, side=1), "--crs", given)
    assert report["options"]["crs"].startswith(kept)
    assert report["domain"] == ("DOMAIN_SPHERE" if kept == "EPSG:4326" else "DOMAIN_PLANE")


def test_like_keeps_it_and_refuses_another(shared_server):
    fit_file(shared_server, write_points(), "--crs", UTM)
    assert (
        fit_file(shared_server, "points.csv", "--like", "m", model="n")[0]["options"]["crs"] == UTM
    )
    other = to_layer("a.gpkg", "points.csv", crs="EPSG:32618")
    printed = shared_server.drape("fit", "n", other, "--like", "m", status=1).stderr
    assert "are in EPSG:32618" in printed


def test_files_that_state_none_or_a_wrong_one(shared_server):
    report, _ = fit_file(shared_server, to_layer("a.gpkg", write_points(), crs=None))
    assert (report["domain"], crs_of(shared_server)) == ("DOMAIN_PLANE", "")
    printed = shared_server.drape("eval", "m", FILES / "geojson.geojson", status=1).stderr
    assert "the model has no coordinate system to take them to; fit it with --crs" in printed
    shared_server.drape("fit", "m", to_layer("a.geojson", "points.csv", crs=None), status=1)
    fit_file(shared_server, "a.geojson", "--crs", UTM)
    assert value_at(shared_server, X[0], Y[0]) == pytest.approx(slope(X[0], Y[0]))


@pytest.mark.parametrize("name", ["EPSG:999999", "urn:ogc:def:crs:EPSG::999999", "local grid"])
def test_a_system_that_proj_does_not_know_is_not_taken_for_wgs_84(shared_server, name):
    points = [("Point", [x, y], {"value": x}) for x, y in [(0, 0), (1, 0), (0, 1)]]
    write_features("a.json", *points, crs={"type": "name", "properties": {"name": name}})
    assert "--crs" in shared_server.drape("fit", "m", "a.json", status=1).stderr
    assert fit_file(shared_server, "a.json", "--crs", UTM)[0]["domain"] == "DOMAIN_PLANE"


def test_a_column_of_wkt_takes_the_system_of_the_flag(shared_server):
    rows = [(f"POINT ({x} {y})", slope(x, y)) for x in (10, 20) for y in (40, 50)]
    Path("a.csv").write_text(table("geometry,value", rows))
    for crs, domain in [(UTM, "DOMAIN_PLANE"), ("EPSG:4326", "DOMAIN_SPHERE")]:
        report, _ = fit_file(shared_server, "a.csv", "--crs", crs)
        assert (report["domain"], report["options"]["crs"]) == (domain, crs)


def test_degrees_on_the_plane_if_flags_say_so(shared_server):
    report, _ = fit_file(shared_server, FILES / "geojson.geojson", "--x", "lon", "--y", "lat")
    assert (report["domain"], crs_of(shared_server)) == ("DOMAIN_PLANE", "EPSG:4326")
    answer = columns(shared_server.drape("eval", "m", FILES / "geopackage.gpkg"))
    assert answer["value_fit"] == pytest.approx(answer["value"])


def test_an_unknown_datum_shift_is_warned_of(shared_server):
    fit_file(shared_server, write_points(), "--crs", UTM)
    words = ["eval", "m", "--at", "-70.2,42.5", "--crs"]
    assert "assumed none" in shared_server.drape(*words, "+proj=longlat +ellps=bessel").stderr
    assert "assumed none" not in shared_server.drape(*words, "EPSG:4326").stderr


def test_a_covariate_from_a_model_in_another_system_is_refused(shared_server):
    fit_file(shared_server, write_points(), "--crs", "EPSG:32618", model="terrain")
    fit_file(shared_server, "points.csv", "--crs", UTM, "--value", "y", "--covariate", "value")
    words = ["eval", "m", "--at", f"{X[0]},{Y[0]}", "--covariate-model", "value=terrain"]
    assert 'is in "EPSG:32618", but' in shared_server.drape(*words, status=1).stderr
    fit_file(shared_server, "points.csv", "--crs", UTM, model="terrain")
    assert "nan" not in shared_server.drape(*words).stdout


@pytest.mark.parametrize("crs", [UTM, "EPSG:2249"])
def test_bare_longitudes_and_latitudes_are_wgs_84_to_a_projected_model(shared_server, crs):
    (x,), (y,) = transformed("EPSG:4326", crs, [-70.5], [42.5])
    fit_file(shared_server, write_points(west=x - 5000, south=y - 5000), "--crs", crs)
    right = pytest.approx(slope(x, y), abs=0.01)
    result = shared_server.drape("eval", "m", "-", stdin="Latitude,Longitude\n42 30 N,70 30 W\n")
    assert "places are taken from EPSG:4326" in result.stderr
    assert columns(result)["value"] == [right]

    axes = {"latitude": [43.5, 42.5, 41.5], "longitude": [288.5, 289.5, 290.5]}
    xr.DataArray(np.zeros((3, 3)), axes, name="t").to_netcdf("like.nc")
    shared_server.drape("grid", "m", "--onto", "like.nc", "--out", "a.tif")
    assert cells("a.tif")[1, 1] == right
    assert "+proj=longlat" in info("a.tif")["coordinateSystem"]["proj4"]


def test_like_warns_of_places_that_it_cannot_compare(shared_server):
    fit_file(shared_server, FILES / "geojson.geojson")
    run("ogr2ogr", "-t_srs", UTM, "a.fgb", FILES / "geojson.geojson")  # It sorts the rows.
    assert "taken to be the model's, in order" in fit_file(shared_server, "a.fgb", "--like", "m")[1]


def test_a_layer_in_netcdf_keeps_it(shared_server):
    fit_file(shared_server, to_layer("a.nc", write_points(), "-f", "netCDF"))
    assert crs_of(shared_server) == UTM
