"""Evaluate, Gradient, Grid, Integrate and Validate, as any gRPC client sees them."""

import math

import numpy as np
import pytest
from drape_wire import MIDDLE, Wire, encode, joined, refused, slope

MAX_REPLY_BYTES = 4 << 20


@pytest.fixture(scope="module")
def wire(shared_server):
    """With the models "slope", "bowl" (a quintic with two fields), "globe" and "pacific"."""
    wire = Wire(shared_server.address)
    wire.fit("slope")
    (request,) = slope("bowl", row_count=400, method="hybrid-quintic")
    x, y = (np.array(request["points"][name]) for name in "xy")
    request["fields"].append({"name": "bowl", "values": x * x + 3 * x * y + 2 * y * y})
    wire.one("Fit", request)

    rng = np.random.default_rng(2)
    lon, z = rng.uniform(-180, 180, 2000), rng.uniform(-1, 1, 2000)
    points = {"lon": lon, "lat": np.degrees(np.arcsin(z))}
    wire.one("Fit", {"model": "globe", "points": points, "fields": [{"values": z}]})
    points = {"lon": [170, -170, 170, -170], "lat": [-5, -5, 5, 5]}
    wire.one("Fit", {"model": "pacific", "points": points, "fields": [{"values": [1, 2, 3, 4]}]})
    return wire


def columns(field):
    return [column.name for column, _ in field.ListFields() if column.name != "name"]


def test_five_million_points_neither_deadlock_nor_pass_the_reply_limit(wire):
    x, y = np.random.default_rng(3).random((2, 1_000_000))
    request = encode("Evaluate", {"model": "slope", "points": {"x": x.tolist(), "y": y.tolist()}})
    replies = wire.call("Evaluate", *[request] * 5)
    sizes = [len(reply.fields[0].values) for reply in replies]
    assert [reply.offset for reply in replies] == [0, *np.cumsum(sizes)[:-1]]
    assert len(replies) == 10
    np.testing.assert_allclose(joined(replies), np.tile(x - 2 * y, 5), atol=1e-9)


def test_replies_are_split_by_their_own_size(wire):
    x = np.linspace(2, 3, 100_000)
    options = {"extrapolation": "EXTRAPOLATION_LINEAR"}
    replies = wire.call(
        "Gradient", {"model": "bowl", "options": options, "points": {"x": x, "y": x}}
    )
    assert len(replies) == 2
    assert all(MAX_REPLY_BYTES * 0.99 < it.ByteSize() <= MAX_REPLY_BYTES for it in replies[:-1])
    positions = np.concatenate([np.array(it.extrapolated) + it.offset for it in replies])
    assert np.array_equal(positions, np.arange(x.size))


def test_a_request_without_points_gets_the_fields_names(wire):
    for method in ["Evaluate", "Gradient"]:
        replies = wire.call(method, {"model": "bowl"}, {"points": MIDDLE}, {})
        assert [[field.name for field in it.fields] for it in replies] == [["z", "bowl"]] * 3
        assert [(it.offset, len(it.fields[1].values)) for it in replies] == [(0, 0), (0, 1), (1, 0)]


def test_points_outside_are_counted_or_extrapolated(wire):
    request = {"model": "slope", "points": {"x": [0.5, 2, math.nan], "y": [0.5, 0.5, 0.5]}}
    plain = wire.one("Evaluate", request)
    assert joined([plain]) == pytest.approx([-0.5, math.nan, math.nan], nan_ok=True)
    assert (plain.outside_count, plain.extrapolated) == (2, [])
    for kind, value in [("NEAREST", 0), ("LINEAR", 1)]:
        reply = wire.one(
            "Evaluate", request | {"options": {"extrapolation": f"EXTRAPOLATION_{kind}"}}
        )
        assert joined([reply]) == pytest.approx([-0.5, value, math.nan], nan_ok=True, abs=1e-9)
        assert (reply.outside_count, reply.extrapolated) == (1, [1])
    assert wire.one("Evaluate", request | {"options": {"max_gap": 1e-9}}).outside_count == 3


