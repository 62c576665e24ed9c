"""Fits and deletes through a proxy that misbehaves: none is applied in part, and none twice."""

from concurrent.futures import ThreadPoolExecutor

import drape_client
import grpc
import pytest
from drape_cli import HILL
from drape_testing import drape
from drape_wire import Wire


class Proxy(grpc.GenericRpcHandler):
    """Passes calls on. Like release 1.0, it does not say when it has taken one on."""

    def __init__(self, server):
        self.wire = Wire(server.address)
        self.faults = []  # One for each of the next calls.
        self.call_count = 0

    def service(self, details):
        def relay(requests, context):
            self.call_count += 1
            fault = self.faults.pop(0) if self.faults else None
            if fault == "refuses":
                context.abort(grpc.StatusCode.UNAVAILABLE, "bad gateway")
            requests = list(requests)
            if fault == "hands back":
                context.set_trailing_metadata([("drape-unchanged", "ended")])
                context.abort(grpc.StatusCode.UNAVAILABLE, "shut down")
            if fault == "drops the last message":
                requests.pop()
            try:
                replies = list(self.wire.channel.stream_stream(details.method)(iter(requests)))
            except grpc.RpcError as error:
                context.abort(error.code(), error.details())
            if fault == "loses the reply":
                context.abort(grpc.StatusCode.UNAVAILABLE, "bad gateway")
            yield from replies

        return grpc.stream_stream_rpc_method_handler(relay)


@pytest.fixture
def proxy(server):
    handler = Proxy(server)
    with ThreadPoolExecutor(4) as pool:
        running = grpc.server(pool, [handler])
        handler.address = f"127.0.0.1:{running.add_insecure_port('127.0.0.1:0')}"
        running.start()
        yield handler
        running.stop(None).wait()


def in_python(address, change, timeout=None):
    """Gives the error's text, which is empty if there was none."""
    client = drape_client.connect(address, progress=False, timeout=timeout)
    try:
        if change == "fit":
            client.fit("m", x=[0, 1, 0, 1], y=[0, 0, 1, 1], values=[0, 1, 2, 3])
        else:
            client.delete("m")
    except drape_client.DrapeError as error:
        return str(error)
    return ""


def by_command(address, change, timeout=None):
    words = ["fit", "m", "-"] if change == "fit" else ["delete", "m"]
    words += ["--timeout", str(timeout)] if timeout else []
    result = drape("--server", address, *words, stdin=HILL, status=None)
    return result.stderr if result.returncode else ""


each_client = pytest.mark.parametrize("make", [in_python, by_command])
each_change = pytest.mark.parametrize("change", ["fit", "delete"])


def versions(proxy):
    return [model.version for model in proxy.wire.stats().models]


@each_client
def test_a_fit_states_its_row_count(proxy, make):
    proxy.faults = ["drops the last message"]
    assert "ended after 0 rows, but row_count is 4" in make(proxy.address, "fit")


@each_client
@each_change
def test_a_change_that_had_no_effect_is_sent_again(proxy, make, change):
    proxy.wire.fit("m")
    proxy.faults = ["refuses", "hands back"]
    assert make(proxy.address, change) == ""
    assert (proxy.call_count, versions(proxy)) == (3, [2] if change == "fit" else [])


def test_work_that_is_handed_back_after_the_retry_time_starts_again(proxy):
    proxy.faults = ["hands back"] * 3  # Each after the second that the command waits for admission.
    drape("--server", proxy.address, "fit", "m", "-", "--retry-time", "0.5", stdin=HILL)
    assert (proxy.call_count, versions(proxy)) == (4, [1])


@each_client
@each_change
def test_a_change_that_may_have_taken_effect_is_not(proxy, make, change):
    proxy.wire.fit("m")
    proxy.faults = ["loses the reply"]
    assert "may have taken effect" in make(proxy.address, change)
    assert (proxy.call_count, versions(proxy)) == (1, [2] if change == "fit" else [])


@each_client
def test_the_wait_for_admission_leaves_time_for_the_change(proxy, make):
    # A busy machine may miss one such deadline. A client that waits a second misses them all.
    assert any(make(proxy.address, "fit", timeout=0.95) == "" for _ in range(10))
