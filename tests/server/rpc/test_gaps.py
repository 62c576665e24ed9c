"""The units of a gap and of a radius, and the warning of a gap that blanks nearly everything."""

import math
from pathlib import Path

import pytest
from drape_wire import Wire, refused

# Samples 10 degrees apart along the meridians, and 10 cos(lat) along the parallels.
LATTICE = {
    "lon": [lon for lon in range(0, 50, 10) for _ in range(5)],
    "lat": [lat for _ in range(5) for lat in range(-20, 30, 10)],
}
SQUARE = {"x": LATTICE["lon"], "y": LATTICE["lat"]}
CORNERS = {"x": [2, -2, 0, 0, 0, 0], "y": [0, 0, 2, -2, 0, 0], "z": [5, 5, 5, 5, 7, 3]}
FACES = [0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5]
BODY = {"domain": "DOMAIN_SPHERE_LIKE", "center": [0, 0, 5]}
EARTH_DEGREE_KM, MARS_DEGREE_KM = math.radians(6371), math.radians(3389.5)


@pytest.fixture
def wire(shared_server):
    return Wire(shared_server.address)


def fit(wire, points=LATTICE, model="m", mesh=None, **options):
    field = {"name": "f", "values": list(range(len(next(iter(points.values())))))}
    request = {"model": model, "points": points, "fields": [field], "options": options}
    return wire.one("Fit", request | ({"mesh": mesh} if mesh else {})).report


def gap(number, unit=None):
    return {"max_gap": number} | ({"max_gap_unit": f"UNIT_{unit.upper()}"} if unit else {})


def assert_is_one_degree(wire, options, model="m"):
    points = {"lon": [20, 20], "lat": [1 - 1e-9, 1 + 1e-9]}
    reply = wire.one("Evaluate", {"model": model, "points": points, "options": options})
    assert [math.isnan(it) for it in reply.fields[0].values] == [False, True]


@pytest.mark.parametrize(
    ("radius", "bare_degree", "degree_km"),
    [
        ({}, 1, EARTH_DEGREE_KM),
        ({"radius": 6371}, EARTH_DEGREE_KM, EARTH_DEGREE_KM),
        ({"radius": 6378137}, math.radians(6378137), math.radians(6378.137)),
        ({"radius": 3389.5, "radius_unit": "UNIT_KM"}, MARS_DEGREE_KM, MARS_DEGREE_KM),
        ({"radius": 6371, "radius_unit": "UNIT_M"}, EARTH_DEGREE_KM, EARTH_DEGREE_KM / 1000),
    ],
)
def test_every_spelling_of_a_degree_blanks_the_same(wire, radius, bare_degree, degree_km):
    fit(wire, **radius)
    for options in gap(bare_degree), gap(1, "deg"), gap(degree_km, "km"), gap(1e3 * degree_km, "m"):
        assert_is_one_degree(wire, options)


@pytest.mark.parametrize("radius", [1, 3389.5, 3959, 6349, 6401, 6_401_000])
def test_a_length_is_refused_where_the_radius_has_no_unit(wire, radius):
    fit(wire, radius=radius)
    with refused("INVALID_ARGUMENT", "has no unit", "deg"):
        wire.one("Evaluate", {"model": "m", "options": gap(150, "km")})
    assert_is_one_degree(wire, gap(1, "deg"))
    assert_is_one_degree(wire, gap(math.radians(radius)))


def test_like_takes_the_unit_only_with_the_radius(wire):
    fit(wire, radius=3389.5, radius_unit="UNIT_KM")
    fit(wire, model="same", like="m")
    assert_is_one_degree(wire, gap(MARS_DEGREE_KM, "km"), "same")
    fit(wire, model="other", like="m", radius=6_371_000)
    assert_is_one_degree(wire, gap(EARTH_DEGREE_KM, "km"), "other")


