"""A call that is cut short changes nothing, and its work stops."""

import gzip
import re
import struct
from pathlib import Path

import numpy as np
import pytest
from drape_testing import run
from drape_wire import SERVICE, Wire, encode, refused, slope, wait_until


@pytest.fixture
def server(start_server):
    return start_server("--max-message-size", "4M", "--max-memory", "4G")


@pytest.fixture
def wire(server):
    """The server has the model "kept", and after the test that is as it was."""
    wire = Wire(server.address)
    version = wire.fit("kept", 1)
    yield wire
    wait_until(lambda: not wire.stats().fits)
    assert wire.level("kept") == (1, version)


def test_a_fit_with_a_huge_message_does_not_keep_its_first_rows(wire):
    huge = bytes(65 << 20)  # A limit of gRPC's own would most likely be 64 MiB, or less.
    for _ in range(20):
        with refused("RESOURCE_EXHAUSTED", "--max-message-size"):
            wire.call("Fit", *slope("kept", 2), huge)


def framed(message, flag=0):
    return struct.pack(">BI", flag, len(message)) + message


def post(server, body, *headers):
    """Sends the bytes of a Fit as they are, and gives the reply's headers and trailers."""
    Path("body").write_bytes(body)
    flags = ["--silent", "--noproxy", "*", "--http2-prior-knowledge", "--data-binary", "@body"]
    flags += ["--output", "reply", "--dump-header", "-"]
    for header in ["content-type: application/grpc", "te: trailers", *headers]:
        flags += ["-H", header]
    url = f"http://{server.address}/{SERVICE.full_name}/Fit"
    return run("curl", *flags, url, status=None).stdout


@pytest.mark.parametrize("stated", [60, -1])
def test_a_body_that_ends_inside_a_message(server, wire, stated):
    def body(name):
        (rows,) = slope(name, 2)
        return [framed(encode("Fit", rows | {"row_count": count})) for count in (stated, 60)]

    assert "grpc-status: 0" in post(server, b"".join(body("whole")))
    first, second = body("kept")
    for rest in [b"", second[:3], second[:5], second[:-1], b"\x07" + second[1:]]:
        reply = post(server, first + rest)
        assert "grpc-status: 3" in reply
        assert "ended after 30 rows" in reply


def test_a_compressed_message_does_not_end_a_fit_early(server, wire):
    rows = encode("Fit", slope("kept", 2)[0])
    for _ in range(10):
        body = framed(rows) + framed(gzip.compress(rows), flag=1)
        assert "grpc-status: 0" not in post(server, body, "grpc-encoding: gzip")


@pytest.mark.parametrize(
    ("counts", "code", "words"),
    [
        ([30, None], "INVALID_ARGUMENT", "row_count is 30, but the stream has 60 rows"),
        ([0, None], "INVALID_ARGUMENT", "row_count is 0, but the stream has 30 rows"),
        ([60, 61], "INVALID_ARGUMENT", "row_count is 61, but was 60"),
        ([None, 61], "INVALID_ARGUMENT", "ended after 60 rows, but row_count is 61"),
        ([-2], "INVALID_ARGUMENT", "row_count is -2"),
        ([10**9], "RESOURCE_EXHAUSTED", "--max-samples"),
    ],
)
def test_a_wrong_row_count(wire, counts, code, words):
    (rows,) = slope("kept", 2)
    with refused(code, words):
        wire.call("Fit", *[rows | {"row_count": count} for count in counts])


@pytest.fixture
def slow_requests(wire):
    """Every sample of a ring is nearest to its middle, so each query there visits them all."""
    turn = np.linspace(0, 2 * np.pi, 40_000, endpoint=False)
    ring = {"points": {"x": np.cos(turn), "y": np.sin(turn)}, "fields": [{"values": turn}]}
    wire.one("Fit", {"model": "ring", "options": {"method": "nearest"}} | ring)
    middle = {"model": "ring", "points": {"x": np.zeros(60_000), "y": np.zeros(60_000)}}
    tiny = {"west": 0, "east": 1e-12, "south": 0, "north": 1e-12}
    grid = {"model": "ring", "region": tiny, "width": 250, "height": 250}
    return {"Evaluate": middle, "Gradient": middle, "Grid": grid}


@pytest.mark.parametrize("method", ["Evaluate", "Gradient", "Grid"])
@pytest.mark.parametrize("code", ["DEADLINE_EXCEEDED", "CANCELLED"])
def test_a_query_stops_in_the_middle_of_a_batch(server, wire, slow_requests, method, code):
    start = wire.channel.stream_stream(f"/{SERVICE.full_name}/{method}")
    request = encode(method, slow_requests[method])
    call = start(iter([request]), timeout=1 if code == "DEADLINE_EXCEEDED" else 600)
    if code == "CANCELLED":
        wait_until(lambda: wire.stats().server.query_count)
        call.cancel()
    with refused(code):
        list(call)
    ended = wait_until(lambda: re.search(rf"method={method} code=(\w+).* points=(\d+)", server.log))
    assert ended.groups() == (code, "0")
