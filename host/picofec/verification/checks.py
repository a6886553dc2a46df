"""Having a board repeat what the reference did, and comparing the two."""

import shlex
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial, singledispatch
from operator import itemgetter

import numpy as np

from picofec.algebra.bits import BitArray, Bits, unstack
from picofec.boards.board import MAX_WORD, Board
from picofec.codes import FrameCheck
from picofec.codes.base import CLEAN, STATUSES, Code, DecodedFrames, Frames
from picofec.codes.chain import decode_stages, with_lengths
from picofec.codes.crc import Crc
from picofec.errors import LimitError
from picofec.verification.verdict import Check as Check
from picofec.verification.verdict import Mismatch as Mismatch
from picofec.verification.verdict import Unchecked
from picofec.verification.verdict import Verdict as Verdict

# Bytes of a long message in one check: few, so that even an emulated board is quick, and whole
# words of any CRC.
_PIECE = 1024
_TOO_LONG = f"a codeword of over {MAX_WORD:,} bytes does not fit a board, so it"
_ONLY_STAGES = Unchecked(f"{_TOO_LONG} ran the stages one by one, and not the chain")
_ONLY_CHECKSUMS = Unchecked(f"{_TOO_LONG} only computed the CRC, and did not append or check it")
_NOT_RUN = Unchecked(f"{_TOO_LONG} did not run a check that covers the whole frame")


def run(board: Board, engine: str, checks: Iterable[Check]) -> dict[int, Mismatch]:
    """The first mismatch of each frame that has one."""
    found: dict[int, Mismatch] = {}
    for check in checks:
        found = check(board, engine) | found
    return found


def of_encoding(code: Code, messages: BitArray, words: BitArray) -> Iterator[Check]:
    """Checks that `messages` encode to `words`. What is too long goes stage by stage, in pieces."""
    _require_divisible(code, messages.shape[1])
    if _fits(code, messages.shape[1]):
        yield partial(_encode, code, messages, words)
    elif len(code.stages) > 1:
        yield _ONLY_STAGES
        for number, stage in enumerate(code.stages, 1):
            made = words if number == len(code.stages) else stage.encode_frames(messages)
            yield from of_encoding(stage, messages, made)
            messages = made
    else:
        yield from _encoding_in_pieces(code, messages, words)


def of_decoding(code: Code, received: Frames, decoded: DecodedFrames) -> Iterator[Check]:
    """Checks that `received` decodes to `decoded`, likewise."""
    length = decoded.messages.bits.shape[1]
    _require_divisible(code, length)
    if _fits(code, length):
        yield partial(_decode, code, received, decoded)
    elif len(code.stages) > 1:
        yield _ONLY_STAGES
        for number, (stage, given, made) in enumerate(decode_stages(code, received, length), 1):
            if number == len(code.stages):
                made = replace(made, messages=decoded.messages)
            yield from of_decoding(stage, given, made)
    else:
        yield from _decoding_in_pieces(code, received, decoded)


def of_checksum(
    crc: FrameCheck,
    message: Bits,
    value: int | None = None,
    row: int = 0,
    result: int | None = None,
) -> Iterator[Check]:
    """Checks of a CRC, each of which goes on from the value that the one before must give.

    The first goes on from `value`, and the last must give `result`, if that is known.
    """
    for at in range(0, max(1, len(message)), 8 * _PIECE):
        piece = message[at : at + 8 * _PIECE]
        before, value = value, crc.compute(piece, value)
        if result is not None and at + len(piece) == len(message):
            value = result
        yield partial(_checksum, crc, piece, before, value, row)


def renumbered(check: Check, frames: list[int]) -> Check:
    """A check on some of the frames, which reports by their numbers among all."""
    if isinstance(check, Unchecked):
        return check
    return lambda board, engine: {frames[row]: found for row, found in check(board, engine).items()}


@singledispatch
def _encoding_in_pieces(code: Code, messages: BitArray, words: BitArray) -> Iterator[Check]:
    if not code.block:
        yield _NOT_RUN
        return
    for part, sent in _pieces(code, messages.shape[1]):
        yield partial(_encode, code, messages[:, part], words[:, sent])