@pytest.mark.parametrize(
    ("radius", "degree_km", "file_format"),
    [
        ({"radius": 3389.5, "radius_unit": "UNIT_KM"}, MARS_DEGREE_KM, 2),
        ({"radius": 6371, "method": "linear"}, EARTH_DEGREE_KM, 1),
    ],
)
def test_a_stored_model_keeps_the_unit_of_its_radius(start_server, radius, degree_km, file_format):
    with start_server("--data-dir", "store") as server:
        fit(Wire(server.address), **radius)
    assert Path("store/m.drape").read_bytes()[8] == file_format
    assert_is_one_degree(Wire(start_server("--data-dir", "store").address), gap(degree_km, "km"))


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ({"points": SQUARE}, gap(1, "km"), ["domain plane", "bare number"]),
        ({"points": SQUARE}, gap(1, "deg"), ["domain plane"]),
        (
            {"points": CORNERS, "mesh": {"vertices": CORNERS, "triangles": FACES}},
            gap(1, "m"),
            ["domain surface"],
        ),
        ({"points": CORNERS} | BODY, gap(1, "km"), ["sphere-like", "deg"]),
        ({}, gap(300), ["at most 180", "300km"]),
        ({"radius": 6371}, gap(181, "deg"), ["at most 180"]),
        ({}, gap(0, "km"), ["positive"]),
        ({}, {"max_gap_unit": "UNIT_KM"}, ["without"]),
        ({}, {"max_gap": 1, "max_gap_unit": 9}, ["drape.v1.Unit"]),
    ],
)
def test_a_gap_without_a_meaning_is_refused(wire, model, options, words):
    fit(wire, **model)
    with refused("INVALID_ARGUMENT", "max_gap", *words):
        wire.one("Evaluate", {"model": "m", "options": options})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"radius_unit": "UNIT_KM"}, "without"),
        ({"radius": 1, "radius_unit": "UNIT_DEG"}, "km or m"),
    ],
)
def test_a_radius_takes_only_a_length(wire, options, words):
    with refused("INVALID_ARGUMENT", "radius", words):
        fit(wire, **options)


def test_a_length_may_pass_half_way_round(wire):
    fit(wire)
    request = {"model": "m", "points": {"lon": [5], "lat": [5]}, "options": gap(30_000, "km")}
    assert wire.one("Evaluate", request).outside_count == 0


def warnings_of(server, options, **request):
    request = {"model": "m", "options": options, "width": 300, "height": 300} | request
    *earlier, last = server.call("Grid", request)
    assert not any("warnings" in reply for reply in earlier)
    return last.get("warnings", [])


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ({}, gap(0.5), ["is 0.5 deg,", "about 9.8 deg apart"]),
        ({}, gap(800, "m"), ["is 800 m,", "about 1100000 m apart"]),
        ({"radius": 6371}, gap(1.5), ["is 1.5 km,", "radius", "about 1100 km apart", "1.5deg"]),
        ({"radius": 100}, gap(1), ["is 1, in the unit of the model's radius", "about 17 apart"]),
        ({"points": SQUARE}, gap(1), ["is 1, in the coordinates' unit", "about 10 apart"]),
        ({"points": CORNERS} | BODY, gap(5), ["is 5 deg,", "about 90 deg apart"]),
    ],
)
def test_a_grid_warns_of_a_gap_that_blanks_nearly_all(shared_server, wire, model, options, words):
    fit(wire, **model)
    (warning,) = warnings_of(shared_server, options)
    assert [it for it in ["max_gap", 'field "f"', *words] if it not in warning] == [], warning


def test_a_grid_that_is_blank_for_another_reason_has_no_warning(shared_server, wire):
    fit(wire, SQUARE)
    assert warnings_of(shared_server, gap(3)) == []  # It keeps 28%.
    wide = {"west": -200, "east": 200, "south": -200, "north": 200}
    assert warnings_of(shared_server, gap(6), region=wide) == []  # Mostly outside the hull.
    assert len(warnings_of(shared_server, gap(0.5), region=wide)) == 1
    fit(wire, {"x": [0, 1, 0, 100, 101, 100], "y": [0, 0, 1, 100, 100, 0]})
    assert warnings_of(shared_server, gap(2)) == []  # Above the spacing within the clusters.


def test_the_vertices_of_a_mesh_get_the_warning_too(wire):
    corners = list(zip(*CORNERS.values(), strict=True))
    faces = [[corners[i] for i in FACES[at : at + 3]] for at in range(0, len(FACES), 3)]
    middles = {axis: [sum(it[i] for it in f) / 3 for f in faces] for i, axis in enumerate("xyz")}
    fit(wire, middles, mesh={"vertices": CORNERS, "triangles": FACES})
    (warning,) = wire.call("Grid", {"model": "m", "options": gap(1)})[-1].warnings
    assert "about 1.3 apart" in warning


def test_the_warning_names_the_sparse_field(shared_server, wire):
    sparse = [1 if i in (0, 4, 20, 24) else math.nan for i in range(25)]
    fields = [{"name": "dense", "values": [1] * 25}, {"name": "sparse", "values": sparse}]
    wire.one("Fit", {"model": "m", "points": SQUARE, "fields": fields})
    (warning,) = warnings_of(shared_server, gap(5))
    assert 'field "sparse" are usually about 40 apart' in warning
    assert warnings_of(shared_server, gap(5) | {"fields": ["dense"]}) == []
