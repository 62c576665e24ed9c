"""Real data sets, as pairs of files NAME.train.csv and NAME.test.csv, and forecasts' scores."""

import math
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from workloads import Doubles


@dataclass(frozen=True)
class DataSet:
    """Rows of two coordinates, a value, and any further columns."""

    name: str
    columns: list[str]
    train: Doubles
    test: Doubles


def _read_rows(path: Path) -> tuple[list[str], Doubles]:
    header, *lines = path.read_text(encoding="utf-8-sig").splitlines()
    names = header.replace(" ", "").lower().split(",")
    if names[:2] not in (["x", "y"], ["lon", "lat"]) or len(names) < 3:
        sys.exit(f"{path} must start with x,y,value or lon,lat,value, not {header}")
    return names, np.loadtxt(lines, delimiter=",", ndmin=2)


def read(path: Path) -> DataSet:
    """The set whose training file this is."""
    name = path.name.removesuffix(".train.csv")
    return DataSet(name, *_read_rows(path), _read_rows(path.with_name(f"{name}.test.csv"))[1])


def rms(errors: Doubles) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(errors**2)))


@dataclass(frozen=True)
class Skill:
    """How well Gaussian forecasts did. One missing forecast makes the first two NaN."""

    rmse: float
    crps: float
    coverage: float  # Of the 95% intervals.


def skill(errors: Doubles, deviations: Doubles) -> Skill:
    """Scores forecasts by their errors and the standard deviations that they claimed."""
    z = errors / deviations
    erf = np.vectorize(math.erf)(z / math.sqrt(2))
    crps = errors * erf + deviations * (math.sqrt(2) * np.exp(-z * z / 2) - 1) / math.sqrt(math.pi)
    return Skill(rms(errors), float(crps.mean()), float(np.mean(np.abs(z) <= 1.96)))
