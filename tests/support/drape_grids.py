"""Reads the files of `drape grid` with other people's programs."""

import io
import json

import numpy as np
import pandas as pd
from drape_testing import run


def read_csv(text):
    return pd.read_csv(io.StringIO(text), dtype=object).astype(float)  # Rounds correctly.


# Each reader gives arrays of x, y and value, with an entry for each node in any order.


def read_with_gdal(path, band=1):
    exact = ["--config", "AAIGRID_DATATYPE", "Float64"]
    info = json.loads(run("gdalinfo", *exact, "-json", path).stdout)
    run("gdal_translate", *exact, "-of", "ENVI", "-b", band, path, "band.raw")
    values = np.fromfile("band.raw")
    values[values == float(info["bands"][band - 1]["noDataValue"])] = np.nan
    left, dx, _, top, _, dy = info["geoTransform"]
    row, column = np.divmod(np.arange(values.size), info["size"][0])
    return left + (column + 0.5) * dx, top + (row + 0.5) * dy, values


def read_with_gmt(path):
    text = run("gmt", "grd2xyz", path, "--FORMAT_FLOAT_OUT=%.17g", "--GMT_HISTORY=false").stdout
    return np.loadtxt(io.StringIO(text), unpack=True)
