"""GIS layers, rasters and workbooks as tables. GDAL's own programs write them."""

import gzip
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from drape_cli import HILL, columns, fit
from drape_gis import (
    FILES,
    UTM,
    centres,
    fit_file,
    slope,
    to_layer,
    value_at,
    write_features,
    write_points,
    write_raster,
)
from drape_testing import BIN_DIR, run

NORTH_UP = (1000.0, 20.0, 0.0, 620.0, 0.0, -20.0)
CORNERS = [("Point", [x, y], {"value": slope(x, y)}) for x, y in [(0, 0), (1, 0), (0, 1), (1, 1)]]


@pytest.fixture
def server(shared_server):
    return shared_server


def names(report):
    return [field["name"] for field in report["fields"]]


def refusal(server, *words, **options):
    return server.drape("fit", "m", *words, status=1, **options).stderr


def pack(path, *members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in members:
            archive.write(member, f"data/{member}")
    return path


@pytest.mark.parametrize(
    ("name", "probe", "domain"),
    [
        ("geojson.geojson", (-70.5, 42.5), "DOMAIN_SPHERE"),
        ("geopackage.gpkg", (-70.5, 42.5), "DOMAIN_SPHERE"),
        ("esri-grid.asc", (1050, 550), "DOMAIN_PLANE"),
    ],
)
@pytest.mark.parametrize("way", ["path", "renamed", "gzip", "pipe"])
def test_a_file_is_known_by_its_content(server, name, probe, domain, way):
    content = (FILES / name).read_bytes()
    Path("data").write_bytes(gzip.compress(content) if way == "gzip" else content)
    path = {"path": FILES / name, "pipe": "-"}.get(way, "data")
    report, _ = fit_file(server, path, stdin=content)
    assert (report["domain"], names(report)) == (domain, ["value"])
    assert value_at(server, *probe) == pytest.approx(slope(*probe), abs=0.01)


@pytest.mark.parametrize(
    "command",
    [
        "a.shp",
        "a.shp.zip",
        "a.fgb",
        "a.gpkg",
        "a.kml -f LIBKML",
        "a.kml -f KML",
        "a.kmz -f LIBKML",
        "a.geojsonl",
        "a.geojsons",
        "a.geojson -dim XYZ",
        "a.gpkg -nlt MULTIPOINT",
    ],
)
def test_each_kind_of_layer(server, command):
    out, *flags = command.split()
    run("ogr2ogr", *flags, out, FILES / "geojson.geojson")
    report, printed = fit_file(server, out)
    assert (names(report), report["options"]["crs"]) == (["value"], "EPSG:4326")
    assert "warning" not in printed
    assert value_at(server, -70.5, 42.5) == pytest.approx(-258.5, abs=0.01)


def test_esri_json(server):
    kind = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 32619}}
    fields = [{"name": "value", "type": "esriFieldTypeDouble"}]
    features = [{"attributes": it, "geometry": {"x": x, "y": y}} for _, (x, y), it in CORNERS]
    Path("a.json").write_text(json.dumps({**kind, "fields": fields, "features": features}))
    report, printed = fit_file(server, "a.json")
    assert "Esri JSON" in printed
    assert report["options"]["crs"] == UTM
    assert value_at(server, 0.5, 0.25) == pytest.approx(slope(0.5, 0.25))


def test_a_shapefile_needs_its_other_files(server):
    to_layer("a.shp", write_points())
    report, _ = fit_file(server, pack("all.zip", "a.shp", "a.shx", "a.dbf", "a.prj"))
    assert report["options"]["crs"] == UTM
    assert b"give its path" in refusal(server, "-", stdin=Path("a.shp").read_bytes())
    Path("a.shx").unlink()
    assert "a.shx" in refusal(server, "a.shp")
    assert "unzip FILE" in refusal(server, pack("other.zip", "points.csv"))


