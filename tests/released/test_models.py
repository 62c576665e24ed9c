"""Models that earlier releases stored must open, and answer as they did then.

A stored model's report and its answers inside the hull are for ever. New fits may get better, so
what is fitted anew from a stored model is held to today's fit of the same samples.
"""

import json
import shutil
from dataclasses import dataclass

import numpy as np
import pytest
from differences import assert_kept
from drape_testing import ROOT, Server
from drape_wire import Wire
from model_calls import call, refit

MODELS = ROOT / "tests" / "data" / "models"
FILES = sorted(MODELS.glob("*/*.drape"))


@dataclass
class Stored:
    """A released model in a running server, and what its release recorded."""

    wire: Wire
    name: str
    record: dict

    def ask(self, topic, model=None):
        asked = self.record["calls"][topic]
        return call(self.wire, asked["method"], model or self.name, asked["request"])

    def check(self, topics):
        for topic in topics:
            assert_kept({topic: self.record["calls"][topic]["reply"]}, {topic: self.ask(topic)})


def name_of(path):
    return f"{path.parent.name}-{path.stem}"


@pytest.fixture(scope="module")
def wire(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    for path in FILES:
        shutil.copyfile(path, folder / f"{name_of(path)}.drape")
    with Server("--data-dir", folder) as server:
        yield Wire(server.address)


@pytest.fixture(params=FILES, ids=name_of)
def stored(request, wire):
    record = json.loads(request.param.with_suffix(".json").read_text())
    return Stored(wire, name_of(request.param), record)


def test_it_reports_and_answers_as_it_did(stored):
    stored.check(it for it in stored.record["calls"] if not it.startswith("extrapolated"))
    (stats,) = call(stored.wire, "Stats", stored.name)["models"]
    report = stored.record["report"]
    if "warnings" in report:  # Release 1.0 named the command's flag, which clients now spell.
        report["warnings"] = [
            it.replace("max_gap (--max-gap)", "`max_gap`") for it in report["warnings"]
        ]
    assert_kept({"version": stored.record["version"], "report": report}, stats)


def test_it_extrapolates_as_it_did(stored):
    """This alone is no promise: a release that corrects extrapolation exempts what it corrects."""
    stored.check(it for it in stored.record["calls"] if it.startswith("extrapolated"))


def test_it_validates_and_refits_as_a_fresh_fit_does(stored):
    wire, fit = stored.wire, stored.record["fit"]
    call(wire, "Fit", "fresh", fit)
    refit(wire, "refit", stored.name, fit)
    assert_kept(stored.ask("inside", "fresh")["fields"], stored.ask("inside", "refit")["fields"])

    fresh, old = (call(wire, "Validate", it, {"worst_count": 99}) for it in ("fresh", stored.name))
    assert all(int(field["tested_count"]) > 0 and field["worst"] for field in old["fields"])
    assert_kept(fresh["fields"], old["fields"])


@pytest.mark.parametrize(
    "name", ["format-1-plane", "format-1-sphere", "format-1-sphere-like", "format-1-surface"]
)
def test_the_earliest_fixtures_answer_and_serve_for_like(start_server, name):
    shutil.copy(MODELS / f"{name}.drape", ".")
    recorded = json.loads((MODELS / f"{name}.json").read_text())
    wire = Wire(start_server("--data-dir", ".").address)
    reply = wire.one("Gradient", {"model": name, "points": recorded["points"]})
    assert reply.outside_count < len(reply.fields[0].values) / 2
    for field, columns in zip(reply.fields, recorded["fields"], strict=True):
        assert field.name == columns.pop("name")
        for column, numbers in columns.items():
            # Another CPU may differ in the last bits.
            expected = np.array(numbers, float)
            tolerance = 1e-12 * np.nanmax(np.abs(expected))
            np.testing.assert_allclose(getattr(field, column), expected, rtol=0, atol=tolerance)

    # Its samples were kept too, so it can be fitted anew.
    (stats,) = wire.stats(model=name).models
    constant = {"values": [7] * stats.report.row_count}
    wire.one("Fit", {"model": "next", "options": {"like": name}, "fields": [constant]})
    (field,) = wire.one("Integrate", {"model": "next"}).fields
    assert field.mean == pytest.approx(7)
