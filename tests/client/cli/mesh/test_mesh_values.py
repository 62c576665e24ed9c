"""PLY and VTK meshes that carry their own values, written by VTK and by meshio."""

import re
from pathlib import Path

import meshio
import numpy as np
import pytest
from drape_cli import columns
from drape_readers import FILES, fitted, follow, ramp, refusal

XYZ = np.array([(x, y, 0.0) for y in (500, 550, 600) for x in (1000, 1050, 1100)])
QUADS = np.int32([[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6], [4, 5, 8, 7]])
VALUES = ramp(XYZ[:, 0], XYZ[:, 1])
RIGHT = pytest.approx({"value": 480}, abs=0.01)
ENCODINGS = ["ascii", "inline", "inline-zlib", "appended", "appended-zlib", "raw"]
OF_VTK = [f"{it}.vtu" for it in [*ENCODINGS, "raw-zlib-big-endian", "quadratic"]] + ["polygons.vtp"]


@pytest.fixture
def server(shared_server):
    return shared_server


def on_itself(server, path, *flags):
    return fitted(server, path, "--mesh", path, *flags, at="1030,530,0")


def test_the_file_with_a_right_value(server):
    assert on_itself(server, FILES / "ply-values.ply") == RIGHT
    assert fitted(server, FILES / "ply-values.ply", at="1030,530") == RIGHT


@pytest.mark.parametrize("start", ["ply  ", "\ufeffply", "\nPLY"])
def test_ply_from_an_editor_is_not_taken_for_plain_text(server, start):
    Path("a.ply").write_text((FILES / "ply-values.ply").read_text().replace("ply", start, 1))
    assert fitted(server, "a.ply", at="1030,530") == RIGHT


@pytest.mark.parametrize("name", OF_VTK)
def test_files_of_vtk(server, name):
    path = FILES / "vtk" / name
    said = server.drape("fit", "m", path, "--mesh", path)
    assert 'left out: the values of the cells, such as "of_cell"' in said.stderr
    assert " 0 faces flipped, 0 dropped" in said.stdout
    assert on_itself(server, path) == pytest.approx({"value": 480, "flow:0": 1030, "flow:1": 530})
    area = server.drape("integrate", "m", "--json").stdout
    assert float(re.search(r'"area": ([\d.e+]+)', area)[1]) == pytest.approx(100 * 100)


@pytest.mark.parametrize("name", ["appended-zlib.vtu", "polygons.vtp"])
def test_values_of_cells_lie_at_their_centres(server, name):
    found = fitted(server, FILES / "vtk" / name, "--value", "of_cell", at="1050,550")
    assert found == pytest.approx({"of_cell": 460})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.ply", {"binary": True}),
        ("a.ply", {"binary": False}),
        ("a.vtu", {"binary": False}),
        ("a.vtu", {"compression": None}),
        ("a.vtu", {"compression": "zlib", "header_type": "UInt64"}),
    ],
)
def test_files_of_meshio(server, name, options):
    meshio.Mesh(XYZ, [("quad", QUADS)], {"value": VALUES}).write(name, **options)
    assert on_itself(server, name) == RIGHT


def test_a_mesh_that_drape_wrote(server):
    on_itself(server, FILES / "ply-values.ply")
    server.drape("grid", "m", "--out", "a.vtu")
    assert on_itself(server, "a.vtu") == RIGHT


def test_pieces_are_joined(server):
    texts = []
    for half in (slice(0, 6), slice(3, 9)):
        meshio.Mesh(XYZ[half], [("quad", QUADS[:2])], {"value": VALUES[half]}).write("a.vtu")
        texts.append(Path("a.vtu").read_text())
    piece = re.search("<Piece.*</Piece>", texts[0], re.DOTALL)[0]
    Path("a.vtu").write_text(texts[1].replace("</Piece>", "</Piece>" + piece))
    assert on_itself(server, "a.vtu") == RIGHT
    Path("a.vtu").write_text(texts[1].replace("</Piece>", "</Piece>" + piece.replace("value", "v")))
    assert "pieces differ" in refusal(server, "a.vtu")


