"""Smooth models, their errors and their covariates, through a real server."""

import math
import os
import re
import time
from pathlib import Path

import numpy as np
import pytest
from drape_wire import Wire, joined, refused, wait_until

ROWS = 120
X, Y, BUMPS = np.random.default_rng(1).random((3, ROWS))
X[:4], Y[:4] = [0, 1, 0, 1], [0, 0, 1, 1]
NOISE, LAPSE = 0.1, -6
# The stations' heights vary from one to the next, so no field of the places can stand for them.
HEIGHT = 2 * X + BUMPS
TEMPERATURE = 20 + 3 * Y + LAPSE * HEIGHT + np.random.default_rng(2).normal(0, NOISE, ROWS)
SIGMA = np.linspace(0.05, 0.1, ROWS)

CORNERS = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]}
TWO = {"x": [0.25, 0.5], "y": [0.5, 0.75]}
FROM_TERRAIN = [{"covariate": "height", "model": "terrain"}]


def height(values, **derivatives):
    return {"name": "height", "values": values} | derivatives


def stations(rows=slice(None)):
    return {
        "points": {"x": X[rows], "y": Y[rows]},
        "fields": [{"name": "t", "values": TEMPERATURE[rows], "sigma": SIGMA[rows]}],
        "covariates": [height(HEIGHT[rows])],
    }


def fit_terrain(wire, name="terrain", base=0.5, points=CORNERS, **options):
    """The plane base + 2x."""
    fields = [{"values": base + 2 * np.array(points["x"])}]
    wire.one("Fit", {"model": name, "options": options, "points": points, "fields": fields})


def query(points=TWO, covariates=(), model="air", **options):
    return {"model": model, "options": options, "points": points, "covariates": covariates}


def from_model(name, **more):
    return [{"covariate": "height", "model": name} | more]


def report_of(wire, model):
    return wire.stats(model=model).models[0].report


@pytest.fixture(scope="module")
def wire(shared_server):
    """Has "air", with a sigma and a covariate; "noisy" and "exact", with neither; and "terrain"."""
    wire = Wire(shared_server.address)
    wire.one("Fit", {"model": "air"} | stations())
    level = {"points": {"x": X, "y": Y}, "fields": [{"values": TEMPERATURE - LAPSE * HEIGHT}]}
    wire.one("Fit", {"model": "noisy", "options": {"smooth": True}} | level)
    wire.one("Fit", {"model": "exact"} | level)
    fit_terrain(wire)
    return wire


@pytest.fixture(scope="module")
def pair(wire):
    """The report of the model "pair", which is like "air" but has a second field."""
    gapped = np.where(np.arange(ROWS) == 9, math.nan, -TEMPERATURE)
    fields = [
        {"name": "t", "values": TEMPERATURE, "sigma": SIGMA},
        {"name": "minus", "values": gapped},
    ]
    return wire.one("Fit", {"model": "pair", "options": {"like": "air"}, "fields": fields}).report


def test_the_report_says_what_was_learnt(wire):
    report = report_of(wire, "air")
    assert report.options.smooth
    smoothing = report.fields[0].smoothing
    assert smoothing.noise == pytest.approx(NOISE, rel=0.25)
    assert smoothing.range > 0.1
    assert smoothing.smoothness >= 0.5
    (slope,) = smoothing.covariates
    assert slope.name == "height"
    assert abs(slope.slope - LAPSE) < 3 * slope.standard_error < 0.2
    assert report.fields[0].residual_rms == pytest.approx(NOISE, rel=0.25)
    assert not report_of(wire, "exact").fields[0].HasField("smoothing")


def test_the_split_into_messages_changes_nothing(wire):
    names = {"model": "split", "covariates": [{"name": "height"}]}
    wire.one(
        "Fit", names, stations(slice(1)), {}, stations(slice(1, 50)), stations(slice(50, None))
    )
    whole, split = (
        wire.one("Evaluate", query(TWO, [height([1, 2])], it, errors=True)).fields
        for it in ["air", "split"]
    )
    assert whole == split


