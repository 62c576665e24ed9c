"""Files of text as people bring them, and the remedies that their refusals give.

Unless a test says otherwise, the points lie on value = 10 + 2 x - 3 y.
"""

import gzip
import json
import re
import shlex
import struct
import sys
from pathlib import Path

import pytest
from drape_cli import columns, read_line, running, scatter
from drape_testing import ROOT, run

FILES = ROOT / "tests" / "data" / "files"
ON_SPHERE, ON_PLANE = "-70.5,42.5", "1050,550"
PLACES = [(round(-72 + 3 * x, 2), round(41 + 3 * y, 2)) for x, y in scatter(30)]


@pytest.fixture
def server(shared_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shared_server


def rows(form, places=PLACES):
    """A line for each place, with {i}, {x}, {y}, {v}, and {w} for x in degrees west."""
    return "".join(
        form.format(i=i + 1, x=x, y=y, w=-x, v=round(10 + 2 * x - 3 * y, 2)) + "\n"
        for i, (x, y) in enumerate(places)
    )


def fit(server, content, *flags, status=0):
    """Fits a file or its content as the model m, and gives the messages."""
    if not isinstance(content, Path):
        Path("a").write_bytes(content if isinstance(content, bytes) else content.encode())
        content = "a"
    return server.drape("fit", "m", content, *flags, status=status).stderr


def assert_is_right(server, probe=ON_SPHERE):
    """The model's only field has the right value at the probe."""
    x, y = map(float, probe.split(","))
    _, _, value = columns(server.drape("eval", "m", "--at", probe)).values()
    assert value == pytest.approx([10 + 2 * x - 3 * y], abs=0.01)


@pytest.mark.parametrize(
    ("name", "flags", "probe"),
    [
        ("units-row-radians.csv", "", ON_SPHERE),
        ("units-row-west.csv", "", ON_SPHERE),
        ("name-west.csv", "", ON_SPHERE),
        ("name-west.csv", "--lon Longitude --lat 2", ON_SPHERE),
        ("hemisphere-column.csv", "", ON_SPHERE),
        ("hemisphere-suffix.csv", "", ON_SPHERE),
        ("hemisphere-suffix.csv", "--skip-lines 1", ON_SPHERE),
        ("dms.csv", "", ON_SPHERE),
        ("minutes-columns.csv", "", "11.5,42.7"),
        ("gslib.dat", "--value value", ON_PLANE),
        ("r-row-names.txt", "", ON_PLANE),
        ("geosoft.xyz", "", ON_PLANE),
        ("usgs-rdb.txt", "--value value", ON_SPHERE),
        ("odv-section.txt", "--x 5 --y 8 --value value", "-28.5,12"),
        ("wkt-column.csv", "", ON_PLANE),
    ],
)
def test_a_file_gives_its_value(server, name, flags, probe):
    fit(server, FILES / name, *flags.split())
    assert_is_right(server, probe)


def test_gslib_needs_no_flags(server):
    assert 'x from column "Xlocation"' in fit(server, FILES / "gslib.dat")
    assert columns(server.drape("eval", "m", "--at", ON_PLANE))["value"] == pytest.approx([460])


MANY = PLACES * 50  # More than set the layout.
RECORD = '{{"lon": {x}, "lat": {y}, "v": {v}}}'
ARRAY = "[" + rows(RECORD + ",")[:-2] + "]"
KINDS = {
    "no header, letters": rows("{y} N {w} W {v}"),
    "no header, letters first": rows("N,{y},W,{w},{v}"),
    "no header, suffixes and spaces": rows("S{i} {y}N {w}W {v}"),
    "no header, minutes": "41 0 N 72 0 W -257\n44 0 N 69 0 W -260\n41 0 N 69 0 W -251\n"
    "44 0 N 72 0 W -266\n42 30 N 70 30 W -258.5\n",
    "no header, colons": "-72:00 41:00 -257\n-69:00 44:00 -260\n-69:00 41:00 -251\n"
    "-72:00 44:00 -266\n",
    "other names, suffixes": "Breite;Länge;Wert\n" + rows("{y}N;{w}W;{v}").replace(".", ","),
    "other names, units": "phi,lambda,v\ndegN,degW,K\n" + rows("{y},{w},{v}"),
    "letters before": "NS,lat,EW,lon,v\n" + rows("N,{y},W,{w},{v}"),
    "letters apart": "lat,lon,v,lon_dir\n" + rows("{y},{w},{v},W"),
    "letters of something else": "lat,lon,bank,v\n" + rows("{y},{x},E,{v}"),
    "townships": "x,y,town,range,v\n" + rows("{x},{y},12N,5W,{v}"),
    "both west and east": "lat,lon (°W),lon,v\n" + rows("{y},NA,{x},{v}"),
    "units between spaces": "site lat lon v\n degN degW\n" + rows("S{i} {y} {w} {v}"),
    "units in a comment": "#lat lon v\n#degN degW K\n" + rows("{y} {w} {v}"),
    "a unit that is 1": "lat,lon,v\ndegrees_north,degrees_west,1\n" + rows("{y},{w},{v}"),
    "a unit above": "# Longitude is in degrees west\nlat,lon,v\n" + rows("{y},{w},{v}"),
    "prose above": "# U.S. wells south of Maine; latitude in degrees\n"
    "# lon in degrees, west negative\n# Longitude of the base: 70 degrees west\n"
    "lat,lon,v\n" + rows("{y},{x},{v}"),
    "GSLIB": "Cores, 1986\n3 10 10 1\nEasting   feet\nY location in m\nCu, ppm\n"
    + rows("{x} {y} {v}", MANY)
    + "-70 42 1E31\n",
    "Geosoft": "/ X Y mag\nLine 10\n" + rows("{x} {y} {v}", MANY) + "Tie 900.1\n/ end\n-70 42 *\n",
    "Geosoft without names": "Line 10\n" + rows("{x} {y} {v}") + "line 20\n* * *\n",
    "paths are no comments": rows("/data/{i},{x},{y},{v}"),
    "RDB, twice": ("# site\nlon\tlat\tv\n9n\t9n\t8s\n" + rows("{x}\t{y}\t{v}")) * 2,
    "RDB under a title": "Sites\nlon\tlat\tv\tnote\n9n\t16s\t8s\t\n" + rows("{x}\t{y}\t{v}\ta"),
    "ODV, other names": "//<Creator>me</Creator>\nsite\tlon\tlat\tv\n"
    + rows("S{i}\t{x}\t{y}\t\n\t\t\t{v}"),
    "JSON, commented": "// exported\n```json\n" + ARRAY + "\n```\n",
    "ODV": "Cruise;Station;Longitude [degrees_east];Latitude [degrees_north];v\n"
    + rows("A;S{i};{x};{y};\n;;;;{v}", MANY),
    "R, spaces": "x y v\n" + rows("{i} {x} {y} {v}"),
    "R, some rows": "x y v\n" + rows("{i}0 {x} {y} {v}"),
    "R, words": "x\ty\tv\n" + rows("well {i}\t{x}\t{y}\t{v}"),
    "R, last column empty": "x\ty\tv\tnote\n" + rows("{i}\t{x}\t{y}\t{v}\t"),
    "WKT, quoted": "WKT,v\n" + rows('"POINT ({x} {y})",{v}'),
    "WKT, no header": rows("Point({x} {y}),{v}"),
    "WKT, heights": "geom\n" + rows("POINT Z ({x} {y} {v})") + "POINT EMPTY\n",
    "WKT, measures": "v;geom\n" + rows("{v};POINT M ({x} {y} 7)"),
    "WKT, PostGIS": "v,geom\n" + rows("{v},SRID=4326;MULTIPOINT(({x} {y}))"),
    "WKT, contours": 'v,geometry\n-257,"LINESTRING (-72 41, -69 43)"\n'
    '-260,"MULTILINESTRING ((-72 42, -70.5 43), (-69 44, -67.5 45))"\n',
    "WKT beside coordinates": "lon,lat,v,geom\n" + rows("{x},{y},{v},POINT (1 {i})"),
    "JSON lines": rows(RECORD, MANY),
    "JSON on one line": "[" + rows(RECORD + ",", MANY * 20).replace("\n", "")[:-1] + "]",
    "JSON in an object": f'{{"fields": [{{"id": "a]"}}], "result": {{"rows": {ARRAY}}}}}',
    "JSON, nested": rows('{{"at": {{"lon": {x}, "lat": {y}}}, "v": {v}}}'),
    "JSON strings": rows('{{"lat": "{y}N", "lon": "{w}W", "v": "{v}", "ok": true}}'),
    "JSON with gaps": '{"lon": -70, "lat": 42}\n{"lon": -71, "lat": 42, "v": NaN}\n' + rows(RECORD),
    "JSON arrays": "[" + rows("[{x}, {y}, {v}],")[:-2] + "]",
    "JSON lines of arrays": rows("[{x}, {y}, {v}]"),
    "JSON with WKT": rows('{{"wkt": "POINT ({x} {y})", "v": {v}}}'),
    "JSON in UTF-16": ARRAY.encode("utf-16"),
    "JSON, packed": gzip.compress(ARRAY.encode("utf-8-sig")),
    "a title in brackets": "[1] Rain\nx,y,v\n" + rows("{x},{y},{v}"),
    "padded with NULs": "x,y,v\n" + rows("{x},{y},{v}\0") + "\0" * 500,
}


@pytest.mark.parametrize("kind", KINDS)
def test_other_files_of_each_kind(server, kind):
    fit(server, KINDS[kind])
    assert_is_right(server)


# The file, the cause that the message names, and the remedy that it gives.
REMEDIES = [
    (rows("{i},{x},{y},{v}"), "looks like a row number", "--x 2 --y 3 --value 4"),
    (
        "lon,lat,v\n"
        + "".join(f"{x / 57.29578},{y / 57.29578},{10 + 2 * x - 3 * y}\n" for x, y in PLACES),
        "look like radians",
        "--lon-unit radians --lat-unit radians",
    ),
    ("lon_w,lat,v\n" + rows("{w},{y},{v}") + "-1,41,-111\n", "negative", "--lon-unit degrees_west"),
    (
        "lon_west,lon_east,lat,v\n" + rows("{x},NA,{y},{v}"),
        "western edge",
        "--lon-unit degrees_east --lon 1",
    ),
    ("x,y,v\n" + rows("{x},{y},{v}") + "-9999,-9999,0\n", "lies far", "--missing -9999"),
    ("x,y,v\n" + rows("{x},{y},{v}") + "Total,1,2\n", "not a number", '--missing "Total"'),
    ("x,y,v\n" + rows("{x},{y},{v}") + "-70,42,trace\n", "not a number", '--missing "trace"'),
    ("n,x,y,v\n" + rows("a,{x},{y},{v}") + "#7,-70,42,0\n", "a comment", '--comment-mark "#"'),
    ("x y v\n" + rows("{x} {y} {v}") + "# x y checked\n", "second header", '--comment-mark "#"'),
    ("Rain, May 1986\n" + rows("{x},{y},{v}"), "no columns for", "--no-header"),
    ("east,north,v\n" + rows("{x},{y},{v}"), "no columns for", "--no-header"),
    ("9,9,9\nx,y,v\n" + rows("{x},{y},{v}"), "the table starts here", "--skip-lines 1"),
    ("x,easting,y,v\n" + rows("{x},NA,{y},{v}"), "could be x", "--x 1"),
    ("x,y,lon,lat,v\n" + rows("NA,NA,{x},{y},{v}"), "both x, y and lon", "--domain sphere"),
]


@pytest.mark.parametrize(("text", "cause", "remedy"), REMEDIES, ids=[it[2] for it in REMEDIES])
def test_a_remedy_leads_to_the_right_map(server, text, cause, remedy):
    # What the message can't know of comes last.
    advised, *own = re.split(r" (?=--value|--lon 1)", remedy)
    own = " ".join(own).split()
    message = fit(server, text, *own, status=None)
    assert cause in message
    assert advised in message
    fit(server, text, *shlex.split(advised), *own)
    assert_is_right(server)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("id,east,north,v\n" + rows("{i},{x},{y},{v}"), "--no-header"),
        ("a,b,c\n" + rows("{i},{x},{y},{v}"), "--no-header"),
    ],
)
def test_a_remedy_that_would_take_a_row_number_for_x_is_stopped(server, text, remedy):
    assert remedy in fit(server, text, status=1)
    assert "--x 2 --y 3" in fit(server, text, remedy, status=1)


