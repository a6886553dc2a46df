"""Having a board repeat what the reference did, and comparing the two."""

import shlex
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from picofec.algebra.bits import BitArray, Bits, unstack
from picofec.boards.board import MAX_WORD, Board
from picofec.codes.base import STATUSES, Code, DecodedFrames, Frames, Stage
from picofec.codes.block import BlockCode
from picofec.codes.chain import decode_stages
from picofec.codes.crc import Crc
from picofec.errors import LimitError

_PIECE = 1024  # bytes of a long message in one check, so that even an emulated board is quick


@dataclass(frozen=True)
class Mismatch:
    """A step in which a board and the reference gave different results."""

    operation: str
    code: str
    input: Bits
    board_output: Bits
    reference_output: Bits
    description: str


# Runs on a board with an engine. Gives the mismatches by the frame that they belong to.
Check = Callable[[Board, str], dict[int, Mismatch]]


@dataclass(frozen=True)
class Verdict:
    """Who did the work, and whether it agreed with the reference."""

    board: str = "none"
    engine: str = "reference"
    mismatch: Mismatch | None = None

    @property
    def verified(self) -> bool:
        return self.board != "none" and self.mismatch is None

    @classmethod
    def overall(cls, verdicts: Collection["Verdict"]) -> "Verdict":
        """All who took part, and the first mismatch."""

        def joined(names: Iterable[str]) -> str:
            return ", ".join(sorted({name for group in names for name in group.split(", ")}))

        return cls(
            joined(verdict.board for verdict in verdicts),
            joined(verdict.engine for verdict in verdicts),
            next((verdict.mismatch for verdict in verdicts if verdict.mismatch), None),
        )


def run(board: Board, engine: str, checks: Iterable[Check]) -> dict[int, Mismatch]:
    """The first mismatch of each frame that has one."""
    found: dict[int, Mismatch] = {}
    for check in checks:
        found = check(board, engine) | found
    return found


def of_encoding(code: Code, messages: BitArray, words: BitArray) -> Iterator[Check]:
    """Checks that `messages` encode to `words`. What is too long goes stage by stage, in pieces."""
    if words.shape[1] <= 8 * MAX_WORD:
        yield partial(_encode, code, messages, words)
        return
    for stage in _divisible(code):
        if isinstance(stage, Crc):
            yield from _of_checksums(stage, messages)
        else:
            for part, _ in _pieces(stage, messages.shape[1]):
                piece = messages[:, part]
                yield partial(_encode, stage, piece, stage.encode_frames(piece))
        messages = stage.encode_frames(messages)


def of_decoding(code: Code, received: Frames, decoded: DecodedFrames) -> Iterator[Check]:
    """Checks that `received` decodes to `decoded`, likewise."""
    length = decoded.messages.bits.shape[1]
    if received.bits.shape[1] <= 8 * MAX_WORD:
        yield partial(_decode, code, received, decoded)
        return
    _divisible(code)
    for stage, given, made in decode_stages(code, received, length):
        size = made.messages.bits.shape[1]
        if isinstance(stage, Crc):
            yield from _of_checksums(stage, given.bits[:, :size])
            continue
        for part, sent in _pieces(stage, size):
            piece = given.map(partial(np.take, indices=range(sent.start, sent.stop), axis=1))
            yield partial(_decode, stage, piece, stage.decode_frames(piece, part.stop - part.start))


def of_checksum(crc: Crc, message: Bits, value: int | None = None, row: int = 0) -> Iterator[Check]:
    """Checks of a CRC, each of which goes on from the value that the one before must give."""
    for at in range(0, max(1, len(message)), 8 * _PIECE):
        piece = message[at : at + 8 * _PIECE]
        before, value = value, crc.model.compute(piece, value)
        yield partial(_checksum, crc, piece, before, value, row)


def renumbered(check: Check, frames: list[int]) -> Check:
    """A check on some of the frames, which reports by their numbers among all."""
    return lambda board, engine: {frames[row]: found for row, found in check(board, engine).items()}


def _of_checksums(crc: Crc, messages: BitArray) -> Iterator[Check]:
    for row, message in enumerate(unstack(messages)):
        yield from of_checksum(crc, message, row=row)


