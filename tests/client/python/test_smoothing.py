"""Sigmas, covariates and standard errors, in every form that the package takes them in."""

import pickle

import dask.array
import drape_client
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from drape_client import _wire, reports

X, Y, BUMPS = np.random.default_rng(1).random((3, 120))
X[:4], Y[:4] = [0, 1, 0, 1], [0, 0, 1, 1]
NOISE, LAPSE = 0.1, -6
HEIGHT = 2 * X + BUMPS
LEVEL = 20 + 3 * Y + np.random.default_rng(2).normal(0, NOISE, 120)
TEMPERATURE = LEVEL + LAPSE * HEIGHT
SIGMA = np.linspace(0.05, 0.1, 120)
CORNERS = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]}


def truth(y, height):
    return pytest.approx(20 + 3 * np.asarray(y) + LAPSE * np.asarray(height), abs=0.2)


@pytest.fixture(scope="module")
def air(client):
    return client.fit(
        "air", x=X, y=Y, values=TEMPERATURE, sigma=SIGMA, covariates={"height": HEIGHT}
    )


@pytest.fixture(scope="module")
def noisy(client):
    return client.fit("noisy", x=X, y=Y, values={"a": LEVEL, "a_se": -LEVEL}, smooth=True)


@pytest.fixture(scope="module")
def terrain(client):
    """The plane 0.5 + 2x."""
    return client.fit("terrain", **CORNERS, values=[0.5, 2.5, 0.5, 2.5])


def learnt(model, field=0):
    return model.report.fields[field].smoothing


def test_the_report_has_what_was_learnt_and_prints_it(air):
    assert air.report.options.smooth
    assert "smoothing" in repr(air)
    assert learnt(air).noise == pytest.approx(NOISE, rel=0.25)
    assert learnt(air).covariates[0].slope == pytest.approx(LAPSE, abs=0.2)
    slope = reports.CovariateSlope("height", -6.04321, 0.0312)
    assert str(reports.SmoothingReport(0.123456, 25, 1.5, (slope,))) == (
        "noise 0.1235, range 25, smoothness 1.5\n-6.043 ± 0.031 for each unit of height"
    )


def test_labelled_sigmas_and_covariates_stay_with_their_rows(client, air):
    def labelled(column):
        return xr.DataArray(column.reshape(10, 12), dims=("j", "i"))

    places = {"x": labelled(X), "y": labelled(Y)}
    turned = {"sigma": labelled(SIGMA).T, "covariates": xr.Dataset({"height": labelled(HEIGHT).T})}
    model = client.fit(**places, values=labelled(TEMPERATURE), **turned)
    assert learnt(model) == learnt(air)
    assert learnt(client.fit(like=model, values=labelled(TEMPERATURE).T, **turned)) == learnt(air)


def test_a_column_in_another_order_is_refused(client):
    table = pd.DataFrame({"x": X, "y": Y, "t": TEMPERATURE, "height": HEIGHT, "sigma": SIGMA})
    given = {"x": table.x, "y": table.y, "values": table.t}
    with pytest.raises(ValueError, match="covariate 'height' has another index"):
        client.fit(**given, covariates=table[["height"]][::-1])
    with pytest.raises(ValueError, match="sigma of 'value' has another index"):
        client.fit(**given, sigma=table.sigma[::-1])


def test_sigma_is_for_all_fields_or_by_field_and_like_inherits_the_covariates(client, air):
    values = {"a": TEMPERATURE, "b": TEMPERATURE}
    each = client.fit(like=air, values=values, sigma={"a": SIGMA, "b": 0.5})
    both = client.fit(like="air", values=values, sigma=0.5)
    assert learnt(each, 0) == learnt(air)
    assert learnt(each, 1) == learnt(both, 0) == learnt(both, 1)
    assert learnt(both) == learnt(client.fit(like=air, values=TEMPERATURE, sigma=np.full(120, 0.5)))


def test_the_rows_of_a_fit_in_many_messages_keep_their_covariates(client, air, monkeypatch):
    monkeypatch.setattr("drape_client._fit._MESSAGE_BYTES", 1000)
    model = client.fit(x=X, y=Y, values=TEMPERATURE, sigma=SIGMA, covariates={"height": HEIGHT})
    assert learnt(model) == learnt(air)


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"sigma": SIGMA[:5]}, ValueError, r"sigma of 'value' has shape \(5,\)"),
        ({"sigma": {"t": 1}}, ValueError, "sigma is given for 't', which is not a field"),
        ({"sigma": "0.1"}, TypeError, "sigma of 'value' holds"),
        ({"sigma": -1}, ValueError, "sigma= of -1 in row 1"),
        ({"covariates": HEIGHT}, TypeError, "give covariates by name"),
        ({"covariates": {"h": HEIGHT[:5]}}, ValueError, r"covariate 'h' has shape \(5,\)"),
        ({"covariates": {"h": "terrain"}}, TypeError, "values of covariate 'h' at the samples"),
    ],
)
def test_a_fit_is_refused(client, keywords, kind, words):
    with pytest.raises(kind, match=words):
        client.fit(x=X, y=Y, values=TEMPERATURE, **keywords)