@pytest.mark.parametrize("out", ["a.xlsx", "a.ods"])
def test_a_sheet_is_read_as_its_csv_would_be(server, out):
    rows = [f"{x},{y},{slope(x, y) + 1e-11!r},2020-01-02,a" for x in (0, 1.5) for y in (0, 1.5)]
    Path("rows.csv").write_text("x,y,value,day,site\n" + "\n".join(rows) + "\n")
    run("ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", "-nln", "wells", out, "rows.csv")
    report, printed = fit_file(server, out)
    assert 'sheet "wells", names on line 1' in printed
    assert names(report) == ["value"]
    assert value_at(server, 0, 0) == pytest.approx(10 + 1e-11, abs=1e-13)
    assert columns(server.drape("eval", "m", out))["day"] == ["2020-01-02"] * 4

    Path("titled.csv").write_text('Survey,,\n,,\nx,y,v\n0,0,0\n1,0,1\n0,1,2\n1,1,"3,x"\n')
    run("ogr2ogr", "-update", "-oo", "HEADERS=NO", "-nln", "notes", out, "titled.csv")
    assert 'the sheets "wells", "notes"; choose one with --layer' in refusal(server, out)
    assert '"3,x" in column "v" is not a number' in refusal(server, out, "--layer", "notes")


def test_the_choice_of_layer(server):
    to_layer("a.gpkg", write_points(), "-nln", "wells")
    run("ogr2ogr", "-update", "-nln", "notes", "a.gpkg", "points.csv")
    assert 'layer "wells"' in fit_file(server, "a.gpkg")[1]  # The only one with geometry.
    to_layer("a.gpkg", write_points(west=0), "-update", "-nln", "Springs")
    assert '"wells", "Springs"; choose one with --layer' in refusal(server, "a.gpkg")
    for layer in ["springs", "2"]:
        assert fit_file(server, "a.gpkg", "--layer", layer)[0]["extent"]["x"]["max"] == 10_000
    assert fit_file(server, "a.gpkg", "--layer", "notes")[0]["extent"]["x"]["max"] == 410_000
    assert 'no layer "ponds", only "wells"' in refusal(server, "a.gpkg", "--layer", "ponds")
    assert "has no layers" in refusal(server, "points.csv", "--layer", "wells")


def test_attributes_that_repeat_the_place_are_neither_places_nor_fields(server):
    to_layer(
        "a.geojson", write_points(), "-s_srs", UTM, "-t_srs", "EPSG:4326", crs=None, keep="YES"
    )
    report, _ = fit_file(server, "a.geojson")
    assert (report["domain"], names(report)) == ("DOMAIN_SPHERE", ["value"])
    report, _ = fit_file(server, "a.geojson", "--x", "attribute_x", "--y", "attribute_y")
    assert (report["domain"], report["options"].get("crs", "")) == ("DOMAIN_PLANE", "")


def test_attributes_do_not_change_a_shapes_place(server):
    survey = {"lon_min": 30, "lat_min": 30, "lon_hemisphere": "W", "lat_hemisphere": "S"}
    path = write_features("a.json", *[(kind, at, survey | it) for kind, at, it in CORNERS])
    report, printed = fit_file(server, path, "--value", "value")
    assert report["extent"]["lon"] == {"min": 0, "max": 1}
    assert "warning" not in printed


def test_numbers_as_text_nulls_and_features_without_a_place(server):
    features = [(kind, at, {"value": str(it["value"]), "n": 1}) for kind, at, it in CORNERS]
    features += [(None, None, {"value": "5"}), ("Point", [0.2, 0.2], {"value": "NA", "n": None})]
    report, _ = fit_file(server, write_features("a.json", *features))
    assert (names(report), report["usedCount"], report["skippedCount"]) == (
        ["value", "n"],
        "4",
        "2",
    )


def test_contours_give_their_vertices(server):
    x, y = centres(NORTH_UP, 30, 30)
    write_raster("a.tif", slope(x, y), NORTH_UP)
    run("gdal_contour", "-3d", "-a", "level", "-i", 100, "a.tif", "lines.shp")
    report, printed = fit_file(server, "lines.shp", "--value", "level", "--value", "z")
    assert "the vertices of" in printed
    assert report["options"]["crs"] == UTM
    for field in ["level", "z"]:
        assert value_at(server, 1300, 320, field=field) == pytest.approx(slope(1300, 320), abs=0.01)


def test_a_closed_line_has_no_vertex_twice(server):
    ring = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]
    shapes = [("MultiLineString", [ring], {"v": 1}), ("Point", [0.5, 0.5], {"v": 2})]
    report, printed = fit_file(server, write_features("a.json", *shapes, ("Polygon", [ring], {})))
    assert report["rowCount"] == report["usedCount"] == "5"
    assert "passed over the polygons in 1 of 3 features" in printed


