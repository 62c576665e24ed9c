"""`drape fit`: each flag reaches the server, and the report says what was done."""

import gzip
import json
import math
import random
from pathlib import Path

import pytest
from drape_cli import HILL, columns, fit, scatter, table

BOWL = table("x,y,v", [(x, y, x * x + y * y) for x, y in scatter(200)])
OCTAHEDRON = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]
FACES = "1 3 5,3 2 5,2 4 5,4 1 5,3 1 6,2 3 6,4 2 6,1 4 6"


@pytest.fixture
def server(shared_server):
    return shared_server


def directions(count):
    draw = random.Random(2).gauss
    points = [(draw(0, 1), draw(0, 1), draw(0, 1)) for _ in range(count)]
    return [tuple(c / math.hypot(*point) for c in point) for point in points]


def test_says_how_it_read_the_file_and_what_it_made(server):
    text = "Gauges\r\nOrt;LAT;Longitude (°E);Regen\r\nZürich;47;8;1,5\r\nB;46;7;2\r\nC;46;9;3\r\n"
    result = server.drape("fit", "m", "-", stdin=gzip.compress(text.encode("cp1252")))
    assert result.stderr.decode().splitlines()[:2] == [
        "read 3 rows from standard input: gzip, Windows-1252, semicolons, decimal commas, "
        "names on line 2, rows from line 3",
        'coordinates: lon from column "Longitude (°E)", lat from column "LAT"; fields: Regen; '
        "passed over: Ort",
    ]
    for words in ["sphere", "hybrid-cubic", "3 used, 0 skipped, 0 merged", "Regen: 1.5 to 3"]:
        assert words in result.stdout.decode()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method zhan --as-published", {"method": "zhan", "asPublished": True}),
        ("--interior ii --blend-exponent 2", {"interior": "II", "blendExponent": 2}),
        ("--estimator polynomial --rescale", {"estimator": "polynomial", "rescale": True}),
        ("--bounds ,5", {"bounds": {"max": 5}}),
        ("--bounds -1,", {"bounds": {"min": -1}}),
        ("--bounds=-1,5", {"bounds": {"min": -1, "max": 5}}),
        ("--vertices 20", {"vertexCount": 20}),
        ("--missing -9999 --missing 1e20", {"missingValues": [-9999, 1e20]}),
        ("--skip-invalid --lease 500", {"skipInvalid": True, "leaseSeconds": 500}),
        ("--domain sphere --lon x --lat y --radius 6371", {"radius": 6371}),
    ],
)
def test_options_arrive(server, flags, options):
    given = fit(server, BOWL, *flags.split())["options"]
    assert {name: given[name] for name in options} == options


def test_the_server_skips_and_numbers_the_rows(server):
    Path("rows.csv").write_text("# note\n" + HILL + "\n0.5,,1\n0.5,0.5,-9999\n0.2,0.2,inf\n")
    refusal = server.drape("fit", "m", "rows.csv", status=1).stderr
    assert "(row 7 is line 10)" in refusal
    report = fit(server, Path("rows.csv").read_text(), "--missing", "-9999", "--skip-invalid")
    assert (report["rowCount"], report["skippedCount"]) == ("7", "3")


def test_x_y_z_is_the_plane_unless_a_domain_says_otherwise(server):
    report = fit(server, HILL.replace("v", "Z"))
    assert (report["domain"], report["fields"][0]["name"]) == ("DOMAIN_PLANE", "Z")

    body = table("x,y,z,v", [(x + 5, y, 2 * z, 7) for x, y, z in directions(100)])
    report = fit(server, body, "--domain", "sphere-like", "--center", "5,0,-0.1")
    assert report["options"]["center"] == [5, 0, -0.1]
    for point, last in [("6,0,0", "v_dz"), ("10,20", "v_north")]:
        found = columns(server.drape("gradient", "m", "--at", point))
        assert (found["v"], found[last]) == ([pytest.approx(7)], [pytest.approx(0, abs=1e-9)])


def test_without_a_header_columns_go_by_number(server):
    text = " 5  10 20  1\n 6  11 20  1\n 7  10 21  1\n"
    report = fit(server, text, "--lon", "2", "--lat", "3", "--value", "1")
    assert [field["name"] for field in report["fields"]] == ["column1"]
    found = columns(server.drape("eval", "m", "-", stdin="11 20\n"))
    assert found == {"lon": [11], "lat": [20], "column1": [pytest.approx(6)]}


