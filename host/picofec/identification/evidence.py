"""How much it says that frames pass a check, in bits: random ones do so once in 2^bits times.

A frame gives as many bits as the check is wide. Real frames are far from random, though, and what
has a simpler explanation than a check is not counted.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from math import log2
from operator import or_, sub, xor

import numpy as np

from picofec.identification.fit import Fit
from picofec.identification.layout import Sample

_FEWEST_IN_STEP = 3  # frames, to tell a byte that follows another from chance
_UNLIKELY = 1e-3


def bits(fit: Fit) -> float:
    samples, width = fit.samples, fit.layout.field.width
    if len(samples) > 1 and (offsets := _copied(samples)) is not None:
        varies = len({sample.value for sample in samples}) > 1
        return width if varies and any(offsets) else 0  # all that fits is the constant between them
    independent = list(_independent(samples))
    if fit.code.check_polynomial and _is_wired(independent, width):
        return 0
    counts = Counter(sample.value for sample in samples)
    seen = {0, (1 << width) - 1}  # which is what padding looks like, and the check of nothing
    total, telling = 0.0, telling_bits(fit)
    for sample in independent:
        total += log2(len(samples) / counts[sample.value]) if sample.value in seen else telling
        seen.add(sample.value)
    return min(total, telling * len(samples))


def telling_bits(fit: Fit) -> int:
    """The check's width, less its bytes that are always 0: those may be data, or a delimiter."""
    width = fit.layout.field.width
    if len(fit.samples) < 2 or width % 8:
        return width
    ever_set = reduce(or_, (sample.value for sample in fit.samples))
    return width - 8 * ever_set.to_bytes(width // 8).count(0)


def _independent(samples: Sequence[Sample]) -> Iterator[Sample]:
    """Without those that are the XOR of others of their length, which any CRC passes with them."""
    pivots: dict[tuple[int, int], int] = {}
    for sample in samples:
        length = len(sample.covered)
        vector = int.from_bytes(b"\x01" + sample.covered + sample.written)  # 1 for the constant
        while pivot := pivots.get((length, vector.bit_length())):
            vector ^= pivot
        if vector:
            pivots[length, vector.bit_length()] = vector
            yield sample


def _is_wired(samples: Sequence[Sample], width: int) -> bool:
    """Whether each bit of the check repeats a covered bit, as in a counter that is shifted.

    Some polynomial does that too, but a real CRC mixes bits.
    """
    shortest = min(len(sample.covered) for sample in samples)
    covered = _changes([each.covered[:shortest] + each.covered[-shortest:] for each in samples])
    covered |= _changes([b"\0"] * len(samples))
    by_chance = min(len(covered) / 2 ** (len(samples) - 1), 1) ** width
    return by_chance < _UNLIKELY and _changes([sample.written for sample in samples]) <= covered


def _changes(rows: list[bytes]) -> set[bytes]:
    """For each bit position, the rows in which it differs from the first."""
    table = np.unpackbits(np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1), axis=1)
    return set(map(bytes, np.packbits((table ^ table[0]).T.copy(), axis=1)))


def _copied(samples: Sequence[Sample]) -> list[int] | None:
    """If each byte of the check is constant or in step with a covered byte, the offsets of those.

    A counter that stands twice in a frame is such a byte.
    """
    columns = [
        *zip(*(sample.covered for sample in samples), strict=False),
        *zip(*(sample.covered[::-1] for sample in samples), strict=False),
    ]
    found = []
    for byte in zip(*(sample.written for sample in samples), strict=True):
        if len(set(byte)) == 1 or byte in columns:
            found.append(0)
        elif len(samples) >= _FEWEST_IN_STEP and (offset := _offset(byte, columns)):
            found.append(offset)
        else:
            return None
    return found


def _offset(byte: tuple[int, ...], columns: list[tuple[int, ...]]) -> int | None:
    """The constant by which a byte differs from some column, in a sum or an XOR."""
    for column in columns:
        for difference in (sub, xor):
            offsets = (difference(*pair) % 256 for pair in zip(byte, column, strict=True))
            first: int = next(offsets)
            if all(offset == first for offset in offsets):
                return first
    return None
