"""The rows of the speed benchmark that time `smooth` in process."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from contestants import Job, Run, Runner, is_installed
from engine_rows import DOMAINS, fit_time, peak, rate
from results import Figure, Row

HEATON = "heaton_satellite.train.csv"


def _beside(work: str, peer: str, ours: Run, theirs: Run) -> Row:
    """Shows how good the forecasts were that took the times."""
    scores = Figure("drape", [ours.crps], "CRPS"), Figure(peer, [theirs.crps], "CRPS")
    return Row(f"{work}: CRPS over {peer}'s", scores[0], scores[1])


def _whole_time(contestant: str, runs: list[Run]) -> Figure:
    seconds = [run.fit_seconds + run.query_count / run.rates[0] for run in runs]
    return Figure(contestant, seconds, "s", runs[0].threads)


def heaton(runner: Runner) -> Iterator[Row]:
    """The satellite temperatures of Heaton and others' competition, if the data have them."""
    if runner.data is None or not (runner.data / HEATON).exists():
        print(f"Heaton's rows are left out: they need --data with {HEATON}", file=sys.stderr)
        return
    job = Job("sphere", data_set=runner.data / HEATON)
    work = "Fit Heaton's temperatures and predict with errors"
    ours = runner.fits("drape", job, errors=1)
    if not is_installed("GPBoost"):
        yield Row(work, _whole_time("drape", ours))
        return
    theirs = runner.fits("GPBoost", job, errors=1)
    times = _whole_time("GPBoost", theirs), _whole_time("drape", ours)
    yield Row(f"{work}: GPBoost", *times, at_least=20, plotted=True)
    yield _beside("Those predictions", "GPBoost", ours[0], theirs[0])


def errors(runner: Runner) -> Iterator[Row]:
    """Queries with errors. PyKrige gets few samples, since it holds a matrix of all their pairs."""
    noisy = Job(noisy=True)
    for job, peer in ((noisy, "GPBoost"), (replace(noisy, sample_count=2000), "PyKrige")):
        if is_installed(peer):
            ours, theirs = runner.run("drape", job, errors=1), runner.run(peer, job, 0.02, errors=1)
            work = f"Query with errors, {ours.sample_count:,} samples: {peer}"
            yield Row(work, rate("drape", ours), rate(peer, theirs), 1000, plotted=True)
            yield _beside("Those queries", peer, ours, theirs)
    for domain in DOMAINS:
        job = replace(noisy, domain=domain)
        ours, usual = runner.run("drape", job, errors=1), runner.run("drape", job)
        work = f"Query rate of smooth with errors over the default's without, {domain}"
        yield Row(work, rate("smooth", ours), rate("default", usual), at_least=1 / 3)
        size = Figure("smooth", [ours.model_bytes / ours.sample_count], "bytes a sample")
        yield Row(f"Size of a smooth model, {domain}", size)


def smooth_fit(runner: Runner) -> Iterator[Row]:
    """A smooth fit against the default one."""
    job = Job(sample_count=1_000_000, noisy=True)
    ours, usual = (
        ("smooth", runner.fits("drape", job, errors=1)),
        ("default", runner.fits("drape", job)),
    )
    label = f"{ours[1][0].sample_count:,} samples, smooth over the default"
    yield Row(f"Time to fit {label}", fit_time(*ours), fit_time(*usual), at_most=10)
    yield Row(f"Peak memory of {label}", peak(*ours), peak(*usual), at_most=3)


def smooth_scaling(runner: Runner) -> Iterator[Row]:
    """Ten times the samples."""
    large, small = (
        (
            f"{runner.scaled(count):,}",
            runner.fits("drape", Job(sample_count=count, noisy=True), errors=1),
        )
        for count in (10_000_000, 1_000_000)
    )
    label = f"{large[0]} samples over {small[0]}, smooth"
    yield Row(f"Time to fit {label}", fit_time(*large), fit_time(*small), at_most=13)
    yield Row(f"Peak memory of {label}", peak(*large), peak(*small), at_most=13)