def test_hemispheres_under_another_name_are_doubted(server):
    text = "lat,lon,v,side\n" + rows("{y},{w},{v},W")
    assert "name it lon_hemisphere" in fit(server, text)
    assert "name it lon_hemisphere" in server.drape("eval", "m", "a").stderr
    assert "warning" not in fit(server, text + "42,70,1,NW\n")
    fit(server, text.replace("side", "lon_hemisphere"))
    assert_is_right(server)


def test_packed_minutes_need_their_flags(server):
    text = "lat,lon,v\n" + "".join(
        f"{y // 1:.0f}{y % 1 * 60:04.1f}N,{-x // 1:03.0f}{-x % 1 * 60:04.1f}W,"
        f"{10 + 2 * x - 3 * y}\n"
        for x, y in PLACES
    )
    assert "--lat-unit ddmm.mm" in fit(server, text, status=1)
    fit(server, text, "--lon-unit", "ddmm.mm", "--lat-unit", "ddmm.mm")
    assert_is_right(server)


def test_an_x_that_counts_west_is_doubted(server):
    text = "x,y,v\ndegW,degN,K\n" + rows("{w},{y},{v}")
    assert "with --lon and --lat" in fit(server, text)
    fit(server, text, "--lon", "x", "--lat", "y")
    assert_is_right(server)


