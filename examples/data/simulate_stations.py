#!/usr/bin/env python3
"""Writes rockies_terrain.csv from ETOPO5 in ferret-datasets, and invents stations on it."""

import argparse
import sys
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RectBivariateSpline

Array = NDArray[np.float64]

RELIEF = Path("/usr/share/ferret-vis/data/etopo5.cdf")
WEST, EAST, SOUTH, NORTH = -112, -103, 35, 42
NODES_PER_DEGREE = 12
STATION_COUNT = 240
LAPSE_RATE = -0.0065  # °C per metre.
NOISE = 0.4  # °C.


def true_temperature(lon: Array, lat: Array, elevation: Array) -> Array:
    """An invented summer day: cooler to the north and with height, with a warm and a cool patch."""
    warm = 3 * np.exp(-((lon + 109.5) ** 2 + (lat - 38) ** 2) / 4)
    cool = -2.5 * np.exp(-((lon + 105) ** 2 + (lat - 40) ** 2) / 2)
    waves = 0.8 * np.sin(1.7 * lon + lat) * np.cos(1.9 * lat - 0.6 * lon)
    temperature: Array = 36 - 0.6 * (lat - SOUTH) + warm + cool + waves + LAPSE_RATE * elevation
    return temperature


def read_terrain(relief: Path) -> tuple[Array, Array, Array]:
    """The longitudes, the latitudes, and a row of heights for each latitude."""
    columns = np.arange(WEST * NODES_PER_DEGREE, EAST * NODES_PER_DEGREE + 1)
    rows = np.arange(SOUTH * NODES_PER_DEGREE, NORTH * NODES_PER_DEGREE + 1)
    with netCDF4.Dataset(relief) as dataset:  # It starts at 0°E, 90°S.
        heights = dataset["ROSE"][rows + 90 * NODES_PER_DEGREE, columns + 360 * NODES_PER_DEGREE]
    return columns / NODES_PER_DEGREE, rows / NODES_PER_DEGREE, np.asarray(heights, float)


def place_stations(random: np.random.Generator) -> tuple[Array, Array]:
    """As in a real network, they crowd along the mountains' east foot, and shun a desert."""
    lon = random.uniform(WEST + 0.3, EAST - 0.3, 20 * STATION_COUNT).round(3)
    lat = random.uniform(SOUTH + 0.3, NORTH - 0.3, 20 * STATION_COUNT).round(3)
    towns = np.exp(-(((lon + 105) / 0.6) ** 2) - ((lat - 39.5) / 1.5) ** 2)
    desert = np.hypot(lon + 110, lat - 37) < 1.3
    kept = (random.random(lon.size) < 0.2 + 0.8 * towns) & ~desert
    return lon[kept][:STATION_COUNT], lat[kept][:STATION_COUNT]


def write(name: str, header: str, *columns: Array) -> None:
    path = Path(__file__).with_name(name)
    np.savetxt(path, np.column_stack(columns), "%.7g", ",", header=header, comments="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("relief", nargs="?", type=Path, default=RELIEF)
    relief = parser.parse_args().relief
    if not relief.is_file():
        sys.exit(f"{relief} is missing: install the package ferret-datasets")
    lons, lats, heights = read_terrain(relief)
    nodes = (axis.ravel().round(3) for axis in np.meshgrid(lons, lats))
    write("rockies_terrain.csv", "lon,lat,elevation", *nodes, heights.ravel())

    random = np.random.default_rng(1)
    lon, lat = place_stations(random)
    elevation = RectBivariateSpline(lats, lons, heights).ev(lat, lon).round()
    measured = true_temperature(lon, lat, elevation) + random.normal(0, NOISE, lon.size)
    header = "lon,lat,elevation,temperature"
    write("rockies_stations.csv", header, lon, lat, elevation, measured.round(1))


if __name__ == "__main__":
    main()
