"""Fits a file as a user would, for the tests of the readers of binary formats."""

import json
import subprocess

from drape_cli import columns
from drape_testing import ROOT, TIMEOUT_SECONDS

FILES = ROOT / "tests/data/files"


def ramp(x, y):
    """The field that the files hold."""
    return 10 + 2 * x - 3 * y


def fields_at(server, probe):
    """Each field of the model "m" at a place such as "1,2"."""
    found = columns(server.drape("eval", "m", "--at", probe))
    return {name: cells[0] for name, cells in list(found.items())[probe.count(",") + 1 :]}


def fitted(server, path, *flags, at):
    """Each field of the file's model at a place."""
    server.drape("fit", "m", path, *flags)
    return fields_at(server, at)


def report(server, path, *flags):
    return json.loads(server.drape("fit", "m", path, "--json", *flags).stdout)["report"]


def refusal(server, path, *flags):
    """What `drape fit` says of a file that it must refuse."""
    result = server.drape("fit", "m", path, *flags, status=None)
    assert result.returncode in (1, 2), result.stderr
    return result.stderr


def follow(message, path):
    """Runs the command that ends a refusal, with the file's name for FILE."""
    command = message.rpartition(" with: ")[2].replace("FILE", str(path))
    subprocess.run(["sh", "-c", command], check=True, timeout=TIMEOUT_SECONDS, capture_output=True)
