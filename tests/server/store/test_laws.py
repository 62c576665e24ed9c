"""The laws of server/store/store.h, which every kind of store must keep."""

import itertools
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import grpc
import numpy as np
import pytest
from drape_wire import MIDDLE, refused, slope, wait_until

METHODS = (
    "hybrid-cubic hybrid-quintic clough-tocher powell-sabin powell-sabin-12 zhan linear nearest"
)


@pytest.fixture
def replica(serve, store):
    """Starts one more server on the store."""
    return partial(serve, store)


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


def kept(store, name):
    return [store.read(file) for file in store.files() if file.startswith(f"{name}.drape.kept-")]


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
def test_a_bad_file_is_named_and_kept_while_the_others_serve(replica, store, spoil, code, words):
    first = replica()
    good, bad = first.fit("good", 1), first.fit("bad", 2)
    first.server.kill()
    spoilt = spoil(store.read("bad.drape"))
    store.write("bad.drape", spoilt)

    wire = replica()
    assert "bad.drape" in wire.stats(model="bad").models[0].error
    assert "bad.drape" in wire.server.log
    assert [(it.name, words in it.error) for it in wire.stats().models] == [
        ("bad", True),
        ("good", False),
    ]
    with refused(code, "bad.drape", words):
        wire.level("bad")
    assert wire.level("good") == (1, good)

    assert wire.fit("bad", 3) > bad
    assert not wire.stats(model="bad").models[0].error
    assert kept(store, "bad") == [spoilt]

    # A server that has never read the file must not destroy it either.
    store.write("other.drape", spoilt)
    with refused("ALREADY_EXISTS"):
        wire.fit("other", if_absent=True)
    wire.one("Delete", {"model": "other"})
    assert kept(store, "other") == [spoilt]
    assert [it.name for it in wire.stats().models] == ["bad", "good"]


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


def test_of_racing_first_fits_one_wins(replica):
    replicas = [replica(), replica()]
    with ThreadPoolExecutor(8) as pool:
        fits = [pool.submit(replicas[i % 2].fit, "a", i, if_absent=True) for i in range(8)]
        codes = [fit.exception().code().name if fit.exception() else "OK" for fit in fits]
    assert sorted(codes) == ["ALREADY_EXISTS"] * 7 + ["OK"]
    assert replicas[0].level("a")[0] == codes.index("OK")


def test_racing_writers_lose_no_update(replica):
    replicas = [replica(), replica(), replica()]
    replicas[0].fit("count", 0)

    def add_four(wire):
        added = 0
        while added < 4:
            level, version = wire.level("count")
            try:
                wire.fit("count", level + 1, if_version=version)
                added += 1
            except grpc.RpcError as error:
                if error.code().name != "ABORTED":
                    raise

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(add_four, replicas))
    assert replicas[0].level("count")[0] == 12


def test_refused_conditions_change_nothing(replica):
    wire = replica("--max-models", 1)
    with refused("ABORTED", "does not exist"):
        wire.fit("a", if_version=1)
    with refused("NOT_FOUND"):
        wire.one("Delete", {"model": "a"})
    version = wire.fit("a", 1, if_absent=True)
    with refused("ALREADY_EXISTS"):
        wire.fit("a", 2, if_absent=True)
    with refused("ABORTED", f"has version {version}"):
        wire.fit("a", 3, if_version=version + 1)
    with refused("RESOURCE_EXHAUSTED", "--max-models"):
        wire.fit("b")
    assert wire.level("a") == (1, version)
    assert wire.fit("a", 4, if_version=version) > version


def test_versions_rise_past_a_lost_counter_and_a_restored_file(replica, store):
    wire = replica()
    first = wire.fit("a")
    old_counter = store.read(".version")
    last = wire.fit("a")
    for spoil in [partial(store.delete, ".version"), partial(store.write, ".version", b"?" * 16)]:
        spoil()
        last, before = wire.fit("b"), last
        assert last > before > first
    store.write(".version", old_counter)
    wire.one("Delete", {"model": "b"})
    assert wire.fit("b") > last


def test_a_killed_server_loses_nothing_that_it_acknowledged(replica):
    def fit_for_ever(wire, levels, acknowledged):
        for level in levels:
            acknowledged.append((level, wire.fit("a", level, 2000)))

    levels, witness = itertools.count(), replica()
    for delay in [0, 0.013, 0.029, 0.047]:
        wire, acknowledged = replica(), []
        with ThreadPoolExecutor(1) as pool:
            fitting = pool.submit(fit_for_ever, wire, levels, acknowledged)
            wait_until(acknowledged.copy)
            time.sleep(delay)
            wire.server.kill()
            assert fitting.exception().code().name == "UNAVAILABLE"
        level, version = witness.level("a")
        last_level, last_version = acknowledged[-1]
        assert (level, version) == acknowledged[-1] or (
            level == last_level + 1 and version > last_version
        )


def test_a_lease_lasts_while_any_replica_uses_the_model(replica, store):
    first, other = replica(), replica()
    first.fit("lasting")
    for name in ["asked", "held"]:
        first.fit(name, lease_seconds=3)
    with other.open("Evaluate") as stream:
        stream.ask({"model": "held", "points": MIDDLE})
        other.level("asked")
        version = first.fit("idle", lease_seconds=3)
        first.server.kill()

        def listed():
            other.level("asked")
            time.sleep(0.2)
            return [it.name for it in other.stats().models]

        wait_until(lambda: "idle" not in listed())
        assert listed() == ["asked", "held", "lasting"]
    assert not [file for file in store.files() if "idle" in file]
    assert other.fit("idle", if_absent=True) > version


def test_staleness_hides_only_other_replicas_changes_and_only_for_a_time(replica):
    writer, stale, brief = (
        replica(),
        replica("--max-staleness", 1000),
        replica("--max-staleness", 0.2),
    )
    old = 1, writer.fit("a", 1)
    assert stale.level("a") == brief.level("a") == old
    new = 2, writer.fit("a", 2)
    time.sleep(0.2)
    assert (stale.level("a"), brief.level("a")) == (old, new)
    with refused("ABORTED"):
        stale.fit("a", 3, if_version=old[1])
    own = 4, stale.fit("a", 4)
    assert stale.level("a") == own
    stale.one("Delete", {"model": "a"})
    with refused("NOT_FOUND"):
        stale.level("a")


@pytest.mark.parametrize("order", [1, -1], ids=["to the bucket", "to the folder"])
def test_moving_a_store_is_a_copy(serve, folder, bucket, order):
    source, target = [folder, bucket][::order]
    old = serve(source)
    version, deleted = old.fit("a", 1), old.fit("b")
    old.one("Delete", {"model": "b"})
    for file in source.files():
        target.write(file, source.read(file))
    new = serve(target)
    assert new.level("a") == (1, version)
    assert new.fit("a") > deleted
    assert not kept(target, "a")
