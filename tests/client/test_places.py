"""The command and Python read units and signs alike, and doubt the same places.

Each case is a CSV file. The command reads it, and Python gets its columns from pandas.
"""

import io
import math
import re
import warnings
from pathlib import Path

import drape_client
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from drape_cli import columns, scatter

# On either side of the equator and of Greenwich, and well to the south-west. All are whole seconds.
AROUND_ZERO = [(round(8 * x - 4, 2), round(6 * y - 3, 2)) for x, y in scatter(30)] + [(-0.5, -0.25)]
SOUTH_WEST = [(round(lon - 70, 2), round(lat - 40, 2)) for lon, lat in AROUND_ZERO]


@pytest.fixture
def server(shared_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shared_server


@pytest.fixture
def client(server):
    with drape_client.connect(server.address, tls=False) as connected:
        yield connected


def spelled(form):
    """Writes an angle in a form. {h} is its hemisphere, and {dm} has decimal minutes."""

    def write(angle, letters):
        m, s = divmod(round(abs(angle) * 3600), 60)
        d, m = divmod(m, 60)
        h = letters[angle < 0]
        word = {"N": "north", "S": "South", "E": "EAST", "W": "West"}[h]
        sign = "-" * (angle < 0)
        parts = {"d": d, "m": m, "s": s, "dm": m + s / 60, "size": abs(angle)}
        return form.format(sign=sign, h=h, lower=h.lower(), word=word, **parts)

    return write


def cell(form):
    return lambda angle, letters: '"' + spelled(form)(angle, letters).replace('"', '""') + '"'


def as_it_is(angle, _):
    return angle


def reversed_sign(angle, _):
    return -angle


def radians(angle, _):
    return math.radians(angle)


def text_of(header, write, places):
    rows = (
        f"{write(lon, 'EW')},{write(lat, 'NS')},{10 + 2 * lon - 3 * lat:.2f}" for lon, lat in places
    )
    return "\n".join([header, *rows, ""])


def arguments_of(text):
    """lon=, lat= and values= for the file. Several columns of one coordinate go as a DataFrame."""
    has_units = not re.search(r"\d", text.splitlines()[1])
    # As integers, the degrees would lose the sign of -0.
    frame = pd.read_csv(io.StringIO(text.replace("-0,", "-0.0,")), header=[0, 1][: 1 + has_units])
    width = frame.shape[1] // 2
    parts = [
        frame.iloc[:, at] if width == 1 else frame.iloc[:, at : at + width] for at in (0, width)
    ]
    return {"lon": parts[0], "lat": parts[1]}, frame.iloc[:, -1]


def caught(call):
    """What `call` gives, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        return call(), "\n".join(str(it.message) for it in issued)


LON_LAT = "lon,lat,v"
# The header, how each coordinate is written, the places, and what `fit` says that it converted.
NOTATIONS = [
    ("Longitude (°W),Latitude (°S),v", reversed_sign, SOUTH_WEST, "lon from degrees west"),
    ("lon_west,lat_south,v", reversed_sign, SOUTH_WEST, "lat from degrees south"),
    ("LonW,LatDegS,v", reversed_sign, SOUTH_WEST, "lat from degrees south"),
    ("W Long,S Lat,v", reversed_sign, SOUTH_WEST, "lon from degrees west"),
    ("lon (+W/-E),lat (negative north),v", reversed_sign, SOUTH_WEST, "lat from degrees south"),
    ("lon,lat,v\ndegrees_west,degree_S,K", reversed_sign, SOUTH_WEST, "lon from degrees west"),
    ("lon (rad),lat [radians],v", radians, AROUND_ZERO, "lon from radians; lat from radians"),
    ("lon_rad,latRad,v", radians, SOUTH_WEST, "lat from radians"),
    ("lon,lat,v\nradian,rad,K", radians, SOUTH_WEST, "lon from radians"),
    ("lon (dddmm.mm),lat (ddmm.mm),v", spelled("{sign}{d}{dm:07.4f}"), AROUND_ZERO, "ddmm.mm"),
    ("lon (dddmm.mm),lat (ddmm.mm),v", spelled("{d}{dm:07.4f}{h}"), AROUND_ZERO, "ddmm.mm"),
    ("lon (ddmmss),lat (ddmmss),v", spelled("{d} {m} {s}{h}"), AROUND_ZERO, "such as"),
    ("lon_ddmmss,lat_ddmmss,v", spelled("{sign}{d}{m:02}{s:02}"), AROUND_ZERO, "from ddmmss"),
    ("lon (dd.mmss),lat (dd.mmss),v", spelled("{sign}{d}.{m:02}{s:02}"), AROUND_ZERO, "dd.mmss"),
    *(
        (LON_LAT, cell(form), AROUND_ZERO, "such as")
        for form in [
            "{size}{h}",
            "{size} {lower}",
            "{h}{size}",
            "{size}° {word}",
            "{sign}{size}°",
            "{d}°{m}\u2032{s}\u2033{h}",
            "{d}°{m}'{s}\"{h}",
            "{d}º {m}\u2019 {s}'' {h}",
            "{sign}{d}° {m}' {s}\"",
            "{h} {d}° {dm:.4f}'",
            "{d} {m} {s} {h}",
            "{sign}{d} {dm:.4f}",
            "{sign}{d}:{m:02}:{s:02}",
            "{d}-{m:02}-{s:02}.0{h}",
            "{sign}{d}d{m}m{s}s",
            "{d}d{m}m{s}{h}",
            "{d} deg {m}' {s},0\" {h}",
        ]
    ),
    ("Longitude (°W),Latitude (°S),v", cell("{size}{h}"), AROUND_ZERO, "such as"),
    ("lon,EW,lat,NS,v", spelled("{size},{h}"), AROUND_ZERO, "hemispheres in column"),
    ("lon,a,lat,b,v", spelled("{size},{word}"), AROUND_ZERO, "hemispheres in column"),
    ("lon,E/W,lat,N/S,v", spelled("{sign}{size},{h}"), AROUND_ZERO, "hemispheres in column"),
    ("lon_deg,lon_min,lat_deg,lat_min,v", spelled("{sign}{d},{dm}"), AROUND_ZERO, "minutes in"),
    ("lon,min,sec,lat,min,sec,v", spelled("{sign}{d},{m},{s}"), AROUND_ZERO, "seconds in"),
    ("lon_d,lon_m,lon_s,lat_d,lat_m,lat_s,v", spelled("{sign}{d},{m},{s}"), AROUND_ZERO, "seconds"),
    ("LonD,LonM,LonS,EW,LatD,LatM,LatS,NS,v", spelled("{d},{m},{s},{h}"), AROUND_ZERO, "seconds"),
    # These say nothing new.
    ("Longitude (°E),Latitude (°N),v", as_it_is, AROUND_ZERO, None),
    ("lon (E/W),lat (N/S),v", as_it_is, AROUND_ZERO, None),
    ("lon (west negative),lat (- for south),v", as_it_is, AROUND_ZERO, None),
    ("lon_s,lat_s,v", as_it_is, AROUND_ZERO, None),
    ("lon (d m s),lat (degs),v", as_it_is, AROUND_ZERO, None),
    ("lon_west,lat_south,v\ndegrees_east,degrees_north,K", as_it_is, AROUND_ZERO, None),
]


@pytest.mark.parametrize(("header", "write", "places", "conversion"), NOTATIONS)
def test_samples_and_queries_lie_where_they_are_said_to(
    server, client, header, write, places, conversion
):
    text = text_of(header, write, places)
    Path("a.csv").write_text(text)
    coordinates, values = arguments_of(text)
    lon, lat = np.transpose(places)
    told = server.drape("fit", "by-command", "a.csv").stderr
    model, warned = caught(lambda: client.fit(**coordinates, values=values))

    # The place of each row is pinned by its value, which a model gives back there.
    assert client.model("by-command")(lon=lon, lat=lat) == pytest.approx(values.to_numpy())
    assert model(lon=lon, lat=lat) == pytest.approx(values.to_numpy())
    assert np.asarray(model(**coordinates)) == pytest.approx(values.to_numpy())
    asked = server.drape("eval", "by-command", "a.csv")
    assert columns(asked)["v_fit"] == pytest.approx(values.to_numpy())
    for said in (told, warned, asked.stderr):
        assert conversion in said if conversion else "converted" not in said
    assert "warning" not in told


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        (LON_LAT, "40N,70W", "swapped"),
        (LON_LAT, "70°61'W,40S", "is not a number|makes no angle"),
        (LON_LAT, "70.5°30'W,40S", "is not a number|makes no angle"),
        (LON_LAT, "70.5O,40S", "is not a number|no angle"),
        (LON_LAT, "70W,40S,1\n-71W,41S", "a sign or a hemisphere, not both"),
        ("lon_west,lat,v", "70,40,1\n-1,41", "negative, but .* degrees west"),
        ("lon,EW,lat,NS,v", "70,W,40,S,1\n71,O,41,S", "N, S, E or W"),
        ("lon,lon_min,lat,lat_min,v", "70,75,40,0", "minutes and seconds from 0 to 60"),
    ],
)
def test_a_contradiction_is_refused(server, client, header, row, cause):
    text = f"{header}\n{row},2\n"
    Path("a.csv").write_text(text)
    coordinates, values = arguments_of(text)
    model = client.fit("m", lon=[0, 9, 0], lat=[0, 0, 9], values=[1, 2, 3])
    for command in ("fit", "eval"):
        assert re.search(f"line .*({cause})", server.drape(command, "m", "a.csv", status=1).stderr)
    for call in (lambda: client.fit(**coordinates, values=values), lambda: model(**coordinates)):
        with pytest.raises((TypeError, ValueError), match=cause):
            call()


@pytest.mark.parametrize(
    ("header", "cause"),
    [("lon_west,lat,v", "is negative"), ("lon (rad),lat (rad),v", "can't be in radians")],
)
def test_a_label_that_the_numbers_contradict_is_not_followed(server, client, header, cause):
    text = text_of(header, as_it_is, SOUTH_WEST)
    Path("a.csv").write_text(text)
    refusal = server.drape("fit", "m", "a.csv", status=1).stderr
    assert cause in refusal
    assert "--lon-unit degrees_east" in refusal
    server.drape("fit", "m", "a.csv", "--lon-unit", "degrees_east", "--lat-unit", "degrees_north")
    assert client.model("m")(lon=-70, lat=-40) == pytest.approx(-10, abs=0.01)

    # In Python a label outlives arithmetic, as in np.rad2deg(ds.lon).
    coordinates, values = arguments_of(text)
    model, warned = caught(lambda: client.fit(**coordinates, values=values))
    assert cause in warned
    assert model(lon=-70, lat=-40) == pytest.approx(-10, abs=0.01)


@pytest.mark.parametrize(
    ("units", "factor"), [("radian", math.pi / 180), ("degrees_west", -1), ("degreeW", -1)]
)
def test_a_data_array_has_its_units_in_its_attributes(client, units, factor):
    lon, lat = np.transpose(SOUTH_WEST)
    labelled = xr.DataArray(factor * lon, dims="cell", attrs={"units": units})
    data = xr.DataArray(10 + 2 * lon - 3 * lat, {"lon": labelled, "lat": ("cell", lat)}, "cell")
    with pytest.warns(drape_client.FitWarning, match="converted lon from"):
        model = client.fit(lon=data.lon, lat=data.lat, values=data)
    assert model(lon=-70, lat=-40) == pytest.approx(-10, abs=0.01)
    xr.testing.assert_allclose(model(lon=data.lon, lat=data.lat), data)
    grid = client.regrid(data, to={"lon": [-70.0], "lat": [-40.0]})
    assert grid.item() == pytest.approx(-10, abs=0.01)


@pytest.mark.parametrize("header", ["lon (rad),lat (rad),v", "lon (°W),lat (°S),v"])
def test_a_code_for_no_place_is_not_converted(server, client, header):
    write = radians if "rad" in header else reversed_sign
    text = text_of(header, write, SOUTH_WEST) + "-999,-999,5\n"
    Path("a.csv").write_text(text)
    assert "1 skipped" in server.drape("fit", "m", "a.csv", "--missing", "-999").stdout
    coordinates, values = arguments_of(text)
    model, _ = caught(lambda: client.fit(**coordinates, values=values, missing_values=[-999]))
    assert model.report.skipped_count == 1
    assert model(lon=-70, lat=-40) == pytest.approx(-10, abs=0.01)


def test_a_pole_in_single_precision_radians_is_a_pole(server, client):
    text = f"lon_rad,lat_rad,v\n0,1,1\n2,1,1\n4,1,1\n0,{float(np.float32(math.pi / 2))},5\n"
    Path("a.csv").write_text(text)
    server.drape("fit", "m", "a.csv")
    coordinates, values = arguments_of(text)
    model, _ = caught(lambda: client.fit(**coordinates, values=values))
    assert [model(lon=0, lat=90), client.model("m")(lon=0, lat=90)] == pytest.approx([5, 5])


SURVEY = [(5e5 + 900 * x, 41e5 + 900 * y) for x, y in scatter(30)]
STATES = [(-124 + 57 * x, 25 + 24 * y) for x, y in scatter(200)]
DATE_LINE = [((lon + 360) % 360 - 180, lat) for lon, lat in AROUND_ZERO]
CROWDED = [(x * 1.3**i, y * 1.3**i) for i, (x, y) in enumerate(scatter(60)[4:])]
# The header, the places, and the warning.
GUESSES = [
    ("x,y,v", [(i + 1, y) for i, (_, y) in enumerate(SURVEY)], "x.* looks like a row number"),
    ("x,y,v", [(7 * i % 30, y) for i, (_, y) in enumerate(SURVEY)], "looks like a row number"),
    ("x,y,v", [*SURVEY, tuple(np.sum(SURVEY, 0))], r"row 31\b.* lies far from all the others"),
    ("x,y,v", [(0, 0), *SURVEY[:4]], r"row 1\b.*at 0, 0, lies far"),
    ("x,y,v", [*SURVEY, (-9999, 41e5), (5e5, -9999)], r"row 31\b.*and 1 more lie far"),
    (LON_LAT, [*STATES, (0, 0)], r"row 201\b.*at 0, 0, lies far"),
    (LON_LAT, [*SOUTH_WEST, (70, -40)], r"row 32\b.*at 70, -40, lies far"),
    (LON_LAT, np.radians(SOUTH_WEST), "look like radians"),
    ("lon (deg),lat (deg),v", np.radians(SOUTH_WEST), None),
    ("x,y,v", SURVEY, None),
    ("x,y,v", CROWDED, None),
    ("x,y,v", [(x, y) for y in range(6) for x in range(6)], None),
    ("x,y,v", [*SURVEY, *((x + 1e5, y) for x, y in SURVEY)], None),
    (LON_LAT, STATES, None),
    (LON_LAT, DATE_LINE, None),
]


@pytest.mark.parametrize(("header", "places", "warning"), GUESSES)
def test_places_are_checked_against_the_data(server, client, header, places, warning):
    text = text_of(header, as_it_is, places)
    Path("a.csv").write_text(text)
    coordinates, values = arguments_of(text)
    if header.startswith("x"):
        coordinates = {"x": coordinates["lon"], "y": coordinates["lat"]}
    _, warned = caught(lambda: client.fit(**coordinates, values=values))
    for said in (server.drape("fit", "m", "a.csv").stderr, warned):
        found = re.findall("row number|far from|like radians", said)
        assert len(found) == bool(warning), said
        assert re.search(warning or "", said)


@pytest.mark.parametrize(
    ("samples", "header", "queries", "warns"),
    [
        (SOUTH_WEST, LON_LAT, np.radians(SOUTH_WEST), True),
        (SOUTH_WEST, LON_LAT, [(math.nan, 0.5), *np.radians(SOUTH_WEST)], True),
        (SOUTH_WEST, LON_LAT, [*np.radians(SOUTH_WEST), (-70, -40)], False),
        (SOUTH_WEST, "lon (deg),lat (deg),v", np.radians(SOUTH_WEST), False),
        (np.radians(SOUTH_WEST), LON_LAT, np.radians(SOUTH_WEST), False),
    ],
)
def test_queries_are_checked_for_radians(server, client, samples, header, queries, warns):
    Path("a.csv").write_text(text_of(LON_LAT, as_it_is, samples))
    server.drape("fit", "m", "a.csv")
    text = text_of(header, as_it_is, queries)
    Path("b.csv").write_text(text)
    _, warned = caught(lambda: client.model("m")(**arguments_of(text)[0]))
    for said in (server.drape("eval", "m", "b.csv").stderr, warned):
        assert ("look like radians" in said) == warns
