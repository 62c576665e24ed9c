"""Whatever holds the numbers, the answer is the same, and comes back in its likeness."""

import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore::drape_client.FitWarning")

BLOCK = np.arange(24).reshape(2, 3, 4) / 32
UNALIGNED = np.frombuffer(b"\0" + BLOCK.tobytes(), offset=1)
RECORDS = np.rec.fromarrays([np.zeros(24, "i1"), BLOCK.ravel()], names="flag,x")


@pytest.mark.parametrize(
    "x",
    [
        BLOCK,
        BLOCK.T,
        BLOCK[::-1, 1:, ::2],
        BLOCK.ravel()[::-3],
        BLOCK.astype(">f8"),
        BLOCK.astype(np.float16),
        BLOCK.astype(np.longdouble),
        BLOCK.astype(object),
        BLOCK.tolist(),
        BLOCK > 0.3,
        np.array([0, 1], np.uint8),
        UNALIGNED,
        RECORDS.x,
        np.empty((0, 3)),
        dask.array.from_array(BLOCK, chunks=2),
        pd.Index([0.25, 0.5]),
        pd.array([0.25, 0.5], dtype="Float32"),
    ],
)
def test_any_shape_type_and_stride(ramp, x):
    result = ramp(x=x, y=0.5)
    assert type(result) is np.ndarray
    assert result.shape == np.shape(x)
    assert_allclose(result, 2.5 + 2 * np.asarray(x, float))


def test_scalars_give_a_number_and_arrays_broadcast(ramp):
    assert isinstance(ramp(x=0, y=1), float)
    x, y = np.linspace(0, 1, 5), np.linspace(0, 1, 3)[:, None]
    assert_allclose(ramp(x=x, y=y), 1 + 2 * x + 3 * y)
    assert ramp.gradient(x=[], y=[]).dy.shape == (0,)


def test_samples_on_a_grid_of_any_layout(client):
    x, y = np.arange(5), np.arange(4)[:, None]
    model = client.fit(x=x, y=y, values=np.asfortranarray(x - 2 * y))
    assert_allclose(model(x=3.5, y=0.5), 2.5)


def test_masked_entries_are_skipped_and_stay_masked(client, square):
    x, y = square
    values = np.ma.masked_equal(np.where(np.arange(x.size) % 10 == 9, -9999, x), -9999)
    model = client.fit(x=x, y=y, values=values)
    assert (model.report.skipped_count, values.data[9]) == (40, -9999)
    result = model(x=np.ma.array([0.5, 0.5, 7], mask=[0, 1, 0]), y=0.5)
    assert result.mask.tolist() == [False, True, True]
    assert_allclose(result[0], 0.5)


def test_pandas_keeps_its_index(client, square):
    table = pd.DataFrame({"x": square[0], "y": square[1]}, index=np.arange(400)[::-1])
    table["a"] = table.x.astype("Float64").mask(table.index == 7)
    table["b"] = 3
    model = client.fit(x=table.x, y=table.y, values=table[["a", "b"]])
    assert [field.skipped_count for field in model.report.fields] == [1, 0]
    result = model(x=table.x, y=table.y)
    pd.testing.assert_series_equal(result["a"], table.x.rename("a"), check_exact=False)
    assert model(x=pd.Series([pd.NA, 0.5]), y=0.5)["b"].isna().tolist() == [True, False]
    with pytest.raises(ValueError, match="another index"):
        client.fit(x=table.x, y=table.y, values=table.a.sort_index())


def test_xarray_pairs_dimensions_by_name(client):
    axis = np.linspace(0, 1, 6)
    grid = xr.Dataset(coords={"x": axis, "y": axis})
    grid["v"] = (grid.x + 5 * grid.y).transpose("y", "x")
    for values in (grid.v, grid.v.T):
        assert_allclose(client.fit(x=grid.x, y=grid.y, values=values)(x=0.1, y=0.7), 3.6)
    result = client.fit(x=grid.x, y=grid.y, values=grid)(x=grid.x[:4], y=grid.y)["v"]
    xr.testing.assert_allclose(result, grid.v.T[:4])
    with pytest.raises(ValueError, match="regrid"):
        client.fit(x=grid.x, y=grid.y, values=grid.v.expand_dims(time=2))


