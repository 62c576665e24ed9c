"""The Fit stream, Stats and Delete, as any gRPC client sees them."""

import math

import numpy as np
import pytest
from drape_testing import grpcurl, json_stream
from drape_wire import MIDDLE, Wire, encode, joined, level_of, refused, slope, wait_until

SQUARE = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]}
HEIGHT = {"name": "height", "values": [0, 1, 2, 3]}
HILL = {"model": "hill", "points": SQUARE, "fields": [HEIGHT]}


@pytest.fixture
def wire(shared_server):
    return Wire(shared_server.address)


def test_the_first_examples_work_as_written(server):
    fit = """{"model": "hill",
    "points": {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]},
    "fields": [{"name": "height", "values": [0, 1, 2, 3]}]}"""
    grpcurl("-plaintext", "-d", fit, server.address, "drape.v1.Interpolator/Fit")
    query = '{"model": "hill", "points": {"x": [0.5], "y": [0.25]}}'
    result = grpcurl("-plaintext", "-d", query, server.address, "drape.v1.Interpolator/Gradient")
    (reply,) = json_stream(result.stdout)
    one, two = pytest.approx([1], abs=1e-12), pytest.approx([2], abs=1e-12)
    assert reply["fields"] == [{"name": "height", "values": one, "dx": one, "dy": two}]


def test_health_and_the_api_are_found_by_reflection(shared_server):
    services = grpcurl("-plaintext", shared_server.address, "list").stdout.split()
    assert {"drape.v1.Interpolator", "grpc.health.v1.Health"} <= set(services)
    for service in ["", "drape.v1.Interpolator"]:
        replies = shared_server.call("grpc.health.v1.Health/Check", {"service": service})
        assert replies == [{"status": "SERVING"}]


def hill(**changes):
    return HILL | changes


def height(**changes):
    return hill(fields=[HEIGHT | changes])


BAD_STREAMS = {
    "empty": ([], ["empty"]),
    "no rows": ([{"model": "hill"}], []),
    "no name": ([hill(model="")], ["model is missing"]),
    "short y": ([HILL, hill(points={"x": [2, 3], "y": [2]})], ["points.y", "row 6"]),
    "short values": ([height(values=[1, 2, 3])], ["values", '"height"', "row 4"]),
    "short dx": ([height(dx=[1], dy=[1])], ["dx", '"height"', "row 2"]),
    "lengths that even out": ([height(values=[0] * 3), height(values=[0] * 5)], ["row 4"]),
    "infinity": ([HILL, height(values=[0, 1, math.inf, 3])], ["row 7", "inf"]),
    "latitude": ([hill(points={"lon": [0, 1, 0, 1], "lat": [0, 0, 95, 1]})], ["row 3", "95"]),
    "collinear": ([hill(points={"x": [0, 1, 2, 3], "y": [0, 1, 2, 3]})], ["line"]),
    "no fields": ([HILL, hill(fields=[])], ["row 5", "no fields"]),
    "another field": ([HILL, height(name="depth")], ['"depth"', '"height"']),
    "more fields": ([HILL, hill(fields=[HEIGHT, HEIGHT])], ["2 fields"]),
    "other columns": ([HILL, hill(points={"lon": [1] * 4, "lat": [1] * 4})], ["lon, lat"]),
    "points dropped": ([HILL, hill(points={})], ["row 5", "same columns"]),
    "another model": ([HILL, hill(model="dale")], ['"dale"', '"hill"']),
    "late options": ([HILL, hill(options={"method": "linear"})], ["`method`"]),
    "second derivatives": ([height(dxx=[0] * 4)], ["dxx", "only for replies"]),
    "long field name": ([height(name="é" * 100_000)], ["too long"]),
    "long method": ([hill(options={"method": "é" * 100_000})], ["method"]),
    "domain": ([hill(options={"domain": 9})], ["`domain` is 9"]),
    "centre": ([hill(options={"center": [1, 2]})], ["`center`"]),
    "lease": ([hill(options={"lease_seconds": math.nan})], ["`lease_seconds`"]),
    "both conditions": ([hill(options={"if_absent": True, "if_version": 1})], ["if_absent"]),
    "like a path": ([hill(options={"like": "../hill"})], ["`like`"]),
    "ragged mesh": ([hill(mesh={"vertices": SQUARE | {"z": [0]}})], ["mesh.vertices.z"]),
    "a newer option": ([encode("Fit", HILL) + b"\x12\x03\xa0\x06\x01"], ["number 100"]),
    "not protobuf": ([HILL, b"\xff\xff\xff"], ["not a valid drape.v1.FitRequest"]),
    "cut short": ([HILL, encode("Fit", slope("hill", 0, 999)[0])[:-5]], ["not a valid"]),
}


