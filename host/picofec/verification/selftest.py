"""A quick proof of a board: every family on every engine, against the reference."""

import time
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial, singledispatch
from pathlib import Path

import numpy as np

from picofec import codes
from picofec.algebra.bits import Bits
from picofec.boards import target
from picofec.boards.board import MAX_WORD, Board, Identity
from picofec.codes.base import Frames
from picofec.codes.chain import Chain
from picofec.errors import InputError, warn, whole_argument
from picofec.progress import Progress, no_progress
from picofec.verification import (
    _erasure_cases,
    _format2_cases,
    checks,
    frame_cases,
    packet_cases,
    wire_cases,
)
from picofec.verification._junit import Report, as_junit
from picofec.verification.verdict import Record
from picofec.verification.wire import ENGINE, Pins, Wire, Wiring, board_for

_TEST_BITS = 1 << 12  # of codewords, for each length of message
_MANY_BLOCKS = 1100  # more than the firmware checks at a time
_LONG = 600  # bits: more steps than the firmware's Viterbi decoder keeps at a time

SPECS = (
    *(spec for each in codes.FAMILIES.values() for spec in each.selftest_specs or [each.example]),
    *Chain.selftest_specs,
)
# The framer is proven with no code, with one of bytes, and with one that ends within a byte.
PACKET_SPECS = "none", "rs:255,247", "hamming:7,4"
_WITHOUT_FRAMER = "0.1.0"  # a version of the firmware
_PROTOCOLS = "the packets of a Connection and the erasure code"
_WITHOUT_PROTOCOLS = _WITHOUT_FRAMER, "0.2.0"

# Those of `SPECS` that a quick run takes. An emulated board needs ten seconds to load a family.
_QUICK_SPECS = "hamming:7,4", "crc:CRC-32/AUTOSAR", "rs:32,24", "conv:5,7,7"
_OTHER_PACKETS = "long packets, packets with a code, those of a Connection, and the erasure code"


@dataclass(frozen=True)
class Result:
    """One code on one engine. At most one of `mismatch` and `error` is set."""

    code: str  # its spec
    engine: str  # "cpu" or "pio", or for a chain those of its stages
    seconds: float  # on the host's clock
    mismatch: str = ""  # with a command that replays it
    error: str = ""  # why the board would not run the code
    packets: bool = False  # whether this is about the framer, with that code
    wire: bool = False  # whether it is about that code on pins
    connection: bool = False  # whether it is about packet format 2, under all of its own codes
    erasure: bool = False  # whether it is about `ErasureCode` and its datagrams

    @cached_property
    def name(self) -> str:
        """The spec, abbreviated if it holds a long matrix."""
        code = codes.code(self.code, quiet=True)
        if self.connection:
            return "packets of a Connection"
        if self.erasure:
            return "erasure code and datagrams"
        if self.wire:
            return f"{code} on the wire"
        return f"packets with {code}" if self.packets else str(code)

    @property
    def passed(self) -> bool:
        """Whether the board did all of the work, and agreed."""
        return not (self.mismatch or self.error)


@dataclass(frozen=True)
class Proof:
    """What `selftest` returns.

    >>> [(result.code, result.passed) for result in selftest("virtual", "none").results]
    [('none', True)]
    """

    board: str  # its name
    identity: Identity  # what it says about itself
    results: list[Result]  # one for each code on each engine
    left_out: str = ""  # what a quick run did not try

    @property
    def verified(self) -> bool:
        """Whether every result passed."""
        return all(result.passed for result in self.results)


