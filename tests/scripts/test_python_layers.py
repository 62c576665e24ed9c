"""The check of Python's imports must find a circle, however its last import is spelled."""

import sys

import pytest
from drape_testing import ROOT, run

SCRIPT = ROOT / "scripts" / "lib" / "check_python_layers.py"


def check(folder, last_import, status):
    """Checks a package in which `top` imports `middle`, which imports `sub.bottom`."""
    (folder / "pack" / "sub").mkdir(parents=True)
    for name, text in {
        "__init__": "from .top import Thing",
        "top": "from . import middle",
        "middle": "from .sub import bottom",
        "other": "",
        "sub/__init__": "",
        "sub/bottom": last_import,
    }.items():
        (folder / "pack" / f"{name}.py").write_text(text)
    return run(sys.executable, SCRIPT, folder / "pack", status=status).stderr


@pytest.mark.parametrize(
    "last_import",
    [
        "from .. import top",
        "from ..top import Thing",
        "from .. import Thing",
        "import pack.top",
        "from pack import top",
        "def later():\n  from ..top import Thing",
        "if TYPE_CHECKING:\n  from ..top import Thing",
    ],
)
def test_a_circle_is_named(last_import, tmp_path):
    assert "pack.middle -> pack.sub.bottom" in check(tmp_path, last_import, status=1)


@pytest.mark.parametrize("last_import", ["from .. import other", "import top"])
def test_imports_that_point_one_way_pass(last_import, tmp_path):
    assert check(tmp_path, last_import, status=0) == ""


def test_a_wrong_folder_does_not_pass(tmp_path):
    assert "no Python module" in run(sys.executable, SCRIPT, tmp_path, status=1).stderr