@pytest.mark.parametrize("case", BAD_STREAMS)
def test_a_bad_stream_is_refused_and_changes_nothing(wire, case):
    requests, words = BAD_STREAMS[case]
    version = wire.fit("hill", 7)
    with refused("INVALID_ARGUMENT", *words):
        wire.call("Fit", *requests)
    assert wire.level("hill") == (7, version)


@pytest.mark.parametrize("name", ["../escape", "a/b", ".lock", "-a", "a b", "a\0", "é", "a" * 129])
def test_a_bad_name_is_refused_by_every_rpc(wire, name):
    for method in [
        "Fit",
        "Evaluate",
        "Gradient",
        "Grid",
        "Integrate",
        "Validate",
        "Stats",
        "Delete",
    ]:
        with refused("INVALID_ARGUMENT", "1 to 128"):
            wire.call(method, {"model": name})


def test_an_unknown_model_is_not_found(wire):
    for method in ["Evaluate", "Gradient", "Grid", "Integrate", "Validate", "Stats", "Delete"]:
        with refused("NOT_FOUND", '"nowhere"'):
            wire.call(method, {"model": "nowhere"})
    with refused("NOT_FOUND", "`like`", '"nowhere"'):
        wire.fit("orphan", like="nowhere")


def test_the_split_into_messages_changes_no_bit(wire):
    x, y, z, dx, dy = np.random.default_rng(1).random((5, 60))
    dx[:20] = dy[:20] = dx[40:] = dy[40:] = np.nan

    def rows(part, derivatives=True):
        field = {"values": z[part]} | ({"dx": dx[part], "dy": dy[part]} if derivatives else {})
        return {"points": {"x": x[part], "y": y[part]}, "fields": [field]}

    options = {"method": "clough-tocher", "missing_values": [-9999]}
    wire.one("Fit", {"model": "whole", "options": options} | rows(slice(60)))
    wire.one(
        "Fit",
        {"model": "parts", "options": options},
        rows(slice(20), derivatives=False),
        {},
        rows(slice(20, 40)) | {"model": "parts", "options": {"method": "clough-tocher"}},
        rows(slice(40, 60), derivatives=False),
    )
    points = {"x": (x + x[::-1]) / 2, "y": (y + y[::-1]) / 2}
    whole, parts = (
        wire.one("Gradient", {"model": m, "points": points}) for m in ["whole", "parts"]
    )
    assert whole.fields[0].name == "value"
    assert whole.outside_count == 0
    assert whole.fields == parts.fields


def test_the_report_counts_rows_and_stats_repeats_it(wire):
    fit = wire.one(
        "Fit",
        hill(options={"radius": 6371}, points={"lon": [0, 9, 0, 9], "lat": [0, 0, 9, 9]}),
        height(values=[2, math.nan]) | {"points": {"lon": [0, 5], "lat": [0, 5]}},
    )
    report = fit.report
    counts = report.row_count, report.used_count, report.skipped_count, report.merged_count
    assert (*counts, report.triangle_count) == (6, 4, 1, 1, 2)
    assert (report.method, report.options.radius) == ("hybrid-cubic", 6371)
    assert (report.extent.lon.min, report.extent.lon.max) == pytest.approx((0, 9))
    assert (report.fields[0].name, report.fields[0].range.max) == ("height", 3)

    before = wire.stats().server
    wire.call("Evaluate", *[{"model": "hill", "points": {"lon": [1, 2], "lat": [1, 2]}}] * 3)
    stats = wire.stats(model="hill")
    (model,) = stats.models
    assert (model.report, model.version, model.loaded) == (report, fit.version, True)
    assert (model.query_count, model.point_count) == (1, 6)
    assert stats.server.point_count - before.point_count == 6
    assert stats.server.instruction_set
    assert stats.server.memory_bytes >= report.memory_bytes > 0


@pytest.mark.parametrize("flags", [[], ["--data-dir", "data"]])
def test_stats_pages_stay_in_order_across_a_delete(start_server, flags):
    wire = Wire(start_server(*flags).address)
    for name in ["b", "a.1", "a", "a-1", "c" * 128]:
        wire.fit(name)
    first = wire.stats(page_size=2)
    assert [model.name for model in first.models] == ["a", "a-1"]
    assert (first.server.model_count, first.server.durable) == (5, bool(flags))
    assert (first.models[0].report.row_count, len(first.models[0].report.fields)) == (30, 0)
    wire.one("Delete", {"model": "a-1"})
    last = wire.stats(page_size=3, page_token=first.next_page_token)
    assert [model.name for model in last.models] == ["a.1", "b", "c" * 128]
    assert not last.next_page_token
    with refused("INVALID_ARGUMENT", "page_size"):
        wire.stats(page_size=-1)