@pytest.mark.parametrize("out", ["zones.gpkg", "zones.shp"])
def test_the_remedy_for_polygons_works(server, out):
    def square(x, y):
        return [[[x + a, y + b] for a, b in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]]]

    zones = [("Polygon", square(x, y), {"value": slope(x, y)}) for x in (0, 2) for y in (0, 2)]
    run("ogr2ogr", out, write_features("zones.json", *zones))
    remedy = refusal(server, out).partition("with: ")[2]
    run("sh", "-c", remedy.replace("FILE", out))
    fit_file(server, "points.gpkg")
    assert value_at(server, 1, 1) == pytest.approx(9, abs=0.01)


@pytest.mark.parametrize(
    "command",
    [
        "a.tif -co TILED=YES -co COMPRESS=DEFLATE",
        "a.tif -co BIGTIFF=YES -co ENDIANNESS=BIG -ot Int16",
        "a.tif -mo AREA_OR_POINT=Point -ot Float32",
        "a.asc",
        "a.img -of HFA",
        "a.bil -of EHdr -ot Float32",
        "a.bsq -of ENVI",
        "a.bip -of ENVI -co INTERLEAVE=BIP -b 1 -b 1",
        "a.flt -of EHdr -ot Float32",
        "a.sdat -of SAGA",
        "a.grd -of GSAG",
        "a.grd -of GSBG -ot Float32",
        "a.grd -of GS7BG",
        "a.gpkg -ot Float32",
    ],
)
def test_each_kind_of_raster_without_its_blank_cells(server, command):
    out, *flags = command.split()
    values = slope(*centres(NORTH_UP, 5, 6))
    values[2, 2] = -9999
    report, _ = fit_file(server, write_raster(out, values, NORTH_UP, "-a_nodata", -9999, *flags))
    assert (report["rowCount"], report["extent"]["x"]) == ("29", {"min": 1010, "max": 1090})
    assert value_at(server, 1050, 570, field=names(report)[0]) == pytest.approx(slope(1050, 570))


@pytest.mark.parametrize("transform", [(1000, 16, 12, 620, 12, -16), (1000, 20, 0, 500, 0, 30)])
def test_rotated_and_upturned_cells(server, transform):
    x, y = centres(transform, 5, 6)
    fit_file(server, write_raster("a.tif", slope(x, y), transform))
    read = columns(server.drape("eval", "m", "a.tif"))
    assert (read["x"], read["y"]) == (list(x.flat), list(y.flat))
    assert read["value_fit"] == pytest.approx(list(slope(x, y).flat))


def test_bands_with_scale_offset_and_names(server):
    stored = np.arange(12).reshape(3, 4)
    band = "<Description>depth</Description><Scale>0.5</Scale><Offset>100</Offset>"
    flags = ["-ot", "Int16", "-b", 1, "-b", 1, "-a_nodata", 11]
    report, _ = fit_file(server, write_raster("a.tif", stored, NORTH_UP, *flags, band=band))
    assert names(report) == ["depth", "depth_4"]
    assert report["fields"][0]["range"] == {"min": 100, "max": 105}


@pytest.mark.parametrize("kind", ["UInt16", "Int16", "Float32"])
def test_transparent_cells_are_blank(server, kind):
    path = write_raster("a.tif", slope(*centres(NORTH_UP, 5, 6)), NORTH_UP, "-ot", kind)
    run("gdalwarp", "-dstalpha", "-te", 960, 460, 1140, 660, "-tr", 20, 20, path, "b.tif")
    report, _ = fit_file(server, "b.tif")
    assert (report["rowCount"], report["extent"]["x"]) == ("30", {"min": 1010, "max": 1090})


def test_signed_bytes(server):
    # The flag only labels the bytes, so they are put in afterwards.
    flags = ["-ot", "Byte", "-co", "PIXELTYPE=SIGNEDBYTE", "-a_nodata", -128]
    signed = Path(write_raster("s.tif", [[9, 1], [2, 3], [9, 4]], NORTH_UP, *flags))
    marked, meant = bytes([9, 1, 2, 3, 9, 4]), bytes([251, 1, 2, 3, 128, 4])
    signed.write_bytes(signed.read_bytes().replace(marked, meant))
    report, _ = fit_file(server, signed)
    assert (report["rowCount"], report["fields"][0]["range"]) == ("5", {"min": -5, "max": 4})


