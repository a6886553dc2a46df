"""The guide to a fixed code: its commands, its programs, and what it says they print."""

import re
import runpy
import shlex
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import arduino_build
import compiled
from noisy_line import NoisyLine
from picofec import channel
from picofec.boards.firmware import board_files
from scripts import emulated_or_skip, mpremote, wait_for_prompt
from support import ROOT, picofec

PAGE = (ROOT / "docs/guides/fixed-code.md").read_text()
DEVICE = "/dev/ttyUSB0"
NOISE = "gilbert:1e-4,recover=0.1,order=lsb+slip:5e-4,insert=3e-4"
EVENTFUL_SEED = 13  # with which even this short exchange meets each kind of fault


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def commands(program, device=DEVICE):
    lines = "".join(blocks("sh")).replace(DEVICE, device).splitlines()
    return [words[1:] for words in map(shlex.split, lines) if words[0] == program]


# By the names under which the page says to save them.
PROGRAMS = dict(zip(re.findall(r"as `(\w+\.py)`", PAGE), blocks("python"), strict=True))


def noting(faults, seed):
    """The noise, which adds the kind of each fault to a set."""
    noise = channel(NOISE).open_stream(np.random.default_rng(seed))

    def carry(byte):
        if (arrived := noise(bytes([byte]))) != bytes([byte]):
            faults.add(("dropped", "flipped", "inserted")[len(arrived)])
        return arrived

    return lambda data: b"".join(map(carry, data))


def test_the_probe_leads_to_the_advice_and_that_to_the_programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with NoisyLine(NOISE, looped=True) as line:
        probing, advising, _, exporting = commands("picofec", line.near)
        probed = picofec(*probing)
    advised = picofec(*advising)
    assert (probed.status, advised.status) == (0, 1)
    assert shlex.join(["picofec", *advising]).startswith(probed.out.splitlines()[-1])
    measured, chosen, _ = blocks("text")
    assert measured in probed.out and chosen in advised.out
    assert PROGRAMS["board.py"] in advised.out and PROGRAMS["pc.py"] in advised.out
    assert advised.out.splitlines()[-1] == shlex.join(["picofec", *exporting])


def talk(line):
    [[script]] = commands("python")
    for name, program in PROGRAMS.items():
        Path(name).write_text(program.replace(DEVICE, line.near))
    deadline = time.monotonic() + 300
    while not line.carried:  # a port says hello when it starts
        assert time.monotonic() < deadline, "the board's program did not start"
        time.sleep(0.05)
    try:
        runpy.run_path(script, run_name="__main__")
    finally:
        if pc := sys.modules.pop("pc", None):
            pc.uart.close()


def pipe(line):
    *arguments, _, file = commands("picofec", line.near)[2]
    slower = re.search("An emulated board needs `(.*?)`", PAGE)[1].split()
    run = picofec(*arguments, *slower, stdin=Path(file).read_bytes())
    assert (run.status, run.out) == (0, PROGRAMS[file]) and "unconfirmed" in run.err


@pytest.mark.emulated
def test_the_programs_exchange_packets_over_that_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    library = {path: data for path, data in board_files("armv6m").items() if "/fec/" in path}
    faults = set()
    forth, back = noting(faults, EVENTFUL_SEED), noting(faults, EVENTFUL_SEED + 1)
    with (
        emulated_or_skip(None, library, uart=True) as pico,
        NoisyLine(forth, pico.uart, back=back) as line,
    ):
        Path("board.py").write_text(PROGRAMS["board.py"])
        wait_for_prompt(pico)
        for arguments in commands("mpremote"):
            mpremote(pico.device, *arguments)
        talk(line)
        pipe(line)
    assert capsys.readouterr().out == blocks("text")[-1]
    assert faults == {"dropped", "flipped", "inserted"}


@pytest.mark.emulated
def test_the_sketch_does_the_same_on_a_simulated_uno(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert picofec(*commands("picofec")[-1]).status == 0
    for folder in ("libraries", "echo"):
        Path(folder).mkdir()
    Path("uplink").rename("libraries/uplink")
    Path("echo/echo.ino").write_text(*blocks("cpp"))
    program = arduino_build.built(tmp_path, tmp_path / "echo/echo.ino")

    faults = set()
    forth, back = noting(faults, EVENTFUL_SEED), noting(faults, EVENTFUL_SEED + 1)
    with (
        NoisyLine(forth, back=back) as line,
        subprocess.Popen([compiled.simulator(), program, line.far]) as uno,
    ):
        try:
            talk(line)
            pipe(line)
        finally:
            uno.kill()
    assert capsys.readouterr().out == blocks("text")[-1]
    assert faults == {"dropped", "flipped", "inserted"}
