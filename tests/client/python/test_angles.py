"""Fields of directions, through the engine's every call."""

import drape_client
import numpy as np
import pytest
import xarray as xr
from drape_client import FitWarning, InvalidArgumentError


def miss(found, expected):
    """The size of the error, the short way round."""
    return np.abs((np.asarray(found) - expected + 180) % 360 - 180)


def veering(x, y):
    """From 320 degrees, through north, to about 60."""
    return (320 + 70 * x + 30 * y * y) % 360


def across_the_pole(lon, lat):
    """The bearings of a rotation about the x axis, which blows straight over both poles."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.degrees(np.arctan2(-np.sin(lat) * np.cos(lon), np.sin(lon))) % 360


@pytest.fixture
def cap(rng):
    """lon and lat of 300 samples north of 70 degrees, and none within 2 degrees of the pole."""
    return rng.uniform(-180, 180, 300), 90 - np.sqrt(rng.uniform(4, 400, 300))


def test_directions_pass_through_north(client, square, rng):
    x, y = square
    model = client.fit(x=x, y=y, values=veering(x, y), angle=True)
    assert model.report.fields[0].angle
    assert miss(model(x=x, y=y), veering(x, y)).max() < 1e-9
    qx, qy = rng.uniform(0.1, 0.9, (2, 3000))
    at = model.gradient(x=qx, y=qy)
    assert 0 <= at.values.min() < 1
    assert 359 < at.values.max() < 360
    assert miss(at.values, veering(qx, qy)).max() < 0.01
    assert np.abs(at.dx - 70).max() < 0.5
    assert np.abs(at.dy - 60 * qy).max() < 0.5
    grid = model.grid(size=(9, 9))["value"]
    assert np.array_equal(grid, model(x=grid.x, y=grid.y).transpose(*grid.dims))


@pytest.mark.parametrize("given", [0, 360, -10, 710, 13])
def test_a_constant_bearing_comes_back_exactly_and_in_range(client, square, given):
    lon, lat = 20 * square[0], 30 + 20 * square[1]
    model = client.fit(lon=lon, lat=lat, values=np.full(400, given), angle=True)
    assert set(model(lon=[3, 17, 150], lat=40, extrapolate="nearest")) == {given % 360}


def test_plain_fields_beside_an_angle_are_untouched(client, square):
    x, y = square
    plain = {"a": np.sin(3 * x) + y, "b": x * y + 1}
    values = {"a": plain["a"], "dir": veering(x, y), "b": plain["b"]}
    both = client.fit(x=x, y=y, values=values, angle="dir")
    alone = client.fit(x=x, y=y, values=plain)
    assert both.report.triangulation_count == 1
    for name in plain:
        assert both(x=0.3, y=0.6)[name] == alone(x=0.3, y=0.6)[name]
        assert both.integrate()[name] == alone.integrate()[name]
        assert both.validate(worst_count=0)[name] == alone.validate(worst_count=0)[name]


def test_second_derivatives_are_those_of_the_gradient(client, square):
    x, y = square
    model = client.fit(x=x, y=y, values=veering(x, y * x), angle=True, method="hybrid-quintic")
    at, h = model.gradient(x=0.52, y=0.41, hessian=True), 1e-6
    east, north = (model.gradient(x=0.52 + a, y=0.41 + b) for a, b in [(h, 0), (0, h)])
    differences = [(east.dx - at.dx) / h, (north.dx - at.dx) / h, (north.dy - at.dy) / h]
    assert [at.dxx, at.dxy, at.dyy] == pytest.approx(differences, abs=1e-2)


def test_a_bearing_is_from_the_local_north_at_a_pole_too(client, cap):
    model = client.fit(lon=cap[0], lat=cap[1], values=across_the_pole(*cap), angle=True)
    lon, lat = np.meshgrid(np.arange(-180, 180, 30), [80, 89, 89.99, 90])
    assert miss(model(lon=lon, lat=lat), across_the_pole(lon, lat)).max() < 0.01
    assert np.isnan(model.gradient(lon=0, lat=90).east)
    assert model.validate().errors.max_error < 0.1


def test_a_bearings_gradient_is_that_of_its_values_in_either_frame(client, cap):
    lon, lat = cap
    values = across_the_pole(lon, lat) + 20 * np.cos(np.radians(lat)) * np.sin(np.radians(lon))
    model = client.fit(lon=lon, lat=lat, values=values, angle=True, radius=2)
    at, h = model.gradient(lon=40, lat=84), 1e-4
    east = np.diff(model(lon=[40 - h, 40 + h], lat=84))[0] / np.cos(np.radians(84))
    north = np.diff(model(lon=40, lat=[84 - h, 84 + h]))[0]
    assert [at.east, at.north] == pytest.approx(np.array([east, north]) / np.radians(4 * h), 1e-4)
    a, b = np.radians([40, 84])
    up, eastward = (
        [np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)],
        [-np.sin(a), np.cos(a), 0],
    )
    spatial = model.gradient(x=up[0], y=up[1], z=up[2])
    expected = at.east * np.array(eastward) + at.north * np.cross(up, eastward)
    assert spatial.values == pytest.approx(at.values, abs=1e-9)
    assert [spatial.dx, spatial.dy, spatial.dz] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_grids_rows_at_a_pole_are_one_direction(client, sign):
    lon, lat = np.meshgrid(np.arange(0.0, 360, 20), sign * np.arange(70.0, 91, 5))
    values = across_the_pole(lon, lat)
    with pytest.warns(FitWarning) as issued:
        model = client.fit(lon=lon, lat=lat, values=values, angle=True)
    assert ["merged 17 duplicate rows" in str(it.message) for it in issued] == [True]
    assert miss(model(lon=lon, lat=lat), values).max() < 1e-9
    with pytest.raises(InvalidArgumentError, match=r"bearings at a pole.*send the points too"):
        client.fit(values=values, like=model)
    sites = {"lon": ("site", lon.ravel()), "lat": ("site", lat.ravel())}
    series = xr.DataArray([values.ravel(), values.ravel() + 5], sites, ("time", "site"))
    with pytest.warns(FitWarning, match="merged"):
        maps = client.regrid(series, {"lon": [10], "lat": [sign * 88]}, angle=True)
    assert miss(maps.values.ravel(), across_the_pole(10, sign * 88) + np.array([0, 5])).max() < 0.1


@pytest.mark.parametrize("polar", [False, True])
def test_known_derivatives_are_honoured(client, cap, square, polar):
    lon, lat = cap if polar else (20 * square[0], 30 + 20 * square[1])
    slopes = {"east": np.full(len(lon), 25.0), "north": np.full(len(lon), -40.0)}
    values = across_the_pole(lon, lat)
    model = client.fit(lon=lon, lat=lat, values=values, angle=True, derivatives=slopes, radius=3)
    at = model.gradient(lon=lon, lat=lat)
    assert np.abs([at.east - 25, at.north + 40]).max() < 1e-6


def test_opposed_directions_cancel_only_where_they_meet(client):
    corners = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]}
    model = client.fit(**corners, values=[90, 270, 90, 270], angle=True, method="linear")
    assert np.array_equal(model(x=[0.4, 0.5, 0.6], y=0.3), [90, np.nan, 270], equal_nan=True)
    assert np.isnan(model.gradient(x=0.5, y=0.3).dx)
    assert np.isnan(model.integrate().mean)


@pytest.mark.filterwarnings("ignore::drape_client.FitWarning")
@pytest.mark.parametrize(
    ("rule", "rows", "expected"),
    [
        ("mean", [350, 20], 5),
        ("mean", [0, 180], np.nan),
        ("median", [350, 340, 20], 350),
        ("median", [350, 20], 5),
        ("mode", [0, 20, 360], 0),
        ("last", [350, 20], 20),
    ],
)
def test_repeats_are_merged_on_the_circle(client, rule, rows, expected):
    x, y = [0] * len(rows) + [1, 0], [0] * len(rows) + [0, 1]
    model = client.fit(x=x, y=y, values=[*rows, 30, 30], angle=True, duplicates=rule)
    assert model(x=0, y=0) == pytest.approx(expected, nan_ok=True)


def test_only_repeats_that_are_far_apart_on_the_circle_disagree(client, square):
    x, y = (np.append(it, it[0]) for it in square)
    values = veering(x, y)
    for pair, words in [((359, 1), []), ((300, 100), ["300 against 100"])]:
        values[[0, -1]] = pair
        with pytest.warns(FitWarning):
            model = client.fit(x=x, y=y, values=values, angle=True)
        *grave, _ = model.report.warnings
        assert [word in it for word, it in zip(words, grave, strict=True)] == [True] * len(words)


def test_a_code_is_not_taken_for_a_direction(client, square):
    x, y = square
    values = veering(x, y)
    values[9] = 999
    with pytest.raises(InvalidArgumentError, match=r"999 in row 10.*missing_values=999"):
        client.fit(x=x, y=y, values=values, angle=True)
    for remedy in [{"missing_values": 999}, {"skip_invalid": True}]:
        with pytest.warns(FitWarning, match="skipped"):
            model = client.fit(x=x, y=y, values=values, angle=True, **remedy)
        assert miss(model(x=x[9], y=y[9]), veering(x[9], y[9])) < 0.01


def test_validation_and_the_mean_go_the_short_way_round(client, square):
    x, y = square
    values = (340 + 40 * x) % 360
    model = client.fit(x=x, y=y, values=values, angle=True)
    integral = model.integrate()
    assert np.isnan(integral.integral)
    assert integral.area == pytest.approx(1)
    assert miss(integral.mean, 0) < 1e-3
    scores = model.validate()
    assert scores.errors.max_error < 0.01
    assert scores.linear_errors.max_error < 0.35  # How far a chord of 40 degrees can stray.
    assert scores.smooth_errors.rmse < 0.1
    values[50] = (values[50] + 90) % 360
    (worst,) = client.fit(values=values, like=model).validate(worst_count=1).worst
    assert (worst.row, miss(worst.value, worst.predicted)) == (51, pytest.approx(90, abs=0.1))


def test_the_mean_of_bearings_round_a_pole_is_a_bearing(client, cap):
    model = client.fit(lon=cap[0], lat=cap[1], values=np.full(300, 250), angle=True)
    assert miss(model.integrate().mean, 250) < 0.5


@pytest.mark.parametrize(("centre", "stated"), [(0, False), (45, False), (0, True), (45, True)])
def test_smoothing_learns_the_noise_and_its_errors_are_in_degrees(
    client, square, rng, centre, stated
):
    x, y = square
    truth = centre + 30 * np.sin(3 * x) * np.cos(3 * y)
    noisy = (truth + rng.normal(0, 8, 400)) % 360
    model = client.fit(x=x, y=y, values=noisy, angle=True, smooth=True, sigma=8 if stated else None)
    (field,) = model.report.fields
    assert field.smoothing.noise == pytest.approx(8, rel=0.15)
    assert field.residual_rms == pytest.approx(8, rel=0.15)
    at = model.evaluate(x=x, y=y, errors=True)
    rmse = np.sqrt(np.mean(miss(at.values, truth) ** 2))
    assert rmse < 3
    assert np.sqrt(np.mean(at.se**2)) == pytest.approx(rmse, rel=0.5)
    covered = miss(at.values, truth + rng.normal(0, 8, (20, 400))) < 1.96 * at.sd
    assert 0.91 < covered.mean() < 0.98
    if centre and stated:  # It takes ten fits.
        assert 0.91 < model.validate().coverage < 0.98


def test_a_phase_on_a_mesh(client):
    x, y = (it.ravel() for it in np.meshgrid(np.linspace(0, 1, 12), np.linspace(0, 1, 12)))
    corner = np.flatnonzero((x < 1) & (y < 1))[:, None]
    faces = np.vstack([corner + np.array([0, 1, 13]), corner + np.array([0, 13, 12])])
    mesh = drape_client.Mesh(np.c_[x, y, 0 * x], faces)
    model = client.fit(values=veering(x, y), angle=True, mesh=mesh)
    at = model.gradient(x=0.5, y=0.4, z=0)
    assert miss(at.values, veering(0.5, 0.4)) < 0.01
    assert [at.dx, at.dy] == pytest.approx([70, 24], abs=0.2)


def test_like_makes_only_a_namesake_an_angle(client, square):
    x, y = square
    first = client.fit(x=x, y=y, values={"dir": veering(x, y)}, angle="dir")
    second = client.fit(values={"speed": x + 1, "dir": veering(y, x)}, like=first)
    assert [it.angle for it in second.report.fields] == [False, True]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"bounds": (0, 360)}, "bounds= have no meaning: a circle has no ends"),
        ({"duplicates": "max"}, 'duplicates="max" has no meaning'),
        ({"covariates": {"h": np.arange(400)}}, "covariates= can't explain it"),
        ({"angle": "other"}, "angle names 'other', but the fields are 'value'"),
    ],
)
def test_what_cannot_go_with_an_angle_is_refused(client, square, keywords, words):
    x, y = square
    with pytest.raises(ValueError, match=words):
        client.fit(x=x, y=y, values=veering(x, y), **{"angle": True} | keywords)


def test_what_cannot_be_asked_of_an_angle_is_refused(client, cap):
    places = {"lon": cap[0], "lat": cap[1]}
    wind = client.fit(**places, values=across_the_pole(*cap), angle=True, method="hybrid-quintic")
    with pytest.raises(InvalidArgumentError, match="has no hessian=: it holds bearings near"):
        wind.gradient(lon=0, lat=80, hessian=True)
    other = client.fit(**places, values=cap[1], covariates={"h": np.sin(cap[0])})
    with pytest.raises(InvalidArgumentError, match="jumps from 360 to 0"):
        other(lon=0, lat=80, covariates={"h": wind})


def test_directions_fitted_as_numbers_get_a_warning_that_works(client, square, rng):
    x, y = square
    gusty = rng.uniform(0, 360, 400)
    for name, values in [("v", veering(x, y)), ("WindDir (deg)", gusty)]:
        with pytest.warns(FitWarning) as issued:
            client.fit(x=x, y=y, values={name: values})
        assert str(issued[0].message).endswith(f'add angle= "{name}"')
        assert client.fit(x=x, y=y, values={name: values}, angle=name).report.warnings == ()
    for name, values in [("v", gusty), ("v", 360 * x), ("nadir", gusty), ("aspect", 1 + x)]:
        model = client.fit(x=x, y=y, values={name: values}, method="linear")
        assert model.report.warnings == ()
    with pytest.warns(FitWarning, match="if those are radians"):
        client.fit(x=x, y=y, values=np.radians(veering(x, y)), angle=True)


@pytest.mark.parametrize("options", [{}, {"smooth": True}, {"duplicates": "median"}])
def test_a_stored_model_answers_as_before_and_is_not_of_format_1(
    start_server, tmp_path, cap, options
):
    lon, lat = cap
    values = {"polar": across_the_pole(lon, lat), "t": lat}
    values["local"] = np.where((np.abs(lon) < 40) & (lat < 79), lon, np.nan)

    def answers(model):
        at = model.gradient(lon=[1, 9], lat=76)
        columns = [np.array(list(it.values())) for it in (at.values, at.east, at.north)]
        assert np.isfinite(columns).all()
        return np.array(columns).tolist(), model.report.fields

    first = start_server("--data-dir", "data")
    with drape_client.connect(first.address, tls=False) as client, pytest.warns(FitWarning):
        before = answers(
            client.fit("m", lon=lon, lat=lat, values=values, angle=["polar", "local"], **options)
        )
    first.stop()
    assert (tmp_path / "data" / "m.drape").read_bytes()[8] == 2
    with drape_client.connect(start_server("--data-dir", "data").address, tls=False) as client:
        assert answers(client.model("m")) == before
        assert client.model("m").report.options.duplicates == options.get("duplicates", "")
