"""Tables for tests of the `drape` command, and a way to talk to it while it runs."""

import csv
import io
import json
import random
import select
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

from drape_testing import BIN_DIR, TIMEOUT_SECONDS, environment

# The plane v = x + 2 y.
HILL = "x,y,v\n0,0,0\n1,0,1\n0,1,2\n1,1,3\n"


def table(header, rows):
    """CSV text."""
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def scatter(count, seed=1):
    """Points of the unit square, its corners first."""
    draw = random.Random(seed).random
    return [(0, 0), (1, 0), (0, 1), (1, 1)] + [(draw(), draw()) for _ in range(count - 4)]


def columns(result):
    """What `drape eval` printed, by column: numbers where a whole column has them, else text."""
    names, *rows = csv.reader(io.StringIO(result.stdout))
    found = {}
    for index, name in enumerate(names):
        found[name] = [row[index] for row in rows]
        with suppress(ValueError):
            found[name] = [float(cell) for cell in found[name]]
    return found


def fit(server, text, *flags, model="m"):
    """Fits a table, and gives the report."""
    Path("samples.csv").write_text(text)
    return json.loads(server.drape("fit", model, "samples.csv", "--json", *flags).stdout)["report"]


@contextmanager
def running(address, *args, **streams):
    """A `drape` process with unbuffered pipes, unless `streams` says otherwise."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE) | streams
    command = [BIN_DIR / "drape", "--server", address, *args]
    with subprocess.Popen(
        command, bufsize=0, env=environment({"TERM": "xterm"}), **pipes
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def read_line(stream):
    """The next line of an unbuffered pipe. Fails rather than hangs."""
    assert select.select([stream], [], [], TIMEOUT_SECONDS)[0], "no line came"
    return stream.readline().decode()