def test_a_sample_with_a_large_sigma_counts_for_little(wire):
    wild = 20 + 3 * Y
    wild[:: ROWS // 10] += 5
    field = {"values": wild, "sigma": np.where(wild > 24, 100, 0.01)}
    wire.one("Fit", {"model": "weighed", "options": {"like": "exact"}, "fields": [field]})
    reply = wire.one("Evaluate", query({"x": X, "y": Y}, model="weighed"))
    assert joined([reply]) == pytest.approx(20 + 3 * Y, abs=0.05)


def test_a_message_without_sigma_stands_for_the_median(wire):
    later = stations(slice(20, 22))
    del later["fields"][0]["sigma"]
    report = wire.one("Fit", {"model": "partly"} | stations(slice(20)), later).report
    assert any("`sigma` is missing in rows 21" in it for it in report.warnings)


def with_covariates(*covariates):
    return stations(slice(2)) | {"covariates": covariates}


def with_column(name, numbers):
    return stations(slice(2)) | {"fields": [{"name": "t", "values": [1, 2], name: numbers}]}


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([with_column("se", [1, 1])], 'column se of field "t" is only for replies'),
        ([with_column("sd", [1, 1])], 'column sd of field "t" is only for replies'),
        ([with_column("sigma", [1])], 'column sigma of field "t" has length 1'),
        ([stations(), with_column("sigma", [1, -1])], "`sigma` of -1 in row 122"),
        ([with_covariates(height([1, 2], dx=[0, 0]))], 'dx of covariate "height" has no meaning'),
        ([with_covariates(height([1, 2], sigma=[1, 1]))], 'sigma of covariate "height" has no'),
        ([stations(), with_covariates(height([1]))], "so row 122 is incomplete"),
        ([{"covariates": [height([1])]}], 'covariate "height" has length 1'),
        ([stations(), with_covariates()], "row 121 has 0 covariates, but the first had 1"),
        ([with_covariates(), stations()], "row 3 has 1 covariates, but the first had 0"),
        ([stations(), with_covariates({"name": "h", "values": [1, 2]})], 'has covariate "h" where'),
        ([with_covariates({"name": "h" * 201, "values": [1, 2]})], "at most 200 bytes"),
        ([stations() | {"covariates": [{"values": HEIGHT}]}], "a covariate has no name"),
        ([stations() | {"covariates": [height(HEIGHT)] * 2}], '"height" is given twice'),
        ([stations() | {"options": {"vertex_count": 10}}], "`vertex_count`"),
    ],
)
def test_a_fit_is_refused(wire, messages, words):
    with refused("INVALID_ARGUMENT", words):
        wire.one("Fit", {"model": "never"} | messages[0], *messages[1:])


def test_a_report_that_no_reply_could_hold_is_refused_before_the_fit(wire):
    fields = [{"name": f"f{i}", "values": [1, 2, 3, 4]} for i in range(600)]
    covariates = [{"name": f"{i:200}", "values": [1, 2, 3, 4]} for i in range(32)]
    with refused("RESOURCE_EXHAUSTED", "600 fields with 32 covariates", "4 MiB"):
        wire.one(
            "Fit", {"model": "never", "points": CORNERS, "fields": fields, "covariates": covariates}
        )


def test_like_inherits_the_covariates_for_fields_with_gaps_of_their_own(wire, pair):
    assert pair.triangulation_count == 2
    slopes = [it.smoothing.covariates[0].slope for it in pair.fields]
    assert slopes == pytest.approx([LAPSE, -LAPSE], abs=0.2)

    options = {"errors": True, "covariate_models": FROM_TERRAIN}
    minus, t = wire.one("Evaluate", query(model="pair", fields=["minus", "t"], **options)).fields
    assert t == wire.one("Evaluate", query(**options)).fields[0]
    assert minus.values == pytest.approx(-np.array(t.values), abs=0.1)
    assert all(0 < se < sd for se, sd in zip(minus.se, minus.sd, strict=True))


