"""Time steps of unstructured data, and workers of a real Dask cluster."""

from pathlib import Path

import dask.array
import drape_client
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client as DaskClient
from distributed import LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore::drape_client.FitWarning")


@pytest.fixture
def stations(square):
    """time + level * x - y, with the sites' dimension between the others."""
    coords = {"x": ("site", square[0]), "y": ("site", square[1])}
    coords |= {"time": pd.date_range("2020-01-01", periods=20), "level": [1, 2, 5]}
    empty = xr.Dataset(coords=coords)
    values = empty.time.dt.day + empty.level * empty.x - empty.y
    return values.transpose("time", "site", "level").rename("t").assign_attrs(units="K")


def expected(result):
    return (result.time.dt.day + result.level * result.x - result.y).transpose(*result.dims)


@pytest.mark.parametrize("lazy", [False, True])
def test_every_step_is_regridded(client, stations, lazy):
    seen = []
    data = stations.chunk(time=7) if lazy else stations
    result = client.regrid(data, size=(5, 4), progress=seen.append)
    assert dict(result.sizes) == {"time": 20, "level": 3, "y": 4, "x": 5}
    assert (result.name, result.attrs) == ("t", {"units": "K"})
    assert_allclose(result, expected(result), atol=1e-9)
    assert seen[-1] == drape_client.Progress("regridding", 60, 60)
    assert not client.stats().models


def test_a_step_equals_its_own_fit_whatever_is_missing(client, globe, rng):
    lon, lat = globe
    values = rng.normal(size=(4, lon.size))
    values[0, lat > 0], values[1], values[2, ::3] = np.nan, np.nan, -9999
    coords = {"longitude": ("cell", lon), "Latitude": ("cell", lat)}
    data = xr.DataArray(values, coords, ("time", "cell"))
    options = {"method": "powell-sabin", "missing_values": -9999}
    result = client.regrid(data, step=10, max_gap=4, **options)
    assert result.lat.max() > 70
    assert result[1].isnull().all()
    for step in (0, 2, 3):
        assert result[step].notnull().mean() > 0.3
        model = client.fit(lon=lon, lat=lat, values=values[step], **options)
        assert_array_equal(result[step], model(lon=result.lon, lat=result.lat, max_gap=4).T)


def test_targets_of_any_form(client, stations):
    towns = xr.Dataset({"x": ("town", [0.2, 0.7]), "y": ("town", [0.5, 0.1])}, {"town": ["a", "b"]})
    result = client.regrid(stations, towns)
    assert result.town.values.tolist() == ["a", "b"]
    assert_allclose(result, expected(result))
    result = client.regrid(stations[3, :, 1], {"x": [0.1, 2], "y": [0.3]}, extrapolate="linear")
    assert result.dims == ("y", "x")
    assert_allclose(result, expected(result))


def test_sites_by_name_and_in_radians(client, globe):
    lon, lat = (xr.DataArray(np.radians(it), dims="n", attrs={"units": "radian"}) for it in globe)
    data = np.sin(lat).drop_attrs().assign_coords(a=lon)
    to = {"lon": [100], "lat": [30]}
    assert_allclose(client.regrid(data, to, lon="a", lat=lat), 0.5, atol=1e-3)
    with pytest.raises(ValueError, match="lon= and lat="):
        client.regrid(data, to)
    with pytest.raises(ValueError, match="not both"):
        client.regrid(data, to, lon=lon, lat=lat, step=1)


