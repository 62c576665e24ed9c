"""A format that drape cannot read is named, and the refusal's command leads to the right map."""

import gzip
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drape_cli import scatter
from drape_gis import write_features
from drape_readers import fitted, follow, ramp, refusal
from drape_testing import run

TABLE = pd.DataFrame(scatter(10), columns=["x", "y"]).assign(v=lambda it: ramp(it.x, it.y))
TEXT = TABLE.to_csv(index=False).encode()


@pytest.fixture
def server(shared_server):
    return shared_server


def packed_by(program):
    def write(name):
        packed = subprocess.run([program, "-c"], input=TEXT, capture_output=True, check=True)
        Path(name).write_bytes(packed.stdout)

    return write


def write_array(name):
    with Path(name).open("wb") as file:
        np.save(file, TABLE.to_numpy())


def write_tar(name):
    Path("out.csv").write_bytes(TEXT)
    with tarfile.open(name, "w:gz") as archive:
        archive.add("out.csv")
    Path("out.csv").unlink()


WRITERS = {
    "Parquet": TABLE.to_parquet,
    "Feather": TABLE.to_feather,
    "Stata": lambda name: TABLE.to_stata(name, write_index=False, version=118),
    "NumPy": write_array,
    "UTF-32": lambda name: Path(name).write_text(TEXT.decode(), "utf-32"),
    "gzip twice": lambda name: Path(name).write_bytes(gzip.compress(gzip.compress(TEXT))),
    "tar": write_tar,
    **{program: packed_by(program) for program in ("bzip2", "xz", "zstd", "lz4")},
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_table(server, kind):
    WRITERS[kind]("data")
    message = refusal(server, "data")
    assert kind in message
    follow(message, "data")
    (converted,) = Path().glob("out*")
    assert list(fitted(server, converted, at="0.5,0.25").values()) == pytest.approx([10.25])


@pytest.mark.parametrize("orient", ["columns", "index", "split"])
def test_json_without_a_list_of_records(server, orient):
    TABLE.to_json("data", orient=orient)
    follow(refusal(server, "data"), "data")
    assert fitted(server, "out.csv", at="0.5,0.25") == pytest.approx({"v": 10.25})


@pytest.mark.parametrize("kind", ["GML", "GPX", "DXF"])
def test_a_layer(server, kind):
    points = [("Point", [x, y, v], {"ele": v}) for x, y, v in TABLE.to_numpy()]
    path = f"data.{kind.lower()}"
    run("ogr2ogr", "-f", kind, path, write_features("a.json", *points))
    message = refusal(server, path)
    assert f"a {kind} " in message
    follow(message, path)
    found = fitted(server, "out.gpkg", "--value", "ele" if kind == "GPX" else "z", at="0.5,0.25")
    assert list(found.values()) == pytest.approx([10.25], abs=0.01)


@pytest.mark.parametrize(
    ("kind", "driver"), [("GRIB", "GRIB"), ("HDF4", "HDF4Image"), ("ZMAP", "ZMap")]
)
def test_a_grid(server, kind, driver):
    lon, lat = np.arange(10.5, 14), np.arange(42.5, 40, -1)
    header = "ncols 4\nnrows 3\nxllcorner 10\nyllcorner 40\ncellsize 1"
    np.savetxt("a.asc", ramp(lon, lat[:, None]), header=header, comments="")
    run("gdal_translate", "-a_srs", "EPSG:4326", "-ot", "Float32", "-of", driver, "a.asc", "data")
    message = refusal(server, "data")
    assert kind in message
    follow(message, "data")
    (converted,) = [*Path().glob("out*.nc"), *Path().glob("out.tif")]
    assert list(fitted(server, converted, at="12,41").values()) == pytest.approx([-89], abs=0.01)


@pytest.mark.parametrize("name", ["GRIB", "LASF", "ply", "BZh9", "CDF", "PAR1"])
def test_a_column_may_be_called_like_a_format(server, name):
    TABLE[["v", "x", "y"]].rename(columns={"v": name}).to_csv("a.csv", index=False)
    assert fitted(server, "a.csv", at="0.5,0.25") == pytest.approx({name: 10.25})
