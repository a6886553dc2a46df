"""Known answers from the reference: messages, their codewords, and what errors make of those."""

import random
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from picofec.algebra.bits import BitArray, Bits, stack
from picofec.codes import Code, Status
from picofec.codes.base import DETECTED, STATUSES, Frames, Stage
from picofec.codes.chain import with_lengths
from picofec.exporting import _guarantees

_USUAL_SIZES = 1, 2, 3, 8, 32  # bytes
_SELFTEST_SIZE = 13  # bytes: little flash, and a short last block in most codes

_Errors = tuple[int, ...]


class Vector(NamedTuple):
    message: bytes
    codeword: bytes
    bits: int  # of the codeword, without its filling
    errors: tuple[int, ...]  # the bits that are flipped, from 0
    received: bytes
    status: Status
    decoded: bytes
    guaranteed: bool  # any decoder gives this status and, unless it is detected, the message


def of_code(code: Code, max_bytes: int) -> list[Vector]:
    """For short messages, the longest, and those that just fill a block or overflow it."""
    sizes = {*_USUAL_SIZES, max_bytes}
    for stage, added in with_lengths(code, 0):
        if stage.block and stage.block.k > added:
            filling = (stage.block.k - added) // 8
            sizes |= {filling, filling + 1}
    fitting = [size for size in sorted(sizes) if 0 < size <= max_bytes and code.takes(8 * size)]
    return [vector for size in fitting for vector in of_size(code, size)]


def for_selftest(code: Code, max_bytes: int) -> list[Vector]:
    """A clean word, a few errors for each stage, and a word beyond repair."""
    size = min(_SELFTEST_SIZE, max_bytes)
    few = _vectors(code, size, thorough=False)
    detected = [each for each in (*few, *of_size(code, size)) if each.status == Status.DETECTED]
    return list(dict.fromkeys(few + detected[:1]))


def of_size(code: Code, size: int) -> list[Vector]:
    """One message, with many patterns of errors. The same code and size always give the same."""
    return _vectors(code, size, thorough=True)


def with_errors(code: Code, message: bytes, patterns: Iterable[_Errors]) -> list[Vector]:
    """A vector for each distinct pattern of errors."""
    return _damaged(code, _stage_words(code, message), patterns)


def _stage_words(code: Code, message: bytes) -> list[BitArray]:
    """The message, and what each stage makes of it."""
    words = [Bits(message).array()[None]]
    for stage in code.stages:
        words.append(stage.encode_frames(words[-1]))
    return words


def _vectors(code: Code, size: int, thorough: bool) -> list[Vector]:
    rng = random.Random(size)
    words = _stage_words(code, rng.randbytes(size))
    patterns: list[_Errors] = [(), *(_for_channel(code, size, rng) if thorough else ())]
    for at, (stage, length) in enumerate(with_lengths(code, 8 * size)):
        if not stage.only_reorders:
            sent = Bits.from_array(words[at + 1])
            own = list(_for_stage(stage, length, rng, thorough))
            if thorough and size == 1 and not stage.block:  # each bit of a CRC must be compared
                own += [(bit,) for bit in range(length, len(sent))]
            damaged = stack([sent.flip(*errors) for errors in own])
            for later in code.stages[at + 1 :]:  # so that those find nothing wrong
                damaged = later.encode_frames(damaged)
            patterns += [tuple(np.flatnonzero(row).tolist()) for row in damaged ^ words[-1]]
    return _damaged(code, words, patterns)


def _damaged(code: Code, words: list[BitArray], patterns: Iterable[_Errors]) -> list[Vector]:
    message, word = Bits.from_array(words[0]).data, Bits.from_array(words[-1])
    patterns = list(dict.fromkeys(patterns))
    received = [word.flip(*errors) for errors in patterns]
    decoded = code.decode_frames(Frames(stack(received)), 8 * len(message))
    guaranteed = _guarantees.guaranteed(code, words, stack(received), decoded.status == DETECTED)
    return [
        Vector(
            *(message, word.data, len(word), errors, received[at].data),
            status=STATUSES[decoded.status[at]],
            decoded=Bits.from_array(decoded.messages.bits[at]).data,
            guaranteed=bool(guaranteed[at]),
        )
        for at, errors in enumerate(patterns)
    ]


def _for_channel(code: Code, size: int, rng: random.Random) -> Iterator[_Errors]:
    """Patterns in the final codeword with ever more errors, mostly within one block."""
    last, reaching = with_lengths(code, 8 * size)[-1]
    bits, most = code.encoded_length(8 * size), code.corrects(8 * size)
    block = last.block if last.block and not last.only_reorders else None
    yield from [(0,), (bits - 1,)]

    unit = 1
    if block and block.symbol_bits == 8 and reaching % 8 == 0:  # any damage to a byte counts once
        unit, most = 8, block.corrects
    for count in sorted({1, 2, most, most + 1, most + 2, 2 * most + 2} - {0}):
        window = min(max(block.n, unit * count), bits) if block else bits
        if count <= window // unit:
            yield _crowd(range(window), count, unit, rng)
    if bits // 4 > unit * most:
        yield tuple(sorted(rng.sample(range(bits), bits // 4)))


def _for_stage(stage: Stage, length: int, rng: random.Random, thorough: bool) -> Iterator[_Errors]:
    """Errors in its codeword, at the positions where decoders tend to go wrong."""
    bits, block = stage.encoded_length(length), _guarantees.geometry(stage, length)
    blocks = [range(start, min(start + block.n, bits)) for start in range(0, bits, block.n)]
    first, last, most = blocks[0], blocks[-1], block.corrects
    checks = first[min(block.k, length) :]  # if they follow the message

    def crowd(within: range, count: int) -> _Errors:
        return _crowd(within, count, block.symbol_bits, rng)

    yield from [(0,), (bits - 1,), tuple(checks[:1]), crowd(first, most), crowd(first, most + 1)]
    if not thorough:
        return
    yield from [(first[-1],), (last[0],), (checks.start - 1,)]
    yield from [(first[0], first[-1]), crowd(last, most), crowd(last, most + 1)]
    if len(blocks) > 1:
        yield tuple(at for each in blocks for at in crowd(each, most))
        yield *crowd(first, most + 1), last[-1]  # a repair must not hide an earlier failure


def _crowd(within: range, count: int, symbol_bits: int, rng: random.Random) -> _Errors:
    """The wrong bits of `count` symbols, or of all if there are fewer."""
    starts = within[len(within) % symbol_bits :: symbol_bits]
    positions = sorted(rng.sample(starts, min(count, len(starts))))
    damage = {at: rng.randrange(1, 1 << symbol_bits) for at in positions}
    return tuple(at + i for at in positions for i in range(symbol_bits) if damage[at] >> i & 1)
