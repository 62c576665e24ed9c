"""NetCDF files as models write them, made with the netCDF4 and xarray packages."""

import re
import select
import socket
from pathlib import Path

import cftime
import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from drape_cli import columns
from drape_readers import FILES, fields_at, fitted, ramp, refusal, report
from numpy.testing import assert_allclose, assert_array_equal

PROBE, RIGHT = "-70.5,42.5", -258.5
EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
LON, LAT = np.linspace(-72, -69, 5), np.linspace(44, 41, 4)
GRID_LON, GRID_LAT = np.meshgrid(LON, LAT)
GRID_LON = GRID_LON + 0.05 * (GRID_LAT - 42)
SITE_LON, SITE_LAT = GRID_LON.ravel(), GRID_LAT.ravel()
SITES = {"lon": ("cell", SITE_LON), "lat": ("cell", SITE_LAT)}
DAYS = pd.date_range("2020-02-28", periods=3)


@pytest.fixture
def server(shared_server):
    return shared_server


def near(**fields):
    return pytest.approx(fields, abs=0.01)


def save(variables, coords=None, attrs=None, name="a.nc", **options):
    xr.Dataset(variables, coords, attrs).to_netcdf(name, **options)
    return name


def steps(*sizes):
    """What is added at each step: 100 for each along the first dimension, 1000 the second..."""
    grids = np.meshgrid(*map(np.arange, sizes), indexing="ij")
    return sum(100 * 10**i * it for i, it in enumerate(grids))


@pytest.mark.parametrize(
    ("name", "flags", "field"),
    [
        ("nc-radians.nc", [], "value"),
        ("nc-mpas.nc", [], "value"),
        ("nc-mpas.nc", ["--lon", "lonCell", "--lat", "latCell"], "value"),
        ("nc-west.nc", [], "value"),
        ("nc-curvilinear.nc", [], "value"),
        ("nc-two-extra-dims.nc", ["--value", "value[2,1]"], "value[2,1]"),
        ("nc-ragged.nc", ["--value", "value"], "value"),
        ("nc-ragged.nc", [], "value"),
        ("regrid-time-coords.nc", ["--value", "value[1]"], "value[1]"),
    ],
)
def test_files_with_a_right_value(server, name, flags, field):
    assert fitted(server, FILES / name, *flags, at=PROBE) == near(**{field: RIGHT})


def cells_of(server, path):
    """The file's columns, as `drape eval` carries them through."""
    server.drape("fit", "m", FILES / "nc-curvilinear.nc")
    found = columns(server.drape("eval", "m", path))
    return {name: [np.nan if it == "" else it for it in cells] for name, cells in found.items()}


def test_unpacking_is_in_the_precision_of_the_scale(server):
    assert report(server, FILES / "nc-packed-pole.nc")["domain"] == "DOMAIN_SPHERE"
    with netCDF4.Dataset(FILES / "nc-packed-pole.nc") as file:
        assert_array_equal(cells_of(server, file.filepath())["lat"], file["lat"][:])
    packed = {"scale_factor": np.float32(0.001)}
    save({"lon": ("n", [1, 2]), "lat": ("n", np.int32([90_000, 1]), packed)})
    assert cells_of(server, "a.nc")["lat"] == [90, 0.001]


@pytest.mark.parametrize(
    ("name", "code"), [("nc-unsigned-fill.nc", -32767), ("nc-valid-range.nc", 32000)]
)
def test_missing_values_of_packed_data(server, name, code):
    with netCDF4.Dataset(FILES / name) as file:
        file.set_auto_maskandscale(False)
        missing = file["t"][:] == code
    assert missing.any()
    assert_array_equal(np.isnan(np.float64(cells_of(server, FILES / name)["t"])), missing)


