#!/usr/bin/env python3
"""Writes coads_sst_january.csv from the COADS climatology in Debian's ferret-datasets."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

CLIMATOLOGY = Path("/usr/share/ferret-vis/data/coads_climatology.cdf")


def january_samples(climatology: Path) -> Iterator[tuple[float, float, float]]:
    """Yields longitude in [-180, 180), latitude and temperature for each cell with a value."""
    with netCDF4.Dataset(climatology) as dataset:
        lon = (np.asarray(dataset["COADSX"][:]) + 180) % 360 - 180
        lat = np.asarray(dataset["COADSY"][:])
        sst = np.ma.filled(dataset["SST"][0], np.nan)
    for row in np.argsort(lat):
        for column in np.argsort(lon):
            if np.isfinite(sst[row, column]):
                yield float(lon[column]), float(lat[row]), float(sst[row, column])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("climatology", nargs="?", type=Path, default=CLIMATOLOGY)
    climatology = parser.parse_args().climatology
    if not climatology.is_file():
        sys.exit(f"{climatology} is missing: install the package ferret-datasets")
    print("lon,lat,sst")
    for lon, lat, sst in january_samples(climatology):
        # Adding zero turns a rounded -0.0 into 0.0.
        print(f"{lon:g},{lat:g},{round(sst, 2) + 0.0:g}")


if __name__ == "__main__":
    main()