def test_errors_have_the_form_of_the_values(noisy):
    assert noisy.evaluate(x=0.5, y=0.5).se is None
    result = noisy.gradient(x=[[0.2], [0.5]], y=[0.3, 0.5, 0.7], errors=True)
    assert list(result.se) == list(result.sd) == ["a", "a_se"]
    assert result.se["a"].shape == (2, 3)
    assert np.all((result.se["a"] > 0) & (result.se["a"] < NOISE / 2))
    assert result.sd["a"] == pytest.approx(NOISE, rel=0.3)
    far = noisy.evaluate(x=0.5, y=50, errors=True, extrapolate="smooth", fields="a")
    assert far.extrapolated
    assert 20 < far.values < 23
    assert far.se > NOISE


def test_covariates_broadcast_with_the_places_and_missing_ones_give_nan(air):
    assert air(x=0.5, y=[0.2, 0.8], covariates={"height": 1}) == truth([0.2, 0.8], 1)
    assert air(x=0.5, y=0.5, covariates={"height": [1, 2]}) == truth(0.5, [1, 2])
    assert air(x=[], y=[], covariates={"height": []}).shape == (0,)
    masked = np.ma.masked_array([1, 2, np.nan], [False, True, False])
    result = air.evaluate(x=0.5, y=0.5, errors=True, covariates={"height": masked})
    assert result.values.mask.tolist() == result.se.mask.tolist() == [False, True, True]
    assert result.outside_count == 2


def test_labelled_covariates_pair_with_the_places_by_name(air):
    x, y = xr.DataArray([0.2, 0.5, 0.8], dims="x"), xr.DataArray([0.1, 0.4, 0.9], dims="y")
    height = y + 2 * x
    for given in [height, height.T]:
        found = air(x=x, y=y, covariates={"height": given})
        assert found.dims == given.dims
        assert found.transpose("y", "x").values == truth(y.values[:, None], height)
    with pytest.raises(ValueError, match="either way round"):
        air(x=x, y=y, covariates={"height": height.values})
    table = pd.DataFrame({"x": x, "y": y, "height": [1, 2, 1.5]}, index=[7, 8, 9])
    assert air(x=table.x, y=table.y, covariates=table[["height"]])[8] == truth(0.4, 2)
    with pytest.raises(ValueError, match="another index"):
        air(x=table.x, y=table.y, covariates=table[["height"]][::-1])


def test_a_gradient_in_many_batches_is_the_same_from_arrays_and_from_a_model(air, terrain):
    x, y = np.random.default_rng(3).random((2, 100_000))
    ground = {"values": 0.5 + 2 * x, "dx": 2, "dy": 0}
    given = air.gradient(x=x, y=y, errors=True, covariates={"height": ground})
    modelled = air.gradient(x=x, y=y, errors=True, covariates={"height": terrain})
    for column in ["values", "dx", "dy", "se", "sd"]:
        np.testing.assert_allclose(getattr(given, column), getattr(modelled, column), atol=1e-9)
    assert given.dx.mean() == pytest.approx(2 * LAPSE, abs=0.3)


def test_many_covariates_do_not_make_a_request_too_large(start_server):
    server = start_server("--max-message-size", 4 << 20)
    columns = {f"c{i}": it for i, it in enumerate(np.random.default_rng(4).random((3, 20)))}
    with drape_client.connect(server.address, tls=False) as client:
        model = client.fit(x=X[:20], y=Y[:20], values=LEVEL[:20], covariates=columns)
        flat = {name: {"values": 0.5, "dx": 0, "dy": 0} for name in columns}
        for count in [21_000, 70_000]:
            result = model.gradient(x=np.full(count, 0.5), y=0.5, covariates=flat)
            assert np.abs(result.values - 21.5).max() < 0.5


def test_a_covariate_may_be_a_model_its_name_or_one_of_its_fields(client, air, terrain):
    with client.fit(**CORNERS, values={"roof": [2] * 4, "height": [1] * 4}) as both:
        sources = [terrain, "terrain", both, (both, "roof"), (both.name, "roof"), (1, 2)]
        found = [air(x=[0.5, 0.5], y=0.5, covariates={"height": it})[1] for it in sources]
    assert np.array(found) == truth(0.5, [1.5, 1.5, 1, 2, 2, 2])