def _divisible(code: Code) -> tuple[Stage, ...]:
    for stage in code.stages:
        if not isinstance(stage, BlockCode | Crc) and stage.family != "none":
            raise LimitError(
                f"{stage} needs a whole frame at once, and a board takes codewords of up to "
                f"{MAX_WORD} bytes. Use shorter frames (--frame-bytes), or --board none"
            )
    return code.stages


def _pieces(stage: Stage, length: int) -> Iterator[tuple[slice, slice]]:
    """Runs of whole blocks: where each lies in the message, and where in the codeword."""
    n, k = (stage.n, stage.k) if isinstance(stage, BlockCode) else (1, 1)
    step = 8 * _PIECE // n * k
    for start in range(0, length, step):
        stop = min(start + step, length)
        yield slice(start, stop), slice(stage.encoded_length(start), stage.encoded_length(stop))


def _encode(
    code: Code, messages: BitArray, words: BitArray, board: Board, engine: str
) -> dict[int, Mismatch]:
    got = board.encode(code, engine, messages)
    wrong = np.flatnonzero((got != np.packbits(words, axis=1)).any(axis=1))
    return {
        row: _mismatch(
            ["encode", "--code", code.spec, "--engine", engine],
            Bits.from_array(messages[row]),
            (_as_sent(got[row], words.shape[1]), ""),
            (Bits.from_array(words[row]), ""),
        )
        for row in wrong.tolist()
    }


def _decode(
    code: Code, received: Frames, decoded: DecodedFrames, board: Board, engine: str
) -> dict[int, Mismatch]:
    messages = decoded.messages.bits
    length = messages.shape[1]
    got, status = board.decode(code, engine, received, length)
    wrong = (got != np.packbits(messages, axis=1)).any(axis=1) | (status != decoded.status)
    found = {}
    for row in np.flatnonzero(wrong).tolist():
        command = ["decode", "--code", code.spec, "--engine", engine, "--length", str(length)]
        if received.erased is not None and received.erased[row].any():
            command += ["--erasures", ",".join(map(str, np.flatnonzero(received.erased[row])))]
        found[row] = _mismatch(
            command,
            Bits.from_array(received.bits[row]),
            (_as_sent(got[row], length), f" ({STATUSES[status[row] % 4]})"),
            (Bits.from_array(messages[row]), f" ({STATUSES[decoded.status[row]]})"),
        )
    return found


def _checksum(
    crc: Crc, message: Bits, before: int | None, value: int, row: int, board: Board, engine: str
) -> dict[int, Mismatch]:
    got = board.checksum(crc, engine, message, before)
    if got == value:
        return {}
    model = crc.model
    if before is not None:  # the same step, as a model of its own that starts where this one was
        model = replace(model, init=model.register_for(before), names=())
    command = ["crc", Crc(model).spec.removeprefix("crc:"), "--engine", engine]
    width = max(model.width, got.bit_length())
    outputs = ((Bits.from_int(each, width), f" ({model.show(each)})") for each in (got, value))
    return {row: replace(_mismatch(command, message, *outputs), code=crc.spec)}


def _as_sent(row: BitArray, length: int) -> Bits:
    """A board's output, with the filling of its last byte if that is not all zeros."""
    whole = Bits(row.tobytes())
    return whole if int(whole[length:]) else whole[:length]


def _mismatch(
    command: list[str], given: Bits, board: tuple[Bits, str], reference: tuple[Bits, str]
) -> Mismatch:
    as_hex = len(given) > 64 and len(given) % 8 == 0
    replay = ["picofec", *command, *(["--hex", given.hex()] if as_hex else ["--bits", str(given)])]
    lines = [
        f"  input      {_show(given)}",
        f"  board      {_show(board[0])}{board[1]}",
        f"  reference  {_show(reference[0])}{reference[1]}",
        f"  replay     {shlex.join(replay)}",
    ]
    return Mismatch(command[0], command[2], given, board[0], reference[0], "\n".join(lines))


def _show(bits: Bits) -> str:
    return str(bits) if len(bits) <= 64 else f"0x{bits.hex()} ({len(bits)} bits)"
