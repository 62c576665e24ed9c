"""Runs every example of the manual: the fenced blocks marked `sh` or `python`.

Each page gets a fresh server, which stands in for 127.0.0.1:50051, and a scratch folder that holds
`examples/`. Its blocks run in order, in one shell and one Python, so each sees what earlier ones
defined. Blocks that can't run there are marked `console` or `text`.
"""

import os
import re
import select
import shutil
import signal
import subprocess
import sys
import textwrap
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from drape_testing import BIN_DIR, ROOT, TIMEOUT_SECONDS, environment

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")])
FENCE = re.compile(r"^( *)```(\S*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")

# Each driver reads file names from one descriptor, runs them, and answers on another.
SHELL_DRIVER = 'while read -r -u "$1" _block; do source "$_block"; echo >&"$2"; done'
PYTHON_DRIVER = """
import os, pathlib, sys
names = {"__name__": "__main__"}
for block in map(str.strip, open(int(sys.argv[1]))):
    exec(compile(pathlib.Path(block).read_text(), block, "exec"), names)
    os.write(int(sys.argv[2]), b"\\n")
"""
DRIVERS = {
    "sh": ["bash", "-e", "-o", "pipefail", "-c", SHELL_DRIVER, "sh"],
    "python": [sys.executable, "-u", "-c", PYTHON_DRIVER],
}


class Interpreter:
    """A shell or a Python that runs one file after another, and prints to the test's output."""

    def __init__(self, language, folder, env):
        requests, self._requests = os.pipe()
        self._answers, answers = os.pipe()
        self._process = subprocess.Popen(
            [*DRIVERS[language], str(requests), str(answers)],
            stdin=subprocess.DEVNULL,
            cwd=folder,
            env=env,
            pass_fds=[requests, answers],
            start_new_session=True,
        )
        os.close(requests)
        os.close(answers)

    def run(self, path):
        """Whether the file ran to its end."""
        os.write(self._requests, f"{path}\n".encode())
        for _ in range(TIMEOUT_SECONDS):
            if select.select([self._answers], [], [], 1)[0]:
                return os.read(self._answers, 1) == b"\n"
            # A program that it left in the background may be holding the pipe open.
            if self._process.poll() is not None:
                break
        return False

    def close(self):
        """Ends the interpreter, and whatever the examples left running."""
        os.close(self._requests)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(10)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        os.close(self._answers)


def blocks(text):
    """The line, the language and the code of each fenced block."""
    for match in FENCE.finditer(text):
        yield text.count("\n", 0, match.start()) + 1, match[2], textwrap.dedent(match[3])


def first_failure(text, address, scratch):
    """Runs a page's examples. Gives the line of the first that fails, or None."""
    folder = scratch / "work"
    shutil.copytree(ROOT / "examples", folder / "examples")
    env = environment(
        {
            "DRAPE_SERVER": address,
            "PATH": f"{BIN_DIR}:{Path(sys.executable).parent}:{os.environ['PATH']}",
            "PYTHONPATH": ROOT / "client" / "python" / "src",
        }
    )
    with ExitStack() as stack:
        interpreters = {language: Interpreter(language, folder, env) for language in DRIVERS}
        for interpreter in interpreters.values():
            stack.callback(interpreter.close)
        for line, language, code in blocks(text):
            if language in interpreters:
                path = scratch / f"line-{line}.{language}"
                path.write_text(re.sub(r"(127\.0\.0\.1|localhost):50051", address, code))
                if not interpreters[language].run(path):
                    return line
    return None


def name_of(page):
    return str(page.relative_to(ROOT))


def has_examples(page):
    return any(language in DRIVERS for _, language, _ in blocks(page.read_text()))


@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)], ids=name_of)
def test_examples_run(page, server, tmp_path):
    line = first_failure(page.read_text(), server.address, tmp_path)
    assert line is None, f"the example at {name_of(page)}:{line} failed; its output is below"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_example_escapes_under_another_mark(page):
    for line, language, _ in blocks(page.read_text()):
        assert language not in {"", "bash", "shell", "py", "python3"}, (
            f"mark the block at {name_of(page)}:{line} as sh, python, console or text"
        )


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(FENCE.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists(), f"{name_of(page)} links to {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", FENCE.sub("", target.read_text()), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in anchors, f"{name_of(page)} links to {path}#{anchor}"


@pytest.mark.parametrize(
    ("language", "setup", "good", "bad"),
    [
        ("sh", "a=1; sleep 60 &", "test $a = 1", "false | cat\ntrue"),
        ("python", "a = 1", "assert a == 1", "assert a == 2"),
    ],
)
def test_the_runner_keeps_state_and_notices_a_failure(language, setup, good, bad, tmp_path):
    page = "".join(f"```{language}\n{code}\n```\n" for code in [setup, good, bad])
    assert first_failure(page, "unused", tmp_path) == 7
