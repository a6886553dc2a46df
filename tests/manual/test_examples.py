"""The manual's examples run, and print what it says. In their output, `...` stands for any text.

A `console` block is run here, and a block with `>>>` by doctest. A `python` block that starts with
`ON_THE_BOARD` runs on the virtual board, and prints the `text` block after it.
"""

import doctest
import os
import re
import shlex
import subprocess
import sysconfig
from itertools import pairwise

import pytest

from pages import FENCED, INDEX, PAGES, blocks, name_of
from scripts import run_virtual
from support import ROOT, picofec

ON_THE_BOARD = "# MicroPython\n"
WITHOUT_AN_EXAMPLE = INDEX, ROOT / "docs/glossary.md"


def assert_prints(expected, printed):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(expected, printed, flags), printed


def run(command):
    """What a terminal shows, with the warnings first. Starting a process is slow, and avoided."""
    if command.startswith("picofec ") and not re.search(r"[|<>;&$*]", command):
        done = picofec(*shlex.split(command)[1:])
        return done.err + done.out
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-c", command], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    return done.stderr + done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=name_of)
def test_the_commands_of_a_page_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    for name in ("README.md", "LICENSE", "docs"):
        (tmp_path / name).symlink_to(ROOT / name)
    session = "".join(blocks(page, "console")).replace("\\\n", "")
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        assert_prints(expected, run(command))


def board_programs():
    for page in PAGES:
        for (_, program), (kind, printed) in pairwise(
            [*FENCED.findall(page.read_text()), ("", "")]
        ):
            if program.startswith(ON_THE_BOARD):
                yield pytest.param(program, printed if kind == "text" else "", id=name_of(page))


@pytest.mark.parametrize(("program", "expected"), list(board_programs()))
def test_a_program_for_the_board_prints_what_the_page_shows(program, expected):
    assert_prints(expected, run_virtual(program))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in WITHOUT_AN_EXAMPLE], ids=name_of
)
def test_a_page_opens_with_an_example_that_is_run(page):
    opening = page.read_text().split("\n## ")[0]
    assert any(text.startswith(("$ ", ">>> ", ON_THE_BOARD)) for _, text in FENCED.findall(opening))