def selftest(
    board: Board | str = target.DEFAULT,
    code: codes.CodeLike | Iterable[codes.CodeLike] = (),
    *,
    packets: bool = False,
    seed: int = 0,
    junit: str | Path | None = None,
    replay_with: str = "",
    progress: Progress = no_progress,
    wire: Pins | None = None,
    baud: int | None = None,
    quick: bool = False,
    on_result: Callable[[Result], object] | None = None,
) -> Proof:
    """Prove a board against the reference. A disagreement is told in the result, not raised.

    Args:
        board: A name such as "virtual", or a board from `connect`, which may be a service's and
            stays open.
        code: One or several codes to prove. By default, every family that the firmware has, the
            framer, the packets of a `Connection`, and the erasure code.
        packets: Prove only packets: the framer with these codes, or else the framer with some of
            its own choice, the packets of a `Connection`, and the erasure code.
        seed: Draws other messages and errors.
        junit: A file for the report as JUnit XML. A run that ends early leaves one too, with the
            error and the results so far.
        replay_with: Ends each command that replays a mismatch, as in " --board auto".
        progress: Given the number of codes, returns a context manager whose value is called with
            1 after each.
        wire: Prove only the codes on pins, over a jumper between these two, such as (6, 7). The
            board must then be "emulated" or a real one.
        baud: The wire's rate, by default 500,000.
        quick: Try only short frames, and by default only a few codes. See `Proof.left_out`.
        on_result: Is called with each result as soon as it is known.

    >>> proof = selftest("virtual", "parity:8")
    >>> proof.verified, [result.engine for result in proof.results]
    (True, ['cpu', 'pio'])
    """
    given = code if isinstance(code, Iterable) and not isinstance(code, str | bytes) else [code]
    with Report(junit) as report, ExitStack() as stack:
        wanted = [codes.code(each) for each in given]
        seed, wiring = whole_argument("seed", seed, 0), _wiring(wire, baud, packets, quick)
        if isinstance(board, str):
            board = stack.enter_context(target.connect(board_for(board) if wiring else board))
        elif not isinstance(board, Board):
            raise TypeError('`board=` is a name such as "virtual", or a board from `connect`')
        left_out = _left_out(bool(wanted), packets) if quick else ""
        report.describe(board, left_out)
        line = Wire(board, wiring) if wiring else None
        plan = _plan(board, wanted or (wire_cases.specs_for(board) if line else ()), packets, quick)
        advance = stack.enter_context(progress(len(plan)))
        for spec, framed in plan:
            results: Iterable[Result]
            if spec is None:
                results = _prove_protocols(board, seed, replay_with)
            elif line:
                results = [_prove_on(line, codes.code(spec), seed, replay_with)]
            else:
                results = prove(board, spec, seed, replay_with, framed, quick)
            for result in results:
                report.add(result)
                if on_result:
                    on_result(result)
            advance(1)
    return Proof(board.name, board.identity, report.results, left_out)


def _wiring(wire: Pins | None, baud: int | None, packets: bool, quick: bool) -> Wiring | None:
    if wire is None:
        if baud is not None:
            raise InputError('`baud=` is about a wire. Add its pins, as in `wire="6,7"`')
        return None
    if packets:
        raise InputError("`packets=True` and `wire=` are two proofs. Run one after the other")
    if quick:
        raise InputError("`wire=` has no `quick=True`. To shorten it, give one `code=`")
    return Wiring.of(wire, baud)


def _plan(
    board: Board, wanted: Sequence[codes.CodeLike], packets: bool, quick: bool
) -> list[tuple[codes.CodeLike | None, bool]]:
    """The codes to prove, each with whether it is the framer's turn. None is for the protocols."""
    if wanted:
        return [(spec, bool(packets)) for spec in wanted]
    specs = [] if packets else specs_for(board)
    specs = [spec for spec in specs if not quick or spec in _QUICK_SPECS]
    framed: Sequence[str | None] = PACKET_SPECS[:1] if quick else PACKET_SPECS
    if board.identity.firmware == _WITHOUT_FRAMER and not packets:
        framed = ()
    if not quick and _has_protocols(board):
        framed = *framed, None
    return [*((spec, False) for spec in specs), *((spec, True) for spec in framed)]


def _has_protocols(board: Board) -> bool:
    """Whether a board can be asked for `_PROTOCOLS`. If not, it warns."""
    if (version := board.identity.firmware) in _WITHOUT_PROTOCOLS:
        warn(f"firmware {version} lacks {_PROTOCOLS}. To prove them: picofec flash")
    elif not hasattr(board, "link"):
        warn(f"a service cannot try {_PROTOCOLS}. To prove them, use the board's port")
    else:
        return True
    return False


def _left_out(chosen: bool, packets: bool) -> str:
    """What a quick run lacks, beside a whole one with the same codes `chosen`, or with none."""
    if packets:
        return "long packets" if chosen else _OTHER_PACKETS
    if chosen:
        return "long frames"
    tried = {codes.code(spec).stages[0].family for spec in (*_QUICK_SPECS, PACKET_SPECS[0])}
    families = ", ".join(family for family in codes.FAMILIES if family not in tried)
    return (
        f"the families {families}; all but one code of each other family; chains; long frames; "
        f"{_OTHER_PACKETS}"
    )


def specs_for(board: Board) -> list[str]:
    """All of `SPECS` that the board's version of the firmware has. It warns of the others."""
    version, specs = board.identity.firmware, list(filter(board.has, SPECS))
    lacking = [f"{len(SPECS) - len(specs)} of the codes"] if len(specs) < len(SPECS) else []
    if lacking := lacking + (["the framer"] if version == _WITHOUT_FRAMER else []):
        warn(f"firmware {version} lacks {' and '.join(lacking)}. To prove that too: picofec flash")
    return specs


