"""The server charges --max-memory with what it holds, once."""

import numpy as np
import psutil
import pytest
from drape_testing import sanitized
from drape_wire import Wire, refused, slope

MIB = 1 << 20
STORES = pytest.mark.parametrize("store", [[], ["--data-dir", "data"]])


def charged(wire):
    return wire.stats().server.memory_bytes


def resident(server):
    return psutil.Process(server.process.pid).memory_info().rss


def noise(row_count, name="z"):
    return {"name": name, "values": np.random.default_rng(1).random(row_count)}


def fit_like(wire, name, like, row_count):
    return wire.one("Fit", {"model": name, "options": {"like": like}, "fields": [noise(row_count)]})


@STORES
def test_what_like_leaves_behind_stays_within_the_limit(start_server, store):
    server = start_server("--max-memory", "256M", *store)
    wire = Wire(server.address)
    for count in range(48):
        wire.fit(f"small-{count}", count, 2500)
        fit_like(wire, "used", f"small-{count}", 2500)
        assert sanitized() or resident(server) < min(256 * MIB, charged(wire) + 64 * MIB)
    assert [wire.level(f"small-{count}")[0] for count in range(48)] == list(range(48))


@STORES
def test_shared_geometry_is_charged_once_until_its_last_model_goes(start_server, store):
    wire = Wire(start_server(*store).address)
    whole = wire.one("Fit", *slope("first", row_count=40_000)).report.memory_bytes
    assert charged(wire) == whole
    # This report counts the geometry, with any caches that `like` has added to it.
    with_caches = fit_like(wire, "second", "first", 40_000).report.memory_bytes
    own = charged(wire) - with_caches
    assert 40_000 * 8 < own < whole / 2
    fit_like(wire, "third", "first", 40_000)
    assert charged(wire) == pytest.approx(with_caches + 2 * own, abs=1000)
    for name, left in [("first", with_caches + own), ("second", with_caches), ("third", 0)]:
        wire.one("Delete", {"model": name})
        assert charged(wire) == pytest.approx(left, abs=1000)


def test_a_mesh_is_charged_once_for_all_the_fields_on_it(server):
    x, y = np.indices((60, 60)).reshape(2, -1)
    corner = np.flatnonzero((x < 59) & (y < 59))[:, None]
    triangles = (corner + [0, 60, 61, 0, 61, 1]).ravel()  # noqa: RUF005
    mesh = {"vertices": {"x": x, "y": y, "z": 0 * x}, "triangles": triangles}
    fields = [noise(3600, f"f{i}") for i in range(10)]
    for i, field in enumerate(fields):
        field["values"][i] = np.nan
    wire = Wire(server.address)
    report = wire.one("Fit", {"model": "m", "mesh": mesh, "fields": fields}).report
    assert report.triangulation_count == 10
    assert charged(wire) < report.memory_bytes - 9 * 4 * len(triangles)


def gappy(row_count, field_count, share):
    rng = np.random.default_rng(2)
    x, y = rng.random((2, row_count))
    values = np.where(rng.random((field_count, row_count)) < share, np.sin(5 * x) + y, np.nan)
    return [
        {
            "model": "m",
            "points": {"x": x[rows], "y": y[rows]},
            "fields": [{"name": f"f{i}", "values": it[rows]} for i, it in enumerate(values)],
        }
        for rows in np.arange(row_count).reshape(-1, 2000)
    ]


@pytest.mark.parametrize(("row_count", "share"), [(2000, 0.9), (40_000, 0.02)])
def test_fields_with_gaps_are_admitted_if_they_fit(start_server, row_count, share):
    server = start_server("--max-memory", "320M")
    wire = Wire(server.address)
    assert wire.one("Fit", *gappy(row_count, 60, share)).report.triangulation_count == 60


def test_a_stated_row_count_that_cannot_fit_is_refused_at_once(start_server):
    wire = Wire(start_server("--max-memory", "256M").address)
    with wire.open("Fit") as fit, refused("RESOURCE_EXHAUSTED", "--max-memory"):
        fit.ask({"model": "m", "row_count": 50_000_000})


def test_tiny_models_are_charged_for_their_bookkeeping(server):
    wire = Wire(server.address)
    (request,) = slope("", row_count=4)
    for count in range(600):
        if count == 100:
            before = resident(server), charged(wire)
        wire.one("Fit", request | {"model": f"tiny-{count}"})
    assert sanitized() or resident(server) - before[0] < 1.2 * (charged(wire) - before[1])