def test_fields_come_as_selected_with_their_hessians(wire):
    options = {"fields": ["bowl", "z"], "hessian": True}
    bowl, z = wire.one("Gradient", {"model": "bowl", "options": options, "points": MIDDLE}).fields
    assert (bowl.name, z.name) == ("bowl", "z")
    assert columns(bowl) == ["values", "dx", "dy", "dxx", "dxy", "dyy"]
    found = [getattr(bowl, column)[0] for column in columns(bowl)]
    assert found == pytest.approx([0.75, 1.75, 2.5, 2, 3, 4], rel=0.02)


def test_each_batch_gets_gradients_in_its_own_coordinates(wire):
    geographic, spatial = wire.call(
        "Gradient",
        {"model": "globe", "points": {"lon": [0], "lat": [0]}},
        {"points": {"x": [1], "y": [0], "z": [0]}},
    )
    assert columns(geographic.fields[0]) == ["values", "east", "north"]
    assert columns(spatial.fields[0]) == ["values", "dx", "dy", "dz"]
    assert [*geographic.fields[0].north, *spatial.fields[0].dz] == pytest.approx([1, 1], abs=0.01)


@pytest.mark.parametrize(
    ("method", "requests", "words"),
    [
        ("Evaluate", [{"points": {"x": [0, 1], "y": [0]}}], ["points.y", "row 2"]),
        ("Evaluate", [{"points": {"x": [0]}}], ["x, y"]),
        ("Evaluate", [{"points": {"lon": [0], "lat": [0]}}], ["x, y"]),
        ("Evaluate", [{"options": {"fields": ["w"]}}], ['"w"', '"z"']),
        ("Evaluate", [{"options": {"fields": ["z", "z"]}}], ["twice"]),
        ("Evaluate", [{"options": {"hessian": True}}], ["Gradient"]),
        ("Gradient", [{"options": {"hessian": True}}], ["hybrid-quintic"]),
        ("Evaluate", [{"options": {"extrapolation": 7}}], ["`extrapolation` is 7"]),
        ("Evaluate", [{"options": {"max_gap": -1}}], ["max_gap"]),
        ("Evaluate", [{}, {"model": "bowl"}], ['"bowl"']),
        ("Evaluate", [{"options": {"max_gap": 1}}, {"options": {"max_gap": 2}}], ["max_gap"]),
        ("Grid", [{"width": 3}], ["both"]),
        ("Grid", [{"width": 3, "height": 3, "step": 1}], ["both"]),
        ("Grid", [{"width": 1, "height": 3}], ["`width` is 1"]),
        ("Grid", [{"step": 0}], ["`step` is 0"]),
        ("Grid", [{"region": {"west": 1, "north": 1}}], ["east"]),
        ("Grid", [{"region": {"east": math.inf, "north": 1}}], ["finite"]),
        ("Grid", [{"region": {}}], ["point"]),
        ("Grid", [{"region": {"west": 1e16, "east": 1e16 + 8, "north": 8}}], ["tell apart"]),
        ("Grid", [{"model": "globe", "region": {"east": 1, "north": 91}}], ["-90 to 90"]),
        ("Grid", [{"model": "globe", "region": {"west": -200, "east": 200, "north": 1}}], ["360"]),
        ("Validate", [{"worst_count": -1}], ["`worst_count` is -1"]),
        ("Stats", [{}, {}], ["one request"]),
    ],
)
def test_a_bad_query_is_refused(wire, method, requests, words):
    with refused("INVALID_ARGUMENT", *words):
        wire.call(method, {"model": "slope"} | requests[0], *requests[1:])


def region(*edges):
    return dict(zip(["west", "east", "south", "north"], edges, strict=True))


