"""`where` and `by`, for tables with a row for each station and date."""

import numpy as np
import pandas as pd
import pytest
from drape_client import FitWarning
from drape_testing import ROOT

LONG = ROOT / "tests" / "data" / "files" / "long-table.csv"
PROBE = {"lon": -70.5, "lat": 42.5}
BY_DATE = {"2020-01-01": -258.5, "2020-01-02": -257.9, "2020-01-03": -257.3}


@pytest.fixture(params=[False, ["date"]], ids=["text", "times"])
def long(request):
    return pd.read_csv(LONG, parse_dates=request.param)


def fit(client, table, values, **keywords):
    return client.fit(lon=table.lon, lat=table.lat, values=values, **keywords)


def test_where_takes_columns_or_a_mask(client, long):
    named = fit(client, long, long[["date", "value"]], where={"date": "2020-01-02"})
    masked = fit(client, long, long.value, where=long.date == "2020-01-02")
    assert named(**PROBE) == {"value": pytest.approx(-257.9, abs=0.01)}
    assert masked(**PROBE) == named(**PROBE)["value"]
    later = client.fit(values=long.value[long.date == "2020-01-03"], like=masked)
    assert later(**PROBE) == pytest.approx(-257.3, abs=0.01)


def test_by_takes_a_name_a_column_or_a_level_of_the_index(client, long):
    indexed = long.set_index(["station", "date"])
    for model in [
        fit(client, long, long[["date", "value"]], by="date"),
        fit(client, long, long.value, by=long.date),
        fit(client, indexed, indexed.value, by="date"),
    ]:
        assert model(**PROBE) == pytest.approx(BY_DATE, abs=0.01)
        assert (model.report.row_count, model.report.triangulation_count) == (24, 1)


def test_no_match_lists_the_values(client, long):
    with pytest.raises(
        ValueError, match=r"no row has '2021-01-01'.*are '2020-01-01', '2020-01-02'"
    ):
        fit(client, long, long[["date", "value"]], where={"date": "2021-01-01"})
    with pytest.raises(ValueError, match="values has no column 'day': it has 'date', 'value'"):
        fit(client, long, long[["date", "value"]], by="day")
    with pytest.raises(TypeError, match=r"field 'date' holds .*name it in where= or by="):
        fit(client, long, long[["date", "value"]])


def test_numbers_compare_as_numbers_and_name_fields_in_order(client):
    x, y = np.tile([[0, 1, 0], [0, 0, 1]], 3)
    depth = np.repeat(np.float32([10, 0.1, 2]), 3)
    table = {"depth": depth, "t": x + depth, "s": y - depth}
    model = client.fit(x=x, y=y, values=table, where={"depth": [0.1, "1e1"]}, by="depth")
    assert model.fields == ("t_0.1", "s_0.1", "t_10", "s_10")
    assert list(model(x=1, y=0).values()) == pytest.approx([1.1, -0.1, 11, -10])


def test_by_keeps_repeats_and_angles_with_their_fields(client):
    x, y = [0, 1, 0, 0, 0, 1, 0, 5], [0, 0, 1, 0, 0, 0, 1, 5]
    kind = ["dir", "dir", "dir", "dir", "speed", "speed", "speed", "rare"]
    values = [100, 350, 10, 20, 1, 2, 3, 4]
    with pytest.warns(FitWarning) as issued:
        model = client.fit(x=x, y=y, values=values, by=kind, angle="dir", duplicates="last")
    assert "fewer than 3 samples: 'rare'" in str(issued[0].message)
    assert model(x=0, y=0) == pytest.approx({"dir": 20, "speed": 1})
    assert [it.angle for it in model.report.fields] == [True, False]


def test_the_warning_of_repeats_names_the_column(client, long):
    indexed = long.set_index(["station", "date"])
    with pytest.warns(FitWarning) as issued:
        fit(client, indexed, indexed.value)
    assert "where={'date': '2020-01-01'}, or a field for each with by='date'" in str(
        issued[0].message
    )
    model = fit(client, indexed, indexed.value, where={"date": "2020-01-01"})
    assert model(**PROBE) == pytest.approx(-258.5, abs=0.01)
    with pytest.warns(FitWarning) as issued:
        fit(client, indexed, indexed.value, duplicates="mean")
    assert not any("date" in str(it.message) for it in issued)