def test_errors_come_only_when_asked_for(wire):
    plain = wire.one("Gradient", query(model="noisy")).fields[0]
    assert (plain.se, plain.sd, plain.sigma) == ([], [], [])
    full = wire.one("Gradient", query(model="noisy", errors=True)).fields[0]
    assert (full.values, full.dx, full.dy) == (plain.values, plain.dx, plain.dy)
    assert all(0 < se < NOISE / 2 for se in full.se)
    assert full.sd == pytest.approx([NOISE] * 2, rel=0.3)
    alone = wire.one("Evaluate", query(model="noisy", errors=True)).fields[0]
    assert (alone.se, alone.sd) == (pytest.approx(full.se[:]), pytest.approx(full.sd[:]))


def test_smooth_extrapolation_levels_off_with_growing_errors(wire):
    points = {"x": [0.5] * 4, "y": [0.5, 1.5, 1e3, 1e6]}
    options = {"extrapolation": "EXTRAPOLATION_SMOOTH", "errors": True}
    reply = wire.one("Evaluate", query(points, model="noisy", **options))
    assert reply.extrapolated == [1, 2, 3]
    values, se = joined([reply]), joined([reply], "se")
    assert 20 < values[3] < 23
    assert values[2] == pytest.approx(values[3], abs=0.01)
    assert se[0] < se[1] < se[2]


def test_a_covariate_that_is_nan_gives_nan(wire):
    points = {"x": [0.5] * 4, "y": [0.5] * 4}
    reply = wire.one("Evaluate", query(points, [height([1, math.nan, math.inf, 2])], errors=True))
    assert reply.outside_count == 2
    for column in ["values", "se", "sd"]:
        assert np.isnan(joined([reply], column)).tolist() == [False, True, True, False]
    assert joined([reply])[[0, 3]] == pytest.approx([21.5 + LAPSE, 21.5 + 2 * LAPSE], abs=0.1)


def test_large_replies_are_split_and_the_covariates_with_them(wire, pair):
    x, y = np.random.default_rng(3).random((2, 60_000))
    points, ground = {"x": x, "y": y}, height(0.5 + 2 * x + y * y, dx=2 + 0 * x, dy=2 * y)
    replies = wire.call("Gradient", query(points, [ground], "pair", errors=True))
    assert len(replies) == 2
    last = {name: it if name == "name" else it[-100:] for name, it in ground.items()}
    alone = wire.call(
        "Gradient", query({"x": x[-100:], "y": y[-100:]}, [last], "pair", errors=True)
    )
    for column in ["values", "dx", "dy", "se", "sd"]:
        assert joined(replies, column, 1)[-100:] == pytest.approx(joined(alone, column, 1))


def test_a_model_gives_what_its_columns_would_and_the_chain_rule_holds(wire):
    modelled = wire.one("Gradient", query(errors=True, covariate_models=FROM_TERRAIN)).fields[0]
    given, level = (
        wire.one("Gradient", query(TWO, [height([1, 1.5], dx=[dx] * 2, dy=[0, 0])], errors=True))
        for dx in [2, 0]
    )
    for column in ["values", "dx", "dy", "se", "sd"]:
        assert getattr(modelled, column) == pytest.approx(joined([given], column))
    slope = report_of(wire, "air").fields[0].smoothing.covariates[0].slope
    assert joined([given], "dx") - joined([level], "dx") == pytest.approx(2 * slope)


def test_a_covariate_on_the_sphere_has_its_slopes_to_the_east_and_north(wire):
    wire.one("Fit", stations() | {"model": "globe", "points": {"lon": X, "lat": Y}})
    slope = report_of(wire, "globe").fields[0].smoothing.covariates[0].slope
    at = {"lon": [0.5], "lat": [0.5]}
    level, tilted = (
        wire.one("Gradient", query(at, [height([1], east=[e], north=[n])], "globe")).fields[0]
        for e, n in [(0, 0), (1, 10)]
    )
    assert tilted.east[0] - level.east[0] == pytest.approx(slope)
    assert tilted.north[0] - level.north[0] == pytest.approx(10 * slope)
    with refused("INVALID_ARGUMENT", '"height" is on the domain plane'):
        wire.one("Evaluate", query(at, model="globe", covariate_models=FROM_TERRAIN))


