"""The agent's throughput, against a bare echo loop on the same board."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from picofec import codes
from picofec.boards import framing, target
from picofec.boards.board import MAX_WORD, Board
from picofec.boards.child import Child
from picofec.boards.protocol import LinkError, open_port
from picofec.errors import MismatchError
from picofec.flashing.repl import Repl
from picofec.timing.scripts import virtual_command

CODES = ("none", "crc:CRC-32/ISO-HDLC", "secded:72,64")
FRAME_BYTES = 256

_BYTES, _EMULATED_BYTES = 1 << 18, 1 << 14  # for each code, and for the echo loop
# Like the agent's, its clock starts after the first read. Shorter reads make it slower.
_ECHO = """
import sys
from time import time_ns
def echo(total):
    read, write = sys.stdin.buffer.readinto, sys.stdout.buffer.write
    chunk = bytearray(4096)
    write(b"ready")
    read(bytearray(1))
    began = time_ns()
    for _ in range(total // len(chunk)):
        read(chunk)
        write(chunk)
    write(b"%d\\n" % (time_ns() - began))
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
    """Run the echo loop in place of the agent. This closes the connection to `board`."""
    device, timeout = str(board.link.port.port), board.link.patience
    board.link.close()
    # Ctrl-C stays enabled, and if the loop dies the rest of the data goes to the prompt.
    data = data.translate(bytes.maketrans(framing.RESERVED, bytes(len(framing.RESERVED))))
    call = f"echo({len(data)})"
    if board.name.startswith("virtual"):  # it has no prompt
        # It waits for a key first, since opening the port drops what was printed before.
        program = f"{_ECHO}sys.stdin.read(1)\n{call}\nsys.stdin.read(1)\n"
        with virtual_command(program) as command, Child(command, board.name) as child:
            return len(data) / _echo_seconds(child.device, " ", data, timeout)
    try:
        with Repl(device, timeout) as repl:
            repl.run(_ECHO)
        return len(data) / _echo_seconds(device, f"{call}\r", data, timeout)
    finally:
        with Repl(device, timeout) as repl:
            repl.restart()


def _echo_seconds(device: str, keys: str, data: bytes, timeout: float) -> float:
    """Type `keys`, feed the loop from a thread so that it never waits, and read its time."""
    with open_port(device) as port, ThreadPoolExecutor(1) as feeder:
        port.timeout = port.write_timeout = timeout
        try:
            port.write(keys.encode())
            if port.read_until(b"ready").endswith(b"ready"):
                feeder.submit(port.write, b"\x00" + data)
                if port.read(len(data)) == data:
                    return int(port.readline()) / 1e9
        except (OSError, ValueError):
            pass
    raise LinkError(f"the echo loop on {device} lost bytes. Check the cable, and try again")
