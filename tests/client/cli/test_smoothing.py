"""The command with smooth models: what it learns and reports, errors, sigmas and covariates."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drape_cli import HILL, columns, fit

NOISE, LAPSE = 0.2, -0.006
TERRAIN = ["--covariate-model", "elevation=terrain"]


def height(x, y):
    """A plane, which a model reproduces exactly."""
    return 1000 + 500 * x - 200 * y


def wave(x, y):
    return np.sin(5 * x) + np.cos(4 * y)


def stations():
    """Each stands at its own height above or below the terrain, so the slope can be learnt."""
    random = np.random.default_rng(3)
    x, y = random.uniform(0, 1, (2, 150))
    x[:4], y[:4] = [0, 1, 0, 1], [0, 0, 1, 1]
    elevation = height(x, y) + random.normal(0, 300, x.size)
    noisy = wave(x, y) + random.normal(0, NOISE, x.size)
    table = {"x": x, "y": y, "elevation": elevation, "v": noisy, "t": noisy + LAPSE * elevation}
    return pd.DataFrame(table)


def csv_of(*names, **more):
    return stations()[list(names)].assign(**more).to_csv(index=False)


@pytest.fixture(scope="module")
def drape(shared_server):
    """Runs `drape` with "noisy", "exact", "warm", which has a covariate, and two terrains."""
    run = shared_server.drape
    run("fit", "noisy", "-", "--smooth", stdin=csv_of("x", "y", "v"))
    run("fit", "exact", "-", stdin=csv_of("x", "y", "v"))
    flags = ["--covariate", "elevation", "--missing", "-9999"]
    run("fit", "warm", "-", *flags, stdin=csv_of("x", "y", "elevation", "t"))
    plane = height(stations().x, stations().y)
    run("fit", "terrain", "-", stdin=csv_of("x", "y", h=plane))
    run("fit", "layers", "-", stdin=csv_of("x", "y", bedrock=plane - 100, surface=plane))
    return run


def report_of(drape, model):
    return json.loads(drape("stats", model, "--json").stdout)["models"][0]["report"]


def learnt_by(drape, model):
    return report_of(drape, model)["fields"][0]["smoothing"]


def test_the_report_says_what_was_learnt_in_the_units_of_the_columns(drape):
    text = csv_of("x", "y", "elevation", "t").replace("elevation,t", "Elevation (m),t [°C]")
    fitted = drape("fit", "units", "-", "--covariate", "elevation", stdin=text)
    assert "fields: t [°C]; covariates: Elevation (m)\n" in fitted.stderr
    (field,) = report_of(drape, "units")["fields"]
    learnt = field["smoothing"]
    (slope,) = learnt["covariates"]
    assert learnt["noise"] == pytest.approx(NOISE, rel=0.2)
    assert abs(slope["slope"] - LAPSE) < 3 * slope["standardError"] < 0.1 * -LAPSE
    for line, figures in {
        r"noise +(\S+) °C: ": [learnt["noise"]],
        r"misfit +(\S+) °C rms and (\S+) °C at most": [field["residualRms"], field["residualMax"]],
        r"range +(\S+) in the unit of x and y": [learnt["range"]],
        r"slope +(\S+) °C per m of Elevation, with a standard error of (\S+)": [
            slope["slope"],
            slope["standardError"],
        ],
    }.items():
        shown = re.search(line, fitted.stdout)
        assert shown, fitted.stdout
        assert list(map(float, shown.groups())) == pytest.approx(figures, rel=0.005)
    assert re.search(r"smoothness +\S+: \w+ smooth", fitted.stdout)
    assert "--smooth --covariate Elevation (m)" in drape("stats", "units").stdout
    # Flags may leave out a covariate's unit, as they may a column's.
    assert columns(drape("eval", "units", "--at", "0.5,0.5", *TERRAIN))["t [°C]"] == pytest.approx(
        [wave(0.5, 0.5) + LAPSE * height(0.5, 0.5)], abs=NOISE
    )


def test_equal_samples_are_not_called_rough(drape):
    shown = drape("fit", "flat", "-", "--smooth", stdin="x,y,v\n0,0,1\n1,0,1\n0,1,1\n").stdout
    assert "the samples are all equal" in shown
    assert "smoothness" not in shown


def test_a_range_on_the_sphere_has_its_unit(drape):
    text = csv_of("x", "y", "v").replace("x,y", "lon,lat")
    bare = drape("fit", "ball", "-", "--smooth", stdin=text).stdout
    degrees, km = map(float, re.search(r"range +(\S+) degrees, or (\S+) km", bare).groups())
    assert km == pytest.approx(111.2 * degrees, rel=0.01)
    sized = drape("fit", "ball", "-", "--smooth", "--radius", "6371000m", stdin=text).stdout
    assert float(re.search(r"range +(\S+) m: ", sized)[1]) == pytest.approx(1000 * km, rel=0.02)


def test_errors_are_columns_that_cover_the_truth(drape):
    x, y = np.random.default_rng(4).uniform(0, 1, (2, 400))
    points = pd.DataFrame({"x": x, "y": y}).to_csv(index=False)
    found = pd.DataFrame(columns(drape("eval", "noisy", "-", "--errors", stdin=points)))
    assert list(found) == ["x", "y", "v", "v_se", "v_sd"]
    assert np.mean(abs(found.v - wave(x, y)) < 1.96 * found.v_se) > 0.85
    assert found.v_se.median() < NOISE / 2
    assert np.sqrt(found.v_sd**2 - found.v_se**2).median() == pytest.approx(NOISE, rel=0.25)
    slopes = pd.DataFrame(columns(drape("gradient", "noisy", "-", "--errors", stdin=points)))
    assert list(slopes) == [*found, "v_dx", "v_dy"]
    np.testing.assert_allclose(slopes[list(found)], found, rtol=1e-6)


def test_smooth_extrapolation_levels_off_and_is_less_sure(drape):
    at = [word for x in (0.9, 1.3, 100, 200) for word in ("--at", f"{x},0.5")]
    found = columns(drape("eval", "noisy", *at, "--errors", "--extrapolate", "smooth"))
    assert found["v_se"][0] < found["v_se"][1] < found["v_se"][2]
    assert found["v"][2] == pytest.approx(found["v"][3], abs=0.05)
    assert stations().v.min() < found["v"][3] < stations().v.max()


@pytest.mark.parametrize("words", ["eval --at 0,0", "gradient --at 0,0", "grid --size 2x2 --out -"])
def test_an_interpolating_model_says_to_smooth(drape, words):
    refused = drape(*words.split(), "exact", "--errors", status=1)
    assert "fit it with --smooth" in refused.stderr
    assert refused.stdout == ""
    drape(*words.split(), "noisy", "--errors")
    drape(*words.split(), "exact", "--extrapolate", "smooth")


def test_samples_count_by_their_sigma(drape):
    table = stations()
    spoilt = table.index % 3 == 0
    text = csv_of("x", "y", v=table.v + 3 * spoilt, s=np.where(spoilt, 10, NOISE))
    fitted = drape("fit", "weighed", "-", "--sigma", "s", stdin=text)
    assert "fields: v with sigma from s\n" in fitted.stderr
    found = columns(drape("eval", "weighed", "-", stdin=csv_of("x", "y")))
    assert np.sqrt(np.mean((found["v"] - wave(table.x, table.y)) ** 2)) < NOISE


def test_each_field_may_have_its_own_sigma(drape):
    text = csv_of("x", "y", "v", big=100 * stations().v, s=NOISE, big_s=100 * NOISE)
    drape("fit", "two", "-", "--sigma", "s", "--sigma", "big_s", stdin=text)
    small, big = (field["smoothing"]["noise"] for field in report_of(drape, "two")["fields"])
    assert big == pytest.approx(100 * small, rel=0.01)
    twice = ["--sigma", "s", "--sigma", "s"]
    assert "once for each" in drape("fit", "two", "-", *twice, stdin=text, status=1).stderr


def test_a_negative_sigma_is_named_by_its_line(drape):
    text = "x,y,v,s\n0,0,0,1\n1,0,1,1\n\n0,1,2,-1\n1,1,3,1\n"
    refused = drape("fit", "bad", "-", "--sigma", "s", stdin=text, status=1).stderr
    assert re.search(r"--sigma of -1 in row 3.*--skip-invalid.*row 3 is line 5", refused)
    drape("fit", "bad", "-", "--sigma", "s", "--skip-invalid", stdin=text)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--sigma s", 'no column "s"'),
        ("--covariate s", 'no column "s"'),
        ("--covariate v --value v", "is also a field"),
        ("--smooth --vertices 3", "--vertices"),
        ("--smooth --method linear", "--smooth"),
    ],
)
def test_a_fit_without_meaning_is_refused(drape, flags, words):
    assert words in drape("fit", "bad", "-", *flags.split(), stdin=HILL, status=1).stderr


def test_a_mesh_has_no_smoothing_and_no_errors(shared_server):
    Path("m.off").write_text("OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n")
    fit(shared_server, "v\n1\n2\n3\n", "--mesh", "m.off")
    run = shared_server.drape
    assert "mesh" in run("fit", "m", "samples.csv", "--mesh", "m.off", "--smooth", status=1).stderr
    for out in ("m.vtu", "m.csv"):
        assert "can have none" in run("grid", "m", "--errors", "--out", out, status=1).stderr
        assert not Path(out).exists()
        run("grid", "m", "--out", out)


def test_like_keeps_the_covariates_or_takes_the_tables(drape):
    table = stations()
    slope = learnt_by(drape, "warm")["covariates"][0]["slope"]
    for text, flags, name, factor in [
        (csv_of("t"), [], "elevation", 1),
        (csv_of("t", elevation=table.elevation / 2), [], "elevation", 2),
        (csv_of("t", km=table.elevation / 1000), ["--covariate", "km"], "km", 1000),
    ]:
        drape("fit", "next", "-", "--like", "warm", *flags, stdin=text)
        (field,) = report_of(drape, "next")["fields"]
        (found,) = field["smoothing"]["covariates"]
        assert (found["name"], found["slope"]) == (name, pytest.approx(factor * slope, rel=1e-3))


def test_like_wants_all_of_the_covariates_or_none(drape):
    both = csv_of("x", "y", "elevation", "t", shade=np.arange(150) % 7)
    drape("fit", "both", "-", "--covariate", "elevation", "--covariate", "shade", stdin=both)
    like, text = ["fit", "next", "-", "--like", "both"], csv_of("elevation", "t")
    assert 'but not "shade"' in drape(*like, stdin=text, status=1).stderr
    drape(*like, "--covariate", "elevation", stdin=text)


def test_a_covariate_comes_from_a_column_a_point_or_a_model(drape):
    high = height(0.3, 0.6)
    (wanted,) = columns(drape("eval", "warm", "--at", f"0.3,0.6,elevation={high}"))["t"]
    assert wanted == pytest.approx(wave(0.3, 0.6) + LAPSE * high, abs=NOISE)
    for text, flags in [
        (f"Elevation (m),x,y\n{high},0.3,0.6", []),
        (f"x,y,elevation,alt\n0.3,0.6,0,{high}", ["--covariate", "elevation=alt"]),
        (f"0.3 0.6 {high}", ["--covariate", "elevation=3"]),
        ("x,y,elevation\n0.3,0.6,0", TERRAIN),
        ("x,y\n0.3,0.6", ["--covariate-model", "elevation=layers:surface"]),
    ]:
        found = columns(drape("eval", "warm", "-", *flags, stdin=text))
        assert found["t"] == pytest.approx([wanted], rel=1e-9)


def test_covariates_stay_with_their_rows_across_messages(drape):
    elevation = np.arange(20_000.0)
    text = pd.DataFrame({"x": 0.5, "y": 0.5, "elevation": elevation}).to_csv(index=False)
    found = np.array(columns(drape("eval", "warm", "-", stdin=text))["t"])
    slope = learnt_by(drape, "warm")["covariates"][0]["slope"]
    np.testing.assert_allclose(found - found[0], slope * elevation, atol=1e-8)


def test_a_missing_covariate_gives_nan(drape):
    text = "x,y,elevation\n" + "".join(f"0.5,0.5,{it}\n" for it in (900, "", "NA", -9999, -1))
    result = drape("eval", "warm", "-", "--errors", "--missing", "-1", stdin=text)
    for name in ("t", "t_se", "t_sd"):
        assert list(np.isnan(columns(result)[name])) == [False, True, True, True, True]
    assert re.search("4 of 5 points got nan.*covariate", result.stderr)
    refused = drape("eval", "warm", "-", stdin=text + "0.5,0.5,high\n", status=1)
    assert 'line 7: "high" in column "elevation" is not a number' in refused.stderr


def test_a_gradient_follows_the_chain_rule(drape):
    def gradient(*words, **options):
        found = columns(drape("gradient", "warm", *words, **options))
        return np.array(found["t_dx"] + found["t_dy"])

    level = gradient("--at", "0.3,0.6,elevation=900,elevation_dx=0,elevation_dy=0")
    slope = learnt_by(drape, "warm")["covariates"][0]["slope"]
    wanted = pytest.approx(level + slope * np.array([500, -200]), rel=1e-6)
    assert gradient("--at", "0.3,0.6", *TERRAIN) == wanted
    piped = drape("gradient", "terrain", "--at", "0.3,0.6").stdout
    assert gradient("-", "--covariate", "elevation=h", stdin=piped) == wanted
    assert gradient("-", stdin=piped.replace("h", "elevation")) == wanted


def test_grids_and_integrals_take_a_covariate_from_a_model(drape):
    for words in (["grid", "--size", "2x2", "--out", "-"], ["integrate"]):
        assert "with --covariate-model" in drape(*words, "warm", status=1).stderr
    flags = ["--region", "0.005,0.995,0.005,0.995", "--size", "100x100", "--out", "-"]
    grid = pd.read_csv(io.StringIO(drape("grid", "warm", *flags, *TERRAIN).stdout))
    assert abs(grid.t - wave(grid.x, grid.y) - LAPSE * height(grid.x, grid.y)).mean() < NOISE / 2
    (integral,) = json.loads(drape("integrate", "warm", "--json", *TERRAIN).stdout)["fields"]
    assert integral["mean"] == pytest.approx(grid.t.mean(), abs=1e-3)


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("eval warm -", 1, 'no column for the model\'s covariate "elevation": its columns are "x"'),
        ("eval warm --at 0,0", 1, 'end each --at with ",elevation=VALUE"'),
        ("gradient warm - --covariate elevation=h", 1, 'columns named "h_dx" and "h_dy"'),
        ("gradient warm --at 0,0,elevation=1", 1, '",elevation_dx=VALUE" and ",elevation_dy='),
        ("eval warm - --covariate elevation=alt", 1, 'no column "alt"'),
        ("eval warm - --covariate elevation", 2, "NAME=COL"),
        ("eval warm - --covariate depth=h", 2, 'no covariate "depth"; it has "elevation"'),
        ("eval noisy - --covariate-model depth=terrain", 2, "nor any other"),
        ("eval warm - --covariate elevation=h --covariate-model elevation=terrain", 2, "not both"),
        ("eval warm - --covariate-model terrain", 2, "COL=MODEL"),
        ("eval warm - --covariate-model elevation=terrain:", 2, "COL=MODEL"),
        ("eval warm - --covariate-model elevation=nowhere", 1, "nowhere"),
        ("eval warm - --covariate-model elevation=layers", 1, "surface"),
        ("eval warm --at 0,0,elevation=1 --at 1,1", 2, "the same covariates"),
        ("eval warm --at 0,0,elevation=1,2", 2, "NAME=VALUE"),
        ("eval warm --at 0,0,elevation=high", 2, "finite number"),
    ],
)
def test_a_query_without_its_covariate_is_refused(drape, command, status, words):
    refused = drape(*command.split(), stdin="x,y,h\n0.5,0.5,900\n", status=status)
    assert words in refused.stderr
    assert refused.stdout == ""


def test_validate_scores_the_intervals_and_points_to_smoothing(drape):
    def validate(model):
        (field,) = json.loads(drape("validate", model, "--json").stdout)["fields"]
        return field, drape("validate", model)

    smooth, shown = validate("noisy")
    assert 0.88 < smooth["coverage"] <= 1
    assert f"{smooth['coverage']:.1%} of the samples lie in their 95% intervals" in shown.stdout
    assert float(re.search(r"CRPS +(\S+):", shown.stdout)[1]) == pytest.approx(smooth["crps"], 1e-5)
    assert "--smooth" not in shown.stdout + shown.stderr

    exact, shown = validate("exact")
    promised = float(re.search(r"^--smooth +(\S+)", shown.stdout, re.M)[1])
    assert promised == pytest.approx(smooth["errors"]["rmse"], rel=0.1)
    gain = 1 - exact["smoothErrors"]["rmse"] / exact["errors"]["rmse"]
    assert f'--smooth would have about {gain:.0%} less error in field "v"' in shown.stderr
    assert "coverage" not in shown.stdout

    assert "hint" not in drape("validate", "terrain").stderr
