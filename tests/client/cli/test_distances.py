"""Gaps and radii with units, in the `drape` command."""

import math

import pytest
from drape_cli import columns
from drape_testing import ROOT, drape

SST = ROOT / "examples/data/coads_sst_january.csv"


@pytest.mark.parametrize(
    ("radius", "gaps"),
    [
        ([], ["0.5", "0.5deg", "55.6km", "55600m", "5.56e1 km"]),
        (["--radius", "6371"], ["55.6", "0.5deg", "55.6km", "55600m"]),
        (["--radius", "3389500m"], ["29580", "0.5deg", "29.58km"]),
    ],
)
def test_a_gap_takes_a_unit(server, radius, gaps):
    server.drape("fit", "sst", SST, *radius)
    for gap in gaps:  # There is a sample at -31,1.
        result = server.drape("eval", "sst", "--max-gap", gap, "--at=-31,1.499", "--at=-31,1.501")
        assert [math.isnan(it) for it in columns(result)["sst"]] == [False, True], gap


@pytest.mark.parametrize("text", ["150mi", "150mm", "150Mm", "km", "1,5km", "-1km", "0m", "infkm"])
@pytest.mark.parametrize("command", ["eval m --at 0,0 --max-gap", "fit m - --radius"])
def test_a_malformed_distance_is_wrong_usage(shared_server, command, text):
    result = drape("--server", shared_server.address, *command.split(), text, status=2)
    assert f'"{text}" is not' in result.stderr
    assert "deg, km or m" in result.stderr


@pytest.mark.parametrize("out", ["sst.nc", "-"])
def test_a_gap_in_the_wrong_unit_gets_a_warning_whose_remedy_works(server, out):
    server.drape("fit", "sst", SST, "--radius", 6371)
    grid = ["grid", "sst", "--step", 2, "--out", out, "--max-gap"]
    (warning,) = (it for it in server.drape(*grid, 1.5).stderr.splitlines() if "warning" in it)
    assert "is 1.5 km" in warning
    assert warning.endswith(" 1.5deg")
    assert "warning" not in server.drape(*grid, "1.5deg").stderr
