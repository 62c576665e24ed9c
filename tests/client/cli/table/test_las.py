"""LAS point clouds, written by laspy."""

import gzip
import struct
from pathlib import Path

import laspy
import numpy as np
import pyproj
import pytest
from drape_cli import columns, scatter
from drape_readers import FILES, fitted, follow, ramp, refusal, report
from laspy.vlrs.vlrlist import VLRList
from numpy.testing import assert_allclose

PROBE, RIGHT = "1050,550", pytest.approx({"z": 460}, abs=0.01)
X, Y = np.round(np.transpose(scatter(30)) * 100 + [[1000], [500]], 2)


@pytest.fixture
def server(shared_server):
    return shared_server


def cloud(version="1.4", point_format=6):
    """Twenty points of ground, six of a roof 9 above it, and four wild ones that are withheld."""
    las = laspy.create(point_format=point_format, file_version=version)
    las.header.offsets, las.header.scales = [1000, 500, -3], [0.01, 0.01, 0.001]
    las.x, las.y, las.z = X, Y, ramp(X, Y) + np.repeat([0, 9, 500], [20, 6, 4])
    las.classification = np.repeat([2, 6, 2], [20, 6, 4])
    las.withheld = np.arange(30) >= 26
    las.synthetic = np.arange(30) % 2
    return las


def saved(las, name="a.las"):
    las.write(name)
    return name


def test_the_file_with_a_right_value(server):
    assert fitted(server, FILES / "las.las", at=PROBE) == RIGHT
    Path("a.gz").write_bytes(gzip.compress((FILES / "las.las").read_bytes()))
    assert fitted(server, "a.gz", at=PROBE) == RIGHT


@pytest.mark.parametrize(
    ("version", "point_format"),
    [("1.1", 0), ("1.1", 1), ("1.2", 2), ("1.2", 3), ("1.3", 4), ("1.3", 5), ("1.4", 1)]
    + [("1.4", it) for it in range(6, 11)],
)
def test_every_number_of_every_format(server, version, point_format):
    las, draw = cloud(version, point_format), np.random.default_rng(1)
    las.add_extra_dim(laspy.ExtraBytesParams("pair", "2u2"))
    las.add_extra_dim(laspy.ExtraBytesParams("depth", "i2", scales=[0.5], offsets=[7]))
    las.depth = draw.integers(-9, 9, 30) / 2
    tops = {"return_number": 8, "number_of_returns": 8, "user_data": 256, "gps_time": 10**9}
    tops |= dict.fromkeys(["intensity", "point_source_id", "red", "green", "blue", "nir"], 2**16)
    names = [it for it in tops if it in set(las.point_format.dimension_names)]
    for name in names:
        las[name] = draw.integers(0, tops[name], 30)
    wide = point_format >= 6
    las["scan_angle" if wide else "scan_angle_rank"] = np.full(30, -5000 if wide else -30)

    assert fitted(server, saved(las), "--class", "ground", at=PROBE) == RIGHT
    found = columns(server.drape("eval", "m", "a.las"))
    for name in ["x", "y", "z", "classification", "depth", *names]:
        assert_allclose(found.pop(name), np.array(las[name])[:26], rtol=1e-15, err_msg=name)
    assert found.pop("scan_angle") == [-30] * 26
    assert len(found) == 1  # The model's field.


def test_version_1_0_has_a_whole_byte_for_the_class(server):
    data = bytearray(Path(saved(cloud("1.1", 0))).read_bytes())
    data[25] = 0
    Path("a.las").write_bytes(data)
    assert fitted(server, "a.las", "--class", "ground,34", at=PROBE) == RIGHT
    assert "2 of class 130" in refusal(server, "a.las", "--class", "water")