@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_plain_grid_with_its_trimmings(server, order, kind):
    grid = xr.Dataset(coords={"lon": ("lon", LON, {"bounds": "edges"}), "lat": LAT})
    grid["t"] = ramp(grid.lon, grid.lat).transpose(*order).expand_dims(time=DAYS[:1])
    grid["weight"] = np.cos(grid.lat)
    grid["edges"] = (("lon", "two"), LON[:, None] + [-1, 1], EAST)
    grid.to_netcdf("a.nc", format=kind, encoding={"time": {"dtype": "int32"}})
    assert fitted(server, "a.nc", at=PROBE) == near(t=RIGHT)
    at_nodes = columns(server.drape("eval", "m", "a.nc"))
    assert_allclose(at_nodes["t"], ramp(np.array(at_nodes["lon"]), np.array(at_nodes["lat"])))
    assert len(at_nodes["t"]) == grid.t.size


@pytest.mark.parametrize(("x", "y"), [("lon", "lat"), ("x", "y")])
def test_a_grid_that_drape_wrote(server, x, y):
    save({"t": ("n", ramp(SITE_LON, SITE_LAT)), x: ("n", SITE_LON), y: ("n", SITE_LAT)})
    server.drape("fit", "m", "a.nc")
    server.drape("grid", "m", "--step", "0.25", "--out", "grid.nc")
    assert fitted(server, "grid.nc", at=PROBE) == near(t=RIGHT)


@pytest.fixture
def layered():
    """Three days, two levels and two members; the cells are not the last dimension."""
    values = steps(3, 2, 2)[:, :, None] + ramp(SITE_LON, SITE_LAT)[:, None]
    labels = {"time": DAYS, "lev": np.float32([850, 0.1]), "name": ("member", ["warm", "cold"])}
    return save({"t": (("time", "lev", "cell", "member"), values)}, SITES | labels)


@pytest.mark.parametrize(
    ("choice", "added"),
    [
        ("t[3,2,1]", 1200),
        ("T[3][2][1]", 1200),
        ("t[lev=0.1, name=cold, time=2020-02-29]", 11100),
        ("t[2,time=2020-03,1]", 1200),
        ("t[time=2020-2-28T00:00,lev=850,member=2]", 10000),
    ],
)
def test_a_layer_by_index_or_label(server, layered, choice, added):
    assert fitted(server, layered, "--value", choice, at=PROBE) == near(**{choice: RIGHT + added})


def test_fit_says_which_layer_it_took(server, layered):
    said = server.drape("fit", "m", layered, "--value", "t[2,1,1]").stderr
    assert "t[2,1,1] is at time 2020-02-29, lev 850" in said


@pytest.mark.parametrize("flags", [[], ["--value", "t"], ["--value", "t[4,1,1]"], ["--value=t[1]"]])
def test_the_refusal_of_many_layers_names_one(server, layered, flags):
    message = refusal(server, layered, *flags)
    assert "t[1,1,1] to t[3,2,2]" in message
    choice = re.search(r"--value '(.*)'", message)[1]
    assert fitted(server, layered, "--value", choice, at=PROBE) == near(**{choice: RIGHT})


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ("t[time=2020-02,1,1]", "2 steps"),
        ("t[time=2021-01-01,1,1]", "it is 2020-02-28, 2020-02-29, 2020-03-01"),
        ("t[1,lev=2,1]", '"lev" is never "2"'),
        ("t[1,1,height=2]", '"time" and "lev" and "member"'),
        ("lon[1]", "without brackets"),
    ],
)
def test_a_label_must_mean_one_step(server, layered, choice, words):
    assert words in refusal(server, layered, "--value", choice)


def test_where_and_by_run_along_further_dimensions(server, layered):
    found = fitted(server, layered, "--where=lev=850", "--where=member=2", "--by=time", at=PROBE)
    assert list(found.values()) == pytest.approx(RIGHT + 10000 + steps(3), abs=0.01)
    assert "2020-02-29" in list(found)[1]


