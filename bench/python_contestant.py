"""The speed benchmark's contestants that run from Python. contestants.py describes the arguments.

Each contestant imports only its own package, and does so before the clock starts.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from workloads import Doubles

Arguments = dict[str, str]
Interpolant = Callable[[Doubles, Doubles], Any]
Fit = Callable[[Doubles, Doubles, Doubles], Interpolant]
Outcome = TypeVar("Outcome")


def timed(work: Callable[[], Outcome]) -> tuple[float, Outcome]:
    """How many seconds the work takes, and what it gives."""
    start = time.perf_counter()
    outcome = work()
    return time.perf_counter() - start, outcome


def scipy_contestant(_: Arguments) -> tuple[Fit, dict[str, Any]]:
    """CloughTocher2DInterpolator."""
    from scipy.interpolate import CloughTocher2DInterpolator

    def fit(x: Doubles, y: Doubles, values: Doubles) -> Interpolant:
        return CloughTocher2DInterpolator(np.column_stack([x, y]), values)

    return fit, {"version": version("scipy")}


def matplotlib_contestant(_: Arguments) -> tuple[Fit, dict[str, Any]]:
    """CubicTriInterpolator, with the quicker of its two estimators."""
    from matplotlib.tri import CubicTriInterpolator, Triangulation

    def fit(x: Doubles, y: Doubles, values: Doubles) -> Interpolant:
        return CubicTriInterpolator(Triangulation(x, y), values, kind="geom")

    return fit, {"version": version("matplotlib")}


def stripy_contestant(arguments: Arguments) -> tuple[Fit, dict[str, Any]]:
    """On the plane, the cubic of Renka's SRFPACK, with gradients found once, in the fit.

    On the sphere, linear interpolation, which is less work than its cubic. That one's gradients
    fail in single precision on 100,000 random samples, as "duplicate nodes".
    """
    import stripy  # type: ignore[import-not-found]

    def fit(x: Doubles, y: Doubles, values: Doubles) -> Interpolant:
        if arguments["domain"] == "sphere":
            globe = stripy.sTriangulation(np.radians(x), np.radians(y))
            return lambda a, b: globe.interpolate(np.radians(a), np.radians(b), values, 1)[0]
        mesh = stripy.Triangulation(x, y)
        slopes = np.array(mesh.gradient(values))
        return lambda a, b: mesh.interpolate(a, b, values, 3, slopes)[0]

    return fit, {"version": f"{version('stripy')} (only linear on the sphere)"}


def gpboost_contestant(arguments: Arguments) -> tuple[Fit, dict[str, Any]]:
    """An isotropic Matérn process with a nugget and a constant mean, by Vecchia's approximation.

    Its parameters are those of greatest likelihood on at most 5,000 samples with 30 neighbours,
    at the best of three smoothnesses. It predicts from all samples, with 60 neighbours.
    """
    from gpboost import GPModel  # type: ignore[import-not-found]

    def coordinates(x: Doubles, y: Doubles) -> Doubles:
        if arguments["domain"] == "plane":
            return np.column_stack([x, y])
        lon, lat = np.radians(x), np.radians(y)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def process(places: Doubles, smoothness: float) -> Any:
        shape = {"cov_function": "matern", "cov_fct_shape": smoothness}
        return GPModel(gp_coords=places, gp_approx="vecchia", num_neighbors=30, **shape)

    def fit(x: Doubles, y: Doubles, values: Doubles) -> Interpolant:
        places, mean = coordinates(x, y), values.mean()
        some = np.random.default_rng(0).permutation(values.size)[:5000]
        tried = {smoothness: process(places[some], smoothness) for smoothness in (0.5, 1.5, 2.5)}
        for trial in tried.values():
            trial.fit(y=values[some] - mean)
        best = min(tried, key=lambda it: tried[it].get_current_neg_log_likelihood())
        parameters = np.asarray(tried[best].get_cov_pars(format_pandas=False)).ravel()
        model = process(places, best)
        model.set_prediction_data(num_neighbors_pred=60)

        def predict(a: Doubles, b: Doubles) -> Doubles:
            found = model.predict(
                y=values - mean,
                gp_coords_pred=coordinates(a, b),
                cov_pars=parameters,
                predict_var=True,
            )
            return np.stack([found["mu"] + mean, np.sqrt(found["var"])])

        return predict

    return fit, {"version": version("gpboost"), "threads": len(os.sched_getaffinity(0))}


def pykrige_contestant(_: Arguments) -> tuple[Fit, dict[str, Any]]:
    """Ordinary kriging on the plane from the 30 nearest samples, in its compiled loop."""
    from pykrige.ok import OrdinaryKriging  # type: ignore[import-not-found]

    def fit(x: Doubles, y: Doubles, values: Doubles) -> Interpolant:
        model = OrdinaryKriging(x, y, values, "exponential", nlags=30, weight=True)

        def predict(a: Doubles, b: Doubles) -> Doubles:
            means, variances = model.execute("points", a, b, backend="C", n_closest_points=30)
            return np.stack([means, np.sqrt(variances)])

        return predict

    return fit, {"version": version("pykrige")}


def drape_contestant(arguments: Arguments) -> tuple[Fit, dict[str, Any]]:
    """drape_client, and the server at server=HOST:PORT."""
    import drape_client

    client = drape_client.connect(arguments["server"], progress=False)

    def fit(x: Doubles, y: Doubles, values: Doubles) -> Interpolant:
        model = client.fit("bench", x=x, y=y, values=values)
        return lambda a, b: model(x=a, y=b)

    about = f"{drape_client.__version__} (grpcio {version('grpcio')})"
    return fit, {"version": about, "threads": client.stats().server.thread_count}


def run_in_process(arguments: Arguments, samples: Doubles) -> dict[str, Any]:
    """Times a contestant above. With csv=FILE, the queries are read and written by pandas."""
    contestants = {
        "SciPy": scipy_contestant,
        "matplotlib": matplotlib_contestant,
        "stripy": stripy_contestant,
        "GPBoost": gpboost_contestant,
        "PyKrige": pykrige_contestant,
    }
    fit, about = contestants.get(arguments["contestant"], drape_contestant)(arguments)
    fit_seconds, interpolant = timed(lambda: fit(*samples))
    x, y = np.fromfile(arguments["queries"]).reshape(2, -1)
    # SciPy finishes its search structure at the first query. That is not held against it.
    interpolant(x[:2], y[:2])
    if "csv" in arguments:
        import pandas

        about["version"] += f" with pandas {version('pandas')}"

    def query() -> Any:
        if "csv" not in arguments:
            return interpolant(x, y)
        table = pandas.read_csv(arguments["csv"])
        table["value"] = interpolant(table["x"].to_numpy(), table["y"].to_numpy())
        table.to_csv("out.csv", index=False)
        return table["value"].to_numpy()

    query_seconds = []
    for _ in range(int(arguments["repeats"])):
        seconds, answers = timed(query)
        query_seconds.append(seconds)
    np.ma.filled(answers, np.nan).astype(np.float64).tofile(arguments["answers"])
    return {"threads": 1, "fit_seconds": fit_seconds, "query_seconds": query_seconds} | about


def run_gmt(arguments: Arguments, samples: Doubles) -> dict[str, Any]:
    """Times sphinterpolate with global gradients, on binary files.

    It only makes grids, in one command. So its fit is a run with 15 nodes less one that also has
    only 50 samples, and its queries, which must be a global grid, are the whole run less the fit's.
    """
    latitudes = np.fromfile(arguments["queries"]).reshape(2, -1)[1]
    rows = len(np.unique(latitudes))
    samples.T.tofile("all.bin")
    samples.T[:50].tofile("few.bin")

    def seconds(path: str, width: int, height: int) -> float:
        command = ["gmt", "sphinterpolate", path, "-bi3d", "-Qg", "-Rd", "-Ggrid.bin=bd"]
        command.append(f"-I{width}+n/{height}+n")
        return timed(lambda: subprocess.run(command, check=True))[0]

    start_up = min(seconds("few.bin", 5, 3) for _ in range(3))
    fit_seconds, query_seconds = [], []
    for _ in range(int(arguments["repeats"])):
        fit_seconds.append(seconds("all.bin", 5, 3))
        whole = seconds("all.bin", latitudes.size // rows, rows)
        query_seconds.append(max(whole - fit_seconds[-1], 1e-3))  # Noise may swamp a small grid.
    # The numbers follow a header, with the northern row first.
    nodes = np.frombuffer(Path("grid.bin").read_bytes()[-8 * latitudes.size :])
    nodes.reshape(rows, -1)[::-1].tofile(arguments["answers"])
    return {
        "version": subprocess.check_output(["gmt", "--version"], text=True).strip(),
        "threads": 1,
        "fit_seconds": max(float(np.median(fit_seconds)) - start_up, 1e-3),
        "query_seconds": query_seconds,
    }


def main() -> None:
    """Runs the contestant that contestant=NAME names."""
    arguments = dict(word.split("=", 1) for word in sys.argv[1:])
    run = run_gmt if arguments["contestant"] == "GMT" else run_in_process
    with contextlib.redirect_stdout(sys.stderr):  # GPBoost prints its warnings.
        outcome = run(arguments, np.fromfile(arguments["samples"]).reshape(3, -1))
    print(json.dumps(outcome))


if __name__ == "__main__":
    main()