def test_classes_are_counted_and_chosen(server):
    said = server.drape("fit", "m", saved(cloud())).stderr
    assert "20 ground, 6 building; left out: 4 withheld" in said
    assert "as in --class ground" in said
    for flags, rows in {
        "--class=all": 26,
        "--class=6": 6,
        "--class=Ground --class=6,9": 26,
    }.items():
        said = server.drape("fit", "m", "a.las", *flags.split()).stderr
        assert f"read {rows} rows" in said
        assert "--class" not in said
    assert "but 20 ground, 6 building" in refusal(server, "a.las", "--class", "water")
    assert "low-vegetation" in refusal(server, "a.las", "--class", "lawn")
    assert "not LAS" in refusal(server, FILES / "nc-ragged.nc", "--class", "ground")


def crs_of(server, las):
    return pyproj.CRS(report(server, saved(las))["options"]["crs"])


@pytest.mark.parametrize("record", ["keys", "wkt", "wkt at the end", "wkt with heights"])
def test_the_coordinate_system(server, record):
    las = cloud("1.2", 0) if record == "keys" else cloud()
    las.header.add_crs(pyproj.CRS("EPSG:26912+5703" if "heights" in record else "EPSG:26912"))
    if "end" in record:
        las.evlrs = VLRList([las.header.vlrs.pop()])
    assert crs_of(server, las).to_2d().to_epsg() == 26912


def test_a_key_of_feet_overrules_a_code_in_metres(server):
    las = cloud("1.2", 0)
    keys = [1, 1, 0, 4, 1024, 0, 1, 1, 3072, 0, 1, 26912, 3076, 0, 1, 9002, 0, 0, 0, 0]
    las.vlrs.append(laspy.VLR("LASF_Projection", 34735, record_data=struct.pack("<20H", *keys)))
    place = pyproj.Proj(crs_of(server, las))(4e5 / 0.3048, 4e6 / 0.3048, inverse=True)
    assert place == pytest.approx(pyproj.Proj(26912)(4e5, 4e6, inverse=True))


@pytest.mark.parametrize(("version", "point_format"), [("1.2", 0), ("1.4", 6)])
def test_a_geographic_system_means_the_sphere(server, version, point_format):
    las = laspy.create(point_format=point_format, file_version=version)
    las.header.scales = [1e-7, 1e-7, 1e-4]
    las.header.add_crs(pyproj.CRS(4326))
    las.x, las.y, las.z = X / 100, Y / 100, ramp(X / 100, Y / 100)
    assert report(server, saved(las))["domain"] == "DOMAIN_SPHERE"
    assert fitted(server, "a.las", at="10.5,5.5") == pytest.approx({"z": 14.5}, abs=0.01)


def test_laz_is_named_with_a_command_that_unpacks_it(server):
    message = refusal(server, saved(cloud(), "a.laz"))
    assert "it is LAZ" in message
    follow(message, "a.laz")
    assert fitted(server, "out.las", "--class", "ground", at=PROBE) == RIGHT


@pytest.mark.parametrize(
    ("at", "patch", "words"),
    [
        (247, struct.pack("<Q", 2**63), "but it holds 30"),
        (105, struct.pack("<H", 0), "only 0 bytes"),
        (96, struct.pack("<I", 2**32 - 1), "don't start"),
        (131, struct.pack("<d", 0), "a scale is 0"),
        (235, struct.pack("<QI", 2**60, 1), "past its end"),
        (104, b"\x0b", "point format 11"),
    ],
)
def test_a_header_is_not_trusted(server, at, patch, words):
    data = bytearray(Path(saved(cloud())).read_bytes())
    data[at : at + len(patch)] = patch
    Path("a.las").write_bytes(data)
    assert words in refusal(server, "a.las")


def test_a_cut_or_oversized_file_is_refused(server):
    data = Path(saved(cloud())).read_bytes()
    assert "--max-size" in refusal(server, "a.las", "--max-size", "1K")
    for size in (30, 300, len(data) - 1):
        Path("a.las").write_bytes(data[:size])
        assert "cut short" in refusal(server, "a.las")
