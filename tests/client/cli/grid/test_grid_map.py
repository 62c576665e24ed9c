"""The PNG of `drape grid`."""

import numpy as np
import pytest
from drape_maps import WHITE, Map
from drape_testing import ROOT


@pytest.fixture(scope="module")
def draw(shared_server):
    """Draws the model "slope", x + 4y on a triangle, or "flat", or "sst"."""
    slope = "x,y,slope,flat\n0,0,0,0.1\n4,0,4,0.1\n0,2,8,0.1\n1,0.6,3.4,0.1\n"
    shared_server.drape("fit", "slope", "-", "--value", "slope", stdin=slope)
    shared_server.drape("fit", "flat", "-", "--value", "flat", stdin=slope)
    shared_server.drape("fit", "sst", ROOT / "examples/data/coads_sst_january.csv")

    def draw(*words):
        shared_server.drape("grid", *words, "--out", "map.png")
        return Map("map.png")

    return draw


@pytest.mark.parametrize("size", [[], ["--size", "41x21"]])
def test_the_bar_reads_the_right_value_at_each_place(draw, size):
    picture = draw("slope", *size)
    assert picture.right - picture.left == 2 * (picture.bottom - picture.top)
    for across, up in [(0.1, 0.1), (0.7, 0.1), (0.1, 0.7), (0.4, 0.4)]:
        assert 8 * picture.level(across, up) == pytest.approx(4 * across + 8 * up, abs=0.05)
    assert picture.color(0.81, 0.81) == WHITE


def test_the_color_range_can_be_set(draw):
    assert draw("slope", "--color-range", "-10,10").level(0.4, 0.4) == pytest.approx(0.74, abs=0.01)


def test_a_constant_field_has_one_color(draw):
    picture = draw("flat", "--size", "99x99")
    colors = {picture.color(a / 20, u / 20) for a in range(1, 9) for u in range(1, 9)}
    assert len(colors) == 1
    assert picture.level(0.1, 0.1) == pytest.approx(0.5, abs=0.01)


def test_samples_show_only_on_request(draw):
    assert max(draw("slope", "--size", "41x21", "--show-samples").color(0.25, 0.3)) < 45
    assert max(draw("slope", "--size", "41x21").color(0.25, 0.3)) > 100


def test_the_title_and_the_label_are_lettered_in_their_places(draw):
    plain = draw("slope", "--size", "5x3")
    named = draw("slope", "--size", "5x3", "--title", "Höhe <b> " * 30, "--color-label", "m²")
    rows, columns = np.nonzero((plain.pixels != named.pixels).any(axis=2))
    in_title, in_label = rows < plain.top, columns > plain.right
    assert (in_title | in_label).all()
    assert (in_title & ~in_label).any()
    assert (in_label & ~in_title).any()
    assert (named.pixels[:, -8:] == WHITE).all()


def test_the_gap_mask_leaves_land_blank_across_the_date_line(draw):
    picture = draw("sst", "--region", "100,-60,-60,60", "--step", 0.5, "--max-gap", 2)

    def place(lon, lat):
        return (lon % 360 - 100) / 200, (lat + 60) / 120

    assert picture.color(*place(133, -24)) == WHITE  # Alice Springs.
    assert picture.color(*place(-104, 43)) == WHITE  # Wyoming.
    assert picture.level(*place(-178, -5)) > 0.85
    assert picture.level(*place(-178, 55)) < 0.3
