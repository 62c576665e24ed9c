"""Errors on measured sea temperatures that the fit has not seen, through a real server."""

import numpy as np
import pytest
from drape_testing import ROOT
from drape_wire import Wire, joined

SAMPLES = ROOT / "examples" / "data" / "coads_sst_january.csv"


@pytest.mark.parametrize(("share", "most_degrees"), [(0.9, 0.435), (0.3, 0.635), (0.05, 1.27)])
def test_the_default_predicts_held_out_cells(shared_server, share, most_degrees):
    wire = Wire(shared_server.address)
    lon, lat, sst = np.loadtxt(SAMPLES, delimiter=",", skiprows=1).T
    # Unlike a Generator, a RandomState gives the same numbers in every release of NumPy.
    kept = np.random.RandomState(1).random_sample(len(sst)) < share

    def rmse(**options):
        seen, unseen = ({"lon": lon[rows], "lat": lat[rows]} for rows in (kept, ~kept))
        fit = {"options": options, "points": seen, "fields": [{"values": sst[kept]}]}
        wire.one("Fit", {"model": "sst"} | fit)
        predicted = joined(wire.call("Evaluate", {"model": "sst", "points": unseen}))
        return np.sqrt(np.mean((predicted - sst[~kept]) ** 2))

    default = rmse()
    assert default < most_degrees
    assert default < rmse(method="linear")
    assert default < rmse(as_published=True)
    for estimator in ["adaptive", "star-plane", "nielson", "nielson-tension"]:
        assert default < 1.02 * rmse(estimator=estimator), estimator
