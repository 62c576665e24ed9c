"""How `drape grid` treats its flags, failures and earlier files, and models on meshes."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path

import meshio
import numpy as np
import pytest
from drape_testing import BIN_DIR, environment, run

SAMPLES = "x,y,rain,wind\n0,0,1,5\n4,0,2,6\n0,2,3,7\n4,2,4,9\n"
FORMATS = ["nc", "tif", "asc", "csv", "png"]


@pytest.fixture(scope="module")
def drape(shared_server):
    shared_server.drape("fit", "farm", "-", stdin=SAMPLES)
    shared_server.drape("fit", "sea", "-", stdin=SAMPLES.replace("x,y", "lon,lat"))
    return shared_server.drape


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("farm --out a.jpg", 2, "must end in .nc, .tif"),
        ("farm --out a.nc --size 10", 2, "720x360"),
        ("farm --out a.nc --size 9x9 --step 1", 2, "not both"),
        ("farm --out a.nc --step 0", 2, "above 0"),
        ("farm --out a.nc --max-gap -1", 2, "above 0"),
        ("farm --out a.nc --region 0,1,2", 2, "4 numbers"),
        ("farm --out a.nc --region 0,1,3,2", 2, "west,east,south,north"),
        ("farm --out a.nc --crs utm", 2, "EPSG:32612"),
        ("farm --out a.nc --crs EPSG:1", 2, "not a coordinate system"),
        ("farm --out a.nc --crs EPSG:4978", 2, "neither a projection"),
        ("farm --out a.csv --crs EPSG:32612", 2, "a file that can hold it"),
        ("sea --out a.nc --crs EPSG:32612", 2, "only labels"),
        ("farm --out a.nc --title Rain", 2, "need a .png"),
        ("farm --out a.png --color-range 2,1", 2, "below MAX"),
        ("farm --out a.asc --field rain --field wind", 2, "one field"),
        ("farm --out a.vtu", 2, "model on a mesh"),
        ("farm --out a.asc --size 5x5", 1, "square cells, and these are 1 by 0.5"),
        ("farm --out a.tif --step 3", 1, "two or more nodes"),
        ("farm --out a.nc --size 200000x200000", 1, "--max-grid-nodes"),
        ("farm --out a.nc --field snow", 1, "snow"),
        ("farm --out absent/a.nc", 1, "can't write absent/a.nc: No such file"),
        ("barn --out a.nc", 1, "barn"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(drape, words, status, message):
    assert message in drape("grid", *words.split(), status=status).stderr
    assert os.listdir() == []


def test_one_row_makes_a_transect(drape):
    result = drape("grid", "farm", "--region", "0,4,1,1", "--size", "3x1", "--out", "-")
    table = np.loadtxt(result.stdout.splitlines()[1:], delimiter=",")
    np.testing.assert_allclose(table[:, :3], [[0, 1, 2], [2, 1, 2.5], [4, 1, 3]])


def test_warnings_say_what_the_file_lacks(drape):
    Path("a.prj").write_text("of another grid")
    warnings = drape("grid", "farm", "--region", "10,12,0,1", "--out", "a.asc").stderr
    assert '"rain", the first of 2' in warnings
    assert "a.prj was there before" in warnings
    assert "every node lies outside" in warnings


@pytest.mark.parametrize("extension", FORMATS)
def test_running_out_of_room_keeps_the_earlier_file(drape, shared_server, extension):
    path = Path(f"a.{extension}")
    words = ["grid", "farm", "--field", "rain", "--size", "201x101", "--out", path]
    drape(*words)
    size = path.stat().st_size
    path.write_text("earlier")
    for room in [0, size // 2, size - 1]:
        limited = ["prlimit", f"--fsize={room}", BIN_DIR / "drape"]
        result = run(*limited, "--server", shared_server.address, *words, status=1)
        assert f"can't write {path}: File too large" in result.stderr
        assert (os.listdir(), path.read_text()) == ([path.name], "earlier")


def test_replacing_a_file_keeps_its_link_and_its_permissions(drape):
    Path("real.csv").touch(0o640)
    Path("link.csv").symlink_to("real.csv")
    drape("grid", "farm", "--size", "2x2", "--out", "link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("real.csv").read_text().startswith("x,y,rain,wind\n")
    assert Path("real.csv").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("extension", ["nc", "tif", "png"])
def test_memory_does_not_grow_with_the_grid(drape, shared_server, extension):
    def peak_bytes(height):
        words = ["grid", "farm", "--field", "rain", "--size", f"3000x{height}"]
        process = subprocess.Popen(
            [BIN_DIR / "drape", *words, "--out", f"a.{extension}"],
            env=environment({"DRAPE_SERVER": shared_server.address}),
        )
        peak = 0
        while process.poll() is None:
            # Unlike rusage, this leaves out what the child inherited from Python.
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                peak = int(line.split()[1]) * 1024 if line.startswith("VmHWM") else peak
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.01)
        assert process.returncode == 0
        Path(f"a.{extension}").unlink()
        return peak

    added_values = 3000 * 4500 * 8
    assert peak_bytes(6000) - peak_bytes(1500) < added_values / 3


@pytest.fixture
def dome(drape):
    """Fits two fields on a curved sheet of quads. Gives its vertices and the first's values."""
    u, v = (axis.ravel() for axis in np.meshgrid(np.linspace(-1, 1, 9), np.linspace(-1, 1, 9)))
    points = np.column_stack([u, v, -(u * u + v * v) / 5])
    quads = [[i, i + 1, i + 10, i + 9] for i in range(72) if i % 9 < 8]
    meshio.write("dome.ply", meshio.Mesh(points, [("quad", np.array(quads, dtype=np.int32))]))
    heat = np.sin(u) + 2 * v
    table = np.column_stack([points, heat, -heat])
    np.savetxt("heat.csv", table, delimiter=",", header="x,y,z,heat,a<b", comments="")
    drape("fit", "dome", "heat.csv", "--mesh", "dome.ply")
    return points, heat


def test_a_model_on_a_mesh_gives_its_values_at_the_vertices(drape, dome):
    points, heat = dome
    drape("grid", "dome", "--out", "dome.vtu")
    mesh = meshio.read("dome.vtu")
    order = np.lexsort(mesh.points.T[:2])
    np.testing.assert_array_equal(mesh.points[order], points)
    np.testing.assert_allclose(mesh.point_data["heat"][order], heat, atol=1e-12)
    np.testing.assert_allclose(mesh.point_data["a<b"][order], -heat, atol=1e-12)
    a, b, c = mesh.points[mesh.cells_dict["triangle"]].transpose(1, 0, 2)
    np.testing.assert_allclose(np.cross(b - a, c - a)[:, 2], np.full(128, 1 / 16))

    header, *lines = drape("grid", "dome", "--out", "-").stdout.splitlines()
    assert header == "x,y,z,heat,a<b"
    columns = np.column_stack([mesh.points, *mesh.point_data.values()])
    np.testing.assert_array_equal(np.loadtxt(lines, delimiter=","), columns)

    assert ".vtu or .csv" in drape("grid", "dome", "--out", "dome.nc", status=2).stderr
