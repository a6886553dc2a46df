"""The public `_into` calls on frames of 16 to 32 bytes, clean and with errors in them."""

import binascii
import sys

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from bench.timing import DATA, cost, tell
    from fec.code import Code
    from fec.kernels.viper import ptr8

    Stages = list[tuple[str, str, dict[str, Any]]]  # each one's module, class and arguments


@micropython.viper
def by_hand(out: ptr8, word: ptr8, table: ptr8, size: int) -> int:
    """SECDED (8,4) as a user would write it: an entry has a nibble, and above it a status."""
    seen = 0
    for i in range(size):
        high = table[word[2 * i]]
        low = table[word[2 * i + 1]]
        seen |= high | low
        out[i] = (high << 4) | (low & 15)
    return seen >> 4


def build(stages: "Stages") -> "Code":
    codes = []
    for module, name, arguments in stages:
        __import__(module)
        codes.append(getattr(sys.modules[module], name)(**arguments))
    if len(codes) == 1:
        return codes[0]
    from fec.chain import Chain

    return Chain(*codes)


def measure(name: str, code: "Code", size: int, errors: range, repairs: bool) -> None:
    """`errors` has the positions of the wrong bits."""
    frame, out = DATA[:size], bytearray(size)
    word, calls = code.encode(frame), 4 if size <= 32 else 1
    encoding = cost(lambda: code.encode_into(word, frame), calls=calls)
    clean = cost(lambda: code.decode_into(out, word), calls=calls)
    assert bytes(out) == frame and not code.decode_into(out, word)
    for at in errors:
        word[at >> 3] ^= 128 >> (at & 7)
    damaged = cost(lambda: code.decode_into(out, word), calls=calls)
    assert code.decode_into(out, word) == 2 - repairs and (bytes(out) == frame or not repairs)
    tell(name, encoding=encoding, clean=clean, damaged=damaged)


def measure_peers(size: int) -> None:
    """Three CRCs in four are big integers, which take `crc32` longer: hence several frames."""
    out, crcs = bytearray(size), []
    for at in range(8):
        frame = DATA[at : at + size]
        crcs.append(cost(lambda: binascii.crc32(frame), calls=4))  # noqa: B023
    loop = cost(lambda: by_hand(out, DATA, DATA, size), calls=4)
    tell(str(size), loop=loop, crc32=sum(crcs) / len(crcs))


def main(cases: "list[tuple[Stages, list[tuple[str, int, range, bool]]]]") -> None:
    for size in (16, 20, 32):
        measure_peers(size)
    for stages, frames in cases:
        code = build(stages)
        for name, size, errors, repairs in frames:
            measure(name, code, size, errors, repairs)