@pytest.mark.parametrize(
    "calendar", ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
)
@pytest.mark.parametrize(
    "units", ["hours since 1-1-1 00:00:0.0", "days since 1582-10-1", "days since 1850-01-01T06:30Z"]
)
def test_dates_agree_with_cftime(server, calendar, units):
    times = np.concatenate([np.arange(20), np.arange(0, 18e6, 31_013)])
    times = times if "hours" in units else np.floor(times[:40]) + 0.25
    attrs = {"units": units, "calendar": calendar}
    save({"time": (("lat", "lon"), times[None], attrs)}, {"lat": [0], "lon": times * 0})
    dates = cftime.num2date(times, units, calendar)
    assert cells_of(server, "a.nc")["time"] == [it.isoformat() for it in dates]


def test_a_time_zone_and_a_time_before_the_origin(server):
    time = (("lat", "lon"), [[-1, 0]], {"units": "days since 2000-01-01 18:00:00 -6:00"})
    save({"time": time}, {"lat": [0], "lon": [0, 1]})
    assert cells_of(server, "a.nc")["time"] == ["2000-01-01", "2000-01-02"]


def wrf(drift):
    """Coordinates that carry time, dates as text, and a wind on a staggered grid."""
    lon = GRID_LON + drift * np.arange(2)[:, None, None]
    lat = GRID_LAT + 0 * lon
    mass, edge = ("Time", "south_north", "west_east"), ("Time", "south_north", "west_east_stag")
    values = ramp(lon, lat) + steps(2)[:, None, None]
    variables = {
        "Times": ("Time", np.bytes_(["2020-01-01_00:00:00", "2020-01-01_06:00:00"])),
        "XLONG": (mass, lon, {"units": "degree_east"}),
        "XLAT": (mass, lat, {"units": "degree_north"}),
        "XLONG_U": (edge, lon[..., 1:], {"units": "degree_east"}),
        "XLAT_U": (edge, lat[..., 1:], {"units": "degree_north"}),
        "T2": (mass, values, {"coordinates": "XLONG XLAT"}),
        "U": (edge, values[..., 1:], {"coordinates": "XLONG_U XLAT_U"}),
    }
    return save(variables, format="NETCDF3_64BIT")


@pytest.mark.parametrize("drift", [0, 0.3])
@pytest.mark.parametrize("choice", ["T2[2]", "U[Time=2020-01-01T06]"])
def test_coordinates_are_those_of_the_variable_and_its_step(server, drift, choice):
    assert fitted(server, wrf(drift), "--value", choice, at=PROBE) == near(**{choice: RIGHT + 100})


def test_steps_are_fitted_together_only_on_one_grid(server):
    both = ["--value", "T2[1]", "--value", "T2[2]"]
    assert list(fitted(server, wrf(0), *both, at=PROBE)) == ["T2[1]", "T2[2]"]
    assert "does not lie at the places" in refusal(server, wrf(0), "--value=T2[1]", "--value=U[1]")
    assert '"XLONG" changes along "Time"' in refusal(server, wrf(0.3), *both)
    assert "read 40 rows" in server.drape("fit", "m", "a.nc", "--value", "T2[Time=all]").stderr
    message = server.drape("eval", "m", "a.nc", status=None).stderr
    flags = re.search("as in (.*)", message)[1].replace("'", "").split()
    assert columns(server.drape("eval", "m", "a.nc", *flags))["XLONG[1]"] == list(SITE_LON)


def test_staggered_grids_of_one_shape(server):
    variables = {}
    for grid, shift in {"T": 0, "U": 0.2}.items():
        listed = {"coordinates": f"{grid}LONG {grid}LAT"}
        variables[f"{grid}LONG"] = (("j", "i"), GRID_LON + shift, EAST)
        variables[f"{grid}LAT"] = (("j", "i"), GRID_LAT, NORTH)
        variables[grid] = (("j", "i"), ramp(GRID_LON + shift, GRID_LAT), listed)
    save(variables)
    assert fitted(server, "a.nc", "--value", "U", at=PROBE) == near(U=RIGHT)
    assert "does not lie at the places" in refusal(server, "a.nc", "--value=T", "--value=U")
    save(variables | {"S": variables["U"]})
    assert fitted(server, "a.nc", at=PROBE) == near(S=RIGHT, U=RIGHT)


