"""The program of the guide to a Connection in C builds as it says, and talks to Python."""

import shlex
import subprocess

import serial

import compiled
from noisy_line import NoisyLine
from pages import blocks
from picofec import Connection
from support import ROOT, picofec

PAGE = ROOT / "docs/guides/c-connection.md"


def test_the_program_says_hello_and_prints_what_arrives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    picofec(*shlex.split(blocks(PAGE, "console")[0].splitlines()[0])[2:])
    (tmp_path / "main.c").write_text(*blocks(PAGE, "c"))
    build, set_up, run = blocks(PAGE, "sh")[0].splitlines()
    compiled.call("gcc", *build.split()[1:], "-Wall", "-Wextra", "-Wconversion", "-Werror")
    with NoisyLine("bsc:1e-3") as line, serial.Serial(line.near, 115200) as port:
        compiled.call(*set_up.replace("/dev/ttyUSB0", line.far).split())
        with subprocess.Popen([run.split()[0], line.far], stdout=subprocess.PIPE) as program:
            try:
                link = Connection(port)
                assert link.receive(timeout_ms=60_000) == b"hello"
                link.send(b"and to you")
                link.flush()
                assert program.stdout.readline() == b"and to you\n"
            finally:
                program.kill()
