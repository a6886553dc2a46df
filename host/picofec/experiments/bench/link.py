"""The agent's throughput, against a bare echo loop on the same board."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from picofec import codes
from picofec.boards import target, virtual
from picofec.boards.board import MAX_WORD, Board
from picofec.boards.child import Child
from picofec.boards.link import LinkError, open_port
from picofec.boards.repl import Repl
from picofec.errors import MismatchError

CODES = ("none", "crc:CRC-32/ISO-HDLC", "secded:72,64")
FRAME_BYTES = 256

_BYTES, _EMULATED_BYTES = 1 << 18, 1 << 14  # for each code, and for all the echo loops together
_READ_SIZES = (64, 256, 1024, 4096)  # the echo loop is taken at its best
_ECHO = """
import sys
from time import time_ns
def echo(total, sizes):
    read, write = sys.stdin.buffer.readinto, sys.stdout.buffer.write
    read(bytearray(1))
    write(b"ready")
    times = []
    for size in sizes:
        chunk = bytearray(size)
        began = time_ns()
        for _ in range(total // size):
            read(chunk)
            write(chunk)
        times.append(time_ns() - began)
    write(b"%d\\n" % min(times))
"""


@dataclass(frozen=True)
class LinkFigure:
    """Message bytes that go to the board in a second of its clock, and come back encoded."""

    work: str
    bytes_per_second: float
    peer_bytes_per_second: float  # those of the echo loop


def measure(spec: str, timeout: float | None = None) -> list[LinkFigure]:
    """A figure for each of CODES. A real board is interrupted, and its agent started again."""
    with target.connect(spec, timeout) as board:
        size = _EMULATED_BYTES if board.name.startswith("emulated") else _BYTES
        data = np.random.default_rng(0).bytes(size)
        speeds = {code: _agent_speed(board, code, data) for code in CODES}
        peer = _peer_speed(board, data)
    return [LinkFigure(f"encode {code}", speed, peer) for code, speed in speeds.items()]


def _agent_speed(board: Board, spec: str, data: bytes) -> float:
    code = codes.code(spec)
    messages = np.unpackbits(np.frombuffer(data, np.uint8)).reshape(-1, 8 * FRAME_BYTES)
    board.encode(code, "cpu", messages[:1])  # loads the code
    # Batches follow the host's clock. A Pico fills them, and its emulator on a busy host may not.
    board.batch_bytes, board.pace = MAX_WORD, board.link.patience
    board.stopwatch()
    words = board.encode(code, "cpu", messages)
    seconds = board.stopwatch()
    if (words != np.packbits(code.encode_frames(messages), axis=1)).any():
        raise MismatchError(f"{board.name} encodes {code} wrongly. Run `picofec selftest`")
    return len(data) / seconds


def _peer_speed(board: Board, data: bytes) -> float:
    """Run the echo loop in place of the agent. This ends the link to `board`."""
    device, patience = str(board.link.port.port), board.link.patience
    board.link.close()
    data = data.replace(b"\x03", b"\x00")  # Ctrl-C stays enabled
    each = len(data) // len(_READ_SIZES)
    call = f"echo({each}, {_READ_SIZES})"
    if board.name.startswith("virtual"):  # it has no prompt
        with tempfile.TemporaryDirectory() as folder:
            script = Path(folder, "echo.py")
            script.write_text(f"{_ECHO}{call}\nsys.stdin.read(1)\n", encoding="utf-8")
            with Child(virtual.command(script), board.name) as child:
                return each / _echo_seconds(child.device, "", data, patience)
    try:
        with Repl(device, patience) as repl:
            repl.run(_ECHO)
        return each / _echo_seconds(device, f"{call}\r", data, patience)
    finally:
        with Repl(device, patience) as repl:
            repl.restart()


def _echo_seconds(device: str, keys: str, data: bytes, patience: float) -> float:
    """Type `keys`, feed the loop from a thread so that it never waits, and read its best time."""
    with open_port(device) as port, ThreadPoolExecutor(1) as feeder:
        port.timeout = port.write_timeout = patience
        try:
            feeder.submit(port.write, keys.encode() + b"\x00" + data)
            if port.read_until(b"ready").endswith(b"ready") and port.read(len(data)) == data:
                return int(port.readline()) / 1e9
        except (OSError, ValueError):
            pass
    raise LinkError(f"the echo loop on {device} lost bytes. Check the cable, and try again")
