"""The emulated Pico, as mpremote and pyserial meet it."""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import serial

from picofec.boards.emulated.images import IMAGES
from scripts import emulated_or_skip, mpremote, run_on, wait_for_prompt

pytestmark = pytest.mark.emulated

SLOW_ECHO = b"""
import micropython, sys, time
micropython.kbd_intr(-1)
sys.stdin.buffer.read(1)
sys.stdout.buffer.write(b"!")
time.sleep_ms(200)
while True:
    length = int.from_bytes(sys.stdin.buffer.read(2), "little")
    sys.stdout.buffer.write(sys.stdin.buffer.read(length))
"""


@pytest.mark.parametrize("version", IMAGES)
def test_mpremote_runs_copies_and_resets(version, tmp_path):
    (tmp_path / "note.txt").write_text("kept " * 100)
    with emulated_or_skip(version, {"lib/deep/answer.py": b"VALUE = 42"}) as pico:
        assert pico.description == f"emulated:{version}"
        wait_for_prompt(pico)
        greeting = "import sys, deep.answer; print(deep.answer.VALUE, sys.version)"
        assert f"42 3.4.0; MicroPython v{version}" in mpremote(pico.device, "exec", greeting)
        mpremote(pico.device, "fs", "cp", str(tmp_path / "note.txt"), ":note.txt")
        mpremote(pico.device, "reset")
        wait_for_prompt(pico)
        source = """
            import machine
            print(machine.reset_cause() == machine.WDT_RESET, open("note.txt").read())
        """
        assert run_on(pico, source) == "True " + "kept " * 100 + "\n"


def test_a_board_that_reads_slowly_loses_nothing():
    rng = random.Random(1)
    messages = [rng.randbytes(length) for length in (6000, 1, 61, 62, 63, 64, 126, 510, 511, 512)]
    framed = [len(message).to_bytes(2, "little") + message for message in messages]
    with (
        emulated_or_skip(None, {"main.py": SLOW_ECHO}) as pico,
        serial.Serial(pico.device, timeout=60) as port,
        ThreadPoolExecutor() as pool,
    ):
        port.write(b"?")
        assert port.read(1) == b"!"
        for message, frame in zip(messages, framed, strict=True):
            pool.submit(port.write, frame)
            assert port.read(len(message)) == message


def test_each_board_has_an_id_of_its_own_and_sleeps_end():
    source = "import machine, time; time.sleep(0.2); print(machine.unique_id())"
    with emulated_or_skip(None, {}) as one, emulated_or_skip(None, {}) as other:
        assert run_on(one, source) == run_on(one, source) != run_on(other, source)


def test_a_traceback_reaches_the_test_and_ctrl_c_ends_a_loop():
    with (
        emulated_or_skip(None, {"main.py": b"while True: pass"}) as pico,
        pytest.raises(AssertionError, match="ZeroDivisionError"),
    ):
        run_on(pico, "1 / 0")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_an_idle_board_sleeps():
    with emulated_or_skip(None, {}) as pico:
        run_on(pico, "pass")
        states = []
        while states[-10:] != ["S"] * 10:
            assert len(states) < 1000, "the emulator keeps running"
            states.append(Path(f"/proc/{pico.pid}/stat").read_text().rpartition(") ")[2][0])
            time.sleep(0.01)
