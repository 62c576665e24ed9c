"""Servers that are killed while they work. These runs are short; scripts/soak makes them long."""

import itertools
import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import drape_client
import grpc
import numpy as np
from drape_nginx import nginx
from drape_testing import Server
from drape_wire import MIDDLE, Wire, level_of, wait_until

SEED = int(os.environ.get("DRAPE_SOAK_SEED", 1))
KILLS = int(os.environ.get("DRAPE_SOAK_KILLS", 15))
REPLICA_KILLS = int(os.environ.get("DRAPE_SOAK_REPLICA_KILLS", 2))


class Writer:
    """Fits and deletes one model until its server dies, and knows what the store may then hold."""

    def __init__(self, name):
        self.name = name
        self.change_count = 0
        self._random = random.Random(f"{SEED} {name}")
        self._levels = itertools.count()
        self._acknowledged = None  # The level and the version, or None for no model.
        self._attempted = None  # The level of the change under way, or None for a delete.
        self._highest = 0

    def write(self, wire):
        try:
            while True:
                if self._acknowledged and self._random.random() < 0.3:
                    self._attempted = None
                    wire.one("Delete", {"model": self.name})
                    self._acknowledged = None
                else:
                    self._attempted = level = next(self._levels)
                    version = wire.fit(self.name, level, self._random.choice([5, 50, 2000]))
                    assert version > self._highest
                    self._acknowledged, self._highest = (level, version), version
                self.change_count += 1
        except grpc.RpcError as error:
            return error.code().name

    def check(self, wire):
        found = wire.level(self.name) if self.name in names(wire) else None
        if found != self._acknowledged:
            assert (found and found[0]) == self._attempted
            assert found is None or found[1] > self._highest
        self._acknowledged = found
        self._highest = max(self._highest, found[1] if found else 0)


def names(wire):
    models = wire.stats().models
    assert not any(model.error for model in models)
    return [model.name for model in models]


def test_no_kill_loses_an_acknowledged_change():
    moments = random.Random(SEED)
    writers = [Writer(name) for name in "abc"]

    def change_count():
        return sum(writer.change_count for writer in writers)

    for _ in range(KILLS + 1):
        with ThreadPoolExecutor(len(writers)) as pool, Server("--data-dir", "data") as server:
            wire = Wire(server.address)
            for writer in writers:
                writer.check(wire)
            wait_until(lambda: not list(Path("data").glob(".draft-*")))
            before = change_count()
            runs = [pool.submit(writer.write, wire) for writer in writers]
            wait_until(lambda before=before: change_count() > before)
            time.sleep(moments.uniform(0, 0.1))
            server.kill()
            assert [run.result() for run in runs] == ["UNAVAILABLE"] * len(writers)


def retried(call):
    """Tries again, as the real clients do, while a replica is away."""
    for _ in range(50):
        try:
            return call()
        except grpc.RpcError as error:
            # nginx resets a stream whose replica dies, which gRPC reports as INTERNAL.
            if error.code().name not in {"UNAVAILABLE", "INTERNAL"}:
                raise
            time.sleep(0.1)
    return call()


def test_64_clients_query_through_nginx_during_refits_and_kills():
    moments = random.Random(SEED)
    stop = threading.Event()
    acknowledged = {}  # The level of each version.
    seen = set()
    stream_counts = [0] * 64

    def refit(wire):
        for level in itertools.count(1):
            acknowledged[retried(lambda level=level: wire.fit("m", level, 500))] = level
            if stop.is_set():
                return

    def query_on_the_wire(wire):
        replies = retried(lambda: wire.call("Evaluate", *[{"model": "m", "points": MIDDLE}] * 4))
        assert [reply.offset for reply in replies] == [0, 1, 2, 3]
        ((level, version),) = {(level_of(reply), reply.version) for reply in replies}
        return level, version

    def query_from_python(model):
        result = model.evaluate(x=np.full(100, 0.5), y=0.25)
        level = round(result.values[0])
        assert np.abs(result.values - level).max() < 1e-6
        return level, result.version

    def query(client, address):
        with drape_client.connect(address) as python:
            ask, peer = (
                (query_from_python, python.model("m"))
                if client % 2
                else (query_on_the_wire, Wire(address))
            )
            while not stop.is_set():
                least = max(acknowledged.copy())
                level, version = ask(peer)
                assert version >= least
                seen.add((version, level))
                stream_counts[client] += 1

    with ExitStack() as stack:
        replicas = [stack.enter_context(Server("--data-dir", "data")) for _ in range(2)]
        address = stack.enter_context(nginx([it.address for it in replicas]))
        acknowledged[Wire(address).fit("m", 0)] = 0
        pool = stack.enter_context(ThreadPoolExecutor(65))
        stack.callback(stop.set)
        runs = [pool.submit(query, client, address) for client in range(64)]
        runs.append(pool.submit(refit, Wire(address)))

        def wait_for_everyone():
            streams, fits = stream_counts.copy(), len(acknowledged)
            wait_until(
                lambda: (
                    any(run.done() for run in runs)
                    or (
                        all(map(int.__gt__, stream_counts, streams))
                        and len(acknowledged) > fits + 1
                    )
                )
            )

        for kill in range(REPLICA_KILLS):
            victim = replicas[kill % 2]
            wait_until(lambda victim=victim: "method=Evaluate" in victim.log)
            time.sleep(moments.uniform(0, 0.3))
            victim.kill()
            wait_for_everyone()
            successor = Server("--data-dir", "data", "--listen", victim.address)
            replicas[kill % 2] = stack.enter_context(successor)
            wait_until(lambda it=successor: "method=Evaluate" in it.log or runs[0].done())
        stop.set()
        for run in runs:
            run.result()

    assert len(seen) == len(dict(seen)) > REPLICA_KILLS
    assert all(acknowledged.get(version, level) == level for version, level in seen)
