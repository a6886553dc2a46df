"""Known answers from the reference: messages, their codewords, and what errors make of those."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from picofec.algebra.bits import Bits, stack
from picofec.codes import Code, Status
from picofec.codes.base import STATUSES, Frames
from picofec.codes.chain import with_lengths

_USUAL_SIZES = 1, 2, 3, 8, 32  # bytes
_SELFTEST_SIZE = 13  # bytes: little flash, and a short last block in most codes


class Vector(NamedTuple):
    message: bytes
    codeword: bytes
    bits: int  # of the codeword, without its filling
    errors: tuple[int, ...]  # the bits that are flipped, from 0
    received: bytes
    status: Status
    decoded: bytes
    guaranteed: bool  # the errors are within the code's limit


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
    """A clean word, one with as many errors as are sure to be repaired, and one beyond repair."""
    found = of_size(code, min(_SELFTEST_SIZE, max_bytes))
    at_the_limit = [each for each in found if each.guaranteed and each.errors][-1:]
    detected = [each for each in found if each.status == Status.DETECTED][:1]
    return [found[0], *at_the_limit, *detected]


def of_size(code: Code, size: int) -> list[Vector]:
    """One message, with ever more errors. The same code and size always give the same."""
    rng = random.Random(size)
    message = rng.randbytes(size)
    word = code.encode(message)
    patterns = dict(_patterns(code, size, rng))
    received = [word.flip(*errors) for errors in patterns]
    decoded = code.decode_frames(Frames(stack(received)), 8 * size)
    return [
        Vector(
            *(message, word.data, len(word), errors, received[at].data),
            status=STATUSES[decoded.status[at]],
            decoded=Bits.from_array(decoded.messages.bits[at]).data,
            guaranteed=guaranteed,
        )
        for at, (errors, guaranteed) in enumerate(patterns.items())
    ]


def _patterns(code: Code, size: int, rng: random.Random) -> Iterator[tuple[tuple[int, ...], bool]]:
    """Errors, and whether they are sure to be repaired. Most crowd into one block."""
    last, reaching = with_lengths(code, 8 * size)[-1]
    bits, most = code.encoded_length(8 * size), code.corrects(8 * size)
    block = last.block if last.block and not last.only_reorders else None
    yield (), True
    yield (0,), most > 0
    yield (bits - 1,), most > 0

    unit = 1
    if block and block.symbol_bits == 8 and reaching % 8 == 0:  # any damage to a byte counts once
        unit, most = 8, block.corrects
    for count in sorted({1, 2, most, most + 1, most + 2, 2 * most + 2} - {0}):
        window = min(max(block.n, unit * count), bits) if block else bits
        if count <= window // unit:
            places = sorted(rng.sample(range(window // unit), count))
            damage = {place: rng.randrange(1, 1 << unit) for place in places}
            wrong = (unit * at + i for at in places for i in range(unit) if damage[at] >> i & 1)
            yield tuple(wrong), count <= most
    if bits // 4 > unit * most:
        yield tuple(sorted(rng.sample(range(bits), bits // 4))), False