def test_a_message_without_points_needs_no_covariates(wire):
    first, second, third = wire.call(
        "Evaluate", {"model": "air"}, {"points": TWO, "covariates": [height([1, 2])]}, {}
    )
    assert [it.name for it in first.fields] == [it.name for it in third.fields] == ["t"]
    assert len(second.fields[0].values) == 2


def test_a_grid_has_the_errors_of_evaluate_in_replies_that_fit(wire):
    names = [f"f{i}" for i in range(3)]
    fields = [{"name": it, "values": TEMPERATURE} for it in names]
    wire.one("Fit", {"model": "wide", "options": {"like": "air"}, "fields": fields})
    options = {"errors": True, "covariate_models": FROM_TERRAIN}
    # Without errors these nodes would fit into one reply.
    request = {"model": "wide", "options": options, "width": 256, "height": 256}
    first, *rest = wire.call("Grid", request)
    assert len(rest) == 2
    top = {"x": first.axes.x, "y": [first.axes.y[-1]] * 256}
    expected = wire.call("Evaluate", query(top, model="wide", **options))
    for column in ["values", "se", "sd"]:
        assert joined(rest, column, 2)[-256:].tolist() == joined(expected, column, 2).tolist()


def test_a_grid_with_covariates_warns_of_its_gap(wire):
    options = {"errors": True, "covariate_models": FROM_TERRAIN, "max_gap": 0.002}
    *_, last = wire.call("Grid", {"model": "air", "options": options, "step": 0.01})
    assert "blanks nearly everything" in last.warnings[0]


def test_only_what_the_other_model_covers_is_answered_and_integrated(wire):
    fit_terrain(wire, "west", points={"x": [0, 0.4, 0, 0.4], "y": CORNERS["y"]})
    reply = wire.one("Evaluate", query(covariate_models=from_model("west")))
    assert np.isnan(joined([reply])).tolist() == [False, True]
    whole, west = (
        wire.one("Integrate", {"model": "air", "covariate_models": from_model(it)}).fields[0]
        for it in ["terrain", "west"]
    )
    assert (whole.area, whole.mean) == pytest.approx((1, 21.5 + 1.5 * LAPSE), abs=0.05)
    assert (west.area, west.mean) == pytest.approx((0.4, 21.5 + 0.9 * LAPSE), rel=0.02)


def test_the_other_models_field_is_the_named_one_or_else_the_covariates_namesake(wire):
    fields = [{"name": "roof", "values": [2] * 4}, height([1] * 4)]
    wire.one("Fit", {"model": "both", "points": CORNERS, "fields": fields})
    for source, level in [(from_model("both"), 1), (from_model("both", field="roof"), 2)]:
        reply = wire.call("Evaluate", query(covariate_models=source))
        expected = wire.call("Evaluate", query(TWO, [height([level] * 2)]))
        assert joined(reply) == pytest.approx(joined(expected))


def test_a_stream_keeps_the_other_model_through_a_refit_and_a_delete(wire):
    fit_terrain(wire, "moving")
    request = query(covariate_models=from_model("moving"))
    with wire.open("Evaluate") as stream:
        before = stream.ask(request).fields
        fit_terrain(wire, "moving", base=1.5)
        assert stream.ask({"points": TWO}).fields == before
        raised = joined(wire.call("Evaluate", request))
        assert raised - before[0].values == pytest.approx([LAPSE] * 2, abs=0.2)
        wire.one("Delete", {"model": "moving"})
        assert stream.ask(request).fields == before
        with refused("INVALID_ARGUMENT", "`covariate_models` in a later message"):
            stream.ask(query(covariate_models=FROM_TERRAIN))


