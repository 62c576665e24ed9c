"""A field that is 0 along its edge, on the sphere, through the command."""

import pytest
from drape_cli import columns
from drape_testing import ROOT

WALL = ROOT / "tests" / "data" / "fields" / "wall-lonlat.csv"


def test_a_field_keeps_its_slope_up_to_an_edge_where_it_is_constant(shared_server):
    shared_server.drape("fit", "wall", WALL, "--radius", "6371")
    *_, (north,) = columns(shared_server.drape("gradient", "wall", "--at", "15,40")).values()
    *_, (value,) = columns(shared_server.drape("eval", "wall", "--at", "15,39.85")).values()
    assert north == pytest.approx(-0.283, abs=0.002)
    assert value == pytest.approx(4.71, abs=0.01)
