"""What rows at one place count as, and the advice to bound a field that is never negative."""

import numpy as np
import pytest
from drape_client import FitWarning, InvalidArgumentError

pytestmark = pytest.mark.filterwarnings("ignore:.*(merged|skipped|disagree)")

# Eight rows at the origin, of which the first and the last have no value.
PLACES = {"x": [0] * 8 + [1, 0], "y": [0] * 8 + [0, 1]}
VALUES = [np.nan, 5, 9, 2, 1, 9, 2, np.nan, 0, 0]
EXPECTED = {"mean": 28 / 6, "median": 3.5, "mode": 2, "first": 5, "last": 2, "min": 1, "max": 9}


@pytest.mark.parametrize("rule", EXPECTED)
def test_each_rule_gives_its_value_and_like_keeps_the_rule(client, rule):
    model = client.fit(**PLACES, values=VALUES, duplicates=rule)
    assert model(x=0, y=0) == pytest.approx(EXPECTED[rule], abs=1e-14)
    assert model.report.merged_count == 5
    assert model.report.warnings[-1].endswith(f"by their {rule}")
    later = client.fit(values=np.add(VALUES, 10), like=model)
    assert later(x=0, y=0) == pytest.approx(EXPECTED[rule] + 10, abs=1e-14)
    by_mean = client.fit(values=VALUES, like=model, duplicates="mean")
    assert by_mean(x=0, y=0) == pytest.approx(EXPECTED["mean"])


@pytest.mark.parametrize("rule", ["mean", "median", "mode", "min"])
@pytest.mark.parametrize("kind", ["derivatives", "sigma", "angle"])
def test_no_bit_depends_on_the_order_of_the_rows(client, square, rng, rule, kind):
    site = np.r_[:100, rng.integers(0, 100, 400)]
    x, y = square[0][site], square[1][site]
    values, more = 0.1 * rng.integers(-9, 9, 500) * 7, rng.random(500)

    def answers(order):
        keywords = {
            "derivatives": {"dx": more[order], "dy": -more[order]},
            "sigma": more[order],
            "angle": rule != "min",
        }
        model = client.fit(
            x=x[order], y=y[order], values=values[order], duplicates=rule, **{kind: keywords[kind]}
        )
        return model(x=square[0][100:], y=square[1][100:])

    assert np.array_equal(answers(np.arange(500)), answers(rng.permutation(500)))


@pytest.mark.filterwarnings("ignore:.*no sample is negative")
def test_the_chosen_row_brings_its_derivatives(client):
    slopes = {"dx": np.arange(10.0), "dy": np.zeros(10)}
    for rule, dx in [("first", 1), ("min", 4), ("max", 3.5)]:
        model = client.fit(**PLACES, values=VALUES, derivatives=slopes, duplicates=rule)
        assert model.gradient(x=0, y=0).dx == pytest.approx(dx)


def test_a_smooth_fit_sees_only_the_chosen_rows(client, square, rng):
    x, y = (it[:100] for it in square)
    values, height = x + rng.normal(0, 0.1, 100), rng.random(100)
    alone = client.fit(x=x, y=y, values=values, covariates={"h": height})
    twice = {"x": np.r_[x, x], "y": np.r_[y, y], "values": np.r_[values + 50, values]}
    last = client.fit(**twice, covariates={"h": np.r_[height, height]}, duplicates="last")
    at = {"x": 0.5, "y": 0.5, "covariates": {"h": 0.5}}
    assert last(**at) == pytest.approx(alone(**at), abs=1e-9)
    with pytest.raises(InvalidArgumentError, match=r'"h" differs at one place.*duplicates="mean"'):
        client.fit(**twice, covariates={"h": rng.random(200)}, duplicates="last")


def test_an_unknown_rule_is_refused(client):
    with pytest.raises(InvalidArgumentError, match="one of mean, median, mode, first, last, min"):
        client.fit(**PLACES, values=VALUES, duplicates="sum")


@pytest.mark.parametrize(
    ("given", "advice", "remedy"),
    [
        ({}, "fit it with bounds=(0, None)", {"bounds": (0, None)}),
        ({"bounds": (None, 99)}, "fit it with bounds=(0, 99)", {"bounds": (0, 99)}),
        (
            {"method": "clough-tocher"},
            'fit it with bounds=(0, None) and method="powell-sabin"',
            {"bounds": (0, None), "method": "powell-sabin"},
        ),
    ],
)
def test_rain_below_zero_gets_advice_that_works(client, square, rng, given, advice, remedy):
    x, y = square
    rain = np.where(rng.random(400) < 0.3, rng.exponential(5, 400), 0)
    with pytest.warns(FitWarning, match="no sample is negative") as issued:
        model = client.fit(x=x, y=y, values=rain, **given)
    (warning,) = (str(it.message) for it in issued)
    assert warning.endswith(advice)
    share = 100 * np.mean(model.grid(size=(200, 200))["value"].values < -1e-9)
    assert int(warning.partition("about ")[2].partition("%")[0]) == pytest.approx(share, abs=4)
    mended = client.fit(x=x, y=y, values=rain, **given | remedy)
    assert mended.report.warnings == ()
    assert mended.grid(size=(200, 200))["value"].min() >= 0


def test_the_advice_minds_the_other_fields_and_spares_a_field_that_only_touches_zero(client, globe):
    lon, lat = globe
    rain, bowl = np.maximum(np.sin(40 * lon), 0), np.sin(np.radians(lat)) ** 2
    with pytest.warns(FitWarning) as issued:
        client.fit(lon=lon, lat=lat, values={"rain": rain, "t": rain - 0.1, "bowl": bowl})
    (warning,) = (str(it.message) for it in issued)
    assert warning.startswith('field "rain"')
    assert warning.endswith("fit it alone, with bounds=(0, None)")