def test_a_point_number_is_not_taken_for_x(server):
    assert "--x 2 --y 3, or with --x 1 --y 2" in fit(server, FILES / "id-first.csv", status=1)
    fit(server, FILES / "id-first.csv", "--x", "2", "--y", "3")
    assert columns(server.drape("eval", "m", "--at", ON_PLANE))["column4"] == pytest.approx([460])
    assert "row number" not in fit(server, FILES / "id-first.csv", "--x", "1", "--y", "2")


def test_row_names_that_may_be_a_column_are_doubted(server):
    text = "depth\tx\ty\tv\n" + rows("{i}\t5\t{x}\t{y}\t")
    assert "start the header with a separator" in fit(server, text, status=None)
    text = "depth\tx\ty\tv\tnote\n" + rows("{i}\tNA\t{x}\t{y}\t{v}\t")
    fit(server, "\t" + text)
    assert_is_right(server)


@pytest.mark.parametrize(
    ("name", "row"),
    [("total-row.tsv", "row 13 (line 14)"), ("coordinate-code.csv", "row 5 (line 6)")],
)
def test_a_far_row_is_named(server, name, row):
    assert re.search(f"warning: {re.escape(row)}.* far from", fit(server, FILES / name))


def test_a_code_counts_in_single_precision(server):
    assert "skipped 1 row" in fit(server, FILES / "float32-code.csv", "--missing", "-999.9")
    asked = server.drape("eval", "m", "-", "--missing", "0.7", stdin="x,y\n0.699999988,0.5\n")
    assert asked.stdout.endswith(",nan\n")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FILES / "two-tables.txt", 'line 6: "# x y rain" is a second header'),
        ("x,y,t\n0,0,1\n1,0,2\nx,y,rain\n0,1,3\n", 'line 4: "x" is a second header'),
        (FILES / "brackets.tsv", '"(2057.2)" in column "depth" is not a number; if brackets'),
        ("x,y,v\n0,0,1\n1,0,2\n0,1,(3)\n", "write a minus sign"),
        ("x,y,v\n0,0,1\n1,0,2\n0,1,3-\n", "write the minus sign in front"),
        ("v,g\n1,somewhere\n2,POINT (0 0)\n", 'line 2: "somewhere" in column "g" is no geometry'),
        ("x,y,v\n12:30,0,1\n", '"12:30" in column "x" is not a number'),
        ('v,g\n1,"POLYGON ((0 0, 1 0, 0 1, 0 0))"\n', "give its centroid"),
        ("v,g\n1,POINT (0 0)\n2,POINT (1)\n", 'line 3: "POINT (1)" in column "g" is no geometry'),
        ('v,g\n1,POINT (0 0)\n2,"LINESTRING (0 0, 1 1"\n', "is no geometry"),
        (ARRAY[:-1], "cut short"),
        (rows(RECORD)[:-5], "line 30: the JSON is cut short"),
        ('[\n{"x": 1, "y": 2},\n{"x": 1 "y": 2}]', "line 3: the record that starts here is not"),
        ('{"x": 1, "y": 2, "v": 3, "v": 4}', '"v" twice'),
        ("[]", "no records"),
        ('{"a":' * 33, "deeper than the limit of 32"),
        ('[{"a": "' + "a" * 2**21 + '"}]', "the limit of 1 MiB"),
        (json.dumps([list(range(16385))]), "the limit of 16384"),
        ('{"' + "a" * 1025 + '": 1}', "the limit of 1 KiB"),
        ("v,g\n1,POINT (0 0" + " " * 2**20 + ")\n", "the limit of 1 MiB"),
        (b"x y v\n1 2 3\n" + struct.pack("<300f", *range(300)), "it is binary data"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_refusal_names_its_cause(server, content, words):
    assert words in fit(server, content, status=1)


def test_an_object_that_holds_the_records_keeps_to_the_size_limit(server):
    assert "raise --max-size" in fit(server, f'{{"rows": {ARRAY}', "--max-size", "1K", status=1)


def test_a_key_that_comes_late_is_named(server):
    assert 'line 1501: "w" is in none' in fit(server, rows(RECORD, MANY) + '{"w": 1}')


def test_a_long_line_gives_every_vertex(server):
    line = ", ".join(f"{i} {i % 2}" for i in range(20000))
    assert "read 20000 rows" in fit(server, f'v,g\n1,"LINESTRING ({line})"\n')


@pytest.mark.parametrize(
    "content",
    [
        b"".join(struct.pack("3d", x, y, 10 + 2 * x - 3 * y) for x, y in PLACES),
        json.dumps(
            {"x": [-72, -69, -69, -72], "y": [41, 41, 44, 44], "v": [-257, -251, -260, -266]}
        ),
        '{"columns": ["x", "y", "v"], "data": '
        "[[-72, 41, -257], [-69, 41, -251], [-69, 44, -260], [-72, 44, -266]]}",
    ],
    ids=["binary", "JSON columns", "JSON split"],
)
def test_the_command_in_a_refusal_converts_the_file(server, content):
    found = re.search(r"convert it with: (.*(out\.\w+)(?:'\)\")?)", fit(server, content, status=1))
    run("sh", "-c", found[1].replace("FILE", "a").replace("python3", sys.executable))
    fit(server, Path(found[2]))
    assert_is_right(server)


def test_paraview_names_x_y_and_z(server):
    fit(server, FILES / "paraview.csv", "--mesh", FILES / "square.obj", "--value", "t")
    assert columns(server.drape("eval", "m", "--at", "0,0,0"))["t"] == [1]


@pytest.mark.parametrize("name", ["records.json", "records.jsonl"])
def test_records_are_rows(server, name):
    text = (FILES / name).read_text()
    records = json.loads(text) if name.endswith("n") else list(map(json.loads, text.splitlines()))
    fit(server, FILES / name)
    found = columns(server.drape("eval", "m", FILES / name))
    assert found["temp"] == [it["temp"] for it in records]
    assert found["temp_fit"] == pytest.approx(found["temp"])


@pytest.mark.parametrize("tail", ["", ",\n,\n"])
def test_an_empty_row_keeps_its_place(server, tail):
    server.drape("fit", "base", FILES / "like-base.csv")
    text = (FILES / "like-empty-row.csv").read_text() + tail
    assert "(row 2)" in fit(server, text, "--like", "base")
    assert columns(server.drape("eval", "m", "--at", "0,1"))["v"] == pytest.approx([3])


def test_queries_keep_their_cells(server):
    fit(server, FILES / "dms.csv")
    asked = server.drape("eval", "m", "--at", "70°30'00\"W,42.5N")
    assert columns(asked) == {
        "lon": ["70°30'00\"W"],
        "lat": ["42.5N"],
        "value": pytest.approx([-258.5], abs=0.01),
    }
    asked = server.drape("eval", "m", "-", stdin='g\n"LINESTRING (-70.5 42.5, -70 42)"\n')
    assert columns(asked)["g"] == ["POINT (-70.5 42.5)", "POINT (-70 42)"]
    assert columns(asked)["value"] == pytest.approx([-258.5, -256], abs=0.01)


@pytest.mark.parametrize(
    "parts", [["lon,lat\n", "degW,degN\n70.5,42.5\n"], ['{"lon": -70.5,', ' "lat": 42.5}\n']]
)
def test_a_pipe_is_answered_as_it_comes(server, parts):
    fit(server, FILES / "dms.csv")
    with running(server.address, "eval", "m", "-") as process:
        for part in parts:
            process.stdin.write(part.encode())
        assert read_line(process.stdout) == "lon,lat,value\n"
        assert float(read_line(process.stdout).split(",")[2]) == pytest.approx(-258.5, abs=0.01)