def test_known_derivatives_are_used_where_given(server):
    rows = [(x, y, 0, 3, -4) for x, y in scatter(10)] + [(0.5, 0.5, 0, "", "")]
    report = fit(server, table("x,y,v,p,q", rows), "--derivatives", "p,q")
    assert len(report["fields"]) == 1
    found = columns(server.drape("gradient", "m", "--at", "{},{}".format(*rows[5])))
    assert (found["v_dx"], found["v_dy"]) == ([pytest.approx(3)], [pytest.approx(-4)])
    server.drape("fit", "m", "samples.csv", "--derivatives", "p,q,v", "--value", "v", status=2)


def test_like_needs_no_coordinates(server):
    fit(server, HILL, model="first")
    for text in ["w\n0\n2\n4\n6\n", "x,y,w\n0,0,0\n1,0,2\n0,1,4\n1,1,6\n"]:
        fit(server, text, "--like", "first")
        assert columns(server.drape("eval", "m", "--at", "0.5,0.25"))["w"] == [pytest.approx(2)]


def test_on_a_mesh_a_table_without_coordinates_has_a_row_for_each_vertex(server):
    vertices = "".join("v {} {} {}\n".format(*vertex) for vertex in OCTAHEDRON)
    Path("body.obj").write_text(vertices + "".join(f"f {face}\n" for face in FACES.split(",")))
    placed = table("x,y,z,t", [(*vertex, i) for i, vertex in enumerate(OCTAHEDRON, 1)][::-1])
    for text in ["t\n1\n2\n3\n4\n5\n6\n", placed]:
        report = fit(server, text, "--mesh", "body.obj", "--max-distance", "0.25")
        assert (report["domain"], report["options"]["maxDistance"]) == ("DOMAIN_SURFACE", 0.25)
        found = columns(server.drape("eval", "m", "-", stdin=table("x,y,z", OCTAHEDRON)))
        assert found["t"] == pytest.approx([1, 2, 3, 4, 5, 6])
    assert math.isnan(columns(server.drape("eval", "m", "--at", "1.5,0,0"))["t"][0])
    farther = server.drape("eval", "m", "--at", "1.5,0,0", "--max-distance", "1")
    assert columns(farther)["t"] == [pytest.approx(1)]

    short = server.drape("fit", "m", "-", "--mesh", "body.obj", stdin="t\n1\n2\n", status=1)
    assert "6 vertices" in short.stderr


def test_conditions_guard_a_model(server):
    def attempt(*flags, status):
        return server.drape("fit", "guarded", "-", "--json", *flags, stdin=HILL, status=status)

    version = json.loads(attempt("--if-absent", status=0).stdout)["version"]
    attempt("--if-absent", status=1)
    attempt("--if-version", version, status=0)
    attempt("--if-version", version, status=1)


def test_a_bad_cell_late_in_a_file_leaves_the_earlier_model(server):
    fit(server, HILL)
    text = table("x,y,v", [(x, y, 9) for x, y in scatter(20_000)]) + "0.5,0.5,1O\n"
    refusal = server.drape("fit", "m", "-", stdin=text, status=1).stderr
    assert 'line 20002: "1O"' in refusal
    assert columns(server.drape("eval", "m", "--at", "1,1"))["v"] == [pytest.approx(3)]


def test_a_short_row_is_warned_of(server):
    assert "warning: line 6 had fewer" in server.drape("fit", "m", "-", stdin=HILL + "2,2\n").stderr


def test_stats_validate_integrate_and_delete(start_server):
    server = start_server()
    rows = [(x, y, x + 2 * y) for x, y in scatter(100)]
    fit(server, table("x,y,v", rows), model="flat")
    fit(server, table("x,y,v", [*rows, (0.5, 0.5, 40)]), model="spiked")

    listed = json.loads(server.drape("stats", "--json").stdout)
    assert [model["name"] for model in listed["models"]] == ["flat", "spiked"]
    assert listed["server"]["instructionSet"] in server.drape("stats").stdout
    assert "100 used" in server.drape("stats", "flat").stdout

    field = json.loads(server.drape("integrate", "flat", "--json").stdout)["fields"][0]
    assert (field["integral"], field["area"], field["mean"]) == pytest.approx((1.5, 1, 1.5))
    assert float(server.drape("integrate", "flat").stdout.split()[-1]) == field["mean"]

    field = json.loads(server.drape("validate", "spiked", "--json").stdout)["fields"][0]
    assert field["worst"][0]["row"] == "101"
    text = server.drape("validate", "spiked", "--worst", "1").stdout
    assert text.splitlines()[-1].split()[:2] == ["101", "40"]

    assert server.drape("delete", "flat").stdout == ""
    assert "flat" in server.drape("delete", "flat", status=1).stderr
