"""Wrong usage, --help, and the shell completion and manual that must follow the flags."""

import re

import pytest
from drape_cli import HILL, fit
from drape_testing import BIN_DIR, ROOT, drape, run

COMMANDS = ["fit", "eval", "gradient", "grid", "stats", "validate", "integrate", "delete", "health"]


def flags_in_help(*command):
    return set(re.findall(r"^  (?:-h,)?(--[a-z-]+)", drape(*command, "--help").stdout, re.M))


def complete(line):
    """What bash offers at the end of `line`."""
    script = """
        source "$1"
        COMP_LINE=$2 COMP_POINT=${#2}
        read -ra COMP_WORDS <<<"$2"
        [[ $2 == *' ' ]] && COMP_WORDS+=('')
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _drape
        echo "${COMPREPLY[@]}"
    """
    path = ROOT / "client" / "cli" / "completion" / "drape.bash"
    return run("bash", "-c", script, "bash", path, f"{BIN_DIR}/{line}").stdout.split()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("", "a command is needed"),
        ("fits", "fits"),
        ("fit m", "FILE"),
        ("fit m - --method cubic", "hybrid-cubic"),
        ("fit m - --bounds 5,1", "MIN is above MAX"),
        ("fit m - --bounds 5", "MIN,MAX"),
        ("fit m - --vertices 2.5", "whole number"),
        ("fit m - --radius nan", "finite"),
        ("fit m - --radius 1 --radius 2", "--radius"),
        ("fit m - --value a b", "not expected: b"),
        ("fit m - --derivatives a", "two or three"),
        ("fit m - --domain surface", "--mesh"),
        ("fit m - --max-size much", "size"),
        ("eval m", "--at"),
        ("eval m - --at 0,0", "--at"),
        ("eval m --at 1", "2 to 3 numbers"),
        ("eval m --at 0,0 --hessian", "--hessian"),
        ("stats a b", "not expected: b"),
        ("stats --timeout -1", "--timeout"),
        ("stats --tls-client-key k", "--tls-client-cert"),
    ],
)
def test_wrong_usage_has_status_2(shared_server, command, words):
    result = shared_server.drape(*command.split(), status=2)
    assert result.stdout == ""
    assert words in result.stderr


def test_other_failures_have_status_1(shared_server):
    assert (
        "absent.csv: No such file" in shared_server.drape("fit", "m", "absent.csv", status=1).stderr
    )
    assert "Is a directory" in shared_server.drape("fit", "m", ".", status=1).stderr
    assert "unknown" in shared_server.drape("eval", "unknown", "--at", "0,0", status=1).stderr


def test_a_model_may_be_named_like_a_command(shared_server):
    fit(shared_server, HILL, model="stats")
    assert shared_server.drape("eval", "stats", "--at", "0,0").stdout.startswith("x,y,v\n")
    shared_server.drape("delete", "stats")


def test_version():
    assert drape("--version").stdout == "drape " + (ROOT / "VERSION").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_completion_and_the_manual_have_every_flag(command):
    flags = flags_in_help() | flags_in_help(command)
    assert "--server" in flags
    assert set(complete(f"drape {command} --")) == flags
    pages = ["grids.md"] * (command == "grid") + ["commands.md", "files.md"]
    manual = " ".join((ROOT / "docs" / page).read_text() for page in pages)
    assert flags - set(re.findall(r"--[a-z-]+", manual)) == set()


def test_completion_knows_commands_choices_and_models(server):
    fit(server, HILL, model="hill")
    start = f"drape --server {server.address}"
    assert complete(f"{start} ") == COMMANDS
    assert complete(f"{start} fit m f --method hy") == ["hybrid-cubic", "hybrid-quintic"]
    assert complete(f"{start} eval --extrapolate=n") == ["nearest"]
    assert complete(f"{start} eval --max-gap 2 h") == ["hill"]
    assert complete(f"{start} fit m f --like ") == ["hill"]
    assert complete(f"{start} eval hill ") == []
    assert complete(f"{start} grid m --extrapolate s") == ["smooth"]
    assert complete(f"{start} grid m --covariate-model elevation=h") == ["hill"]
    assert complete(f"{start} integrate m --covariate-model=elevation=") == ["hill"]
    assert complete("drape-server --data") == ["--data-dir"]
