"""All that a release offered to scripts is still there. `buf breaking` guards the wire API."""

import json

import command_interface
import pytest
import python_interface
from differences import assert_kept, differences
from drape_testing import ROOT

RECORDS = sorted((ROOT / "tests" / "data" / "interfaces").glob("*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_flags_and_their_variables_remain(released):
    assert_kept(released["flags"], command_interface.flags())


def test_exit_codes_columns_and_json_keys_remain(released, server, tmp_path):
    commands = [it["command"] for it in released["commands"]]
    found = command_interface.outcomes(server, commands, tmp_path)
    for command, before, now in zip(commands, released["commands"], found, strict=True):
        assert_kept({command: before}, {command: now})


def test_python_names_and_signatures_remain(released):
    assert_kept(released["python"], python_interface.names())


@pytest.mark.parametrize(
    ("later", "complaint"),
    [
        (lambda a, b=1, d=3, *, c=2, e=4: 0, None),
        (lambda a=0, b=1, c=2: 0, None),
        (lambda a, b=1: 0, "/parameters/c is gone"),
        (lambda a, d=3, b=1, *, c=2: 0, "/parameters/b/position was 1, and is 2"),
        (lambda a, *, b=1, c=2: 0, "/parameters/b/position is gone"),
        (lambda a, /, b=1, *, c=2: 0, "/parameters/a/named is gone"),
        (lambda a, b=5, *, c=2: 0, "/parameters/b/default was '1', and is '5'"),
        (lambda a, b=1, *, c=2, d: 0, " now requires d"),
    ],
)
def test_a_signature_may_only_grow(later, complaint):
    before, now = map(python_interface.signature, [lambda a, b=1, *, c=2: 0, later])
    assert list(differences(before, now)) == ([complaint] if complaint else [])


@pytest.mark.parametrize(
    ("later", "complaint"),
    [
        ("  --new X  Text\n  --size N  Text [$DRAPE_SIZE]", None),
        ("  --sizes N  Text [$DRAPE_SIZE]", "/--size is gone"),
        ("  --size N  Text", "/--size/DRAPE_SIZE is gone"),
        ("  --size  Text [$DRAPE_SIZE]", "/--size/takes a value was True, and is False"),
    ],
)
def test_flags_may_only_be_added(later, complaint):
    before = command_interface.flags_in("Options:\n  --size N  Text [$DRAPE_SIZE]")
    now = command_interface.flags_in(f"Options:\n{later}")
    assert list(differences(before, now)) == ([complaint] if complaint else [])


@pytest.mark.parametrize("later", [[1.0, 2.000001], [1.0, "NaN"], [1.0], []])
def test_a_changed_answer_is_a_difference(later):
    assert list(differences([1.0, 2.0], later))