def test_dask_workers_query_replicas_side_by_side(start_server, square, tmp_path):
    (tmp_path / "token").write_text("a-token-for-the-workers\r\nand-one-being-retired\r\n")
    replicas = [start_server("--data-dir", "data", "--token-file", "token") for _ in range(2)]
    client = drape_client.connect([it.address for it in replicas], token_file="token")
    model = client.fit("ramp", x=square[0], y=square[1], values=square[0] - square[1])
    x = dask.array.linspace(0, 1, 80_000, chunks=10_000)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, DaskClient(cluster):
        blocks = x.map_blocks(lambda block: model(x=block, y=0.25), meta=np.empty(0))
        assert_allclose(blocks.compute(), np.linspace(0, 1, 80_000) - 0.25, atol=1e-12)
        with pytest.raises(drape_client.DrapeError, match="absent"):
            dask.delayed(model)(x=0, y=0, fields="absent").compute()
    served = [
        drape_client.connect(it.address, token_file="token").stats().server.point_count
        for it in replicas
    ]
    assert sum(served) == 80_000
    assert min(served) > 0


def test_a_step_whose_sites_lie_on_a_line_is_nan_and_spares_the_others(client):
    sites = {"x": ("site", [0, 1, 0, 1, 0.5]), "y": ("site", [0, 0, 1, 1, 0.5])}
    steps = xr.DataArray([[7, np.nan, np.nan, 7, 7], [3] * 5], sites, ("time", "site"))
    with pytest.warns(drape_client.FitWarning, match="step-0 is NaN"):
        maps = client.regrid(steps, step=0.5)
    assert_array_equal(maps, [np.full((3, 3), np.nan), np.full((3, 3), 3)])


def test_time_that_the_coordinates_carry_is_kept(client):
    with xr.open_dataset(Path(__file__).parents[2] / "data/files/regrid-time-coords.nc") as file:
        maps = client.regrid(file.value, step=0.5)
    assert maps.dims == ("time", "lat", "lon")
    assert_allclose(maps.sel(lon=-70.5, lat=42.5), [-258.5, -158.5, -58.5], atol=0.01)


def wrf(drift):
    """x - y + 10 time + 100 level, on a grid that moves east by `drift` at each time."""
    time, level, row, column = (
        xr.DataArray(np.arange(size), dims=dim)
        for dim, size in {"Time": 3, "level": 2, "row": 4, "column": 5}.items()
    )
    x, y = xr.broadcast(drift * time + column + 0.1 * row, row)
    values = 100 * level + 10 * time + x - y
    return values.assign_coords(x=x, y=y)


@pytest.mark.parametrize("drift", [0, 1])
def test_sites_may_move_with_time(client, drift):
    maps = client.regrid(wrf(drift), {"x": [1, 3], "y": [2]})
    assert maps.dims == ("level", "Time", "y", "x")
    left_behind = np.nan if drift else 0
    assert_allclose(maps[1, :, 0, 0], [99, 109 + left_behind, 119 + left_behind])
    assert_allclose(maps[:, :, 0, 1], [[1, 11, 21], [101, 111, 121]])
    assert not client.stats().models


def test_a_time_without_sites_is_nan(client):
    data = wrf(0.1)
    data[:, 1] = np.nan
    data[:, 2] = data[:, 2].where(data.row == 0)
    with pytest.warns(drape_client.FitWarning, match="is NaN"):
        maps = client.regrid(data, {"x": [3], "y": [2]})
    assert_allclose(maps[0, :, 0, 0], [1, np.nan, np.nan])


def test_repeats_are_steps_under_any_name_and_in_the_target_too(client):
    data = wrf(0).rename(Time="member")
    assert_allclose(client.regrid(data, data).transpose(*data.dims), data, atol=1e-9)


def test_a_track_and_a_stack_are_pooled(client, square):
    x, y = square
    track = xr.DataArray(x - y, {"x": ("time", x), "y": ("time", y)}, "time")
    assert_allclose(client.regrid(track, {"x": [0.5], "y": [0.25]}), [[0.25]])
    stacked = wrf(1).isel(level=0).stack(point=["Time", "row", "column"])
    assert client.regrid(stacked, step=1).dims == ("y", "x")


