"""Every awkward input of tests/data/cases gives its stated result through the real command."""

import json
import math

import pytest
from drape_cli import columns
from drape_testing import ROOT

CASES = ROOT / "tests" / "data" / "cases"
FITTED = sorted(path.name.removesuffix(".query.csv") for path in CASES.glob("*.query.csv"))
REFUSED = {
    "refuse-all-collinear": ["collinear"],
    "refuse-two-points": ["three"],
    "refuse-empty": ["no samples"],
    "refuse-swapped-columns": ["row 5", "line 6", "95", "-90 to 90", "swapped"],
    "refuse-one-great-circle": ["great circle"],
}
# Rows that are skipped, and the least and the most that are merged. Elsewhere there are none.
COUNTS = {
    "plane-duplicates": (0, 75, 75),
    "plane-near-duplicates": (0, 20, 40),
    "plane-nan-values": (36, 0, 0),
    "sphere-grid-0-360": (0, 89, 89),
}


def test_no_case_is_left_out():
    names = {path.name.removesuffix(".fit.csv") for path in CASES.glob("*.fit.csv")}
    assert names == {*FITTED, *REFUSED} > set(COUNTS)


@pytest.mark.parametrize("name", FITTED)
def test_case_is_answered_within_its_tolerance(shared_server, name):
    flags = ["--rescale"] if "rescale" in name else []
    fitted = shared_server.drape("fit", name, CASES / f"{name}.fit.csv", "--json", *flags)
    report = json.loads(fitted.stdout)["report"]
    skipped, least_merged, most_merged = COUNTS.get(name, (0, 0, 0))
    assert int(report["skippedCount"]) == skipped
    assert least_merged <= int(report["mergedCount"]) <= most_merged
    if name in COUNTS:
        warnings = [line for line in fitted.stderr.splitlines() if line.startswith("warning: ")]
        assert any(str(skipped or report["mergedCount"]) in line for line in warnings)

    found = columns(shared_server.drape("eval", name, CASES / f"{name}.query.csv"))
    assert found["value"]
    for row, (value, expect, tol) in enumerate(
        zip(found["value"], found["expect"], found["tol"], strict=True), 1
    ):
        good = math.isnan(value) if math.isnan(expect) else abs(value - expect) <= tol
        assert good, f"row {row}: {value}, not {expect} within {tol}"


@pytest.mark.parametrize("name", REFUSED)
def test_case_is_refused_with_its_cause_and_leaves_no_model(shared_server, name):
    refusal = shared_server.drape("fit", name, CASES / f"{name}.fit.csv", status=1)
    assert refusal.stdout == ""
    for words in REFUSED[name]:
        assert words in refusal.stderr.splitlines()[-1]
    shared_server.drape("stats", name, status=1)