def prove(
    board: Board,
    spec: codes.CodeLike,
    seed: int = 0,
    replay_with: str = "",
    packets: bool = False,
    quick: bool = False,
) -> Iterator[Result]:
    """A result for the CPU, and one for PIO if the code has a program."""
    work = _packet_checks if packets else _checks
    code = codes.code(spec)
    for wanted in ("cpu", "auto"):
        start, engine, mismatch, error = time.monotonic(), wanted, "", ""
        try:
            engine = board.engine(code, wanted)
            if wanted == "auto" and "pio" not in engine:
                return
            record = Record()
            record.run(board, wanted, work(code, seed, quick), engine)
            verdict = record.verdict()
            if verdict.mismatch:
                mismatch = verdict.mismatch.description + replay_with
            elif not verdict.verified:
                error = f"{code} cannot be proven: {verdict.unchecked}"
        except InputError as refusal:
            error = str(refusal)
        yield Result(code.spec, engine, time.monotonic() - start, mismatch, error, packets)


def _prove_protocols(board: Board, seed: int, replay_with: str) -> Iterator[Result]:
    def result(cases: Iterator[checks.Check], **subject: bool) -> Result:
        start, record = time.monotonic(), Record()
        record.run(board, "cpu", cases, "cpu")
        found = record.verdict().mismatch
        mismatch = found.description + replay_with if found else ""
        return Result("none", "cpu", time.monotonic() - start, mismatch, "", True, **subject)

    yield result(_format2_cases.checks(seed), connection=True)
    yield result(_erasure_cases.checks(seed), erasure=True)


def _prove_on(wire: Wire, code: codes.Code, seed: int, replay_with: str) -> Result:
    start, record, error = time.monotonic(), Record(), ""
    try:
        record.run(wire.board, ENGINE, wire_cases.of_code(wire, code, seed), ENGINE)
    except InputError as refusal:
        error = str(refusal)
    found = record.verdict().mismatch
    mismatch, error = (found.description + replay_with, "") if found else ("", error)
    return Result(code.spec, ENGINE, time.monotonic() - start, mismatch, error, wire=True)


def _checks(code: codes.Code, seed: int, quick: bool) -> Iterator[checks.Check]:
    rng = np.random.default_rng(seed)
    *lengths, longest = _lengths(code)
    for length in lengths:
        yield from frame_cases.of_length(code, length, rng, _TEST_BITS)
    if not quick:
        yield from _scattered(code, longest, rng)
    yield from _other_requests(code, rng)


@singledispatch
def _other_requests(code: codes.Code, rng: np.random.Generator) -> Iterable[checks.Check]:
    """Checks of what a board does with this code, besides encoding and decoding."""
    return ()


@_other_requests.register
def _(crc: codes.FrameCheck, rng: np.random.Generator) -> Iterator[checks.Check]:
    for length in (0, 5, 8 * 67, 8 * 3 + 5):
        message = Bits(rng.bytes(67), length)
        yield from checks.of_checksum(crc, message)
        yield from checks.of_checksum(crc, message, crc.compute(b"before it"))


def _packet_checks(code: codes.Code, seed: int, quick: bool) -> Iterator[checks.Check]:
    rng = np.random.default_rng(seed)
    yield from packet_cases.of_framer(code, rng)
    if code.spec == "none" and not quick:  # a header is the same under every code
        yield from packet_cases.of_long_packets(code, rng)


def _lengths(code: codes.Code) -> list[int]:
    """Messages that end in a short block and in a whole one, and last a long one."""
    lengths = [43, 64, _LONG]
    if (block := code.stages[0].block) and not code.stages[0].only_reorders:
        k = block.k
        blocks = 9 if k < 32 else 1  # the firmware takes small blocks eight at a time
        many = _MANY_BLOCKS if block.n <= 8 and code.block else 17
        lengths = [blocks * k + max(1, k // 3), k, many * k]
    return [_shortened(code, length) for length in lengths]


def _shortened(code: codes.Code, length: int) -> int:
    """The longest message of up to `length` bits that is not too long, if there is one."""
    return bisect_left(range(1, length + 1), True, key=partial(_is_too_long, code)) or length


def _is_too_long(code: codes.Code, length: int) -> bool:
    return not code.takes(length) or code.encoded_length(length) > 8 * MAX_WORD


def _scattered(code: codes.Code, length: int, rng: np.random.Generator) -> Iterator[checks.Check]:
    """Two long frames, with errors from one end to the other, and in the second erasures too."""
    for size in sorted({0, length - length % 8, length}):
        messages = rng.integers(0, 2, (2, size), np.uint8)
        words = code.encode_frames(messages)
        yield from checks.of_encoding(code, messages, words)
    noise, erased = np.zeros((2, *words.shape), bool)
    noise[:, np.linspace(0, words.shape[1] - 1, 7).astype(int)] = True
    erased[1, rng.integers(words.shape[1], size=5)] = True
    received = Frames(words ^ noise, erased)
    yield from checks.of_decoding(code, received, code.decode_frames(received, length))


junit = as_junit  # its released name