def test_a_stream_renews_the_other_models_lease(start_server):
    wire = Wire(start_server("--data-dir", "data").address)
    wire.one("Fit", {"model": "air"} | stations(slice(20)))
    fit_terrain(wire, lease_seconds=1000)
    file = Path("data/terrain.drape")
    with wire.open("Evaluate") as stream:
        stream.ask(query(covariate_models=FROM_TERRAIN))
        os.utime(file, (time.time() - 900,) * 2)
        wait_until(lambda: time.time() - file.stat().st_mtime < 800)


@pytest.mark.parametrize("method", ["Evaluate", "Gradient", "Grid", "Integrate"])
@pytest.mark.parametrize(
    ("sources", "code", "words"),
    [
        (from_model("absent"), "NOT_FOUND", ['covariate "height": ', '"absent"']),
        (from_model("../x"), "INVALID_ARGUMENT", ['covariate "height": ', '"../x"']),
        (from_model("terrain", field="z"), "INVALID_ARGUMENT", ['"terrain" has no field "z"']),
        (from_model("pair"), "INVALID_ARGUMENT", ['no field "height"; name one of "t", "minus"']),
        (from_model("air"), "INVALID_ARGUMENT", ["has covariates of its own"]),
        (FROM_TERRAIN * 2, "INVALID_ARGUMENT", ['"height" is given twice']),
        (from_model("absent", covariate="h"), "INVALID_ARGUMENT", ['"h"; it has "height"']),
        ([], "INVALID_ARGUMENT", ['needs its covariate "height"', "`covariate_models`"]),
    ],
)
def test_a_bad_source_is_refused_before_any_reply(wire, pair, method, sources, code, words):
    given = {"covariate_models": sources}
    request = {"model": "air"} | (given if method == "Integrate" else {"options": given})
    request |= {"points": TWO} if method in ("Evaluate", "Gradient") else {}
    with refused(code, *words):
        next(wire.start(method, [request]))


FLAT = {"dx": [0, 0], "dy": [0, 0]}


@pytest.mark.parametrize(
    ("method", "request_", "words"),
    [
        ("Evaluate", query(model="exact", errors=True), "fit it with `smooth`"),
        ("Evaluate", query(TWO, [height([1, 2])], "noisy"), 'has no covariate "height"'),
        ("Evaluate", query({}, [{"name": "h"}]), 'has no covariate "h"'),
        ("Evaluate", query({}, [height([1])]), "has length 1 but points has length 0"),
        ("Evaluate", query(TWO, [height([1])]), "so row 2 is incomplete"),
        ("Evaluate", query(TWO, [height([])]), "so row 1 is incomplete"),
        ("Evaluate", query(TWO, [height([1, 2])], covariate_models=FROM_TERRAIN), "twice"),
        ("Evaluate", query(TWO, [height([1, 2], **FLAT)]), 'dx of covariate "height" has no'),
        ("Evaluate", query(TWO, [height([1, 2], se=[1, 1])], errors=True), "column se of"),
        ("Evaluate", query(TWO, [height([1, 2], sigma=[1, 1])]), "column sigma of"),
        ("Gradient", query(TWO, [height([1, 2], dx=[0, 0])]), "needs that of covariate"),
        ("Gradient", query(TWO, [height([1, 2], dx=[0], dy=[0])]), "so row 2 is incomplete"),
        ("Gradient", query(TWO, [height([1, 2], east=[0, 0], **FLAT)]), "column east of"),
        ("Gradient", query(TWO, [height([1, 2], dxx=[0, 0], **FLAT)]), "column dxx of"),
    ],
)
def test_a_query_is_refused(wire, method, request_, words):
    with refused("INVALID_ARGUMENT", words):
        wire.call(method, request_)


def test_validate_scores_the_intervals_or_previews_smoothing(wire):
    (exact,) = wire.one("Validate", {"model": "exact"}).fields
    assert not exact.HasField("coverage")
    assert not exact.HasField("crps")
    assert 0.8 * NOISE < exact.smooth_errors.rmse < exact.errors.rmse
    (air,) = wire.one("Validate", {"model": "air"}).fields
    assert not air.HasField("smooth_errors")
    assert 0.85 < air.coverage <= 1
    # That of a Gaussian forecast with the right spread.
    assert air.crps == pytest.approx(NOISE / math.sqrt(math.pi), rel=0.25)


