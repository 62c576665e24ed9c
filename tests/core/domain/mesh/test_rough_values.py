"""Rough values at the vertices of a flat mesh get as much care as its triangles allow.

The yardstick is linear interpolation on the plane, which has the same triangles and is hard to beat
on such data. The plane's default does better still, by vertices in the gaps that a mesh can't add.
"""

import numpy as np
import pytest
from drape_wire import Wire, joined
from scipy.spatial import Delaunay


def tracks(random):
    """Ships' crossing tracks, sampled far more closely than they lie apart."""
    starts, ends = random.random_sample((2, 40, 1, 2))
    along = np.linspace(0, 1, 150)[:, None]
    return (starts + along * (ends - starts)).reshape(-1, 2) + random.normal(0, 3e-4, (6000, 2))


def stations(random):
    """Clusters, with a few lone places between them."""
    towns = random.random_sample((60, 1, 2)) + random.normal(0, 0.01, (60, 30, 2))
    return np.vstack([towns.reshape(-1, 2), random.random_sample((400, 2))])


def sea_floor(places, seed):
    """Waves of all lengths, as rough as Brownian motion."""
    random = np.random.RandomState(seed)
    numbers, turns = np.geomspace(3, 600, 200), random.uniform(0, 2 * np.pi, (2, 200))
    waves = numbers * np.stack([np.cos(turns[0]), np.sin(turns[0])])
    return np.sin(places @ waves + turns[1]) @ numbers**-0.5


def rmse_over_linears(wire, survey, seed):
    """The flat mesh's error over the yardstick's. It also checks that it hardly overshoots."""
    random = np.random.RandomState(seed)
    places = survey(random)
    triangulation = Delaunay(places)
    tested = random.random_sample((4000, 2))
    tested = tested[triangulation.find_simplex(tested) >= 0]
    values = sea_floor(places, seed) + random.normal(0, 0.1, len(places))

    def columns(rows, on_mesh):
        return {"x": rows[:, 0], "y": rows[:, 1]} | ({"z": 0 * rows[:, 0]} if on_mesh else {})

    def ask(rows, on_mesh):
        return joined(wire.call("Evaluate", {"model": "floor", "points": columns(rows, on_mesh)}))

    def rmse(on_mesh):
        points = columns(places, on_mesh)
        mesh = {"vertices": points, "triangles": triangulation.simplices.ravel().tolist()}
        where = {"mesh": mesh} if on_mesh else {"points": points}
        where |= {} if on_mesh else {"options": {"method": "linear"}}
        wire.one("Fit", {"model": "floor", "fields": [{"values": values}]} | where)
        return np.sqrt(np.mean((ask(tested, on_mesh) - sea_floor(tested, seed)) ** 2))

    on_plane = rmse(on_mesh=False)
    ratio = rmse(on_mesh=True) / on_plane
    middles = ask(places[triangulation.simplices].mean(axis=1), on_mesh=True)
    margin = 0.1 * np.ptp(values)
    assert values.min() - margin < middles.min()
    assert middles.max() < values.max() + margin
    return ratio


@pytest.mark.parametrize("survey", [tracks, stations])
def test_a_flat_mesh_is_within_three_percent_of_linear_on_average(shared_server, survey):
    wire = Wire(shared_server.address)
    assert np.mean([rmse_over_linears(wire, survey, seed) for seed in (1, 2, 3)]) < 1.03
