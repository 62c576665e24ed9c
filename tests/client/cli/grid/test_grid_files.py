"""The files of `drape grid`, as GDAL, GMT and xarray read them."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from drape_grids import read_csv, read_with_gdal, read_with_gmt
from drape_testing import run

EAST, NORTH = 500_000, 4_100_000


def fit(server, name, columns, *flags):
    server.drape("fit", name, "-", *flags, stdin=pd.DataFrame(columns).to_csv(index=False))


@pytest.fixture(scope="module")
def drape(shared_server):
    """Runs `drape` with two models. No flip or shift leaves either of them the same."""
    random = np.random.default_rng(1)
    u, v = random.uniform(0, 1, (2, 200))
    x, y = EAST + 100 * u, NORTH + 60 * v * (1 - u / 2)
    fit(shared_server, "plot", {"x": x, "y": y, "height": 3 * u + y - NORTH, "depth": u * u - v})
    lon, lat = random.uniform(-180, 180, 500), np.degrees(np.arcsin(random.uniform(-1, 1, 500)))
    heat = lat / 10 + 3 * np.sin(np.radians(lon - 20)) * np.cos(np.radians(lat))
    fit(shared_server, "globe", {"lon": lon, "lat": lat, "heat": heat})
    return shared_server.drape


def read_with_xarray(path, engine="netcdf4"):
    with xr.open_dataset(path, engine=engine) as dataset:
        (field,) = (array for array in dataset.data_vars.values() if array.ndim == 2)
        y, x = np.meshgrid(*(field[name] for name in field.dims), indexing="ij")
        return x.ravel(), y.ravel(), field.values.ravel()


def read_with_scipy(path):
    return read_with_xarray(path, "scipy")


def read_with_pandas(path):
    return read_csv(Path(path).read_text()).values.T


READERS = {
    "nc": [read_with_gdal, read_with_gmt, read_with_xarray, read_with_scipy],
    "tif": [read_with_gdal, read_with_gmt],
    "asc": [read_with_gdal, read_with_gmt],
    "csv": [read_with_pandas],
}

# The model, its field, the region as it is given, the step, and the nodes that this must make.
GRIDS = {
    "plane": (
        "plot",
        "height",
        f"{EAST - 10},{EAST + 110},{NORTH},{NORTH + 70}",
        10,
        {"x": EAST + np.arange(-10, 111, 10), "y": NORTH + np.arange(0, 71, 10)},
    ),
    "nodes on half steps": (
        "globe",
        "heat",
        "0.5,9.5,40.5,44.5",
        1,
        {"lon": np.arange(0.5, 10), "lat": np.arange(40.5, 45)},
    ),
    "globe": (
        "globe",
        "heat",
        "-180,180,-90,90",
        15,
        {"lon": np.arange(-180, 181, 15), "lat": np.arange(-90, 91, 15)},
    ),
    "date line": (
        "globe",
        "heat",
        "160,-150,-30,10",
        5,
        {"lon": np.arange(160, 211, 5), "lat": np.arange(-30, 11, 5)},
    ),
}


def assert_nodes(found, expected, tolerance=0):
    x, y, values = found
    assert np.isfinite(values).any()
    order = np.lexsort((x, y))
    np.testing.assert_allclose(x[order], expected.iloc[:, 0], rtol=0, atol=1e-8)
    np.testing.assert_allclose(y[order], expected.iloc[:, 1], rtol=0, atol=1e-8)
    np.testing.assert_allclose(values[order], expected.iloc[:, 2], rtol=tolerance, atol=0)


@pytest.mark.parametrize("extension", READERS)
@pytest.mark.parametrize("grid", GRIDS)
def test_each_reader_finds_evals_value_at_each_node(drape, grid, extension):
    model, field, region, step, axes = GRIDS[grid]
    nodes = pd.DataFrame(dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values())), strict=True)))
    expected = read_csv(
        drape("eval", model, "-", "--field", field, stdin=nodes.to_csv(index=False)).stdout
    )
    assert expected[field].notna().any()
    assert expected[field].isna().any() == (grid == "plane")

    path = f"grid.{extension}"
    drape("grid", model, "--field", field, "--region", region, "--step", step, "--out", path)
    for read in READERS[extension]:
        # GMT holds grids in single precision.
        assert_nodes(read(path), expected, 2**-23 if read is read_with_gmt else 0)


def test_fields_become_named_variables_and_bands(drape):
    table = read_csv(drape("grid", "plot", "--size", "9x7", "--out", "-").stdout)
    assert list(table) == ["x", "y", "height", "depth"]
    drape("grid", "plot", "--size", "9x7", "--out", "a.nc")
    drape("grid", "plot", "--size", "9x7", "--out", "a.tif")
    info = run("gdalinfo", "-json", "a.tif")
    assert info.stderr == ""
    assert [band["description"] for band in json.loads(info.stdout)["bands"]] == list(table)[2:]
    with xr.open_dataset("a.nc") as dataset:
        assert dataset.attrs["Conventions"].startswith("CF-")
        assert list(dataset.data_vars) == ["height", "depth"]
        for band, name in enumerate(dataset.data_vars, start=1):
            field = dataset[name]
            assert (field.dims, field.shape, field.dtype) == (("y", "x"), (7, 9), np.float64)
            assert list(field.attrs["actual_range"]) == [table[name].min(), table[name].max()]
            assert_nodes(read_with_gdal("a.tif", band), table[["x", "y", name]])
            assert_nodes(read_with_gdal(f"NETCDF:a.nc:{name}"), table[["x", "y", name]])


def test_awkward_field_names_stay_text(drape, shared_server):
    names = ["wind (m/s)", "wind (m_s)", "x", "crs", "=1+1", 'a<b> & "c"', "°C", "é" * 60]
    corners = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]}
    fields = [{"name": name, "values": [i] * 4} for i, name in enumerate(names)]
    shared_server.call("Fit", {"model": "names", "points": corners, "fields": fields})
    for path in ["a.nc", "a.tif"]:
        drape("grid", "names", "--size", "2x2", "--crs", "EPSG:3857", "--out", path)

    with xr.open_dataset("a.nc") as dataset:
        arrays = {name: array for name, array in dataset.data_vars.items() if array.ndim == 2}
        assert list(arrays) == ["wind (m_s)_fit", names[1], "x_fit", "crs_fit", "_1+1", *names[5:]]
        assert [array.attrs["long_name"] for array in arrays.values()] == names
        assert [round(array.values[0, 0]) for array in arrays.values()] == list(range(len(names)))
    bands = json.loads(run("gdalinfo", "-json", "a.tif").stdout)["bands"]
    assert [band["description"] for band in bands] == names
    header = list(read_csv(drape("grid", "names", "--size", "2x2", "--out", "-").stdout))
    assert header[2:] == [*names[:2], "x_fit", "crs", "'=1+1", *names[5:]]


def epsg_code(path):
    return run("gdalsrsinfo", "-o", "epsg", path).stdout.split()[-1]


@pytest.mark.parametrize("extension", ["nc", "tif", "asc"])
def test_gdal_recognises_the_coordinate_system(drape, extension):
    path = f"a.{extension}"
    drape("grid", "globe", "--step", 30, "--out", path)
    assert epsg_code(path) == "EPSG:4326"
    drape("grid", "plot", "--field", "height", "--step", 10, "--crs", "epsg:32612", "--out", path)
    assert epsg_code(path) == "EPSG:32612"


@pytest.mark.parametrize("code", [32612, 2154, 2263, 3035, 3413, 5041, 5070])
def test_cf_attributes_alone_describe_the_projection(drape, code):
    flags = ["--field", "height", "--size", "3x3", "--crs", f"EPSG:{code}"]
    drape("grid", "plot", *flags, "--out", "a.nc")
    with netCDF4.Dataset("a.nc", "r+") as dataset:
        dataset["crs"].delncattr("crs_wkt")
        dataset["crs"].delncattr("spatial_ref")

    def lon_lat(system):
        """Where a point lies on the system's own ellipsoid."""
        terms = run("gdalsrsinfo", "-o", "proj4", system).stdout.strip()
        target = "+proj=longlat +ellps=GRS80"
        text = run("gdaltransform", "-s_srs", terms, "-t_srs", target, stdin="900000 200000").stdout
        return [float(number) for number in text.split()[:2]]

    assert lon_lat("a.nc") == pytest.approx(lon_lat(f"EPSG:{code}"), abs=1e-7)


def test_esri_no_data_is_never_a_value(drape, shared_server):
    corners = {"x": [0, 2, 0], "y": [0, 0, 2], "depth": [-9999, -9999, -20000]}
    fit(shared_server, "deep", corners, "--method", "nearest")
    drape("grid", "deep", "--step", 2, "--out", "a.asc")
    expected = pd.DataFrame([[0, 0, -9999], [2, 0, -9999], [0, 2, -20000], [2, 2, np.nan]])
    assert_nodes(read_with_gdal("a.asc"), expected)
    assert_nodes(read_with_gmt("a.asc"), expected)


def test_extrapolation_and_the_gap_mask_reach_the_file(drape):
    def blanks(*flags):
        table = read_csv(drape("grid", "plot", "--size", "20x20", *flags, "--out", "-").stdout)
        return table["height"].isna().sum()

    assert 0 == blanks("--extrapolate", "nearest") < blanks() < blanks("--max-gap", 2) < 400
