"""The tutorial, step by step: its commands, its programs, and what it says they print."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import picofec as library
from picofec.boards.firmware import board_files
from scripts import emulated_or_skip, mpremote, wait_for_prompt
from support import ROOT, picofec

PAGE = (ROOT / "docs/guides/tutorial.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def commands(*start):
    lines = map(shlex.split, "".join(blocks("sh")).splitlines())
    return [words[1:] for words in lines if tuple(words[: len(start)]) == start]


@pytest.fixture(autouse=True)
def programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, program in zip(re.findall(r"as `(\w+\.py)`", PAGE), blocks("python"), strict=True):
        Path(name).write_text(program)


def line_of(command, device=None):
    _, near, far, _, baud, _, channel, _, latency = command
    line = library.line(
        near, device or far, baud=int(baud), channel=channel, latency_ms=int(latency)
    )
    line.behind_ms = float("inf")  # a busy machine is no fault
    return line


def test_a_file_and_then_messages_cross_the_line(capsys):
    [receiving], [sending] = commands("picofec", "receive-file"), commands("picofec", "send-file")
    Path("numbers.txt").write_text("shorter than the page's\n" * 20)
    with line_of(commands("picofec", "line")[0]):
        with subprocess.Popen([sys.executable, "-m", "picofec", *receiving]) as receiver:
            assert picofec(*sending).status == 0
        assert receiver.returncode == 0
        with subprocess.Popen([sys.executable, "shout.py"]) as shout:
            try:
                runpy.run_path("talk.py")
            finally:
                shout.kill()
    assert Path("inbox/numbers.txt").read_text() == Path("numbers.txt").read_text()
    assert capsys.readouterr().out == blocks("text")[0]


@pytest.mark.thorough
@pytest.mark.emulated
def test_the_pico_answers_the_same(capsys):
    files = {path: data for path, data in board_files("armv6m").items() if "/fec/" in path}
    with emulated_or_skip(None, files, uart=True) as pico:
        wait_for_prompt(pico)
        mpremote(pico.device, *commands("mpremote")[0])
        Path("talk.py").write_text(  # the emulator is far slower than the chip
            Path("talk.py").read_text().replace("38400))", "38400), timeout_ms=600_000)")
        )
        with line_of(commands("picofec", "line")[1], pico.uart):
            runpy.run_path("talk.py")
    assert capsys.readouterr().out == blocks("text")[0]