def test_a_fit_cancelled_while_sending_changes_nothing(wire):
    version = wire.fit("kept", 1)
    for _ in range(30):
        with wire.open("Fit") as stream:
            stream.send(slope("kept", 2)[0])
            wait_until(
                lambda: [fit for fit in wire.stats(model="kept").fits if fit.row_count == 30]
            )
            assert wire.stats().fits[0].stage == "receiving"
        wait_until(lambda: not wire.stats().fits)
        assert wire.level("kept") == (1, version)


def test_a_fit_that_is_cut_off_changes_nothing(shared_server, wire):
    doomed = Wire(shared_server.address)
    with doomed.open("Fit") as stream:
        stream.send(slope("cut")[0])
        wait_until(lambda: wire.stats().fits)
        assert not wire.stats(model="cut").models
        doomed.channel.close()
    wait_until(lambda: not wire.stats().fits)
    with refused("NOT_FOUND"):
        wire.level("cut")


def test_a_long_fit_holds_up_no_query_and_stops_when_cancelled(start_server):
    server = start_server("--threads", 1)
    wire = Wire(server.address)
    version = wire.fit("long", 1)
    fit = wire.start("Fit", slope("long", 2, 600_000, method="hybrid-quintic"))
    wait_until(lambda: [it for it in wire.stats().fits if it.stage != "receiving"])
    assert wire.level("long") == (1, version)
    assert fit.cancel()
    wait_until(lambda: "code=CANCELLED" in server.log)
    assert wire.level("long") == (1, version)


def test_a_stream_keeps_its_version_through_a_refit_and_a_delete(wire):
    first = wire.fit("moving", 1)
    with wire.open("Evaluate") as stream:
        replies = [stream.ask({"model": "moving", "points": MIDDLE})]
        second = wire.fit("moving", 2)
        replies.append(stream.ask({"points": MIDDLE}))
        assert wire.level("moving") == (2, second)
        wire.one("Delete", {"model": "moving"})
        replies.append(stream.ask({"points": MIDDLE}))
    assert [(level_of(it), it.version, it.offset) for it in replies] == [
        (1, first, offset) for offset in range(3)
    ]
    assert first < second < wire.fit("moving", 3)


def test_conditions_are_checked_again_when_the_fit_ends(wire):
    with wire.open("Fit") as slow:
        slow.send(slope("guarded", 1, if_absent=True)[0])
        wait_until(lambda: [fit for fit in wire.stats().fits if fit.row_count])
        version = wire.fit("guarded", 2, if_absent=True)
        with refused("ALREADY_EXISTS", "if_absent"):
            slow.finish()
    newer = wire.fit("guarded", 3, if_version=version)
    with refused("ABORTED", f"has version {newer}"):
        wire.fit("guarded", 4, if_version=version)
    assert wire.level("guarded") == (3, newer)


def test_like_takes_new_values_alone(wire):
    wire.fit("january", 1, method="powell-sabin", lease_seconds=1000)
    values = slope("", 5)[0]["fields"]
    fit = wire.one("Fit", {"model": "february", "options": {"like": "january"}, "fields": values})
    assert fit.report.method == "powell-sabin"
    assert not fit.report.options.HasField("lease_seconds")
    assert wire.level("february") == (5, fit.version)


def test_a_mesh_in_parts_comes_back_from_grid(wire):
    corners = np.vstack([np.eye(3), -np.eye(3)])
    faces = [0, 1, 2, 1, 3, 2, 3, 4, 2, 4, 0, 2, 1, 0, 5, 3, 1, 5, 4, 3, 5, 0, 4, 5]
    fit = wire.one(
        "Fit",
        {"model": "gem", "mesh": {"vertices": dict(zip("xyz", corners[:2].T, strict=True))}},
        {
            "mesh": {
                "vertices": dict(zip("xyz", corners[2:].T, strict=True)),
                "triangles": faces[:9],
            }
        },
        {"mesh": {"triangles": faces[9:]}, "fields": [{"values": corners @ [1, 2, 4]}]},
    )
    assert (fit.report.mesh.vertex_count, fit.report.triangle_count) == (6, 8)
    replies = wire.call("Grid", {"model": "gem"})
    vertices = [np.concatenate([getattr(it.mesh.vertices, c) for it in replies]) for c in "xyz"]
    assert sum(len(it.mesh.triangles) for it in replies) == 24
    assert joined(replies) == pytest.approx([1, 2, 4] @ np.array(vertices))
    with refused("INVALID_ARGUMENT", "mesh"):
        wire.call("Grid", {"model": "gem", "step": 1})
