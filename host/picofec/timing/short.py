"""The part `short`: frames of 16 to 32 bytes, with errors in them."""

from collections.abc import Iterator
from typing import NamedTuple

from picofec import codes
from picofec.timing.figures import Figure
from picofec.timing.scripts import Host, Readings

_LONG = 4096  # bytes of a frame on which only the cost of errors is of interest


class _Case(NamedTuple):
    spec: str
    sizes: tuple[int, ...]
    step: int  # every so many bits of the codeword, one is wrong
    peer: str = "loop"  # as the script calls it
    most: float | None = None  # times as long as the peer
    most_damaged: float | None = None  # times as long as a clean frame
    most_cycles: tuple[int | None, ...] = (None,) * 3  # encoding, clean, damaged


_PEERS = {"loop": "viper loop", "crc32": "binascii.crc32"}
_WORKS = {"encoding": "encoding", "clean": "decoding", "damaged": "decoding with errors"}
_CASES = [
    _Case("parity:8", (16, 32), 9, most=3, most_damaged=2),
    _Case("hamming:7,4", (16, 32, _LONG), 7, most=3, most_damaged=2),
    _Case("secded:8,4", (16, 32), 8, most=3, most_damaged=2),
    _Case("secded:22,16", (16, _LONG), 22, most=3, most_damaged=2),
    _Case("secded:72,64", (16, 20, 32, _LONG), 72, most=3, most_damaged=2),
    _Case("hsiao:39,32", (16, 32), 39, most=3, most_damaged=2),
    _Case("golay:24", (16, _LONG), 8, most_damaged=3),
    _Case("crc:CRC-16/MODBUS", (16, 32), 1000, "crc32", 3.5),
    _Case("crc:CRC-32/BZIP2", (16, 32), 1000, "crc32", 3.5),
    _Case("crc:CRC-12/UMTS", (16,), 1000, "crc32", 3.5),
    # Half of what version 0.1.0 takes, and an eighth for Viterbi.
    _Case("rs:40,32", (32,), 80, most_cycles=(23_200, 34_200, 66_000)),
    _Case("crc:CRC-16/MODBUS+rs:40,32", (30,), 80, most_cycles=(40_900, 72_000, 103_000)),
    _Case("conv:171,133", (16,), 40, most_cycles=(None, 327_000, 327_000)),
]


def measure(host: Host) -> Iterator[Figure]:
    readings = host.run("short", [_order(case) for case in _CASES])
    for case in _CASES:
        for size in case.sizes:
            yield from _figures(case, size, readings, host.unit)


def _order(case: _Case) -> object:
    """What the script needs to make the code, and to damage each frame."""
    code = codes.code(case.spec)
    stages = [(*stage.firmware_class(), stage.parameters()) for stage in code.stages]
    frames = [
        (
            _name(case, size),
            size,
            range(2, code.encoded_length(8 * size), case.step),
            code.corrects(8 * size) > 0,
        )
        for size in case.sizes
    ]
    return stages, frames


def _figures(case: _Case, size: int, readings: Readings, unit: str) -> Iterator[Figure]:
    name = _name(case, size)
    told = readings[name]
    for (key, work), cycles in zip(_WORKS.items(), case.most_cycles, strict=True):
        start = "short", f"{name}, {work}", told[key], unit
        if key == "damaged" and case.most_damaged:
            yield Figure(*start, "clean", told["clean"], at_most=case.most_damaged).as_slower()
        elif cycles:
            yield Figure(*start, at_most=cycles)
        elif size != _LONG:
            peer = readings[str(size)][case.peer]
            yield Figure(*start, _PEERS[case.peer], peer, at_most=case.most).as_slower()


def _name(case: _Case, size: int) -> str:
    return f"{case.spec}, {size:,} bytes"
