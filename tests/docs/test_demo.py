"""scripts/demo, the README's first command, draws a right map."""

import pytest
from drape_docs import looks_same
from drape_maps import WHITE, Map
from drape_testing import BIN_DIR, ROOT, run


def test_the_demo_draws_the_map_of_the_readme():
    drawn = ROOT / "build" / "demo" / "sst.png"
    drawn.unlink(missing_ok=True)
    result = run(ROOT / "scripts" / "demo", env={"DRAPE_BIN_DIR": BIN_DIR})
    assert "warning" not in result.stderr
    assert "nan" not in result.stdout
    assert looks_same(ROOT / "docs" / "images" / "sst.png", drawn)

    def place(lon, lat):
        return (lon + 180) / 360, (lat + 90) / 180

    picture = Map(drawn)
    for lon, lat in [(10, 20), (133, -24), (-104, 43), (90, 50), (-55, -10)]:  # Far inland.
        assert picture.color(*place(lon, lat)) == WHITE
    # Midway between four samples, whose mean is given. The bar runs from -1.8 to 31 degrees.
    for lon, lat, mean in [(-150, 0, 26.2), (-30, 40, 15.7), (80, -54, 1.8)]:
        assert -1.8 + 32.8 * picture.level(*place(lon, lat)) == pytest.approx(mean, abs=0.5)
