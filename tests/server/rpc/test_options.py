"""How options combine, through a real server."""

import pytest
from drape_wire import Wire, refused

TRIANGLE = {"x": [0, 4, 1], "y": [0, 0, 3]}
OCTAHEDRON = {"lon": [90, 0, 90, 180, -90, 0], "lat": [90, 0, 0, 0, 0, -90]}


def fit(wire, name, points, field, **options):
    request = {"model": name, "options": options, "points": points, "fields": [field]}
    return wire.one("Fit", request).report


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({"method": "clough-tocher"}, 1.4582),
        ({"method": "zhan"}, 1.47692),
        ({"blend_exponent": 2}, 1.511354570637),
    ],
)
def test_given_gradients_as_published_are_linear_across_the_edges(server, options, value):
    wire = Wire(server.address)
    field = {"values": [1, 2, -1], "dx": [1, 0, -1], "dy": [0, 2, 1]}
    report = fit(wire, "a", TRIANGLE, field, as_published=True, **options)
    assert report.fields[0].estimator == ""
    reply = wire.one("Evaluate", {"model": "a", "points": {"x": [1.4], "y": [0.6]}})
    assert reply.fields[0].values[0] == pytest.approx(value, abs=1e-11)


def test_a_missing_code_leaves_possible_coordinates_alone(server):
    points = {"lon": [-99, 0, 0, -9999, 5], "lat": [0, 0, 40, 10, -99]}
    report = fit(
        Wire(server.address), "a", points, {"values": [1] * 5}, missing_values=[-99, -9999, 0]
    )
    assert (report.used_count, report.skipped_count) == (3, 2)


def test_like_keeps_the_tuning_when_the_default_method_is_named(server):
    wire = Wire(server.address)
    fit(wire, "a", TRIANGLE, {"values": [1, 2, 3]}, estimator="nielson")
    report = fit(wire, "b", {}, {"values": [3, 2, 1]}, like="a", method="hybrid-cubic")
    assert report.fields[0].estimator == "nielson"


def test_like_needs_the_longitude_of_a_gradient_at_a_pole(server):
    wire = Wire(server.address)
    field = {"values": [0] * 6, "east": [1] * 6, "north": [0] * 6}
    fit(wire, "a", OCTAHEDRON, field)
    with refused("INVALID_ARGUMENT", "at a pole, in row 1"):
        fit(wire, "b", {}, field, like="a")


def test_a_missing_code_is_named_among_many_routine_warnings(server):
    points = {"x": [i % 8 for i in range(64)], "y": [i // 8 for i in range(64)]}
    gaps = [[float("nan") if i == k else i % 5 for i in range(64)] for k in range(50)]
    fields = [{"name": f"f{k}", "values": it} for k, it in enumerate([*gaps, [1] * 63 + [-9999]])]
    report = (
        Wire(server.address).one("Fit", {"model": "a", "points": points, "fields": fields}).report
    )
    assert "-9999 in row 64 looks like a missing-data code" in report.warnings[0]
