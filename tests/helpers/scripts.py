"""Runs MicroPython source on the virtual and the emulated board."""

import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

import pytest
import serial
from mpremote.transport_serial import SerialTransport

from picofec.boards import emulated, virtual
from picofec.boards.child import Child
from picofec.errors import UnavailableError

_BOOT_SECONDS = 300


def run_virtual(source: str, interpreter: str | None = None) -> str:
    """What `source` prints on the virtual board. Skips if the interpreter asked for is absent."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.py")
        script.write_text(textwrap.dedent(source), encoding="utf-8")
        try:
            command = virtual.command(script, interpreter)
        except UnavailableError as error:
            pytest.skip(str(error))
        result = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
        )
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr
    return result.stdout


def emulated_or_skip(
    version: str | None, files: dict[str, bytes] | None = None, uart: bool = False
) -> Child:
    """An emulated Pico. Skips, saying how to get the image, if there is none."""
    try:
        emulated.images.find(version)
    except UnavailableError as error:
        pytest.skip(str(error))
    return emulated.start(version, files, uart)


def mpremote(device: str, *arguments: object, cwd: Path | None = None) -> str:
    """What plain mpremote prints. It must succeed."""
    command = [sys.executable, "-m", "mpremote", "connect", device, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def interrupt(pico: Child) -> bool:
    """Stop the board, and say whether its main.py was running."""
    received = b""
    with serial.Serial(pico.device, timeout=1) as port:
        for _ in range(300):  # a board that is starting takes Ctrl-C as data
            port.write(b"\x03")
            received += port.read_until(b"\r\n>>> ")
            if b"\r\n>>> " in received:
                return b'File "main.py"' in received
    pytest.fail("the board does not see Ctrl-C")


def wait_for_prompt(pico: Child) -> None:
    """Without a Ctrl-C, which would cancel a reset that mpremote has only just asked for."""
    with serial.Serial(pico.device, timeout=0.5) as port:
        for _ in range(600):
            port.write(b"\r")
            if port.read_until(b">>> ").endswith(b">>> "):
                return
    pytest.fail("the board did not come back")


def run_on(child: Child, source: str, timeout: float = 300) -> str:
    """What `source` prints on an emulated Pico, after a Ctrl-C and a soft reset.

    The board is left at its prompt. `timeout` is the longest silence, in seconds.
    """
    board = SerialTransport(child.device, timeout=1)
    try:
        # An interrupt that is sent again reaches a board that was still booting the first time.
        for _ in range(_BOOT_SECONDS):
            assert child.alive(), child.last_words()
            board.serial.write(b"\x03\x02")
            if board.serial.read_until(b">>> ").endswith(b">>> "):
                break
        board.serial.timeout = min(timeout, _BOOT_SECONDS)
        board.enter_raw_repl(timeout_overall=_BOOT_SECONDS)
        output, traceback = board.exec_raw(textwrap.dedent(source), timeout=timeout)
        board.exit_raw_repl()
    finally:
        board.close()
    printed = output.decode().replace("\r\n", "\n")
    assert not traceback, printed[-2000:] + traceback.decode()
    return printed