@_encoding_in_pieces.register
def _of_checksums(crc: Crc, messages: BitArray, words: BitArray) -> Iterator[Check]:
    yield _ONLY_CHECKSUMS
    results = map(int, unstack(crc.values(words[:, messages.shape[1] :])))
    for row, (message, result) in enumerate(zip(unstack(messages), results, strict=True)):
        yield from of_checksum(crc, message, row=row, result=result)


@singledispatch
def _decoding_in_pieces(code: Code, received: Frames, decoded: DecodedFrames) -> Iterator[Check]:
    """A frame's status is the worst of its pieces', which the result does not list."""
    if not code.block:
        yield _NOT_RUN
        return
    pieces = [
        (received.map(itemgetter(np.s_[:, sent])), decoded.messages.bits[:, part])
        for part, sent in _pieces(code, decoded.messages.bits.shape[1])
    ]
    statuses = np.array([code.decode_frames(given, bits.shape[1]).status for given, bits in pieces])
    # Where they do not add up to the delivered status, the board is held to the delivered one.
    statuses = np.where(statuses.max(axis=0) == decoded.status, statuses, decoded.status)
    for (given, bits), status in zip(pieces, statuses, strict=True):
        yield partial(_decode, code, given, DecodedFrames(Frames(bits), status))


@_decoding_in_pieces.register
def _(crc: Crc, received: Frames, decoded: DecodedFrames) -> Iterator[Check]:
    """What is delivered as clean must have the CRC that came with it."""
    messages, clean = decoded.messages.bits, decoded.status[:, None] == CLEAN
    return _of_checksums(crc, messages, np.where(clean, received.bits, crc.encode_frames(messages)))


def _fits(code: Code, length: int) -> bool:
    return code.encoded_length(length) <= 8 * MAX_WORD


def _require_divisible(code: Code, length: int) -> None:
    for stage, bits in with_lengths(code, length):
        if not (_fits(stage, bits) or stage.block or stage.check_polynomial):
            raise LimitError(
                f"{stage} needs a whole frame at once, and a board takes codewords of up to "
                f'{MAX_WORD} bytes. Use shorter frames (`frame_bytes=`), or `board="none"`'
            )


def _pieces(code: Code, length: int) -> Iterator[tuple[slice, slice]]:
    """Runs of whole blocks: where each lies in the message, and where in the codeword."""
    assert code.block
    step = 8 * _PIECE // code.block.n * code.block.k
    for start in range(0, length, step):
        stop = min(start + step, length)
        yield slice(start, stop), slice(code.encoded_length(start), code.encoded_length(stop))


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
    crc: FrameCheck,
    message: Bits,
    before: int | None,
    value: int,
    row: int,
    board: Board,
    engine: str,
) -> dict[int, Mismatch]:
    got = board.checksum(crc, engine, message, before)
    if got == value:
        return {}
    model = crc.model
    command = ["crc", crc.spec_after(before).removeprefix("crc:"), "--engine", engine]
    width = max(model.width, got.bit_length())
    outputs = ((Bits.from_int(each, width), f" ({model.show(each)})") for each in (got, value))
    return {row: replace(_mismatch(command, message, *outputs), code=crc.spec)}


def _as_sent(row: BitArray, length: int) -> Bits:
    """A board's output, with the padding of its last byte if that is not all zeros."""
    whole = Bits(row.tobytes())
    return whole if int(whole[length:]) else whole[:length]


def _mismatch(
    command: list[str], given: Bits, board: tuple[Bits, str], reference: tuple[Bits, str]
) -> Mismatch:
    as_hex = len(given) > 64 and len(given) % 8 == 0
    replay = ["picofec", *command, *(["--hex", given.hex()] if as_hex else ["--bits", str(given)])]
    lines = [
        f"  input      {show(given)}",
        f"  board      {show(board[0])}{board[1]}",
        f"  reference  {show(reference[0])}{reference[1]}",
        f"  replay     {shlex.join(replay)}",
    ]
    return Mismatch(command[0], command[2], given, board[0], reference[0], "\n".join(lines))


def show(bits: Bits) -> str:
    return str(bits) if len(bits) <= 64 else f"0x{bits.hex()} ({len(bits)} bits)"
