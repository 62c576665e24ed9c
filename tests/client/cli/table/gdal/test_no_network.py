"""No file makes drape connect. Each names a listener on loopback, which GDAL's programs do call."""

import socketserver
import threading
from pathlib import Path

import numpy as np
import pytest
from drape_gis import FILES, fit_file, to_layer, write_features, write_points, write_raster
from drape_testing import run

POINTS = [("Point", [x, y], {"value": x}) for x, y in [(0, 0), (1, 0), (0, 1)]]


class Listener(socketserver.TCPServer):
    """Counts connections, and closes them."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.count = 0
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.env = {
            "no_proxy": "127.0.0.1",
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": self.url,
            "PROJ_USER_WRITABLE_DIRECTORY": Path.cwd(),
        }

    def verify_request(self, request, client_address):
        self.count += 1
        return False

    def is_called_only_by(self, *command, **options):
        """Whether nothing has connected so far, and this command then does."""
        before = self.count
        run(*command, env=self.env, status=None, **options)
        return before == 0 and self.count > 0


@pytest.fixture
def listener():
    with Listener() as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


def remote_raster(listener):
    return (
        '<VRTDataset rasterXSize="2" rasterYSize="2"><GeoTransform>0,1,0,2,0,-1</GeoTransform>'
        '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        '<VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
        f"<SourceFilename>/vsicurl/{listener.url}/a.tif</SourceFilename>"
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )


@pytest.mark.parametrize("name", ["a.vrt", "a.tif", "a.bil"])
def test_a_virtual_raster(shared_server, listener, name):
    Path(name).write_text(remote_raster(listener))
    shared_server.drape("fit", "m", name, env=listener.env, status=1)
    fit_file(shared_server, write_points())
    shared_server.drape("grid", "m", "--onto", name, "--out", "b.tif", env=listener.env, status=1)
    assert listener.is_called_only_by("gdalinfo", "-checksum", name)


@pytest.mark.parametrize("form", ["{}/a.geojson", "/vsicurl/{}/a.geojson", "/vsicurl?url={}/a.tif"])
def test_an_address_as_a_path(shared_server, listener, form):
    path = form.format(listener.url)
    assert (
        "No such file" in shared_server.drape("fit", "m", path, env=listener.env, status=1).stderr
    )
    if not path.startswith("/"):
        Path(path).parent.mkdir(parents=True)
        write_features(path, *POINTS)
        fit_file(shared_server, path, env=listener.env)
    assert listener.is_called_only_by("ogrinfo", path)


def test_a_mask_beside_a_raster(shared_server, listener):
    write_raster("a.tif", np.eye(2), (0, 1, 0, 2, 0, -1))
    Path("a.tif.msk").write_text(remote_raster(listener))
    shared_server.drape("fit", "m", "a.tif", env=listener.env, status=None)
    assert listener.is_called_only_by("gdal_translate", "-b", "mask", "a.tif", "b.tif")


def test_an_overview_named_beside_a_raster(shared_server, listener):
    write_raster("a.img", np.eye(2), (0, 1, 0, 2, 0, -1), "-of", "HFA")
    Path("a.img.aux.xml").write_text(
        '<PAMDataset><Metadata domain="OVERVIEWS">'
        f'<MDI key="OVERVIEW_FILE">/vsicurl/{listener.url}/a.tif</MDI></Metadata></PAMDataset>'
    )
    fit_file(shared_server, "a.img", env=listener.env)
    assert listener.is_called_only_by("gdalinfo", "a.img")


def test_a_link_to_a_coordinate_system(shared_server, listener):
    link = {"type": "link", "properties": {"href": f"{listener.url}/a.prj"}}
    write_features("a.json", *POINTS, crs=link)
    printed = shared_server.drape("fit", "m", "a.json", env=listener.env, status=1).stderr
    assert "drape follows no link); name it with --crs" in printed
    report, _ = fit_file(shared_server, "a.json", "--crs", "EPSG:3857", env=listener.env)
    assert report["domain"] == "DOMAIN_PLANE"
    assert listener.is_called_only_by("ogrinfo", "a.json")


def test_links_in_kml(shared_server, listener):
    run("ogr2ogr", "-f", "LIBKML", "a.kml", FILES / "geojson.geojson")
    link = f"<NetworkLink><Link><href>{listener.url}/b.kml</href></Link></NetworkLink>"
    style = f"<styleUrl>{listener.url}/b.kml#s</styleUrl><ExtendedData>"
    text = Path("a.kml").read_text().replace("<Placemark", link + "<Placemark", 1)
    Path("a.kml").write_text(text.replace("<ExtendedData>", style, 1))
    listener.env |= {"LIBKML_RESOLVE_STYLE": "YES", "LIBKML_EXTERNAL_STYLE": "YES"}
    assert fit_file(shared_server, "a.kml", env=listener.env)[0]["usedCount"] == "24"
    assert listener.count == 0  # GDAL 3.6 follows neither link, but a later one may.


def test_the_grids_of_a_datum_shift(shared_server, listener):
    fit_file(shared_server, FILES / "geojson.geojson")
    to_layer("old.gpkg", write_points(west=-71, south=42, side=1), crs="EPSG:4267")
    printed = shared_server.drape("eval", "m", "old.gpkg", env=listener.env)
    assert "nan" not in printed.stdout
    systems = ["-s_srs", "EPSG:4267", "-t_srs", "EPSG:4326"]
    assert listener.is_called_only_by("gdaltransform", *systems, stdin="-70.5 42.5\n")