def test_a_grid_that_drape_wrote_is_read_back_exactly(server):
    fit(server, HILL)
    for out in ["a.asc", "a.tif"]:
        server.drape("grid", "m", "--size", "8x8", "--out", out)
        _, _, read, fitted = columns(server.drape("eval", "m", out)).values()
        assert len(read) == 64
        assert np.allclose(read, np.nan_to_num(fitted, nan=read), rtol=0, atol=1e-12)
        assert np.count_nonzero(np.isfinite(fitted)) >= 36


@pytest.mark.parametrize(
    "text",
    [
        "NCOLS 2\r\nNROWS 2\r\nXLLCENTER 1\r\nYLLCENTER 1\r\nCELLSIZE 2\r\nnan 0.1\r\n3 4\r\n",
        "\ufeffncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ndx 2\ndy 2\nnodata_value -1\n-1 0.1 3 4",
        "north: 4\nsouth: 0\neast: 4\nwest: 0\nrows: 2\ncols: 2\nnull: -1\n-1 0.1\n3 4\n",
    ],
)
def test_ascii_grids_as_programs_write_them(server, text):
    Path("a.asc").write_bytes(text.encode())
    Path("a.prj").write_text(
        run("gdalsrsinfo", "-o", "wkt_esri", "--single-line", UTM).stdout.strip()
    )
    assert fit_file(server, "a.asc")[0]["options"]["crs"] == UTM
    x, y, values, _ = columns(server.drape("eval", "m", "a.asc")).values()
    assert (x, y, values) == ([3, 1, 3], [3, 1, 1], [0.1, 3, 4])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("300", "NA", 'line 8: "NA" is not a number'),
        ("ncols 5", "ncols 4", "promises 24 cells, but it has 30"),
        ("nrows 6", "nrows 7", "promises 35 cells, but it has 30"),
    ],
)
def test_an_ascii_grid_is_checked(server, old, new, words):
    Path("a.asc").write_text((FILES / "esri-grid.asc").read_text().replace(old, new, 1))
    assert words in refusal(server, "a.asc")


@pytest.mark.parametrize("out", ["a.geojson", "a.geojsonl", "a.kml", "a.fgb", "a.shp", "a.gpkg"])
def test_a_layer_that_is_cut_short_is_refused(server, out):
    run("ogr2ogr", out, FILES / "geojson.geojson")
    Path(out).write_bytes(Path(out).read_bytes()[: -Path(out).stat().st_size // 5])
    assert "GDAL can't read" in refusal(server, out)


def test_rasters_that_are_no_tables(server):
    path = Path(write_raster("a.tif", np.ones((50, 50)), NORTH_UP))
    run(
        "gdal_translate",
        "-co",
        "PROFILE=BASELINE",
        "--config",
        "GDAL_PAM_ENABLED",
        "NO",
        path,
        "b.tif",
    )
    assert "does not say where its cells lie" in refusal(server, "b.tif")
    path.write_bytes(path.read_bytes()[:-5000])
    assert "GDAL can't read" in refusal(server, path)


def test_limits(server):
    sparse = ["-co", "SPARSE_OK=YES", "-co", "TILED=YES", "-a_ullr", 0, 1, 1, 0]
    run("gdal_create", "-outsize", 20_000, 20_000, *sparse, "huge.tif")
    assert "20000 by 20000 cells unpack to more than 2147483648" in refusal(server, "huge.tif")
    assert "--max-size" in refusal(server, FILES / "geojson.geojson", "--max-size", "2K")
    Path("a.shp").write_bytes(bytes(1 << 20))
    assert "unpacks to more than" in refusal(server, pack("a.zip", "a.shp"), "--max-size", "100K")
    long = write_features("long.json", ("Point", [0, 0], {"text": "a" * 70_000}))
    assert "limit of 64 KiB" in refusal(server, long)
    wide = write_features("wide.json", ("Point", [0, 0], {f"c{i}": 1 for i in range(16_385)}))
    assert "more than the limit of 16384" in refusal(server, wide)


def test_gdal_is_loaded_only_for_its_files(server):
    assert "gdal" not in run("ldd", BIN_DIR / "drape").stdout
    without = {"DRAPE_GDAL": Path("libgdal.so").absolute()}
    fit_file(server, write_points(), "--crs", UTM, env=without)
    server.drape("grid", "m", "--size", "3x3", "--out", "a.tif", env=without)
    printed = refusal(server, "a.tif", env=without)
    assert "its format is GeoTIFF" in printed
    assert "apt-get install gdal-bin" in printed
