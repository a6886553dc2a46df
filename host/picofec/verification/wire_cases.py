"""The frames with which the selftest proves a code on pins."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.boards.board import Board
from picofec.codes.base import Code, Frames
from picofec.errors import warn
from picofec.verification.characters import bits_of
from picofec.verification.verdict import Check
from picofec.verification.wire import Wire

SPECS = (
    *("parity:8", "parity:8,odd", "parity:7", "parity:7,odd", "hamming:7,4", "secded:8,4"),
    *("crc:CRC-8/MAXIM-DOW", "crc:modbus", "crc:xmodem", "crc:CRC-32"),
)
_FRAMES = 8  # among which the 256 values of a byte are shared


def specs_for(board: Board) -> list[str]:
    """All of `SPECS` that the board has room for in both directions. It warns of the others."""
    if len(board.pio_blocks) > 1:
        return list(SPECS)
    warn("one PIO block is reserved for the radio, so only parity is tested on pins")
    return [spec for spec in SPECS if spec.startswith("parity")]


def of_code(wire: Wire, code: Code, seed: int) -> Iterator[Check]:
    """Every byte, and on the emulated wire every single and double error in a character."""
    bits, rng = bits_of(code), np.random.default_rng(seed)
    messages = np.unpackbits(rng.permutation(256).astype(np.uint8)).reshape(_FRAMES, -1)
    yield _check(wire, code, messages, [])
    if wire.is_emulated:
        errors = [list(pair) for pair in combinations_with_replacement(range(bits), 2)]
        yield _check(wire, code, rng.integers(0, 2, (len(errors), 8), np.uint8), errors)


def _check(wire: Wire, code: Code, messages: BitArray, errors: list[list[int]]) -> Check:
    """`errors` has the positions to flip in each frame. One that is named twice flips once."""
    words = code.encode_frames(messages)
    for word, positions in zip(words, errors, strict=False):
        word[positions] ^= 1
    received = Frames(words)
    return wire.check(code, messages, received, code.decode_frames(received, messages.shape[1]))
