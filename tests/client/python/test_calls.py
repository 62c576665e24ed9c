"""Each RPC and each option, through the package."""

import subprocess

import drape_client
import numpy as np
import pytest
import xarray as xr
from drape_client import reports
from drape_testing import run
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("ignore::drape_client.FitWarning")


def test_values_and_gradients_on_the_plane(ramp):
    assert_allclose(ramp(x=[0.5, 2], y=[0.25, 2]), [2.75, np.nan])
    result = ramp.gradient(x=[0.5, 2], y=[0.25, 2])
    assert_allclose([result.values[0], result.dx[0], result.dy[0]], [2.75, 2, 3])
    assert (result.east, result.version, result.outside_count) == (None, ramp.version, 1)
    assert (ramp.report.domain, ramp.report.used_count) == ("plane", 400)


def test_values_and_gradients_on_the_sphere(client, globe):
    lon, lat = globe
    model = client.fit("sst", lon=lon, lat=lat, values=np.sin(np.radians(lat)), radius=2)
    result = model.gradient(lon=170, lat=30)
    assert_allclose([result.values, result.east, result.north], [0.5, 0, 0.75**0.5 / 2], atol=1e-3)
    assert_allclose(model.gradient(x=5, y=0, z=0).dz, 0.5, atol=1e-3)