def test_inputs_are_left_alone(ramp):
    x = BLOCK.copy()
    ramp(x=x, y=x)[:] = 0
    assert_array_equal(x, BLOCK)


@pytest.mark.parametrize(
    "x", [[1j], ["0.5"], np.array(["0.5"], object), np.array([1], "M8[s]"), pd.Series(["0.5"])]
)
def test_what_is_not_a_real_number_is_refused(ramp, x):
    with pytest.raises(TypeError, match="x holds"):
        ramp(x=x, y=0.5)


def test_shapes_that_disagree_are_refused(client, ramp, square):
    x, y = square
    with pytest.raises(ValueError, match=r"x has shape \(2,\), y has shape \(3,\)"):
        ramp(x=[0, 1], y=[0, 1, 1])
    with pytest.raises(ValueError, match=r"shape \(400, 1\)"):
        client.fit(x=x, y=y, values=x[:, None])
    with pytest.raises(ValueError, match=r"shape \(400, 400\)"):
        client.fit(x=x[:, None], y=y, values=x)


def test_like_finds_the_rows_of_a_labelled_grid(client):
    lon, lat = xr.DataArray(np.arange(6.0), dims="lon"), xr.DataArray(np.arange(6.0), dims="lat")
    first, second = lat + 0 * lon, 10 * lat + lon
    base = client.fit(x=lon, y=lat, values=first)
    assert client.fit(like=base, values=second)(x=1.0, y=4.0) == pytest.approx(41)
    with pytest.raises(ValueError, match="either way round"):
        client.fit(x=lon, y=lat, values=first.values)


def test_a_list_of_masked_rows_keeps_its_masks(ramp):
    rows = [np.ma.masked_equal([0.5, -99], -99), np.array([0.25, 0.5])]
    assert_allclose(ramp(x=rows, y=0), [[2, np.nan], [1.5, 2]], atol=1e-12)


def test_labelled_values_find_their_sites_without_labelled_coordinates(client):
    axis = np.linspace(0, 1, 6)
    x, y = np.meshgrid(axis, axis)
    table = xr.DataArray(x + 2 * y, {"y": axis, "x": axis}, ("y", "x"))
    both = client.fit(x=x, y=y, values={"a": table, "b": table.T})
    assert both(x=0.8, y=0.2) == pytest.approx({"a": 1.2, "b": 1.2})
    base = client.fit(x=table.x, y=table.y, values=table)
    assert client.fit(like=base, values=table.T)(x=0.8, y=0.2) == pytest.approx(1.2)
    with pytest.raises(ValueError, match="another order"):
        client.fit(like=base, values=table[::-1])
    with pytest.raises(ValueError, match=r"shape \(4, 9\)"):
        client.fit(like=base, values=np.zeros((4, 9)))


def test_a_series_in_another_order_is_refused_but_not_the_next_group(client, square):
    x, y = square
    first = pd.Series(x + 2 * y)
    base = client.fit(x=x, y=y, values=first)
    with pytest.raises(ValueError, match="another order"):
        client.fit(like=base, values=first.sort_values())
    with pytest.raises(ValueError, match="another order"):
        client.fit(x=x, y=y, values={"a": first, "b": first.sort_values()})
    later = first.set_axis(first.index + len(first))
    assert client.fit(like=base, values=later)(x=0.8, y=0.2) == pytest.approx(1.2)


def test_reordered_stations_are_refused_however_they_are_labelled(client, square):
    x, y = map(pd.Series, square)
    stations = xr.DataArray(x + y, {"x": ("site", x)}, "site")
    indexed = stations.drop_vars("x").assign_coords(site=x.index)
    for first, later in [
        (stations, stations.sortby("x")),
        (x + y, indexed[::-1]),
        ((x + y).to_numpy(), (x + y)[::-1]),
    ]:
        with pytest.raises(ValueError, match="another order"):
            client.fit(like=client.fit(x=x, y=y, values=first), values=later)
