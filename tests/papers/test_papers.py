"""The papers' tables, through a real server. tests/papers has all of them.

These are the columns that need no derivative at the middle of an edge, which a fit can't be given.
"""

import csv
import io

import drape_client
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::drape_client.FitWarning")


@pytest.fixture(scope="module")
def client(shared_server):
    with drape_client.connect(shared_server.address) as connected:
        yield connected


def sphere_function(x, y, z):
    return 1 + x**8 + np.exp(2 * y**3) + np.exp(2 * z**2) + 10 * x * y * z


def ring_function(x, y, z):
    return (1 + x**8 + y**3 + z**2) / 4000


def franke(x, y):
    x, y = 9 * x, 9 * y
    return (
        0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
        + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


def partials(function, points):
    """The derivative by each column of `points`, exact to rounding by the complex step."""
    return [function(*(points + 1e-30j * axis).T).imag * 1e30 for axis in np.eye(points.shape[1])]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def octahedron(refinements):
    """The vertices and the triangles of the refined octahedron."""
    signs = np.array([[x, y, z] for x in (1, -1) for y in (1, -1) for z in (1, -1)])
    faces = np.array([np.diag(sign)[:: sign.prod()] for sign in signs], dtype=float)
    for _ in range(refinements):
        a, b, c = faces.transpose(1, 0, 2)
        ab, bc, ca = unit(a + b), unit(b + c), unit(c + a)
        pieces = [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]
        faces = np.concatenate([np.stack(piece, axis=1) for piece in pieces])
    vertices, numbers = np.unique(faces.reshape(-1, 3), axis=0, return_inverse=True)
    return vertices, numbers.reshape(-1, 3)


def lattice(vertices, triangles, n):
    """Liu and Schumaker's points: the normalised i a + j b + k c, with i + j + k = n."""
    mixes = np.array([(i, j, n - i - j) for i in range(n + 1) for j in range(n + 1 - i)])
    return unit(mixes @ vertices[triangles]).reshape(-1, 3)


def ring_point(u, v):
    tube = 1 + 0.3 * np.cos(5 * u)
    reach = 2 + tube * np.cos(v)
    return np.stack([reach * np.cos(u), reach * np.sin(u), tube * np.sin(v)], axis=-1)


def ring(level):
    along, around = 24 << (level - 1), 15 << (level - 1)
    i, j = np.divmod(np.arange(along * around), around)
    parameters = 2 * np.pi * np.column_stack([i / along, j / around])
    a, b, c, d = (
        (i + di) % along * around + (j + dj) % around for di, dj in [(0, 0), (1, 0), (1, 1), (0, 1)]
    )
    triangles = np.concatenate([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
    normals = unit(np.cross(*partials(ring_point, parameters)))
    return drape_client.Mesh(ring_point(*parameters.T), triangles, normals)


def random_directions(count, seed):
    return unit(np.random.default_rng(seed).normal(size=(count, 3)))


def xyz(points):
    return dict(zip("xyz", points.T, strict=True))


def fit(client, function, sites, *, exact, **options):
    """A model as published, from the function's values, and its gradients too if `exact`."""
    slopes = dict(zip(["dx", "dy", "dz"], partials(function, sites), strict=True))
    return client.fit(
        **xyz(sites),
        values=function(*sites.T),
        derivatives=slopes if exact else None,
        as_published=True,
        **options,
    )


def sphere_errors(model, points):
    return np.abs(model(**xyz(points)) - sphere_function(*points.T)) / (2 + np.e**2)


@pytest.mark.parametrize(
    ("level", "printed", "digit"),
    [(2, 7.05e-2, 1e-4), (3, 1.05e-2, 1e-4), (4, 1.07e-3, 1e-5), (5, 7.62e-5, 1e-7)],
)
def test_liu_and_schumaker_table_1(client, level, printed, digit):
    vertices, triangles = octahedron(level - 1)
    points = lattice(vertices, triangles, 2 ** (10 - level) + 1)
    for rule in ["II", "III"]:
        model = fit(client, sphere_function, vertices, exact=True, domain="sphere", interior=rule)
        assert sphere_errors(model, points).max() == pytest.approx(printed, abs=digit)


@pytest.mark.parametrize(("level", "largest"), [(3, 3.26e-2), (4, 3.22e-3), (5, 2.00e-4)])
def test_liu_and_schumaker_table_5_with_every_derivative_estimated(client, level, largest):
    vertices, triangles = octahedron(level - 1)
    model = fit(client, sphere_function, vertices, exact=False, domain="sphere")
    errors = sphere_errors(model, lattice(vertices, triangles, 2 ** (10 - level)))
    assert errors.max() == pytest.approx(largest, rel=0.06)


@pytest.mark.parametrize(
    ("level", "projected", "spherical"),
    [(1, 8.08e-2, 7.83e-2), (2, 2.17e-2, 2.10e-2), (3, 2.10e-3, 2.05e-3), (4, 2.41e-4, 2.28e-4)],
)
def test_davydov_and_schumaker_on_the_sphere(client, level, projected, spherical):
    vertices, triangles = octahedron(level)
    points = random_directions(200_000, seed=1)
    mesh = drape_client.Mesh(vertices, triangles, vertices)
    for where, printed in [({"mesh": mesh}, projected), ({"domain": "sphere"}, spherical)]:
        model = fit(client, sphere_function, vertices, exact=True, method="powell-sabin", **where)
        assert sphere_errors(model, points).max() == pytest.approx(printed, rel=0.03)


def test_davydov_and_schumaker_in_two_stages(client):
    vertices, triangles = octahedron(4)
    mesh = drape_client.Mesh(vertices, triangles, vertices)
    sites = random_directions(3 * len(vertices), seed=2)
    model = fit(client, sphere_function, sites, exact=False, method="powell-sabin", mesh=mesh)
    errors = sphere_errors(model, random_directions(200_000, seed=1))
    assert errors.max() == pytest.approx(2.41e-4, rel=0.03)


@pytest.mark.parametrize(("level", "printed"), [(1, 5.50e-2), (4, 9.17e-5)])
def test_davydov_and_schumaker_on_the_ring(client, level, printed):
    mesh = ring(level)
    model = fit(client, ring_function, mesh.vertices, exact=True, method="powell-sabin", mesh=mesh)
    points = ring_point(*np.random.default_rng(1).uniform(0, 2 * np.pi, (2, 150_000)))
    largest = np.abs(model(**xyz(points)) - ring_function(*points.T)).max() / 3.51627
    assert largest == pytest.approx(printed, rel=0.1)


ZHANS_POINTS_IN_HUNDREDTHS = """
    0 0  50 0  100 0  15 15  70 15  50 20  25 30  40 30  75 40  85 25  55 45  0 50  20 45  45 55
    60 65  25 70  40 80  65 75  80 85  85 65  100 50  100 100  50 100  10 85  0 100  25 0  75 0
    25 100  0 25  75 100  0 75  100 25  100 75  19 19  32 75  79 46
"""


@pytest.mark.parametrize(
    ("flags", "largest", "mean"),
    [
        ("--method zhan", 0.042543, 0.004593),
        ("--method hybrid-cubic --interior linear --blend-exponent 2", 0.045273, 0.004627),
    ],
)
def test_zhan_table_1_by_the_command(shared_server, flags, largest, mean):
    sites = np.array(ZHANS_POINTS_IN_HUNDREDTHS.split(), dtype=float).reshape(-1, 2) / 100
    table = np.column_stack([sites, franke(*sites.T), *partials(franke, sites)])
    np.savetxt("sites.csv", table, delimiter=",", header="x,y,f,fx,fy", comments="")
    shared_server.drape(
        "fit", "zhan", "sites.csv", "--derivatives", "fx,fy", "--as-published", *flags.split()
    )
    grid = "x,y\n" + "".join(f"{i / 24},{j / 24}\n" for i in range(25) for j in range(25))
    rows = csv.DictReader(io.StringIO(shared_server.drape("eval", "zhan", "-", stdin=grid).stdout))
    x, y, f = np.array([[row["x"], row["y"], row["f"]] for row in rows], dtype=float).T
    errors = np.abs(f - franke(x, y))
    assert len(errors) == 625
    assert errors.max() == pytest.approx(largest, abs=1e-6)
    assert errors.mean() == pytest.approx(mean, abs=2e-6)
