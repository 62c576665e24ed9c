"""Runs each program of examples/ against a real server."""

import shutil
import sys

import pytest
from drape_testing import BIN_DIR, ROOT, json_stream, run

EXAMPLES = ROOT / "examples"
# The samples lie on the plane x + 2 y, which every method reproduces.
ANSWER = "height 1.000000, dx 1.000000, dy 2.000000\n"


@pytest.fixture
def env(server):
    return {"DRAPE_SERVER": server.address}


def test_grpcurl(env):
    _, reply = json_stream(run(EXAMPLES / "grpcurl" / "hill.sh", env=env).stdout)
    (height,) = reply["fields"]
    assert height["values"] + height["dx"] + height["dy"] == pytest.approx([1, 1, 2])


def test_python(env):
    env["PYTHONPATH"] = ROOT / "client" / "python" / "src"
    assert run(sys.executable, EXAMPLES / "python" / "hill.py", env=env).stdout == ANSWER


def test_cpp_client(env):
    assert run(BIN_DIR.parent / "tests" / "hill_client", env=env).stdout == ANSWER


def test_cpp_engine():
    assert run(BIN_DIR.parent / "tests" / "hill_engine").stdout == ANSWER


def test_go_from_the_proto_files_alone(env, tmp_path):
    project = shutil.copytree(EXAMPLES / "go", tmp_path / "go")
    # The first run downloads and compiles gRPC for Go.
    env["CGO_ENABLED"] = 0
    run(project / "generate.sh", ROOT / "proto", env=env, timeout=600)
    assert run("go", "run", ".", cwd=project, env=env, timeout=600).stdout == ANSWER
