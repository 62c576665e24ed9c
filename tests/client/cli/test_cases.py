"""Every awkward input of tests/data/cases gives its stated result through the real command."""

import json
import math

import numpy as np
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
# The files' own tolerances admit any sound cubic. These are the default's root mean square and
# worst errors. The other cases are of linear or constant fields, which leave only rounding.
ERRORS = {
    "plane-collinear-hull": (8.6e-6, 4.2e-5),
    "plane-collinear-start": (1.1e-5, 4.6e-5),
    "plane-duplicates": (4.1e-6, 1.6e-5),
    "plane-epoch-seconds": (2.2e-5, 8.1e-5),
    "plane-nan-values": (5.3e-6, 1.7e-5),
    "plane-near-duplicates": (8.1e-6, 3.1e-5),
    "plane-regular-grid": (3.4e-6, 7.7e-6),
    "plane-rescale-axes": (4.2e-6, 1.1e-5),
    "plane-survey-lines": (2.2e-3, 5.4e-3),
    "plane-tiny-coordinates": (8.9e-6, 2.8e-5),
    "plane-utm-offset": (1.0e-5, 3.2e-5),
    "sphere-city-block": (7.7e-6, 2.4e-5),
    "sphere-date-line": (3.2e-6, 7.9e-6),
    "sphere-exact-hemisphere": (3.6e-5, 1.6e-4),
    "sphere-grid-0-360": (1.2e-4, 6.8e-4),
    "sphere-mixed-longitudes": (4.4e-5, 1.8e-4),
    "sphere-one-hemisphere": (1.1e-5, 3.9e-5),
    "sphere-pole-queries": (8.4e-5, 3.3e-4),
}


def test_no_case_is_left_out():
    names = {path.name.removesuffix(".fit.csv") for path in CASES.glob("*.fit.csv")}
    assert names == {*FITTED, *REFUSED} > {*COUNTS, *ERRORS}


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

    value, expect = np.array([found["value"], found["expect"]])[:, ~np.isnan(found["expect"])]
    errors = np.abs(value - expect)
    if name in ERRORS:
        # Both sides are held, so that a threefold loss fails whatever has been gained before.
        shares = np.array([np.sqrt(np.mean(errors**2)), errors.max()]) / ERRORS[name]
        assert shares.max() < 1.5, "the default has become less accurate"
        assert shares.min() > 0.5, "the default has become more accurate: lower its ERRORS"
    else:
        assert errors.max() < 1e-14 * np.abs(expect).max()


@pytest.mark.parametrize("name", REFUSED)
def test_case_is_refused_with_its_cause_and_leaves_no_model(shared_server, name):
    refusal = shared_server.drape("fit", name, CASES / f"{name}.fit.csv", status=1)
    assert refusal.stdout == ""
    for words in REFUSED[name]:
        assert words in refusal.stderr.splitlines()[-1]
    shared_server.drape("stats", name, status=1)
