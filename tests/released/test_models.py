"""Models that earlier releases stored must open, and answer as they did then."""

import json
import shutil

import numpy as np
import pytest
from drape_testing import ROOT
from drape_wire import Wire

FIXTURES = ROOT / "tests" / "data" / "models"


@pytest.mark.parametrize(
    "name", ["format-1-plane", "format-1-sphere", "format-1-sphere-like", "format-1-surface"]
)
def test_a_stored_model_answers_as_when_it_was_made(start_server, name):
    shutil.copy(FIXTURES / f"{name}.drape", ".")
    recorded = json.loads((FIXTURES / f"{name}.json").read_text())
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