def ply(vertex_properties, vertex_rows, face_rows=()):
    lines = ["ply", "format ascii 1.0", f"element vertex {len(vertex_rows)}"]
    lines += [f"property float {it}" for it in vertex_properties.split()]
    lines += [f"element face {len(face_rows)}", "property list uchar int vertex_indices"]
    lines += ["property float of_face", "end_header"]
    lines += [" ".join(map(str, it)) for it in [*vertex_rows, *face_rows]]
    Path("a.ply").write_text("\r\n".join(lines))
    return "a.ply"


def test_a_scan_s_heights_are_fitted_and_its_colours_are_not(server):
    rows = [(x, y, ramp(x, y), 0, 0, 1, 200) for x, y, _ in XYZ]
    assert fitted(server, ply("x y z nx ny nz red", rows), at="1030,530") == pytest.approx(
        {"z": 480}
    )
    assert fitted(server, "a.ply", "--value", "red", at="1030,530") == pytest.approx({"red": 200})
    assert columns(server.drape("eval", "m", "a.ply"))["nz"] == [1] * 9


def test_values_of_faces_are_fitted_if_the_vertices_have_none(server):
    path = ply("x y z", XYZ, [(4, *it, VALUES[it].mean()) for it in QUADS])
    assert fitted(server, path, "--mesh", path, at="1075,525,0") == pytest.approx({"of_face": 585})


def test_what_is_no_surface_or_is_packed_otherwise_is_named(server):
    meshio.Mesh(XYZ, [("tetra", QUADS)], {"value": VALUES}).write("a.vtu")
    assert "Extract Surface" in refusal(server, "a.vtu", "--mesh", "a.vtu")
    assert "save the file with zlib" in refusal(server, FILES / "vtk/lz4.vtu")
    Path("a.vti").write_text('<VTKFile type="ImageData"></VTKFile>')
    assert '"ImageData"' in refusal(server, "a.vti")


@pytest.mark.parametrize(("name", "kind"), [("a.vtk", "vtk"), ("a.msh", "gmsh22")])
def test_other_meshes_are_named_with_a_command_that_converts_them(server, name, kind):
    meshio.Mesh(XYZ, [("quad", QUADS)], {"value": VALUES}).write(name, kind)
    message = refusal(server, name)
    assert refusal(server, name, "--mesh", name) == message
    follow(message, name)
    assert on_itself(server, "out.vtu") == RIGHT


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("ascii", b'NumberOfPoints="9"', b'NumberOfPoints="9000000000000"', "are needed"),
        ("ascii", b"0 1 4 0 4 3", b"0 1 9 0 4 3", "uses point 9"),
        ("ascii", b"0 1 4 0 4 3", b"0 1 4 0 4", "offsets"),
        ("ascii", b"510", b"5l0", '"5l0"'),
        ("ascii", b"</Cells>", b"", "line "),
        ("raw", b'offset="0"', b'offset="99999"', "damaged"),
        ("raw", b"_\x24\0\0\0", b"_\xff\xff\xff\xff", "damaged"),
        ("raw-zlib-big-endian", b"_\0\0\0\x01", b"_\xff\xff\xff\xff", "damaged"),
    ],
)
def test_a_damaged_file_is_refused(server, name, old, new, words):
    data = (FILES / f"vtk/{name}.vtu").read_bytes()
    assert old in data
    Path("a.vtu").write_bytes(data.replace(old, new, 1))
    assert words in refusal(server, "a.vtu")


def test_packed_arrays_keep_to_the_limit(server):
    meshio.Mesh(np.zeros((100_000, 3)), [("quad", QUADS)]).write("a.vtu")
    assert Path("a.vtu").stat().st_size < 100_000
    assert "unpacks to more" in refusal(server, "a.vtu", "--max-size", "1M")
    assert "unpacks to more" in refusal(server, "none.csv", "--mesh", "a.vtu", "--max-size", "1M")
