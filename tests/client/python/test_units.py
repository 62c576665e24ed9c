"""Gaps and radii with units, and the warning of a gap that is too small."""

import warnings

import drape_client
import numpy as np
import pytest
import xarray as xr

LON, LAT = np.mgrid[0:50:10, -20:30:10].reshape(2, -1)


@pytest.mark.parametrize(
    "radius", [{"radius": "3389.5km"}, {"radius": 3389.5, "radius_unit": "km"}]
)
@pytest.mark.parametrize(
    "gap",
    [
        {"max_gap": 59.16},
        {"max_gap": "1deg"},
        {"max_gap": "59.16km"},
        {"max_gap": "5.916e4 m"},
        {"max_gap": 1, "max_gap_unit": "deg"},
    ],
)
def test_a_distance_takes_a_unit(client, radius, gap):
    model = client.fit(lon=LON, lat=LAT, values=LAT, **radius)
    assert (model.report.options.radius, model.report.options.radius_unit) == (3389.5, "km")
    assert np.isnan(model(lon=20, lat=[0.999, 1.001], **gap)).tolist() == [False, True]


@pytest.mark.parametrize(
    ("gap", "error", "words"),
    [
        ({"max_gap": "150mi"}, TypeError, "'150mi'.*deg, km, m"),
        ({"max_gap": "150"}, TypeError, "'150'"),
        ({"max_gap": "-1km"}, ValueError, "positive"),
        ({"max_gap": "1km", "max_gap_unit": "m"}, ValueError, "one unit"),
        ({"max_gap": 1, "max_gap_unit": "mi"}, ValueError, "'deg', 'km', 'm'"),
    ],
)
def test_a_malformed_gap_is_refused(client, gap, error, words):
    with pytest.raises(error, match=words):
        client.fit(lon=LON, lat=LAT, values=LAT)(lon=20, lat=0, **gap)


@pytest.mark.parametrize("call", ["grid", "regrid"])
def test_a_gap_that_blanks_nearly_everything_warns_at_the_callers_line(client, call):
    def grid(gap):
        if call == "grid":
            return client.fit(lon=LON, lat=LAT, values=LAT, radius=6371).grid(step=1, max_gap=gap)
        data = xr.DataArray(LAT, {"lon": ("site", LON), "lat": ("site", LAT)}, "site")
        return client.regrid(data, step=1, radius=6371, max_gap=gap)

    with pytest.warns(
        drape_client.GridWarning, match="max_gap.* is 8 km.* 1100 km apart"
    ) as caught:
        grid(8)
    assert [it.filename for it in caught if it.category is drape_client.GridWarning] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        grid("8deg")