def test_true_coordinates_come_before_a_grid_s_axes(server):
    coords = {"x": np.arange(5), "y": np.arange(4)}
    coords |= {"nav_lon": (("y", "x"), GRID_LON, EAST), "nav_lat": (("y", "x"), GRID_LAT, NORTH)}
    save({"t": (("y", "x"), ramp(GRID_LON, GRID_LAT))}, coords)
    assert fitted(server, "a.nc", at=PROBE) == near(t=RIGHT)
    corner = ramp(GRID_LON, GRID_LAT)[0, 0]
    assert fitted(server, "a.nc", "--domain", "plane", at="0,0") == near(t=corner)


def test_rotated_axes_are_no_longitudes(server):
    pole = ((), 0, {"grid_mapping_name": "rotated_latitude_longitude"})
    values = ramp(LON, LAT[:, None])
    save({"t": (("lat", "lon"), values), "pole": pole}, {"lon": LON, "lat": LAT})
    assert "rotated pole" in refusal(server, "a.nc")
    assert fitted(server, "a.nc", "--x", "lon", "--y", "lat", at=PROBE) == near(t=RIGHT)


def test_variables_in_groups(server):
    dims = ("line", "pixel")
    with netCDF4.Dataset("a.nc", "w") as file:
        for name, size in zip(dims, GRID_LON.shape, strict=True):
            file.createDimension(name, size)
        file.createVariable("navigation/longitude", "f8", dims)[:] = GRID_LON
        file.createVariable("navigation/latitude", "f8", dims)[:] = GRID_LAT
        file.createVariable("day/t", "f8", dims)[:] = ramp(GRID_LON, GRID_LAT)
        file.createVariable("night/t", "f8", dims)[:] = 1
    assert fitted(server, "a.nc", at=PROBE) == near(**{"day/t": RIGHT, "night/t": 1})


def ragged(**links):
    """Stations with a height, whose observations are of two days."""
    owner = links.pop("owner")
    day = np.zeros(owner.size, int)
    day[np.unique(owner, return_index=True)[1]] = 1
    time = ("obs", day, {"units": "days since 2020-01-01"})
    values = ("obs", ramp(SITE_LON, SITE_LAT)[owner] + 100 * day)
    return save({"t": values, "time": time, "height": ("cell", SITE_LAT), **SITES, **links})


COUNTS = 1 + np.arange(SITE_LON.size) % 3
OWNERS = np.repeat(np.arange(SITE_LON.size), COUNTS)


@pytest.mark.parametrize("layout", ["contiguous", "indexed", "profiles"])
def test_ragged_stations(server, layout):
    backwards = np.arange(SITE_LON.size)[::-1]
    path = {
        "contiguous": lambda: ragged(owner=OWNERS, n=("cell", COUNTS, {"sample_dimension": "obs"})),
        "indexed": lambda: ragged(
            owner=OWNERS[::-1], i=("obs", OWNERS[::-1], {"instance_dimension": "cell"})
        ),
        "profiles": lambda: ragged(
            owner=backwards[OWNERS],
            n=("profile", COUNTS, {"sample_dimension": "obs"}),
            i=("profile", backwards, {"instance_dimension": "cell"}),
        ),
    }[layout]()
    assert '"time"' in server.drape("fit", "m", path).stderr
    assert fitted(server, path, "--where", "time=2020-01-02", at=PROBE) == near(t=RIGHT + 100)
    assert "read 20 rows" in server.drape("fit", "m", path, "--value", "height").stderr
    assert fields_at(server, PROBE) == near(height=42.5)


def test_ragged_links_must_add_up(server):
    ragged(owner=OWNERS, n=("cell", COUNTS + 1, {"sample_dimension": "obs"}))
    assert 'the counts in "n"' in refusal(server, "a.nc")
    ragged(owner=OWNERS, i=("obs", OWNERS + 1, {"instance_dimension": "cell"}))
    assert "start at 0" in refusal(server, "a.nc")