def test_the_result_names_its_own_grid(client, globe, tmp_path):
    lon, lat = globe
    pole = ((), 0, {"grid_mapping_name": "rotated_latitude_longitude"})
    old = {"grid_mapping": "pole", "coordinates": "lon lat", "CDI_grid_type": "unstructured"}
    coords = {"lon": ("cell", lon), "lat": ("cell", lat), "pole": pole, "height": 2}
    data = xr.DataArray(lat, coords, "cell", "t", old | {"units": "K"})
    client.regrid(data, step=30).to_netcdf(tmp_path / "t.nc")
    with xr.open_dataset(tmp_path / "t.nc") as saved:
        assert set(saved.variables) == {"t", "lon", "lat", "height", "crs"}
        assert saved.t.attrs == {"units": "K", "grid_mapping": "crs"}
        assert saved.crs.grid_mapping_name == "latitude_longitude"
    points = client.regrid(data, {"lon": [0, 1], "lat": [5]})
    assert (points.lon.units, "pole" in points.coords) == ("degrees_east", False)
    rotated = client.regrid(data.drop_vars("pole"), data[:5])
    assert rotated.encoding == {"grid_mapping": "pole"}


def test_a_projection_stays_without_the_old_cells(client, stations):
    utm = {"crs_wkt": "PROJCS[...]", "GeoTransform": "0 1 0 0 0 1"}
    data = stations[0].assign_coords(spatial_ref=((), 0, utm))
    maps = client.regrid(data, step=0.5)
    assert maps.spatial_ref.attrs == {"crs_wkt": "PROJCS[...]"}
    assert maps.encoding == {"grid_mapping": "spatial_ref"}
    assert data.spatial_ref.attrs == utm


def test_chunked_steps_are_read_and_fitted_only_when_they_are_needed(client, stations):
    def read(chunk):
        reads.append(chunk.shape)
        return chunk

    reads, data = [], stations.chunk(time=7, site=150)
    data.data = data.data.map_blocks(read, meta=data.data._meta)
    nodes = {"region": (0, 1, 0, 1), "size": (5, 4)}
    result = client.regrid(data, **nodes)
    assert not reads
    assert result.chunks == ((7, 7, 6), (3,), (4,), (5,))
    eager = client.regrid(stations, **nodes)
    xr.testing.assert_identical(result[-1].compute(), eager[-1])
    assert [shape[0] for shape in reads] == [6, 6, 6]
    assert not client.stats().models


def test_a_lazy_result_equals_the_eager_one(client, stations, rng):
    gappy = (stations + rng.normal(size=stations.shape)).where(stations.x < 0.8)
    gappy[:7], gappy[8, ::2] = np.nan, np.nan
    for data, chunks, options in [
        (gappy, {"time": 7}, {"step": 0.2}),
        (gappy, {"level": 2}, {"to": {"x": [0.3, 0.5], "y": [0.5]}, "method": "linear"}),
        (gappy[9, :, 0], {"site": 100}, {"step": 0.2}),
        (wrf(1), {"Time": 1, "row": 2}, {"step": 1}),
        (wrf(1), {"Time": 2}, {"step": 1}),
        (wrf(0).rename(Time="member"), {"member": 1}, {"step": 1}),
    ]:
        result = client.regrid(data.chunk(chunks), **options)
        assert result.chunks
        xr.testing.assert_identical(result.compute(), client.regrid(data, **options))


def test_lazy_steps_need_no_shared_store_and_outlive_a_replica(start_server, stations):
    servers = [start_server() for _ in range(3)]
    client = drape_client.connect([it.address for it in servers])
    result = client.regrid(stations.chunk(time=2), size=(5, 4))
    servers[0].kill()
    assert_allclose(result, expected(result), atol=1e-9)


def test_a_private_servers_result_outlasts_it(stations):
    with drape_client.local() as private:
        result = private.regrid(stations.chunk(time=7), size=(5, 4))
        assert private.regrid(stations.chunk(time=7), size=(5, 4), lazy=True).chunks
    assert_allclose(result, expected(result), atol=1e-9)
