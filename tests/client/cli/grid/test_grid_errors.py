"""Standard errors in each format of `drape grid`, as GDAL, GMT, xarray and a person read them."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from drape_grids import read_csv, read_with_gdal, read_with_gmt
from drape_maps import Map
from drape_testing import run

NODES = ["--region", "0,2.5,0,1", "--step", 0.125]
LAYERS = ["rain", "rain_se", "rain_sd", "air temp", "air temp_se", "air temp_sd"]


@pytest.fixture(scope="module")
def drape(shared_server):
    """Runs `drape` with the model "m", whose samples leave a gap and miss the grid's east end."""
    random = np.random.default_rng(2)
    x, y = random.uniform(0, 2, 120), random.uniform(0, 1, 120)
    rain = np.sin(3 * x) + y + random.normal(0, 0.1, x.size)
    table = pd.DataFrame({"x": x, "y": y, "rain": rain, "air temp": 5 * rain + x})
    table = table[np.hypot(x - 1.4, y - 0.5) > 0.35]
    shared_server.drape("fit", "m", "-", "--smooth", stdin=table.to_csv(index=False))
    return shared_server.drape


@pytest.fixture(scope="module")
def wanted(drape):
    """What `drape eval` gives at the nodes, from the south-west."""
    x, y = np.meshgrid(np.arange(21) / 8, np.arange(9) / 8)
    nodes = pd.DataFrame({"x": x.ravel(), "y": y.ravel()}).to_csv(index=False)
    found = read_csv(drape("eval", "m", "-", "--errors", stdin=nodes).stdout)
    assert 0.3 < found.rain_se.notna().mean() < 0.8
    return found


def assert_holds(read, layer, rtol=0):
    x, y, values = read
    np.testing.assert_allclose(values[np.lexsort((x, y))], layer, rtol=rtol)


def test_csv_has_the_columns_of_eval(drape, wanted):
    found = read_csv(drape("grid", "m", "--errors", *NODES, "--out", "-").stdout)
    assert list(found) == ["x", "y", *LAYERS]
    pd.testing.assert_frame_equal(found, wanted, check_exact=True)


def test_layers_can_be_chosen(drape, wanted):
    chosen = drape("grid", "m", "--layer", "sd", "--layer", "se", *NODES, "--out", "-")
    errors = wanted.drop(columns=["rain", "air temp"])
    pd.testing.assert_frame_equal(read_csv(chosen.stdout), errors, check_exact=True)


def test_netcdf_ties_the_errors_to_their_field(drape, wanted):
    drape("grid", "m", "--errors", *NODES, "--out", "m.nc")
    with xr.open_dataset("m.nc") as dataset:
        for field in ("rain", "air temp"):
            se, sd = (dataset[name] for name in dataset[field].ancillary_variables.split())
            assert se.long_name == f"standard error of {field}"
            np.testing.assert_array_equal(se.values.ravel(), wanted[f"{field}_se"])
            np.testing.assert_array_equal(sd.values.ravel(), wanted[f"{field}_sd"])
    assert_holds(read_with_gmt("m.nc"), wanted.rain, rtol=1e-6)
    assert_holds(read_with_gmt("m.nc?rain_se"), wanted.rain_se, rtol=1e-6)
    assert_holds(read_with_gdal("NETCDF:m.nc:rain_sd"), wanted.rain_sd)


def test_a_standard_name_marks_the_standard_error(drape):
    words = ["grid", "m", "--errors", *NODES, "--standard-name", "rainfall_amount", "--out"]
    assert "needs a .nc file" in drape(*words, "m.tif", status=2).stderr
    assert "one --field" in drape(*words, "m.nc", status=2).stderr
    drape(*words, "m.nc", "--field", "rain")
    with xr.open_dataset("m.nc") as dataset:
        assert dataset.rain.standard_name == "rainfall_amount"
        assert dataset.rain_se.standard_name == "rainfall_amount standard_error"


def test_geotiff_has_a_named_band_for_each_layer(drape, wanted):
    drape("grid", "m", "--errors", *NODES, "--out", "m.tif")
    bands = json.loads(run("gdalinfo", "-json", "m.tif").stdout)["bands"]
    assert [band["description"] for band in bands] == LAYERS
    for band, name in enumerate(LAYERS, 1):
        assert_holds(read_with_gdal("m.tif", band), wanted[name])


def test_esri_ascii_has_a_file_for_each_layer(drape, wanted):
    words = ["grid", "m", "--errors", "--field", "rain", "--crs", "EPSG:32613", "--out", "rain.asc"]
    drape(*words, "--size", "9x3", status=1)  # Its cells are not square.
    assert list(Path().iterdir()) == []
    assert "wrote rain.asc, rain_se.asc, rain_sd.asc: " in drape(*words, *NODES).stderr
    for name in LAYERS[:3]:
        assert_holds(read_with_gdal(f"{name}.asc"), wanted[name])
        assert "UTM zone 13N" in run("gdalinfo", f"{name}.asc").stdout


def test_an_error_gives_way_to_a_field_of_its_name(drape):
    text = "x,y,v,v_se\n0,0,0,7\n1,0,1,7\n0,1,2,7\n1,1,4,7\n"
    drape("fit", "clash", "-", "--smooth", stdin=text)
    for words in (["eval", "--at", "0,0"], ["grid", "--size", "2x2", "--out", "-"]):
        found = pd.read_csv(io.StringIO(drape(*words, "clash", "--errors").stdout))
        assert list(found)[2:] == ["v", "v_se_fit", "v_sd", "v_se", "v_se_se", "v_se_sd"]
        assert found.v_se[0] == pytest.approx(7)


@pytest.mark.parametrize(
    ("flags", "panels"),
    [
        ("--errors", ["rain", "rain_se"]),
        ("--errors --layer value", ["rain"]),
        ("--layer se", ["rain_se"]),
        ("--layer value --layer sd", ["rain", "rain_sd"]),
    ],
)
def test_each_panel_of_a_map_reads_by_its_own_bar(drape, wanted, flags, panels):
    drape("grid", "m", "--field", "rain", *NODES, *flags.split(), "--out", "m.png")
    assert Map("m.png").panel_count == len(panels)
    for panel, name in enumerate(panels):
        picture, layer = Map("m.png", panel), wanted[name]
        for x, y in [(0.5, 0.5), (1.375, 0.5), (0.875, 0.25)]:
            (value,) = layer[(wanted.x == x) & (wanted.y == y)]
            level = (value - layer.min()) / (layer.max() - layer.min())
            assert picture.level(x / 2.5, y) == pytest.approx(level, abs=0.02)
        # Values grow lighter, and errors darker.
        assert (picture.bar[-9].sum() > picture.bar[9].sum()) == (name == "rain")