def test_dates_select_rows_of_a_plain_list(server):
    twice = {name: (dim, np.tile(it, 2)) for name, (dim, it) in SITES.items()}
    values = (ramp(SITE_LON, SITE_LAT) + steps(2)[:, None]).ravel()
    save({"t": ("cell", values), "time": ("cell", np.repeat(DAYS[:2], SITE_LON.size))}, twice)
    assert fitted(server, "a.nc", "--where", "time=2020-02-29", at=PROBE) == near(t=RIGHT + 100)


def icon_grid(count=SITE_LON.size, uuid="a1"):
    radians = {"units": "radian"}
    variables = {"area": ("cell", np.ones(count))}
    for axis, name, it in (("lon", "longitude", SITE_LON), ("lat", "latitude", SITE_LAT)):
        variables[f"c{axis}"] = ("cell", np.radians(it[:count]), radians | {"standard_name": name})
        variables[f"v{axis}"] = ("vertex", np.zeros(7), radians | {"standard_name": name})
    return save(variables, attrs={"uuidOfHGrid": uuid}, name="grid.nc")


def test_coordinates_from_another_file(server):
    values = (("time", "ncells"), ramp(SITE_LON, SITE_LAT)[None])
    save({"t": values}, {"time": DAYS[:1]}, {"uuidOfHGrid": "A1"})
    assert "--coordinates FILE" in refusal(server, "a.nc")
    assert fitted(server, "a.nc", "--coordinates", icon_grid(), at=PROBE) == near(t=RIGHT)
    assert '"cell" of 19' in refusal(server, "a.nc", "--coordinates", icon_grid(count=19))
    assert '"b2"' in refusal(server, "a.nc", "--coordinates", icon_grid(uuid="b2"))
    Path("a.csv").write_text("x,y,v\n")
    assert "a.csv: it is not NetCDF" in refusal(server, "a.nc", "--coordinates", "a.csv")
    assert "does not apply" in refusal(server, "a.csv", "--coordinates", "a.nc")


def test_another_file_s_dimensions_are_paired_by_name_first(server):
    lon, lat = GRID_LON[:, :4], GRID_LAT[:, :4]
    save({"lon": (("j", "i"), lon), "lat": (("j", "i"), lat)}, name="grid.nc")
    for dims, values in {("i", "j"): ramp(lon, lat).T, ("y", "x"): ramp(lon, lat)}.items():
        save({"t": (dims, values)})
        assert fitted(server, "a.nc", "--coordinates", "grid.nc", at=PROBE) == near(t=RIGHT)
    save({}, {"lon": LON[:4], "lat": LAT}, name="grid.nc")
    assert "can't be paired" in refusal(server, "a.nc", "--coordinates", "grid.nc")


def test_like_takes_a_later_step_without_coordinates(server):
    server.drape("fit", "base", save({"t": ("cell", SITE_LON)}, SITES))
    values = ramp(SITE_LON, SITE_LAT) + steps(3, 2)[..., None]
    save({"t": (("time", "lev", "n"), values)}, {"time": DAYS, "lev": [1, 2]})
    found = fitted(server, "a.nc", "--like", "base", "--value", "t[2,2]", at=PROBE)
    assert found == near(**{"t[2,2]": RIGHT + 1100})


@pytest.mark.parametrize("code", [32612, 3413, 3035, 5070, 3347, 6933])
@pytest.mark.parametrize(("wkt", "unit"), [(True, "m"), (False, "m"), (True, "km")])
def test_a_grid_mapping_is_the_coordinate_system(server, code, wkt, unit):
    true = pyproj.CRS(code)
    mapping = {key: it for key, it in true.to_cf().items() if wkt or key != "crs_wkt"}
    mapping.setdefault("latitude_of_projection_origin", 90 if code == 3413 else 0)
    metres = 1000 if unit == "km" else 1
    for key in ("false_easting", "false_northing"):
        mapping[key] /= metres
    x, y = (np.array([4e6 if code == 3035 else 4e5, 4.1e6]) for _ in "xy")
    coords = {"x": ("x", x / 8 / metres, {"units": unit}), "y": ("y", y / metres, {"units": unit})}
    save({"t": (("y", "x"), np.eye(2), {"grid_mapping": "crs"}), "crs": ((), 0, mapping)}, coords)
    read = pyproj.CRS(report(server, "a.nc")["options"]["crs"])
    place = pyproj.Proj(read)(x[0] / 8 / metres, y[0] / metres, inverse=True)
    assert place == pytest.approx(pyproj.Proj(true)(x[0] / 8, y[0], inverse=True), abs=1e-7)


