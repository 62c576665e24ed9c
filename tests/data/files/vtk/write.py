"""Writes the files beside it with VTK itself, which is too large to install for every test run.

Each is the square from (1000, 500) to (1100, 600), with value = 10 + 2 x - 3 y at its points.
"""

from pathlib import Path

import numpy as np
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk

XYZ = np.array([(x, y, 0.0) for y in (500, 550, 600) for x in (1000, 1050, 1100)])
# VTK's type of cell, and the points of each.
MIXED = [(5, [0, 1, 4]), (7, [0, 4, 3]), (9, [1, 2, 5, 4]), (8, [3, 4, 6, 7]), (6, [7, 4, 8, 5])]
QUADRATIC = [(22, [0, 2, 8, 1, 5, 4]), (22, [0, 8, 6, 4, 7, 3])]


def mesh(cells, kind=vtkCommonDataModel.vtkUnstructuredGrid):
    grid, points = kind(), vtkCommonCore.vtkPoints()
    points.SetData(numpy_to_vtk(XYZ, deep=True))
    grid.SetPoints(points)
    grid.Allocate(len(cells))
    for cell_type, nodes in cells:
        grid.InsertNextCell(cell_type, len(nodes), nodes)
    centres = np.array([XYZ[nodes].mean(0) for _, nodes in cells])
    for data, name, numbers in (
        (grid.GetPointData(), "value", np.float32(10 + XYZ @ [2, -3, 0])),
        (grid.GetPointData(), "flow", np.int16(XYZ[:, :2])),
        (grid.GetPointData(), "Normals", XYZ * 0 + [0, 0, 1]),
        (grid.GetCellData(), "of_cell", 10 + centres @ [2, -3, 0]),
    ):
        array = numpy_to_vtk(numbers, deep=True)
        array.SetName(name)
        (data.SetNormals if name == "Normals" else data.AddArray)(array)
    return grid


def write(name, grid, *settings):
    poly = name.endswith(".vtp")
    writer = vtkIOXML.vtkXMLPolyDataWriter() if poly else vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(Path(__file__).with_name(name)))
    writer.SetInputData(grid)
    writer.SetBlockSize(72)  # Some arrays fill their last block, and some don't.
    for setting in settings:
        getattr(writer, setting)()
    assert writer.Write()


PLAIN, RAW = "SetCompressorTypeToNone", "EncodeAppendedDataOff"
write("ascii.vtu", mesh(MIXED), "SetDataModeToAscii")
write("inline.vtu", mesh(MIXED), "SetDataModeToBinary", PLAIN)
write("inline-zlib.vtu", mesh(MIXED), "SetDataModeToBinary", "SetHeaderTypeToUInt64")
write("appended.vtu", mesh(MIXED), PLAIN, "SetHeaderTypeToUInt64")
write("appended-zlib.vtu", mesh(MIXED))
write("raw.vtu", mesh(MIXED), RAW, PLAIN)
write("raw-zlib-big-endian.vtu", mesh(MIXED), RAW, "SetByteOrderToBigEndian")
write("quadratic.vtu", mesh(QUADRATIC))
POLYGONS = [(3, [0, 1]), (9, [0, 1, 4, 3]), (9, [1, 2, 5, 4]), (6, [6, 3, 7, 4, 8, 5])]
write("polygons.vtp", mesh(POLYGONS, vtkCommonDataModel.vtkPolyData))
write("lz4.vtu", mesh(MIXED), "SetCompressorTypeToLZ4")
