"""Each limit is passed, on a server with little memory, which must then still answer."""

import itertools
import queue
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import grpc
import numpy as np
import pytest
from drape_testing import sanitized
from drape_wire import MIDDLE, Wire, encode, joined, level_of, refused, slope, wait_until

MAX_MEMORY = 256 << 20


@pytest.fixture
def limited(start_server):
    """Starts a server that has the model "kept", and checks on both after the test."""
    started = []

    def start(*flags):
        server = start_server("--max-memory", MAX_MEMORY, *flags)
        wire = Wire(server.address)
        wire.server = server
        started.append((server, wire.fit("kept", 1)))
        return wire

    yield start
    for server, version in started:
        wire = Wire(server.address)
        assert wire.health() == "SERVING"
        assert wire.level("kept") == (1, version)
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        peak = int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) << 10
        assert sanitized() or peak < MAX_MEMORY


def exhausted(flag):
    return refused("RESOURCE_EXHAUSTED", flag)


def ended_by_grpc(error):
    """With full buffers gRPC closes connections and resets streams, under codes that vary."""
    return error.code().name == "UNAVAILABLE" or "Stream removed" in error.details()


def endless(method, request):
    """Far more than any limit here admits, so only an early refusal ends it in time."""
    return itertools.repeat(encode(method, request), 100_000)


def test_samples(limited):
    wire = limited("--max-samples", 1000)
    wire.fit("most", row_count=1000)
    with exhausted("--max-samples"):
        wire.fit("kept", row_count=1001)
    with exhausted("--max-samples"):
        list(wire.start("Fit", endless("Fit", slope("kept", row_count=300)[0])))


def test_fields(limited):
    wire = limited("--max-fields", 2)
    (request,) = slope("wide")
    fields = [request["fields"][0] | {"name": name} for name in "abc"]
    wire.one("Fit", request | {"fields": fields[:2]})
    with exhausted("--max-fields"):
        wire.one("Fit", request | {"fields": fields})


def test_mesh_size(limited):
    wire = limited("--max-mesh-faces", 10)
    for mesh in [{"triangles": [0, 1, 2]}, {"vertices": {"x": [0], "y": [0], "z": [0]}}]:
        with exhausted("--max-mesh-faces"):
            list(wire.start("Fit", endless("Fit", {"model": "kept", "mesh": mesh})))


def test_grid_size(limited):
    wire = limited("--max-grid-nodes", 600_000)
    wire.call("Grid", {"model": "kept", "width": 1000, "height": 600})
    for size in [{"width": 1000, "height": 601}, {"step": 1e-300}, {"step": 5e-324}]:
        with exhausted("--max-grid-nodes"):
            wire.call("Grid", {"model": "kept"} | size)
    with exhausted("250000"):
        wire.call("Grid", {"model": "kept", "width": 250_001, "height": 2})


@pytest.mark.parametrize("flags", [[], ["--data-dir", "data"]])
def test_models(limited, flags):
    wire = limited("--max-models", 2, *flags)
    wire.fit("second")
    with exhausted("--max-models"):
        wire.fit("third")
    wire.fit("second")
    wire.one("Delete", {"model": "second"})
    wire.fit("third")


def test_open_streams(limited):
    wire = limited("--max-streams", 3)
    with ExitStack() as stack:
        streams = [stack.enter_context(wire.open("Evaluate")) for _ in range(3)]
        for stream in streams:
            stream.ask({"model": "kept"})
        with exhausted("--max-streams"):
            wire.level("kept")
        assert wire.health() == "SERVING"
        assert wire.server.call("Stats", {})[0]["models"][0]["name"] == "kept"
        for stream in streams:
            stream.finish()


def test_fits_at_once(limited):
    wire = limited("--max-fits", 1)
    with wire.open("Fit") as first:
        first.send(slope("first")[0])
        wait_until(lambda: wire.stats().fits)
        with exhausted("--max-fits"):
            wire.fit("second")
        with exhausted("--max-fits"):
            wire.one("Validate", {"model": "kept"})
        first.finish()
    wire.fit("second")


def test_message_size(limited):
    wire = limited("--max-message-size", "100K")
    with exhausted("--max-message-size"):
        wire.call("Fit", *slope("kept"), *slope("kept", row_count=5000))


def test_a_message_beyond_what_grpc_buffers_does_not_end_a_fit_early(limited):
    wire = limited("--max-message-size", "1M")
    with refused("RESOURCE_EXHAUSTED"):
        wire.call("Fit", *slope("kept", 2), bytes(70 << 20))
    wait_until(lambda: wire.server.log.count("method=Fit") == 2)


