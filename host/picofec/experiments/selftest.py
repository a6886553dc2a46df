"""A quick proof of a board: every family on every engine, against the reference."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from picofec import codes
from picofec.algebra.bits import Bits
from picofec.boards import checks
from picofec.boards.board import Board
from picofec.codes.base import Frames
from picofec.codes.block import BlockCode
from picofec.codes.crc import Crc
from picofec.errors import InputError

SPECS = (
    "none",
    "parity:8",
    "parity:31,odd",
    "hamming:7,4",
    "hamming:31,26,layout=cyclic",
    "secded:13,8",
    "secded:72,64",
    "crc:CRC-16/XMODEM",
    "crc:CRC-32/ISO-HDLC",
    "crc:CRC-32/AUTOSAR",
    "crc:CRC-64/XZ",
    "crc:CRC-16/MODBUS,correct",
    "parity2d:4x7,columns=odd",
    "repeat:3",
    "hsiao:22,16",
    "linear:G=1101000/1010100/0110010/1110001",
    "codebook:00111/01100/10010/11001",
    "cyclic:15,g=10011,shorten=2",
    "golay:24",
    "bch:63,45",
    "rs:32,24",
    "conv:171,133",
    "crc:CRC-5/USB+hamming:12,8+interleave:4",
)


@dataclass(frozen=True)
class Result:
    """One code on one engine. At most one of `mismatch` and `error` is set."""

    code: str
    engine: str
    seconds: float
    mismatch: str = ""  # with a command that replays it
    error: str = ""  # why the board would not run the code

    @property
    def passed(self) -> bool:
        return not (self.mismatch or self.error)


def prove(board: Board, spec: str, seed: int = 0, replay_with: str = "") -> Iterator[Result]:
    """A result for the CPU, and one for PIO if the code has a program."""
    code = codes.code(spec)
    for wanted in ("cpu", "auto"):
        start, engine, mismatch, error = time.monotonic(), wanted, "", ""
        try:
            engine = board.engine(code, wanted)
            if wanted == "auto" and "pio" not in engine:
                return
            for found in checks.run(board, wanted, _checks(code, seed)).values():
                mismatch = mismatch or found.description + replay_with
        except InputError as refusal:
            error = str(refusal)
        yield Result(code.spec, engine, time.monotonic() - start, mismatch, error)


def _checks(code: codes.Code, seed: int) -> Iterator[checks.Check]:
    """Whole blocks and a short one: clean, with errors up to too many, and with erasures."""
    rng = np.random.default_rng(seed)
    k, distance = (code.k, code.distance) if isinstance(code, BlockCode) else (11, 3)
    length = k * (9 if k < 64 else 1) + 3
    if isinstance(code, Crc) and code.correct:
        length = min(length, code.longest_corrected - code.model.width)
    weights = sorted({0, 1, (distance - 1) // 2, distance // 2 + 1})
    messages = rng.integers(0, 2, (len(weights) + 1, length), dtype=np.uint8)
    words = code.encode_frames(messages)
    yield from checks.of_encoding(code, messages[:2], words[:2])

    span = code.encoded_length(min(k, length))
    noisy, erased = words.copy(), np.zeros(words.shape, bool)
    for row, weight in enumerate(weights):
        noisy[row, rng.permutation(span)[:weight]] ^= 1
    erased[-1, rng.integers(span)] = True
    received = Frames(noisy ^ erased, erased)
    yield from checks.of_decoding(code, received, code.decode_frames(received, length))
    if isinstance(code, Crc):
        yield from checks.of_checksum(code, Bits(rng.bytes(67)))


def junit(results: Sequence[Result], properties: dict[str, str]) -> bytes:
    """The report as JUnit XML."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name="picofec selftest",
        tests=str(len(results)),
        failures=str(sum(bool(result.mismatch) for result in results)),
        errors=str(sum(bool(result.error) for result in results)),
        time=f"{sum(result.seconds for result in results):.3f}",
    )
    listed = ElementTree.SubElement(suite, "properties")
    for name, value in properties.items():
        ElementTree.SubElement(listed, "property", name=name, value=value)
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=result.engine,
            name=result.code,
            time=f"{result.seconds:.3f}",
        )
        if result.mismatch:
            message = "the board disagrees with the reference"
            ElementTree.SubElement(case, "failure", message=message).text = result.mismatch
        if result.error:
            ElementTree.SubElement(case, "error", message=result.error)
    ElementTree.indent(root)
    report: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return report
