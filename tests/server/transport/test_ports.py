"""What a caller without a token can hold on the server's ports, and which addresses they open."""

import queue
import re
import socket
import urllib.request
from contextlib import ExitStack
from pathlib import Path

import pytest
from drape_testing import TIMEOUT_SECONDS, grpcurl
from drape_wire import Wire, refused, wait_until

TOKEN = "may-do-everything-0123"
LIMIT = 256  # Of all calls but the API's streams, however low --max-streams is.
WATCH, CHECK = "/grpc.health.v1.Health/Watch", "/grpc.health.v1.Health/Check"
SERVING, NOT_SERVING, SERVICE_UNKNOWN = b"\x08\x01", b"\x08\x02", b"\x08\x03"


@pytest.fixture
def guarded(start_server):
    Path("token").write_text(TOKEN)
    return lambda *flags: start_server("--token-file", "token", *flags)


def every_method(server):
    def listed(*names):
        return grpcurl("-plaintext", server.address, "list", *names).stdout.split()

    paths = ["/" + "/".join(it.rsplit(".", 1)) for service in listed() for it in listed(service)]
    assert {WATCH, CHECK, "/drape.v1.Interpolator/Fit"} <= set(paths)
    assert any("ServerReflection" in path for path in paths)
    return [*paths, "/no.such.Service/Method"]


def hold_calls(stack, wire, path, count, first=(), metadata=()):
    """Calls that send the `first` messages, and then neither more nor their end."""
    calls = []
    for _ in range(count):
        requests = queue.SimpleQueue()
        for request in first:
            requests.put(request)
        calls.append(wire.channel.stream_stream(path)(iter(requests.get, None), metadata=metadata))
        stack.callback(requests.put, None)
        stack.callback(calls[-1].cancel)
    return calls


def ended(calls):
    return [call for call in calls if call.done()]


@pytest.mark.parametrize("metadata", [(), [("authorization", f"Bearer {TOKEN}")]])
def test_every_method_on_the_port_is_bounded(guarded, metadata):
    server = guarded("--max-streams", 4)
    for path in every_method(server):
        with ExitStack() as stack:
            wire = Wire(server.address)
            calls = hold_calls(stack, wire, path, LIMIT + 20, metadata=metadata)
            wait_until(lambda calls=calls: len(ended(calls)) >= 20)
            for call in ended(calls):
                if call.code().name not in {"UNAUTHENTICATED", "UNIMPLEMENTED"}:
                    assert "--max-streams" in call.details(), path
            assert wire.health() == "SERVING", path


def test_every_method_on_the_port_ends_a_call_that_sends_nothing(server, start_server):
    wire = Wire(start_server("--idle-timeout", 0.2).address)
    with ExitStack() as stack:
        calls = [hold_calls(stack, wire, path, 1)[0] for path in every_method(server)]
        wait_until(lambda: ended(calls) == calls)
        assert all("--idle-timeout" in call.details() for call in calls[:-1])


def test_watchers_are_bounded_and_keep_nobody_else_out(guarded):
    server = guarded("--max-streams", 4)
    wire = Wire(server.address, f"Bearer {TOKEN}")
    watch = wire.channel.unary_stream(WATCH)
    watchers = [watch(b"") for _ in range(LIMIT)]
    assert [next(it) for it in watchers] == [SERVING] * LIMIT
    with refused("RESOURCE_EXHAUSTED", "--max-streams"):
        next(watch(b""))
    assert wire.health() == "SERVING"
    wire.fit("a")

    def admitted():
        call = watch(b"", timeout=0.3)
        return call.code().name != "RESOURCE_EXHAUSTED"

    watchers.pop().cancel()
    wait_until(admitted)


def test_health_knows_the_api_and_tells_watchers_of_a_drain(server):
    def named(service):
        return bytes([10, len(service)]) + service

    channel = Wire(server.address).channel
    check, watch = channel.unary_unary(CHECK), channel.unary_stream(WATCH)
    assert check(named(b"drape.v1.Interpolator")) == SERVING
    with refused("NOT_FOUND"):
        check(named(b"other"))
    with refused("RESOURCE_EXHAUSTED", "4 KiB"):
        check(bytes(5000))
    with refused("INVALID_ARGUMENT"):
        check(b"\xff")
    assert next(watch(named(b"other"))) == SERVICE_UNKNOWN
    watcher = watch(b"", timeout=TIMEOUT_SECONDS)
    assert next(watcher) == SERVING
    server.stop()
    assert list(watcher) == [NOT_SERVING]


def metrics_port(server):
    return int(re.search(r"url=\S+:(\d+)/metrics", server.log)[1])


@pytest.mark.parametrize("idle_count", [2, 100])
def test_idle_connections_do_not_block_the_metrics(start_server, idle_count):
    port = metrics_port(start_server("--metrics-listen", "127.0.0.1:0"))
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with ExitStack() as stack:
        for _ in range(idle_count):
            stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        # Prometheus waits this long.
        with direct.open(f"http://127.0.0.1:{port}/metrics", timeout=10) as page:
            assert b"drape_models 0" in page.read()


def accepts(host, port):
    try:
        socket.create_connection((host, port)).close()
    except OSError:
        return False
    return True


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]"])
def test_only_an_ipv6_address_opens_ipv6(guarded, host):
    address = f"{host}:0"
    for _ in ("a free port", "a named one"):
        with guarded("--listen", address) as server:
            assert accepts("127.0.0.1", server.port)
            assert accepts("::1", server.port) == (host == "[::]" and has_ipv6())
        address = server.address