def test_an_unknown_grid_mapping_is_named(server):
    mapping = ((), 0, {"grid_mapping_name": "geostationary"})
    values = (("y", "x"), np.eye(2), {"grid_mapping": "view"})
    save({"t": values, "view": mapping}, {"x": [0, 1], "y": [0, 1]})
    assert '"view" is not understood' in server.drape("fit", "m", "a.nc").stderr


@pytest.mark.parametrize("kind", ["NETCDF3_64BIT", "NETCDF4"])
def test_only_what_is_used_of_a_large_file_counts(server, kind):
    values = np.arange(120_000.0)[:, None] + ramp(SITE_LON, SITE_LAT)
    save({"t": (("time", "cell"), values)}, SITES, format=kind)
    found = fitted(server, "a.nc", "--value", "t[100001]", "--max-size", "1M", at=PROBE)
    assert found == near(**{"t[100001]": RIGHT + 100_000})
    assert "--max-size" in refusal(server, "a.nc", "--value", "t[all]", "--max-size", "1M")
    Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:18_000_000])
    assert "cut short" in refusal(server, "a.nc", "--value", "t[120000]")


def test_claimed_sizes_take_no_memory(server):
    with netCDF4.Dataset("a.nc", "w") as file:
        for name in ("lat", "lon"):
            file.createDimension(name, 2**31)
            file.createVariable(name, "f4", name, chunksizes=[16])
    assert "--max-size" in refusal(server, "a.nc")
    Path("a.nc").write_bytes(b"CDF\x01\0\0\0\0\0\0\0\x0a\x7f\xff\xff\xff" + bytes(9000))
    assert "damaged" in refusal(server, "a.nc")


def test_no_name_or_attribute_reaches_the_network(server):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/grid.nc"
        save({"t": ("cell", ramp(SITE_LON, SITE_LAT))}, attrs={"grid_file_uri": url})
        assert 'its grid is "grid.nc"' in refusal(server, "a.nc")
        assert "No such file" in refusal(server, url)
        assert "No such file" in refusal(server, "a.nc", "--coordinates", url)
        Path(url).parent.mkdir(parents=True)
        Path(save({}, SITES, name="grid.nc")).rename(url)
        assert fitted(server, "a.nc", "--coordinates", url, at=PROBE) == near(t=RIGHT)
        assert not select.select([listener], [], [], 0)[0]


def test_angle_covers_the_layers_that_are_named(server):
    wind = (10 * (SITE_LON + 70.5) + np.array([[0], [5], [-5]])) % 360
    path = save({"wind": (("time", "cell"), wind)}, SITES | {"time": DAYS})
    flags = ["--value", "wind[2]", "--value", "wind[3]", "--angle", "wind"]
    assert fitted(server, path, *flags, at=PROBE) == near(**{"wind[2]": 5, "wind[3]": 355})


def test_the_warning_about_a_list_with_times_names_only_them_and_asks_for_a_date(server):
    day, site = np.divmod(np.arange(3 * len(SITE_LON)), len(SITE_LON))
    table = {"lon": SITE_LON[site], "lat": SITE_LAT[site], "time": DAYS[day]}
    table |= {"crew": np.array(["a", "b", "a"])[day], "v": ramp(table["lon"], table["lat"]) + day}
    path = save({name: ("row", it) for name, it in table.items()})
    printed = server.drape("fit", "m", path).stderr
    assert "with --where time=DATE, or a field for each with --by time;" in printed
    assert fitted(server, path, "--where", "time=2020-02-29", at=PROBE) == near(v=RIGHT + 1)
