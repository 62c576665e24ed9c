"""The manual's examples run, and give the output and the pictures that it shows."""

import re
from pathlib import Path

import pytest
from drape_docs import (
    BENCHMARK_PICTURES,
    DRIVERS,
    FENCE,
    PAGES,
    PICTURE,
    blocks,
    examples,
    faults,
    matches,
    shell_for,
)
from drape_testing import ROOT

LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [it for it in PAGES if examples(it.read_text())], ids=name_of)
def test_examples_give_what_the_page_shows(page, tmp_path):
    found = list(faults(page, shell_for(page), tmp_path))
    assert not found, "\n".join([*found, "If the change is meant, run scripts/update-docs."])


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_example_or_output_escapes_under_another_mark(page):
    for block in blocks(page.read_text()):
        where = f"the block at {name_of(page)}:{block.line}"
        assert block.mark not in {"", "bash", "shell", "py", "python3"}, (
            f"mark {where} as sh, python, output, console or text"
        )
        follows_example = block.follows is not None and block.follows.mark in DRIVERS
        if block.mark == "output":
            assert follows_example, f"{where} must come right after its example"
            assert re.search(r"\w", block.text), f"{where} shows nothing"
        elif block.mark not in {*DRIVERS, "console"}:
            assert not follows_example, f"mark {where} as output"
        if block.mark == "console" and block.text.startswith("$ "):
            lines = block.text.replace("\\\n", "").splitlines()
            assert all(it.startswith("$ ") for it in lines), f"{where} shows unchecked output"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_picture_has_its_command(page):
    text = page.read_text()
    made = {picture for example in examples(text) for picture in example.pictures}
    for picture in set(PICTURE.findall(text)) - made:
        command = BENCHMARK_PICTURES.get(Path(picture).name)
        assert command, f"no example comes before {picture}"
        assert command in text


def test_every_stored_picture_is_shown():
    shown = {
        (it.parent / name).resolve() for it in PAGES for name in PICTURE.findall(it.read_text())
    }
    assert shown == set((ROOT / "docs" / "images").iterdir())


def test_the_log_has_the_line_that_the_manual_shows(server):
    page = (ROOT / "docs" / "operations.md").read_text()
    (shown,) = (it.text for it in blocks(page) if it.text.startswith("time="))
    server.drape("fit", "sst", ROOT / "examples/data/coads_sst_january.csv")
    server.drape("gradient", "sst", "--at", "-70,37")
    server.stop()
    (line,) = (it for it in server.log.splitlines() if "method=Gradient" in it)
    assert matches(shown, line), line


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(FENCE.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists(), f"{name_of(page)} links to {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", FENCE.sub("", target.read_text()), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in anchors, f"{name_of(page)} links to {path}#{anchor}"
