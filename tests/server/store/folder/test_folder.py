"""What only a folder has: a disk that fills, and leases that run from a file's time."""

import os
import resource
import time

import pytest
from drape_wire import Wire, refused, wait_until


def test_a_full_disk_fails_the_fit_and_keeps_the_earlier_model(serve, folder):
    wire = serve(folder)
    version = wire.fit("a", 1)
    files = folder.files()
    resource.prlimit(wire.server.process.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
    with refused("RESOURCE_EXHAUSTED", "--data-dir"):
        wire.fit("a", 2, 10_000)
    assert folder.files() == files
    assert wire.level("a") == serve(folder).level("a") == (1, version)


def test_damage_is_found_before_any_call_needs_the_file(serve, folder):
    serve(folder).fit("a")
    whole = folder.read("a.drape")
    folder.write("b.drape", whole[:100] + bytes([whole[100] ^ 1]) + whole[101:])
    wire = serve(folder)
    wait_until(lambda: "b.drape is damaged" in wire.server.log)


def age(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


def test_a_lease_holds_across_replicas_and_restarts(serve, folder):
    first = serve(folder)
    version = first.fit("brief", 1, lease_seconds=1000)
    first.server.kill()
    file = folder.path / "brief.drape"

    wire = serve(folder)
    age(file, 900)
    assert wire.level("brief") == (1, version)
    assert time.time() - file.stat().st_mtime < 800
    assert wire.stats(model="brief").models[0].report.options.lease_seconds == 1000
    wire.server.kill()

    age(file, 1001)
    wire = serve(folder)
    wait_until(lambda: not file.exists())
    assert wire.fit("brief", if_absent=True) > version


@pytest.mark.parametrize("flags", [[], ["--data-dir", "data"]])
def test_a_model_that_nobody_names_is_removed(start_server, flags):
    wire = Wire(start_server(*flags).address)
    wire.fit("brief", lease_seconds=0.2)
    wait_until(lambda: wire.stats().server.memory_bytes == 0)
    with refused("NOT_FOUND"):
        wire.level("brief")