@pytest.mark.parametrize(
    ("request_", "across", "up"),
    [
        ({"model": "slope", "width": 301, "height": 500}, (0, 1, 301), (0, 1, 500)),
        ({"model": "slope", "step": 0.3}, (0, 0.9, 4), (0, 0.9, 4)),
        (
            {"model": "slope", "step": 0.1, "region": region(0, 0.3, -1, 1)},
            (0, 0.3, 4),
            (-1, 1, 21),
        ),
        ({"model": "slope", "region": region(0, 1, 0.5, 0.5)}, (0, 1, 721), (0.5, 0.5, 1)),
        ({"model": "globe"}, (-180, 180, 721), (-90, 90, 361)),
        (
            {"model": "pacific", "step": 1, "region": region(175, -175, 0, 9)},
            (175, 185, 11),
            (0, 9, 10),
        ),
        ({"model": "globe", "step": 5, "region": region(350, 10, 0, 5)}, (-10, 10, 5), (0, 5, 2)),
        (
            {"model": "bowl", "step": 0.25, "region": region(-1, 1, 0, 1)}
            | {"options": {"extrapolation": "EXTRAPOLATION_NEAREST", "max_gap": 0.6}},
            (-1, 1, 9),
            (0, 1, 5),
        ),
    ],
)
def test_a_grid_has_exactly_the_values_of_evaluate(wire, request_, across, up):
    first, *blocks = wire.call("Grid", request_)
    axes = {column.name: np.array(nodes) for column, nodes in first.axes.ListFields()}
    for nodes, expected in zip(axes.values(), [across, up], strict=True):
        assert nodes == pytest.approx(np.linspace(*expected), abs=1e-12)
    assert all(block.offset % across[2] == 0 for block in blocks)

    nodes = (grid.ravel().tolist() for grid in np.meshgrid(*axes.values()))
    query = {key: request_[key] for key in ["model", "options"] if key in request_}
    reply = wire.one("Evaluate", query | {"points": dict(zip(axes, nodes, strict=True))})
    assert [field.name for field in first.fields] == [field.name for field in reply.fields]
    np.testing.assert_array_equal(joined(blocks, field=-1), joined([reply], field=-1))
    assert np.isfinite(joined(blocks, field=-1)).any()
    assert sum(block.outside_count for block in blocks) == reply.outside_count
    assert [it.offset + i for it in blocks for i in it.extrapolated] == reply.extrapolated


def test_nodes_at_a_decimal_step_are_those_decimals(wire):
    region = {"west": 180, "east": -180, "south": 0, "north": 0.35}
    first, *_ = wire.call("Grid", {"model": "pacific", "region": region, "step": 0.1})
    assert list(first.axes.lon) == [tenths / 10 for tenths in range(-1800, 1801)]
    assert list(first.axes.lat) == [0, 0.1, 0.2, 0.3]


def test_a_default_grid_follows_the_data_across_the_date_line(wire):
    first, samples, *_ = wire.call("Grid", {"model": "pacific", "include_samples": True})
    assert (first.axes.lon[0], first.axes.lon[-1]) == pytest.approx((170, 190))
    assert sorted(samples.samples.lat) == pytest.approx([-5, -5, 5, 5])


def test_a_row_too_long_for_one_reply_is_split(wire):
    (request,) = slope("wide")
    request["fields"] = [request["fields"][0] | {"name": name} for name in "abc"]
    wire.one("Fit", request)
    first, *blocks = wire.call("Grid", {"model": "wide", "width": 200_000, "height": 2})
    x = np.array(first.axes.x)
    np.testing.assert_allclose(joined(blocks, field=2), np.concatenate([x, x - 2]), atol=1e-9)


def test_integrate_gives_each_fields_integral(wire):
    z, bowl = wire.one("Integrate", {"model": "bowl"}).fields
    assert (z.name, bowl.name) == ("z", "bowl")
    assert (z.integral, z.area, z.mean) == pytest.approx((-0.5, 1, -0.5))
    assert bowl.mean == pytest.approx(1.75, rel=1e-3)
    assert wire.one("Integrate", {"model": "globe"}).fields[0].area == pytest.approx(4 * math.pi)


def test_validate_puts_a_planted_outlier_first(wire):
    (request,) = slope("spiked", row_count=300)
    request["fields"][0]["values"][99] += 50
    wire.one("Fit", request)
    (field,) = wire.one("Validate", {"model": "spiked", "worst_count": 3}).fields
    assert (field.name, len(field.worst), field.worst[0].row) == ("z", 3, 100)
    assert field.worst[0].value - field.worst[0].predicted == pytest.approx(50)
    assert field.errors.max_error >= field.errors.rmse >= field.errors.mean_absolute_error > 0
    assert field.linear_errors.max_error == pytest.approx(50)