def fill_memory(wire):
    """Fits "filler-0", "filler-1" and so on until one is refused, and gives its messages."""
    requests = [encode("Fit", request | {"model": ""}) for request in slope("", row_count=40_000)]

    def fill():
        for count in range(100):
            wire.call("Fit", {"model": f"filler-{count}"}, *requests)

    with exhausted("--max-memory"):
        fill()
    return requests


@pytest.mark.parametrize("full", [False, True])
def test_a_flood_of_large_messages(limited, full):
    wire = limited()
    address = wire.server.address
    if full:
        fill_memory(wire)
    x = [0.5] * 200_000
    request = encode("Evaluate", {"model": "kept", "points": {"x": x, "y": x}})
    with ThreadPoolExecutor(80) as pool:
        calls = [pool.submit(Wire(address).call, "Evaluate", request, request) for _ in range(80)]
    # Once the flood is over the call succeeds, and any that got through had the same answer.
    answer = Wire(address).call("Evaluate", request, request)
    assert joined(answer) == pytest.approx(np.full(400_000, 0.5))
    for call in calls:
        if (error := call.exception()) is None:
            assert call.result() == answer
        elif not ended_by_grpc(error):
            assert error.code().name == "RESOURCE_EXHAUSTED"
            assert "--max-memory" in error.details()
    codes = set(re.findall(r"method=Evaluate code=(\w+)", wire.server.log))
    assert codes <= {"OK", "RESOURCE_EXHAUSTED", "CANCELLED"}


def test_a_message_that_would_swell_when_parsed(limited):
    wire = limited()
    with exhausted("--max-memory"):
        wire.call("Fit", b"\x22\x00" * 2_000_000)  # So many empty fields.


def test_a_compressed_message_is_not_unpacked(limited):
    stats = limited().channel.unary_unary("/drape.v1.Interpolator/Stats")
    with refused("UNIMPLEMENTED", "gzip"):
        stats(bytes(300 << 20), compression=grpc.Compression.Gzip)


def test_idle_time(limited):
    wire = limited("--idle-timeout", 1.5)
    with ExitStack() as stack:
        silent, fit, query = (
            stack.enter_context(wire.open(m)) for m in ["Stats", "Fit", "Evaluate"]
        )
        fit.send(slope("kept", 2)[0])
        query.ask({"model": "kept"})
        unread = Wire(wire.server.address).start("Grid", [{"model": "kept", "step": 1e-4}])
        nothing = queue.SimpleQueue()
        stack.callback(nothing.put, None)
        reflect = wire.channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
        )
        for replies in [
            silent.replies,
            fit.replies,
            query.replies,
            reflect(iter(nothing.get, None)),
        ]:
            with exhausted("--idle-timeout"):
                next(replies)
        wait_until(lambda: "method=Grid code=RESOURCE_EXHAUSTED" in wire.server.log)
        unread.cancel()


def test_memory_is_reserved_while_a_fit_streams_in(limited):
    wire = limited()
    rest = wire.stats().server.memory_bytes
    with exhausted("--max-memory"):
        list(wire.start("Fit", endless("Fit", slope("kept", row_count=20_000)[0])))
    assert wire.stats().server.memory_bytes == rest


def test_models_in_memory_fill_it_but_no_more(limited):
    wire = limited()
    requests = fill_memory(wire)
    wire.one("Delete", {"model": "filler-0"})
    wire.one("Delete", {"model": "filler-1"})
    wire.call("Fit", {"model": "another"}, *requests)


def test_stored_models_take_turns_in_memory(limited):
    wire = limited("--data-dir", "data")
    versions = [wire.fit("model-0", 0, 100_000)]
    while wire.stats(model="model-0").models[0].loaded:
        versions.append(wire.fit(f"model-{len(versions)}", len(versions), 100_000))
    for level, version in enumerate(versions):
        assert wire.level(f"model-{level}") == (level, version)


def test_clients_that_stall_hold_up_nobody(limited):
    wire = limited()
    x = np.linspace(0, 1, 20_000)
    batch = {"model": "kept", "points": {"x": x, "y": x}}
    with ExitStack() as stack:
        for _ in range(4):
            deaf = Wire(wire.server.address).start("Gradient", endless("Gradient", batch))
            stack.callback(deaf.cancel)
        for _ in range(40):
            stack.enter_context(wire.open("Fit")).send(slope("kept", 2)[0])
            stack.enter_context(wire.open("Evaluate"))
        wait_until(lambda: len(wire.stats().fits) == 40)
        wait_until(lambda: wire.stats().server.point_count == wire.stats().server.point_count > 0)

        other = Wire(wire.server.address)
        assert other.health() == "SERVING"
        other.fit("new", 3, 20_000)
        assert level_of(other.one("Evaluate", {"model": "new", "points": MIDDLE})) == 3
