"""The C under sanitizers and a fuzzer, and with real peers."""

import os
import random
import subprocess
from pathlib import Path

import pytest
import serial

import compiled
import picofec
from c_end import BUILDS
from pico_on_line import PicoOnLine
from picofec.exporting.connection import export_connection
from stations import CEnd, run_until

ROUGH = "bsc:1e-3+slip:1e-3,insert=1e-3"
FUZZED = BUILDS | {"middling": {"max_bytes": 200, "window": 256, "checks": 16}}


def built(folder, kind, source, compiler):
    export_connection("codec", folder, **FUZZED[kind])
    return compiled.build(folder, compiler, Path(__file__).with_name(source))


@pytest.mark.thorough(but_one_in=6)
@pytest.mark.parametrize("kind", FUZZED)
def test_no_input_and_no_order_of_calls_breaks_it(kind, tmp_path):
    fuzzer = built(
        tmp_path, kind, "fuzz.c", [*compiled.SANITIZED, "-fsanitize=bounds-strict", "-Og"]
    )
    compiled.call(fuzzer, 0, os.environ.get("PICOFEC_FUZZ_ROUNDS", 10))


@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("kind", ["roomy", "small"])
def test_it_echoes_to_the_host_over_pseudo_terminals(kind, tmp_path):
    echo, most = built(tmp_path, kind, "echo.c", ["gcc"]), BUILDS[kind]["max_bytes"]
    messages = [random.Random(n).randbytes(min(n * n * 5, most)) for n in range(12)]
    with (
        picofec.line(channel=ROUGH, seed=1) as line,
        subprocess.Popen([echo, line.ports[1]], stdin=subprocess.PIPE) as program,
        serial.Serial(line.ports[0], 115_200) as port,
        picofec.Connection(port) as link,
    ):
        for message in messages:
            link.send(message)
        assert [link.receive(60_000) for _ in messages] == messages
    assert program.returncode == 0
    assert all(each.flipped for each in line.totals)


@pytest.mark.emulated
@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["roomy", "small"])
def test_it_talks_to_the_emulated_pico(kind):
    pico = PicoOnLine()
    pico.plug(ROUGH)
    end = CEnd(kind, pico.line, 0)
    messages = [random.Random(n).randbytes(min(n * 60, end.limits.message)) for n in range(5)]
    pico.start(f"""
        import machine
        from fec.connection import Connection
        link = Connection(machine.UART(0, 115200))
        for _ in range({len(messages)}):
            link.send(bytes(reversed(link.receive())))
        link.flush()
    """)
    end.send(*messages)
    run_until(pico.line, lambda: len(end.arrived) >= len(messages), 20_000, step_ms=10)
    pico.finish()
    assert (end.messages(), end.failures()) == ([each[::-1] for each in messages], [])
    assert all(each.flipped for each in pico.line.totals)
