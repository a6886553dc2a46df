"""The program of the guide to erasure coding in C builds as it says, and prints what it says."""

import shlex

import compiled
from pages import blocks
from support import ROOT, picofec

PAGE = ROOT / "docs/guides/c-erasure.md"


def test_the_program_rebuilds_the_lost_payload(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    picofec(*shlex.split(blocks(PAGE, "console")[0].splitlines()[0])[2:])
    (tmp_path / "main.c").write_text(*blocks(PAGE, "c"))
    build, run = blocks(PAGE, "sh")[0].splitlines()
    program, printed = run.split("  # ")
    compiled.call("gcc", *build.split()[1:], "-Wall", "-Wextra", "-Wconversion", "-Werror")
    assert compiled.call(program)[0].decode() == printed + "\n"