def test_a_model_on_another_server_is_not_taken_for_its_namesake(server, air, terrain):
    with drape_client.connect(server.address, tls=False) as other:
        stranger = other.fit("terrain", **CORNERS, values=[9] * 4)
        with pytest.raises(ValueError, match=f"is at {server.address}, not at"):
            air(x=0.5, y=0.5, covariates={"height": stranger})


def test_a_grid_has_the_errors_beside_each_field(air, terrain, noisy):
    options = {"errors": True, "covariates": {"height": terrain}}
    grid = air.grid(step=0.25, **options)
    assert list(grid) == ["value", "value_se", "value_sd"]
    assert grid.value.ancillary_variables == "value_se value_sd"
    expected = air.evaluate(x=grid.x, y=grid.y, **options)
    for name, column in [("value", "values"), ("value_se", "se"), ("value_sd", "sd")]:
        assert (grid[name] == getattr(expected, column)).all()
    assert list(noisy.grid(step=0.5)) == ["a", "a_se"]
    clashing = noisy.grid(step=0.5, errors=True)
    assert clashing.a.ancillary_variables == "a_se_fit a_sd"
    assert clashing.a_se.max() < 0 < clashing.a_se_fit.min()


def test_an_integral_takes_its_covariates_from_models(air, terrain):
    assert air.integrate(covariates={"height": terrain}).mean == truth(0.5, 1.5)


def test_a_query_is_refused_in_pythons_words(air, terrain):
    at = {"x": 0.5, "y": 0.5}
    with pytest.raises(ValueError, match=r'needs its covariate "height".* with covariates='):
        air(**at)
    with pytest.raises(ValueError, match="has no errors=; fit it with smooth="):
        terrain.evaluate(**at, errors=True)
    with pytest.raises(TypeError, match=r"use evaluate\(errors=True\)"):
        air(**at, errors=True)
    with pytest.raises(drape_client.NotFoundError, match=r'covariate "height": .*"absent"'):
        air(**at, covariates={"height": "absent"})
    with pytest.raises(ValueError, match=r'"values": ..., "dx": ..., "dy": ...'):
        air.gradient(**at, covariates={"height": 1})
    with pytest.raises(ValueError, match="give one array of values"):
        air(**at, covariates={"height": {"values": 1, "dx": 0}})
    with pytest.raises(ValueError, match=r"covariate 'height' has shape \(3,\)"):
        air(x=[0.1, 0.2], y=0.5, covariates={"height": [1, 2, 3]})
    for call in [air.grid, air.integrate]:
        with pytest.raises(TypeError, match="needs covariate 'height' everywhere"):
            call(covariates={"height": 1})


def test_validation_prints_its_scores(client):
    samples = {"x": X[:40], "y": Y[:40], "values": LEVEL[:40]}
    exact = client.fit(**samples).validate(worst_count=1)
    assert exact.coverage is None
    assert f"with smooth=True, about: RMSE {exact.smooth_errors.rmse:.4g}," in str(exact)
    assert f"row {exact.worst[0].row} is " in str(exact)
    smooth = client.fit(**samples, smooth=True).validate(worst_count=0)
    assert smooth.smooth_errors is None
    assert 0.8 < smooth.coverage <= 1
    assert f"cover {smooth.coverage:.1%}; CRPS {smooth.crps:.4g}" in str(smooth)


def test_regrid_smooths_each_step(client, noisy):
    data = xr.DataArray([LEVEL, -LEVEL], {"x": ("site", X), "y": ("site", Y)}, ("time", "site"))
    nodes = {"region": (0, 1, 0, 1.5), "step": 0.25, "extrapolate": "smooth"}
    maps = client.regrid(data, smooth=True, **nodes)
    assert maps.values == pytest.approx(noisy.grid(**nodes).to_array().values)


def test_dask_workers_take_covariates_from_pickled_handles(air, terrain):
    copy, ground = pickle.loads(pickle.dumps((air, terrain)))
    x = dask.array.linspace(0.1, 0.9, 100, chunks=25)
    options = {"y": 0.5, "errors": True, "covariates": {"height": ground}}
    se = x.map_blocks(lambda part: copy.evaluate(x=part, **options).se, meta=np.empty(0))
    assert se.compute() == pytest.approx(air.evaluate(x=x.compute(), **options).se)


def test_options_that_are_off_are_not_sent_since_an_older_server_would_refuse_them():
    assert _wire.encode(reports.FitOptions(smooth=False)) == b""