def test_the_command_line_gets_the_same_bits(client, globe, rng):
    lon, lat = globe
    model = client.fit("noise", lon=lon, lat=lat, values=rng.normal(size=lon.size))
    command = ["drape", "--server", client.address, "eval", "noise", "--at", "12.5,-3.25"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert float(printed.split(",")[-1]) == model(lon=12.5, lat=-3.25)


def test_named_fields_answer_with_a_dict(client, square):
    x, y = square
    model = client.fit("two", x=x, y=y, values={"b": x, "a": np.where(x < 0.5, y, np.nan)})
    values = model(x=[0.2, 0.9], y=0.4)
    assert list(values) == ["b", "a"]
    assert_allclose([values["b"], values["a"]], [[0.2, 0.9], [0.4, np.nan]])
    assert_allclose(model(x=0.2, y=0.4, fields="a"), 0.4)
    assert list(model(x=0.2, y=0.4, fields=["a"])) == ["a"]
    assert_allclose(model.gradient(x=0.2, y=0.4).dy["a"], 1)
    assert list(client.model("two")(x=0.2, y=0.4)) == ["b", "a"]
    assert list(client.fit(x=x, y=y, values={"only": x})(x=0.2, y=0.4)) == ["only"]


def test_streams_of_many_messages_keep_their_order(client, rng):
    x, y = rng.random((2, 70_000))
    fields = {f"f{i}": x + i * y for i in range(8)}
    model = client.fit(x=x, y=y, values=fields, method="linear")
    assert model.report.row_count == x.size
    qx, qy = rng.uniform(0.1, 0.9, (2, 500_000))
    qx[[3, 40_000, 499_999]] = 2
    result = model.gradient(x=qx, y=qy, extrapolate="nearest")
    assert np.flatnonzero(result.extrapolated).tolist() == [3, 40_000, 499_999]
    inside = ~result.extrapolated
    assert_allclose(result.values["f7"][inside], (qx + 7 * qy)[inside])
    assert_allclose(result.dy["f5"][inside], 5, atol=1e-6)


def test_extrapolation_and_gaps(ramp):
    assert_allclose(ramp(x=2, y=0.5, extrapolate="nearest"), 4.5)
    assert_allclose(ramp(x=2, y=0.5, extrapolate="linear"), 6.5)
    assert_allclose(ramp(x=[0, 0.5], y=[0, 0.5], max_gap=1e-9), [1, np.nan])


def test_second_derivatives(client, square):
    x, y = square
    model = client.fit(x=x, y=y, values=x * x + 3 * x * y, method="hybrid-quintic")
    result = model.gradient(x=0.5, y=0.5, hessian=True)
    assert_allclose([result.dxx, result.dxy, result.dyy], [2, 3, 0], atol=1e-3)


def test_known_derivatives_are_used(client, square):
    x, y = square
    slopes = {"dx": np.ones_like(x), "dy": np.full_like(x, -2)}
    flat = client.fit(x=x, y=y, values=0 * x, derivatives=slopes).gradient(x=x[9], y=y[9])
    assert_allclose([flat.dx, flat.dy], [1, -2])
    by_field = {name: {"b": it} for name, it in slopes.items()}
    both = client.fit(x=x, y=y, values={"a": 0 * x, "b": 0 * x}, derivatives=by_field)
    assert_allclose(list(both.gradient(x=x[9], y=y[9]).dy.values()), [0, -2])


@pytest.mark.parametrize(
    "options",
    [
        {"method": "zhan", "estimator": "nielson", "rescale": True},
        {"interior": "linear", "blend_exponent": 2, "domain": "plane"},
        {"as_published": True, "skip_invalid": True, "missing_values": (-9999.0, 1e20)},
        {"vertex_count": 30},
    ],
    ids=str,
)
def test_options_reach_the_server(client, square, options):
    x, y = square
    echoed = client.fit(x=x, y=y, values=x, **options).report.options
    assert {name: getattr(echoed, name) for name in options} == options


def test_a_bound_of_zero_is_a_bound(client, square, rng):
    x, y = square
    model = client.fit(x=x, y=y, values=np.maximum(rng.normal(size=x.size), 0), bounds=(0, None))
    assert model.report.options.bounds == reports.Bounds(0, None)
    assert model(x=rng.random(5000), y=rng.random(5000)).min() >= -1e-12


def test_new_values_on_old_sites(client, ramp, square):
    assert_allclose(client.fit(values=5 * square[1], like=ramp)(x=0.3, y=0.2), 1)


def test_conditional_fits(client, ramp, square):
    samples = {"x": square[0], "y": square[1], "values": square[0]}
    with pytest.raises(drape_client.AlreadyExistsError, match="ramp"):
        client.fit("ramp", if_absent=True, **samples)
    assert client.fit("ramp", if_version=ramp.version, **samples).version > ramp.version
    with pytest.raises(drape_client.AbortedError):
        client.fit("ramp", if_version=ramp.version, **samples)
    assert_allclose(ramp(x=0.3, y=0.2), 0.3)


def test_a_sphere_like_body(client, rng):
    directions = rng.normal(size=(3, 1500))
    x, y, z = directions / np.linalg.norm(directions, axis=0) * [[2], [1], [1]] + 10
    model = client.fit(x=x, y=y, z=z, values=z, domain="sphere-like", center=(10, 10, 10))
    assert model.report.options.center == (10, 10, 10)
    assert_allclose(model(x=10, y=10, z=11), 11, atol=1e-2)


def test_a_mesh_of_several_messages_goes_there_and_back(client):
    side = 160
    x, y = (it.ravel() for it in np.meshgrid(*2 * [np.linspace(0, 1, side)]))
    corner = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    faces = np.concatenate([corner + np.array(it) for it in ([0, 1, side], [1, side + 1, side])])
    vertices = np.stack([x, y, 0 * x], axis=1)
    mesh = drape_client.Mesh(vertices, faces, normals=np.tile([0, 0, 1], (x.size, 1)))
    model = client.fit(mesh=mesh, values=x + 2 * y, max_distance=0.5)
    assert model.report.mesh.vertex_count == x.size
    assert_allclose(model(x=0.3, y=0.2, z=[0.4, 0.6]), [0.7, np.nan])
    assert_allclose(model(x=0.3, y=0.2, z=0.6, max_distance=1), 0.7)
    surface = model.grid()
    assert_allclose(surface["value"], surface.x + 2 * surface.y, atol=1e-12)
    corners = (surface.x + 1j * surface.y).values[surface.triangles]
    sides = corners[:, 1:] - corners[:, :1]
    assert_allclose((sides[:, 0].conj() * sides[:, 1]).imag, np.full(len(faces), (side - 1) ** -2))


def test_a_grid_is_a_dataset_of_evaluates_values(client, globe):
    lon, lat = globe
    model = client.fit(lon=lon, lat=lat, values={"t": np.sin(np.radians(lon)), "lat": lat})
    grid = model.grid(region=(170, 200, -20, 40), size=(700, 500))
    assert (grid.t.dims, grid.t.shape) == (("lat", "lon"), (500, 700))
    assert [grid.lon[0], grid.lon[-1], grid.lat[0], grid.lat[-1]] == [170, 200, -20, 40]
    assert grid.t.notnull().all()
    expected = model(lon=grid.lon, lat=grid.lat)
    assert_array_equal(grid.t, expected["t"].transpose("lat", "lon"))
    assert_array_equal(grid.lat_fit, expected["lat"].transpose("lat", "lon"))
    grid.to_netcdf("grid.nc")
    with xr.open_dataset("grid.nc") as saved:
        assert saved.lon.units == "degrees_east"
        assert_array_equal(saved.t, grid.t)


def test_a_grid_with_a_step_extrapolation_and_samples(ramp, square):
    grid = ramp.grid(region=(0, 1.5, 0, 1), step=0.5, extrapolate="linear", include_samples=True)
    assert_allclose(grid["value"], 1 + 3 * grid.y + 2 * grid.x)
    assert grid.extrapolated.values.tolist() == 3 * [[False, False, False, True]]
    assert sorted(grid.sample_x.values) == sorted(square[0])
    assert ramp.grid().x[[0, -1]].values.tolist() == [0, 1]


def test_integrate_and_validate(client, ramp, square):
    whole = ramp.integrate()
    assert_allclose([whole.integral, whole.area, whole.mean], [3.5, 1, 3.5])
    x, y = square
    values = np.sin(3 * x) + y
    outlier = int(np.argmin(np.hypot(x - 0.5, y - 0.5)))
    values[outlier] += 9
    checked = client.fit(x=x, y=y, values={"v": values}).validate(worst_count=3)["v"]
    assert len(checked.worst) == 3
    assert (checked.worst[0].row, checked.worst[0].value) == (outlier + 1, values[outlier])
    assert min(checked.errors.rmse, checked.linear_errors.rmse) > 0


def test_stats_pages_and_delete(server, square):
    with drape_client.connect(server.address) as client:
        models = [client.fit(name, x=square[0], y=square[1], values=square[0]) for name in "abcde"]
        models[0](x=[0.1, 0.2], y=0.5)
        assert models[0].stats().point_count == 2
        models[1].delete()
        stats = client.stats(page_size=3)
        assert [model.name for model in stats.models] == list("acde")
        assert stats.server.version == drape_client.__version__
        with pytest.raises(drape_client.NotFoundError):
            models[1](x=0.1, y=0.5)


def test_an_error_carries_the_servers_message(client):
    with pytest.raises(drape_client.InvalidArgumentError, match="95") as caught:
        client.fit("bad", lon=[0, 10, 20], lat=[0, 95, 5], values=[1, 2, 3])
    assert "row 2" in str(caught.value)
    assert isinstance(caught.value, ValueError)
    assert caught.value.code == "INVALID_ARGUMENT"


def test_an_early_refusal_of_a_long_stream_is_reported(client, ramp):
    many = np.zeros(3_000_000)
    with pytest.raises(drape_client.InvalidArgumentError, match="name"):
        client.fit("../escape", x=many, y=many, values=many)
    with pytest.raises(drape_client.DrapeError, match="nothing"):
        ramp(x=many, y=many, fields="nothing")


def test_the_reports_warnings_point_at_the_caller(client, square):
    x, y = np.tile(square, 2)
    with pytest.warns(drape_client.FitWarning) as caught:
        model = client.fit(x=x, y=y, values=x)
    assert tuple(str(it.message) for it in caught) == model.report.warnings
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda m: m(x=0, y=0, extrapolate="cubic"), ValueError, "'cubic'.*'nearest', 'linear'"),
        (lambda m: m(x=0, y=0, max_gap="far"), TypeError, "max_gap is 'far'"),
        (lambda m: m(x=0, y=0, maxgap=1), TypeError, "'maxgap'.*max_gap"),
        (lambda m: m(x=0, lat=0), TypeError, "got x, lat"),
        (lambda m: m(x=0, y=0, fields=[]), ValueError, "fields is empty"),
        (lambda m: m.grid(size=(2**32 + 5, 5)), ValueError, "width.*32 bits"),
        (lambda m: m.grid(size=(2.5, 5)), TypeError, "width is 2.5"),
        (lambda m: m.grid(region=(0, 1)), ValueError, "west, east, south, north"),
        (lambda m: m.client.fit(values=[1], like=m, rescale="no"), TypeError, "True or False"),
        (lambda m: m.client.fit(values=[1], like=m, bounds=0), ValueError, "min, max"),
        (
            lambda m: m.client.fit(
                values=[1, 2, 3], mesh=drape_client.Mesh(np.eye(3), [[1, 2, 3]])
            ),
            ValueError,
            r"triangles\[0\] has vertex 3",
        ),
    ],
)
def test_a_malformed_argument_is_named(ramp, call, error, words):
    with pytest.raises(error, match=words):
        call(ramp)


def test_a_saved_grid_has_its_range_and_its_coordinate_system(client, globe):
    lon, lat = globe
    grid = client.fit(lon=lon, lat=lat, values=lat).grid(region=(0, 10, -20, 30), step=5)
    grid.to_netcdf("grid.nc")
    low, high = run("gmt", "grdinfo", "-C", "grid.nc").stdout.split()[5:7]
    assert (float(low), float(high)) == pytest.approx((-20, 30), abs=0.01)
    assert 'ID["EPSG",4326]' in run("gdalinfo", "grid.nc").stdout
