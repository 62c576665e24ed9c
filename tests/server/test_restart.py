"""Every replica is restarted in turn, under load from each client, and no call fails."""

import fcntl
import itertools
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import drape_client
import pytest
from drape_cli import HILL
from drape_nginx import nginx
from drape_testing import BIN_DIR, TIMEOUT_SECONDS, drape
from drape_wire import Wire, refused, slope, wait_until

# Each of these yields after a round of calls. A fit or a delete that took effect twice would fail.


def python_rounds(address):
    hill = {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1], "values": [0, 1, 2, 3]}
    with drape_client.connect(address) as client:
        for count in itertools.count():
            model = client.fit(f"python-{count}", if_absent=True, **hill)
            assert model(x=0.5, y=0.5) == pytest.approx(1.5)
            model.delete()
            yield


def command_rounds(address):
    for count in itertools.count():
        name, env = f"command-{count}", {"DRAPE_SERVER": address}
        drape("fit", name, "-", "--if-absent", stdin=HILL, env=env)
        assert drape("eval", name, "--at", "1,1", env=env).stdout == "x,y,v\n1,1,3\n"
        drape("delete", name, env=env)
        yield


def cpp_rounds(address):
    command = [BIN_DIR.parent / "tests" / "steady_client", address]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            while True:
                assert process.stdout.readline() == "OK\n"
                yield
        finally:
            process.kill()


class Load:
    def __init__(self, stack, address):
        self._stop = threading.Event()
        self._counts = dict.fromkeys([python_rounds, command_rounds, cpp_rounds], 0)
        pool = stack.enter_context(ThreadPoolExecutor(len(self._counts)))
        stack.callback(self._stop.set)
        self._runs = [pool.submit(self._run, it, address) for it in self._counts]

    def _run(self, client, address):
        for _ in client(address):
            self._counts[client] += 1
            if self._stop.is_set():
                return

    def see_progress(self):
        """Waits until each client has begun and ended a round, and raises any one's failure."""
        least = {client: count + 2 for client, count in self._counts.items()}
        wait_until(
            lambda: (
                any(run.done() for run in self._runs)
                or all(self._counts[client] >= count for client, count in least.items())
            )
        )
        for run in self._runs:
            assert not run.done(), run.result()


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def stop_slowly(replica):
    """An open call makes it refuse new ones for as long as it ever does."""
    with Wire(replica.address).open("Evaluate") as query:
        query.ask({"model": "kept"})
        replica.process.terminate()
        wait_until(lambda: not accepts(replica.port))
        query.finish()
    assert replica.process.wait(TIMEOUT_SECONDS) == 0
    assert "code=UNAVAILABLE" in replica.log


@pytest.mark.parametrize("route", ["list", "nginx"])
def test_no_call_fails(start_server, route):
    replicas = [start_server("--data-dir", "data") for _ in range(2)]
    Wire(replicas[0].address).fit("kept")
    addresses = [replica.address for replica in replicas]
    with ExitStack() as stack:
        address = ",".join(addresses) if route == "list" else stack.enter_context(nginx(addresses))
        load = Load(stack, address)
        for turn, slowly in enumerate([True, True, False, False, False, False]):
            replica = replicas[turn % 2]
            wait_until(lambda it=replica: load.see_progress() or "method=Delete" in it.log)
            stop_slowly(replica) if slowly else replica.stop()
            replicas[turn % 2] = start_server("--data-dir", "data", "--listen", replica.address)
        load.see_progress()


def test_a_fit_that_outlasts_the_drain_is_handed_back_unchanged(start_server):
    server = start_server("--data-dir", "data")
    wire = Wire(server.address)
    version = wire.fit("kept", 1)
    with Path("data/.lock").open() as lock, wire.open("Evaluate") as idle:
        idle.ask({"model": "kept"})
        fcntl.flock(lock, fcntl.LOCK_EX)
        fit = wire.start("Fit", slope("kept", 2))
        wait_until(lambda: [it.stage for it in wire.stats().fits] == ["storing"])
        server.process.terminate()
        with refused("UNAVAILABLE"):  # The drain's time is up.
            next(idle.replies)
    with refused("UNAVAILABLE", "shut down"):
        next(fit)
    assert dict(fit.trailing_metadata())["drape-unchanged"] == "ended"
    assert server.process.wait(TIMEOUT_SECONDS) == 0
    assert Wire(start_server("--data-dir", "data").address).level("kept") == (1, version)


def test_health_passes_over_a_replica_that_is_draining(start_server):
    draining, serving = start_server(), start_server()
    wire = Wire(draining.address)
    wire.fit("kept")
    with wire.open("Evaluate") as query:
        query.ask({"model": "kept"})
        draining.process.terminate()
        wait_until(lambda: "draining" in draining.log)
        both = f"{draining.address},{serving.address}"
        assert all(drape_client.connect(both).health() for _ in range(6))
        assert not drape_client.connect(draining.address).health()
        for _ in range(6):
            drape("health", "--server", both)
        draining.drape("health", status=1)
    assert draining.process.wait(TIMEOUT_SECONDS) == 0