def test_a_restart_keeps_the_bits_and_the_covariates_for_like(start_server):
    first = start_server("--data-dir", Path("data"))
    wire = Wire(first.address)
    report = wire.one("Fit", {"model": "air"} | stations()).report
    fit_terrain(wire)
    points = {"x": [0.3, 0.9], "y": [0.6, 1.2]}
    request = query(points, errors=True, covariate_models=FROM_TERRAIN, extrapolation=3)
    before = wire.one("Gradient", request).SerializeToString()
    first.kill()

    wire = Wire(start_server("--data-dir", Path("data")).address)
    assert report_of(wire, "air") == report
    assert wire.one("Gradient", request).SerializeToString() == before
    again = {"model": "again", "options": {"like": "air"}, "fields": stations()["fields"]}
    assert wire.one("Fit", again).report.fields == report.fields


@pytest.mark.parametrize("cause", ["smooth", "sigma", "covariate", "like"])
def test_the_memory_limit_counts_smoothing_whatever_brings_it_in(start_server, cause):
    wire = Wire(start_server("--max-memory", 256 << 20).address)
    fields = [{"name": f"f{i}", "values": TEMPERATURE} for i in range(1000)]
    plain = {"model": "wide", "points": {"x": X, "y": Y}, "fields": fields}
    if cause == "like":
        wire.one("Fit", plain | {"options": {"smooth": True}, "fields": fields[:1]})
    change = {
        "smooth": {"options": {"smooth": True}},
        "sigma": {"fields": [*fields[1:], fields[0] | {"sigma": SIGMA}]},
        "covariate": {"covariates": [height(HEIGHT)]},
        "like": {"options": {"like": "wide"}},
    }
    with refused("RESOURCE_EXHAUSTED", "--max-memory"):
        wire.one("Fit", plain | change[cause])
    # Without smoothing there is room, so the engine gets to see the rows.
    with refused("INVALID_ARGUMENT", "row 1"):
        wire.one("Fit", plain | {"fields": [{"values": [math.inf] * ROWS}, *fields]})


def test_the_memory_limit_counts_covariates_that_are_inherited(start_server):
    wire = Wire(start_server("--max-memory", 128 << 20).address)
    wire.one("Fit", {"model": "air"} | stations())
    # Each field has a gap of its own, so each has the covariate kriged anew.
    fields = [{"name": f"f{i}", "values": np.where(X[i] == X, math.nan, Y)} for i in range(4, 40)]

    def need(**request):
        with refused("RESOURCE_EXHAUSTED", "--max-memory") as raised:
            wire.one(
                "Fit", {"model": "wide", "points": {"x": X, "y": Y}, "fields": fields} | request
            )
        return re.search(r"needs (?:about )?(\S+ \S+)", raised.value.details())[1]

    inherited = need(options={"like": "air"})
    assert inherited == need(options={"like": "air"}, covariates=[height(HEIGHT)])
    assert inherited != need(options={"smooth": True})


def test_grpcurl_fits_and_queries_in_json(shared_server, wire):
    rows = slice(30)
    request = {
        "model": "json",
        "points": {"x": X[rows].tolist(), "y": Y[rows].tolist()},
        "fields": [{"values": TEMPERATURE[rows].tolist(), "sigma": SIGMA[rows].tolist()}],
        "covariates": [height([*HEIGHT[:29], "NaN"])],
    }
    (fitted,) = shared_server.call("Fit", request)
    assert fitted["report"]["skipped_count"] == "1"
    (slope,) = fitted["report"]["fields"][0]["smoothing"]["covariates"]
    assert slope["slope"] == pytest.approx(LAPSE, abs=4 * slope["standard_error"])
    (reply,) = shared_server.call("Evaluate", query(TWO, [height([1, "NaN"])], "json", errors=True))
    (field,) = reply["fields"]
    assert field["values"] == [pytest.approx(21.5 + LAPSE, abs=0.3), "NaN"]
    assert 0 < field["se"][0] < field["sd"][0]
