"""The C guide's programs build as it says, and print what it shows."""

import shlex

import compiled
from pages import blocks
from support import ROOT, picofec

PAGE = ROOT / "docs/guides/c.md"


def test_each_program_prints_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exports = [block.splitlines()[0] for block in blocks(PAGE, "console")]
    build, run = blocks(PAGE, "sh")[0].split("&&")

    for program, expected in zip(blocks(PAGE, "c"), blocks(PAGE, "text"), strict=True):
        above = PAGE.read_text().partition(program)[0]
        export = [command for command in exports if command in above][-1]
        picofec(*shlex.split(export.removeprefix("$ picofec ")))
        (tmp_path / "main.c").write_text(program)
        compiled.call(*shlex.split(build), "-Werror")
        printed, _ = compiled.call(*shlex.split(run))
        assert printed.decode() == expected
