"""Tests of drape_client, against real servers. pytest.ini puts the package on the path."""

import os

import drape_client
import numpy as np
import pytest
from drape_testing import BIN_DIR, ROOT, Server


@pytest.fixture(autouse=True)
def _environment(monkeypatch, tmp_path):
    """Gives each test, and the processes it starts, these programs and this package alone."""
    for name in [name for name in os.environ if name.startswith("DRAPE_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", str(BIN_DIR), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "client" / "python" / "src"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def client():
    with Server() as server, drape_client.connect(server.address, tls=False) as connected:
        yield connected


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def square(rng):
    """x and y of 400 samples whose hull is the unit square."""
    x, y = rng.random((2, 400))
    x[:4], y[:4] = [0, 1, 0, 1], [0, 0, 1, 1]
    return x, y


@pytest.fixture
def globe(rng):
    """lon and lat of 2,000 samples all over the sphere."""
    return rng.uniform(-180, 180, 2000), np.degrees(np.arcsin(rng.uniform(-1, 1, 2000)))


@pytest.fixture
def ramp(client, square):
    """A model of 1 + 2x + 3y on the unit square, which every smooth method reproduces."""
    x, y = square
    return client.fit("ramp", x=x, y=y, values=1 + 2 * x + 3 * y)
