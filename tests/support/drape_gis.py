"""Makes GIS files with GDAL's own programs, and asks those about files."""

import io
import json
from pathlib import Path

import numpy as np
from drape_cli import columns, scatter, table
from drape_testing import ROOT, run

FILES = ROOT / "tests" / "data" / "files"
UTM = "EPSG:32619"
# A system that no authority lists.
OWN_ALBERS = "+proj=aea +lat_0=40 +lon_0=-71 +lat_1=41 +lat_2=44 +datum=WGS84 +units=m"


def slope(x, y):
    """The field of every test."""
    return 10 + 2 * x - 3 * y


def write_points(path="points.csv", west=400_000, south=4_700_000, side=10_000):
    places = [(west + side * x, south + side * y) for x, y in scatter(40)]
    Path(path).write_text(table("x,y,value", [(x, y, slope(x, y)) for x, y in places]))
    return path


def to_layer(out, csv, *flags, crs=UTM, keep="NO"):
    """Makes a layer of the points of a table with the columns x and y."""
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    words = [word for it in [*options, f"KEEP_GEOM_COLUMNS={keep}"] for word in ("-oo", it)]
    run("ogr2ogr", *words, *(["-a_srs", crs] if crs else []), *flags, out, csv)
    return out


def write_features(path, *features, **members):
    """GeoJSON of (geometry type, coordinates, properties)."""
    listed = [
        {"type": "Feature", "geometry": kind and {"type": kind, "coordinates": at}, "properties": p}
        for kind, at, p in features
    ]
    Path(path).write_text(json.dumps({"type": "FeatureCollection", **members, "features": listed}))
    return path


def write_raster(path, values, transform, *flags, crs=UTM, band=""):
    """A raster of these rows, with GDAL's six numbers. `band` is XML for a VRT's band."""
    values = np.asarray(values, "<f8")
    values.tofile("cells.raw")
    Path("cells.vrt").write_text(
        f'<VRTDataset rasterXSize="{values.shape[1]}" rasterYSize="{values.shape[0]}">'
        f"<SRS>{crs or ''}</SRS><GeoTransform>{','.join(map(repr, transform))}</GeoTransform>"
        f'<VRTRasterBand dataType="Float64" subClass="VRTRawRasterBand">{band}'
        '<SourceFilename relativeToVRT="1">cells.raw</SourceFilename></VRTRasterBand></VRTDataset>'
    )
    run("gdal_translate", "-q", *flags, "cells.vrt", path)
    return path


def centres(transform, width, height):
    """x and y of a raster's cells, row by row."""
    row, column = np.mgrid[:height, :width] + 0.5
    x0, xc, xr, y0, yc, yr = transform
    return x0 + column * xc + row * xr, y0 + column * yc + row * yr


def info(path):
    return json.loads(run("gdalinfo", "-json", "-proj4", path).stdout)


def cells(path):
    """A raster's first band, as GDAL reads it."""
    exact = ["--config", "AAIGRID_DATATYPE", "Float64"]
    run("gdal_translate", *exact, "-of", "ENVI", "-a_ullr", 0, 1, 1, 0, "-b", 1, path, "band.raw")
    return np.fromfile("band.raw").reshape(info(path)["size"][::-1])


def transformed(source, target, x, y):
    text = "".join(f"{a} {b}\n" for a, b in zip(np.ravel(x), np.ravel(y), strict=True))
    printed = run("gdaltransform", "-s_srs", source, "-t_srs", target, "-output_xy", stdin=text)
    return np.loadtxt(io.StringIO(printed.stdout), ndmin=2).T.reshape(2, *np.shape(x))


def fit_file(server, path, *flags, model="m", **options):
    """The report, and what was printed beside it."""
    result = server.drape("fit", model, path, "--json", *flags, **options)
    return json.loads(result.stdout)["report"], result.stderr


def value_at(server, x, y, *flags, field="value"):
    return columns(server.drape("eval", "m", "--at", f"{x},{y}", *flags))[field][0]
