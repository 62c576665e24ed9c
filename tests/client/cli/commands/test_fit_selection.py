"""`drape fit` on tables that hold several maps, directions or classes."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from drape_cli import columns, fit, scatter, table
from drape_maps import Map
from drape_testing import ROOT

FILES = ROOT / "tests" / "data" / "files"
LONG, WIND = FILES / "long-table.csv", FILES / "wind-direction.csv"


def at(server, place):
    """The fields of the model "m" at one place."""
    found = columns(server.drape("eval", "m", "--at", place))
    return {name: it[0] for name, it in list(found.items())[2:]}


def warnings(result):
    return re.findall(r"(?m)^warning: (.*)", result.stderr)


def casts(header="x,y,day,depth,t"):
    """t = x + day + depth at 12 stations."""
    rows = [(x, y, d, z, x + d + z) for x, y in scatter(12) for d in (1, 2) for z in (10.0, 0.5)]
    return table(header, rows)


def test_the_warning_about_a_long_table_gives_flags_that_work(shared_server):
    warning = warnings(shared_server.drape("fit", "m", LONG))[0]
    assert 'differ in column "date"' in warning
    where, by, merge = re.findall(r"--\w+ [^ ,;]+", warning)
    assert where == "--where date=2020-01-01"
    assert warnings(shared_server.drape("fit", "m", LONG, *where.split())) == []
    assert at(shared_server, "-70.5,42.5") == pytest.approx({"value": -258.5}, abs=0.01)
    assert warnings(shared_server.drape("fit", "m", LONG, *by.split())) == []
    expected = {"2020-01-01": -258.5, "2020-01-02": -257.9, "2020-01-03": -257.3}
    assert at(shared_server, "-70.5,42.5") == pytest.approx(expected, abs=0.01)
    assert "date" not in "".join(warnings(shared_server.drape("fit", "m", LONG, *merge.split())))


@pytest.mark.parametrize("flags", [[], ["--value", "t"]])
def test_two_numeric_keys_are_both_named(shared_server, flags):
    Path("t.csv").write_text(casts("x,y,day,depth (m),t"))
    warning = warnings(shared_server.drape("fit", "m", "t.csv", *flags))[0]
    one, each = re.search("one map with (.*), or a field for each with (.*);", warning).groups()
    assert one == "--where day=1 --where 'depth (m)=10'"
    for remedy, expected in [(one, {"t": 12}), (each, {"1": 12, "2": 13})]:
        assert (
            warnings(shared_server.drape("fit", "m", "t.csv", *flags, *shlex.split(remedy))) == []
        )
        assert at(shared_server, "1,0") == pytest.approx(expected)


def test_measurements_and_serial_numbers_are_not_taken_for_keys(shared_server):
    rows = [(f"S{i}", *place, i % 7, i * i) for i, place in enumerate(scatter(40) * 2)]
    result = shared_server.drape("fit", "m", "-", stdin=table("id,x,y,count,v", rows))
    assert "merged 40" in result.stderr
    assert "--where" not in result.stderr


def test_numbers_compare_as_numbers_and_text_as_text(shared_server):
    fit(shared_server, casts(), "--where", "DEPTH=1e1", "--where", "day=02")
    assert at(shared_server, "1,0") == pytest.approx({"t": 13})
    names = ["007", "7", "NA", "a=b", "c"] + ["d"] * 5
    rows = [(name, x, y, i) for i, name in enumerate(names) for x, y in scatter(4)]
    for i, name in enumerate(names[:4]):
        fit(shared_server, table("code,x,y,v", rows), "--where", f"code={name}")
        assert at(shared_server, "1,0") == pytest.approx({"v": i})


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--where depth=7", 'no row has "7" in column "depth"; the values there are "10", "0.5"\n'),
        ("--where day=1 --where day=3", 'no row has "3" in column "day"'),
        ("--where day=1 --where t=13", 'the earlier --where keeps, none has "13" in column "t"'),
        ("--where month=1", 'it has no column "month"'),
        ("--by y --where day=1 --where depth=10", "has enough samples for a field"),
        ("--angle x", '--angle names "x", which is no field'),
    ],
)
def test_a_choice_that_cannot_work_is_refused(shared_server, flags, words):
    Path("t.csv").write_text(casts())
    assert words in shared_server.drape("fit", "m", "t.csv", *flags.split(), status=1).stderr


def test_by_keeps_to_the_limit_of_size(shared_server):
    moving = table("day,x,y,v", [(i // 3, x, y, 1) for i, (x, y) in enumerate(scatter(300))])
    flags = ["--by", "day", "--max-size", "100k"]
    refusal = shared_server.drape("fit", "m", "-", *flags, stdin=moving, status=1).stderr
    assert 'each of the 100 values of column "day" takes more than 102400 bytes' in refusal


def test_where_needs_a_value(shared_server):
    result = shared_server.drape("fit", "m", LONG, "--where", "date", status=2)
    assert '"date" is not COL=VALUE' in result.stderr


def test_by_names_several_fields_and_shares_their_triangulation(shared_server):
    report = fit(shared_server, casts(), "--by", "depth", "--duplicates", "last")
    assert report["triangulationCount"] == "1"
    found = at(shared_server, "1,0")
    assert list(found) == ["day_0.5", "t_0.5", "day_10", "t_10"]
    assert list(found.values()) == pytest.approx([2, 3.5, 2, 13])


def test_by_carries_sigmas_and_covariates_as_where_does(shared_server):
    draw = np.random.default_rng(3).random
    places = [(x, y, draw()) for x, y in scatter(30)]
    rows = [(d, x, y, h, draw() / 9, x + d * h + draw() / 9) for d in (1, 2) for x, y, h in places]
    text, flags = table("day,x,y,h,s,v", rows[1:]), ["--sigma", "s", "--covariate", "h"]
    fit(shared_server, text, "--by", "day", *flags)
    split = columns(shared_server.drape("eval", "m", "--at", "0.5,0.5,h=1"))
    for day in "12":
        fit(shared_server, text, "--where", f"day={day}", *flags)
        assert columns(shared_server.drape("eval", "m", "--at", "0.5,0.5,h=1"))["v"] == split[day]


def test_a_message_names_the_line_of_the_chosen_row(shared_server):
    rows = [
        (d, x, y, -9999 if (d, i) == (2, 6) else x)
        for d in (1, 2)
        for i, (x, y) in enumerate(scatter(20))
    ]
    for flags in [["--where", "day=2"], ["--by", "day"]]:
        result = shared_server.drape("fit", "m", "-", *flags, stdin=table("day,x,y,v", rows))
        assert warnings(result)[0].endswith("(row 7 is line 28)")


def test_by_leaves_out_what_it_cannot_fit_and_takes_an_angle_by_its_value(shared_server):
    rows = [(q, x, y, v) for q, v in [("dir", 350), ("speed", 400)] for x, y in scatter(5)]
    rows += [("", 0, 0, 1), ("rare", 0, 0, 1)]
    text = table("quantity,x,y,v", rows)
    result = shared_server.drape("fit", "m", "-", "--by", "quantity", "--angle", "dir", stdin=text)
    assert warnings(result) == [
        'left out the rows without a value in column "quantity": 1 of 12',
        'left out field "rare", with fewer than three samples',
    ]
    assert "dir: 350 to 350, an angle in degrees" in result.stdout
    assert at(shared_server, "0.5,0.5") == pytest.approx({"dir": 350, "speed": 400})


@pytest.mark.parametrize("flags", [[], ["--smooth"]])
def test_the_summary_of_many_fields_fits_on_a_screen(shared_server, flags):
    places = list(enumerate(scatter(30)))
    rows = [(d, x, y, x + d) for d in range(24) for i, (x, y) in places if i != d + 4]
    result = shared_server.drape(
        "fit", "m", "-", "--by", "day", *flags, stdin=table("day,x,y,v", rows)
    )
    assert len((result.stdout + result.stderr).splitlines()) <= 24
    assert re.search(r"fields, up to 23: \d to 24; see: drape stats m\n", result.stdout)
    assert warnings(result)[-1].endswith("see: drape stats m")
    stats = shared_server.drape("stats", "m").stdout
    assert (stats.count("\nfield "), stats.count("\nwarning ")) == (24, 24)


def test_a_northerly_wind_gets_a_warning_whose_flag_works(shared_server):
    warning = warnings(shared_server.drape("fit", "m", WIND))[0]
    remedy = shlex.split(warning.partition(", add ")[2])
    assert remedy == ["--angle", "wind_direction"]
    assert warnings(shared_server.drape("fit", "m", WIND, *remedy)) == []
    direction = at(shared_server, "-70.5,42.5")["wind_direction"]
    assert 0 <= direction < 20 or 340 < direction < 360
    (scores,) = shared_server.call("Validate", {"model": "m"})[0]["fields"]
    assert scores["errors"]["max_error"] < 20


def test_angle_adds_its_column_to_the_fields(shared_server):
    report = fit(
        shared_server,
        "x,y,a,b,c\n0,0,1,20,3\n1,0,1,30,3\n0,1,1,40,3\n",
        "--value",
        "c",
        "--angle",
        "B",
    )
    assert [(it["name"], it["angle"]) for it in report["fields"]] == [("c", False), ("b", True)]


def test_any_message_of_a_stream_may_mark_an_angle(shared_server):
    first = {"model": "m", "points": {"x": [0, 1], "y": [0, 0]}, "fields": [{"values": [350, 10]}]}
    second = {"points": {"x": [0], "y": [1]}, "fields": [{"values": [0], "angle": True}]}
    shared_server.call("Fit", first | {"options": {"method": "linear"}}, second)
    (reply,) = shared_server.call("Evaluate", {"model": "m", "points": {"x": [0.5], "y": [0]}})
    assert reply["fields"] == [{"name": "value", "values": [0], "angle": True}]


@pytest.mark.parametrize("size", [[], ["--size", "4x4"]])
def test_a_map_of_directions_has_no_seam_at_north(shared_server, size):
    rows = [(x, y, (300 + 120 * x) % 360) for x, y in scatter(200)]
    fit(shared_server, table("x,y,dir", rows), "--angle", "dir")
    shared_server.drape("grid", "m", "--out", "map.png", *size)
    picture = Map("map.png")
    assert np.abs(picture.bar[2] - picture.bar[-3]).max() < 10
    for across in [0.1, 0.4, 0.47, 0.53, 0.6, 0.9]:
        assert 360 * picture.level(across, 0.5) == pytest.approx((300 + 120 * across) % 360, abs=2)
    shared_server.drape("grid", "m", "--out", "map.png", "--color-range", "-90,90", *size)
    assert Map("map.png").level(0.25, 0.5) == pytest.approx(1 / 3, abs=0.02)


def test_classes_are_not_averaged_once_the_advice_is_taken(shared_server):
    command = ["fit", "m", FILES / "category-repeat.csv", "--method", "nearest"]
    assert "use --duplicates mode" in warnings(shared_server.drape(*command))[0]
    result = shared_server.drape(*command, "--duplicates", "mode")
    assert re.search(r"options +--duplicates mode", result.stdout)
    assert at(shared_server, "1,1") == {"class": 13}


def test_rain_below_zero_gets_a_flag_that_works(shared_server):
    text = table(
        "x,y,rain", [(x, y, 0 if i % 3 else i % 10) for i, (x, y) in enumerate(scatter(200))]
    )
    (warning,) = warnings(shared_server.drape("fit", "m", "-", stdin=text))
    assert warning.endswith("fit it with --bounds 0,")
    assert (
        min(columns(shared_server.drape("grid", "m", "--size", "50x50", "--out", "-"))["rain"])
        < -0.5
    )
    assert warnings(shared_server.drape("fit", "m", "-", *warning.split()[-2:], stdin=text)) == []
    assert (
        min(columns(shared_server.drape("grid", "m", "--size", "50x50", "--out", "-"))["rain"]) >= 0
    )
