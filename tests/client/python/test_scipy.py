"""drape_client.scipy beside SciPy itself."""

import inspect
import pickle
import subprocess
import sys

import drape_client
import numpy as np
import pytest
import scipy.interpolate as theirs
from drape_client import scipy as ours
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay

pytestmark = pytest.mark.filterwarnings("ignore::drape_client.FitWarning")

CLASSES = ["LinearNDInterpolator", "NearestNDInterpolator", "CloughTocher2DInterpolator"]
METHODS = ["linear", "nearest", "cubic"]
XI = np.random.default_rng(1).uniform(-0.3, 1.3, (5, 60, 2))


@pytest.fixture(autouse=True)
def _use_the_test_server(client):
    ours.use(client)
    yield
    ours.use(None)


@pytest.fixture
def points(rng):
    return rng.random((300, 2))


def field(points, method):
    """Noise where the two agree on any data; a plane where their estimated gradients differ."""
    if method in ("cubic", "CloughTocher2DInterpolator"):
        return 1 + points[:, 0] - 2 * points[:, 1]
    return np.random.default_rng(2).normal(size=len(points))


def assert_alike(mine, other):
    assert (type(mine), mine.shape, mine.dtype) == (type(other), other.shape, other.dtype)
    # SciPy solves for its gradients only to 1e-6.
    assert_allclose(mine.real, other.real, atol=1e-5)
    assert_allclose(mine.imag, other.imag, atol=1e-5)


@pytest.mark.parametrize("name", ["griddata", "NearestNDInterpolator"])
def test_signatures(name):
    def parameters(module):
        found = inspect.signature(getattr(module, name)).parameters.values()
        return [(it.name, repr(it.default)) for it in found]

    assert parameters(ours) == parameters(theirs)


@pytest.mark.parametrize("name", CLASSES)
def test_every_form_of_arguments(name, points):
    values = field(points, name)
    x, y = np.linspace(-0.2, 1.2, 9), np.linspace(-0.2, 1.2, 7)[:, None]
    for given in (points, tuple(points.T), points.tolist()):
        mine, other = (getattr(module, name)(given, values) for module in (ours, theirs))
        for arguments in [(XI,), (x, y), ((x, y),), (0.5, 0.5), ((0.5, 0.5),), ([0.5, 0.5],)]:
            assert_alike(mine(*arguments), other(*arguments))
        assert_alike(mine(np.empty((0, 2))), other(np.empty((0, 2))))
    assert_array_equal(mine.points, other.points)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factors", [1, 1 + 2j, np.ones(1), np.arange(6).reshape(2, 3), [1j, 2]])
@pytest.mark.parametrize("fill", [np.nan, -1])
def test_complex_and_vector_values_and_fill(method, factors, fill, points):
    values = np.multiply.outer(field(points, method), factors)
    assert_alike(*(it.griddata(points, values, XI, method, fill) for it in (ours, theirs)))


@pytest.mark.parametrize("method", METHODS)
def test_rescale(method, points):
    values, scale = field(points, method), np.array([1e4, 1e-2])
    arguments = (points * scale, values, XI * scale, method)
    assert_alike(*(it.griddata(*arguments, rescale=True) for it in (ours, theirs)))


def test_positional_and_named_options(points):
    values = field(points, "cubic")
    for call in (
        lambda it: it.CloughTocher2DInterpolator(points, values, 7, 1e-8, 500, True)(XI),
        lambda it: it.CloughTocher2DInterpolator(points, values=values, tol=1e-8, maxiter=500)(XI),
        lambda it: it.LinearNDInterpolator(Delaunay(points), values, fill_value=0)(XI),
        lambda it: it.LinearNDInterpolator(points, values + 0j, 2j, True)(XI),
        lambda it: it.LinearNDInterpolator(points, np.arange(300))(XI),
        lambda it: it.LinearNDInterpolator(points, points @ np.ones((2, 700)))(XI[0]),
        lambda it: it.NearestNDInterpolator(x=points, y=values)(XI, distance_upper_bound=0.04),
    ):
        assert_alike(call(ours), call(theirs))


def test_the_cubic_interpolates_and_is_closer_to_a_smooth_field(rng):
    points, xi = rng.random((3000, 2)), rng.uniform(0.1, 0.9, (3000, 2))

    def smooth(at):
        return np.sin(5 * at[:, 0]) * np.cos(4 * at[:, 1])

    mine, other = (it.CloughTocher2DInterpolator(points, smooth(points)) for it in (ours, theirs))
    assert_allclose(mine(points), smooth(points), atol=1e-12)
    assert np.std(mine(xi) - smooth(xi)) < np.std(other(xi) - smooth(xi)) / 3


def test_missing_values_are_skipped(points):
    values = np.stack([field(points, "linear"), np.full(300, np.nan)], axis=1)
    values[::7, 0] = np.nan
    kept = ~np.isnan(values[:, 0])
    assert_alike(ours.griddata(points, values, XI), theirs.griddata(points[kept], values[kept], XI))


def test_new_values_refit_and_cannot_be_written_in_place(points):
    interpolator = ours.LinearNDInterpolator(points, np.zeros(300))
    with pytest.raises(ValueError, match="read-only"):
        interpolator.values[:] = 1
    interpolator.values = points[:, 0]
    assert_allclose(interpolator(0.4, 0.5), 0.4)


def test_a_pickled_interpolator_or_a_lost_model_is_fitted_again(client, points):
    interpolator = ours.CloughTocher2DInterpolator(points, field(points, "linear"))
    expected, saved = interpolator(XI), pickle.dumps(interpolator)
    assert np.isfinite(expected).any()
    client.delete(interpolator._model.name)
    assert_array_equal(interpolator(XI), expected)
    assert_array_equal(pickle.loads(saved)(XI), expected)


def test_griddata_uses_the_configured_server_and_leaves_nothing(server, monkeypatch, points):
    monkeypatch.setenv("DRAPE_SERVER", server.address)
    ours.use(None)
    ours.griddata(points, points[:, 0], XI)
    about = drape_client.connect().stats().server
    assert (about.point_count, about.model_count) == (300, 0)


def test_with_no_server_configured_a_private_one_starts():
    code = """
from drape_client.scipy import griddata
print(griddata([(0, 0), (1, 0), (0, 1)], [0, 4, 8], (0.25, 0.25)).round(9))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr, done.returncode) == ("3.0\n", "", 0)


def test_a_private_server_that_died_is_replaced(points):
    ours.use(None)
    interpolator = ours.LinearNDInterpolator(points, points[:, 0])
    process = interpolator._model.client._process
    process.kill()
    process.wait()
    assert_allclose(interpolator(0.4, 0.5), 0.4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda p: ours.griddata(np.ones((9, 3)), np.ones(9), p), "3 coordinates"),
        (lambda p: ours.griddata(p[:, 0], p[:, 0], 0.5), "1 coordinates"),
        (lambda p: ours.griddata(p, p[:, 0], np.ones((2, 3))), "xi has 3"),
        (lambda p: ours.griddata(p, p[1:, 0], p), "different number of values and points"),
        (lambda p: ours.griddata(p, p[:, 0], p, "quintic"), "'quintic'"),
        (lambda p: ours.griddata(p[:, [0, 0]], p[:, 0], p), "line"),
        (lambda p: ours.griddata(p[:0], p[:0, 0], p), "no points"),
        (lambda p: ours.NearestNDInterpolator(p, p[:, 0])(p, p=1), "Euclidean"),
    ],
)
def test_what_drape_cannot_do_is_a_value_error(call, words, points):
    with pytest.raises(ValueError, match=words):
        call(points)
