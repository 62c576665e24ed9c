"""Writes a stored model of each domain into tests/data/models, with its answers beside it.

    PYTHONPATH=tests/support python tests/released/make_models.py

The files carry the number of their format. Once a release has written a format, its fixtures stay
as they are for ever; a new format adds its own.
"""

import json
import struct
import tempfile
from pathlib import Path

import numpy as np
from drape_testing import Server

FIXTURES = Path(__file__).parents[1] / "data" / "models"


def columns(names, rows):
    return dict(zip(names.split(), np.transpose(rows).tolist(), strict=True))


def fields(rows):
    """Two fields with values in different rows."""
    wave = np.sin(rows @ np.arange(1, rows.shape[1] + 1) / np.abs(rows).max()).tolist()
    gappy = [value**2 if row % 7 != 3 else "NaN" for row, value in enumerate(wave)]
    return [{"name": "wave", "values": wave}, {"name": "gappy", "values": gappy}]


def ring(around, across):
    """The vertices and the triangles of a torus."""
    i, j = np.divmod(np.arange(around * across), across)
    u, v = 2 * np.pi * i / around, 2 * np.pi * j / across
    radius = 2 + np.cos(v)
    a, b, c, d = (
        (i + di) % around * across + (j + dj) % across
        for di, dj in [(0, 0), (1, 0), (1, 1), (0, 1)]
    )
    vertices = np.column_stack([radius * np.cos(u), radius * np.sin(u), np.sin(v)])
    return vertices, np.column_stack([a, b, c, a, c, d]).reshape(-1, 3)


def cases():
    """For each domain: its name, a fit, and points to ask for."""
    random = np.random.default_rng(1)
    plane = random.random((40, 2))
    yield (
        "plane",
        {"points": columns("x y", plane), "fields": fields(plane)},
        columns("x y", random.uniform(0.25, 0.75, (8, 2))),
    )

    places = random.uniform([-180, -80], [180, 80], (48, 2))
    fit = {"points": columns("lon lat", places[8:]), "fields": fields(places[8:])}
    yield "sphere", fit | {"options": {"radius": 6371}}, columns("lon lat", places[:8])

    body = random.normal(size=(48, 3))
    body *= [3, 2, 1.5] / np.linalg.norm(body, axis=1, keepdims=True)
    fit = {"points": columns("x y z", body[8:]), "fields": fields(body[8:])}
    yield (
        "sphere-like",
        fit | {"options": {"domain": "DOMAIN_SPHERE_LIKE"}},
        columns("x y z", body[:8]),
    )

    vertices, triangles = ring(10, 8)
    mesh = {"vertices": columns("x y z", vertices), "triangles": triangles.ravel().tolist()}
    inside = vertices[triangles[::21]].transpose(0, 2, 1) @ [0.2, 0.3, 0.5]
    yield "surface", {"mesh": mesh, "fields": fields(vertices)[:1]}, columns("x y z", inside)


def main():
    with tempfile.TemporaryDirectory() as folder, Server("--data-dir", folder) as server:
        for domain, fit, points in cases():
            server.call("Fit", fit | {"model": domain})
            (reply,) = server.call("Gradient", {"model": domain, "points": points})
            stored = (Path(folder) / f"{domain}.drape").read_bytes()
            name = f"format-{struct.unpack_from('<I', stored, 8)[0]}-{domain}"
            (FIXTURES / f"{name}.drape").write_bytes(stored)
            answers = {"points": points, "fields": reply["fields"]}
            (FIXTURES / f"{name}.json").write_text(json.dumps(answers) + "\n")


if __name__ == "__main__":
    main()
