"""Models on disk: restarts, damage, a full disk, replicas and leases."""

import os
import resource
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from drape_wire import Wire, refused, slope, wait_until

DATA = Path("some/data")
METHODS = (
    "hybrid-cubic hybrid-quintic clough-tocher powell-sabin powell-sabin-12 zhan linear nearest"
)


@pytest.fixture
def replica(start_server):
    """Starts one more server on the folder."""

    def start():
        server = start_server("--data-dir", DATA)
        wire = Wire(server.address)
        wire.server = server
        return wire

    return start


def test_a_reopened_model_gives_the_same_bits(replica):
    a, b, values = np.random.default_rng(4).uniform(0, 40, (3, 300))
    first = replica()
    queries, reports = [], []
    for method in METHODS.split():
        for across, up in [("x", "y"), ("lon", "lat")]:
            model = {"model": f"{method}.{across}"}
            fit = {"options": {"method": method}, "fields": [{"values": values}]}
            reports.append(first.one("Fit", model | fit | {"points": {across: a, up: b}}).report)
            queries.append(model | {"points": {across: b, up: a}})
    before = [first.one("Gradient", query).SerializeToString() for query in queries]
    first.server.kill()

    second = replica()
    models = [second.stats(model=query["model"]).models[0] for query in queries]
    assert [model.report for model in models] == reports
    assert not any(model.loaded for model in models)
    assert [second.one("Gradient", query).SerializeToString() for query in queries] == before
    assert all(model.loaded for model in second.stats().models)


def flip_the_middle(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("spoil", "code", "words"),
    [
        (flip_the_middle, "DATA_LOSS", "damaged"),
        (lambda data: data[:-1], "DATA_LOSS", "cut short"),
        (lambda data: b"", "DATA_LOSS", "damaged"),
        (lambda data: data[:8] + struct.pack("<I", 99) + data[12:], "FAILED_PRECONDITION", "newer"),
    ],
)
def test_a_bad_file_is_named_and_kept_while_the_others_serve(replica, spoil, code, words):
    first = replica()
    good, bad = first.fit("good", 1), first.fit("bad", 2)
    first.server.kill()
    spoilt = spoil((DATA / "bad.drape").read_bytes())
    (DATA / "bad.drape").write_bytes(spoilt)

    wire = replica()
    wait_until(lambda: "bad.drape" in wire.server.log)
    assert [(it.name, words in it.error) for it in wire.stats().models] == [
        ("bad", True),
        ("good", False),
    ]
    assert "bad.drape" in wire.stats(model="bad").models[0].error
    with refused(code, "bad.drape", words):
        wire.level("bad")
    assert wire.level("good") == (1, good)

    assert wire.fit("bad", 3) > bad
    assert not wire.stats(model="bad").models[0].error
    assert [kept.read_bytes() for kept in DATA.glob("bad.drape.kept-*")] == [spoilt]


def test_a_full_disk_fails_the_fit_and_keeps_the_earlier_model(replica):
    wire = replica()
    version = wire.fit("a", 1)
    files = sorted(DATA.iterdir())
    resource.prlimit(wire.server.process.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
    with refused("RESOURCE_EXHAUSTED", "--data-dir"):
        wire.fit("a", 2, 10_000)
    assert sorted(DATA.iterdir()) == files
    assert wire.level("a") == replica().level("a") == (1, version)


def test_each_replica_sees_the_others_changes_at_once(replica):
    one, other = replica(), replica()
    last = 0
    for level in range(12):
        version = one.fit("a", level)
        assert version > last
        assert other.level("a") == (level, version)
        if level % 3 == 2:
            one.one("Delete", {"model": "a"})
            with refused("NOT_FOUND"):
                other.level("a")
            assert not other.stats().models
        one, other, last = other, one, version


def test_racing_fits_have_one_whole_winner(replica):
    replicas = [replica(), replica()]
    with ThreadPoolExecutor(6) as pool:
        versions = list(pool.map(lambda level: replicas[level % 2].fit("a", level, 2000), range(6)))
        assert len(set(versions)) == 6
        winner = versions.index(max(versions)), max(versions)
        assert [wire.level("a") for wire in replicas] == [winner] * 2

        fits = [
            pool.submit(replicas[i % 2].fit, "a", i, 2000, if_version=winner[1]) for i in range(6)
        ]
        codes = [fit.exception().code().name if fit.exception() else "OK" for fit in fits]
        assert sorted(codes) == ["ABORTED"] * 5 + ["OK"]
        assert replicas[0].level("a")[0] == codes.index("OK")


def test_like_works_on_another_replicas_model(replica):
    replica().fit("first")
    wire = replica()
    wire.one(
        "Fit", {"model": "next", "options": {"like": "first"}, "fields": slope("", 4)[0]["fields"]}
    )
    assert wire.level("next")[0] == 4


def age(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


def test_a_lease_holds_across_replicas_and_restarts(replica):
    first = replica()
    version = first.fit("brief", 1, lease_seconds=1000)
    first.server.kill()
    file = DATA / "brief.drape"

    wire = replica()
    age(file, 900)
    assert wire.level("brief") == (1, version)
    assert time.time() - file.stat().st_mtime < 800
    assert wire.stats(model="brief").models[0].report.options.lease_seconds == 1000
    wire.server.kill()

    age(file, 1001)
    wire = replica()
    wait_until(lambda: not file.exists())
    assert wire.fit("brief", if_absent=True) > version


@pytest.mark.parametrize("flags", [[], ["--data-dir", DATA]])
def test_a_model_that_nobody_names_is_removed(start_server, flags):
    wire = Wire(start_server(*flags).address)
    wire.fit("brief", lease_seconds=0.2)
    wait_until(lambda: wire.stats().server.memory_bytes == 0)
    with refused("NOT_FOUND"):
        wire.level("brief")
