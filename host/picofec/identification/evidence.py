"""How much it says that frames pass a check, in bits: random ones do so once in 2^bits times.

A frame gives as many bits as the check is wide. Real frames are far from random, though, and what
has a simpler explanation than a check is not counted.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import compress, product, zip_longest
from math import log2
from operator import add, or_, sub, xor

import numpy as np

from picofec.codes.checksum_model import ChecksumModel
from picofec.identification.fields import Field
from picofec.identification.fit import Fit
from picofec.identification.layout import Sample

_FEWEST_IN_STEP = 3  # frames, to tell a byte that follows another from chance
_FRAMES_FOR_A_SLIP = 5  # of such a byte, to another distance from the one that it follows
_MOST_SLIPS = 4
_UNLIKELY = 1e-3
_VARIED = 0.7  # of the different values that random bytes would have


def bits(fit: Fit) -> float:
    samples, field = fit.samples, fit.layout.field
    if len(samples) > 1 and (shifted := _copied(samples, field)) is not None:
        varies = len({sample.value for sample in samples}) > 1
        return field.width if varies and any(shifted) else 0  # what fits is a constant between them
    independent = list(_independent(samples))
    is_sum = isinstance(fit.code.model, ChecksumModel)
    must_mix = not is_sum or varying_bytes(sample.covered for sample in samples) == 1
    if must_mix and _is_wired(independent, field.width):
        return 0
    if len(samples) == 1:  # all zeros or ones is what padding looks like, and the check of nothing
        return 0 if samples[0].value in (0, (1 << field.width) - 1) else field.width
    counted = {sample.frame for sample in independent}
    is_counted = [sample.frame in counted for sample in samples]
    if field.size == 1 and not fit.is_named:
        # A byte that follows another in most frames shows a rule only where it leaves step.
        byte = [each.written[0] for each in samples]
        most = 1 + min(len(samples) // _FRAMES_FOR_A_SLIP, _MOST_SLIPS)
        if offsets := _offsets(byte, _columns([each.covered for each in samples]), 256, most):
            return _of_byte(offsets, is_counted, field.width)
    return sum(
        _of_byte([each.value >> low & 0xFF for each in samples], is_counted, field.width - low)
        for low in range(0, field.width, 8)
    )


def _of_byte(values: Sequence[int], is_counted: Sequence[bool], width: int) -> float:
    """If values come again more than by chance, each says only as much as it is rare.

    So a constant byte counts once, and not at all if it is 0.
    """
    counts, size = Counter(values), min(8, width)
    if len(counts) >= _VARIED * 2**size * (1 - (1 - 2**-size) ** len(values)):
        return size * sum(is_counted)
    seen, total = {0} if len(counts) == 1 else set(), 0.0
    for value in compress(values, is_counted):
        total += min(size, log2(len(values) / counts[value])) if value in seen else size
        seen.add(value)
    return total


def telling_bits(fit: Fit) -> int:
    """The check's width, less its bytes that never change: those may be data, or a delimiter."""
    width = fit.layout.field.width
    if len(fit.samples) < 2 or width % 8:
        return width
    changing = reduce(or_, (sample.value ^ fit.samples[0].value for sample in fit.samples))
    return width - 8 * changing.to_bytes(width // 8).count(0)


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

    Some polynomial does that too, and so does a sum of one byte. But a real CRC mixes bits.
    """
    shortest = min(len(sample.covered) for sample in samples)
    covered = _changes([each.covered[:shortest] + each.covered[-shortest:] for each in samples])
    covered |= _changes([b"\0"] * len(samples))
    by_chance = min(len(covered) / 2 ** (len(samples) - 1), 1) ** width
    return by_chance < _UNLIKELY and _changes([sample.written for sample in samples]) <= covered


def varying_bytes(rows: Iterable[bytes]) -> int:
    return sum(len(set(column)) > 1 for column in zip_longest(*rows))


def _changes(rows: list[bytes]) -> set[bytes]:
    """For each bit position, the rows in which it differs from the first."""
    table = np.unpackbits(np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1), axis=1)
    return set(map(bytes, np.packbits((table ^ table[0]).T.copy(), axis=1)))


def _copied(samples: Sequence[Sample], field: Field) -> list[bool] | None:
    """If each byte of the check is constant or in step with a covered byte, which are no copies.

    A counter that stands twice in a frame is such a byte. A check of a nibble is held to nibbles.
    """
    columns = _columns([_nibbles(it.covered) if field.width == 4 else it.covered for it in samples])
    written = [bytes([each.value]) if field.width < 8 else each.written for each in samples]
    found = []
    for byte in zip(*written, strict=True):
        if len(set(byte)) == 1 or byte in columns:
            found.append(False)
        elif _offsets(byte, columns, 1 << min(field.width, 8), most=1):
            found.append(True)
        else:
            return None
    return found


def _nibbles(data: bytes) -> bytes:
    return bytes(int(digit, 16) for digit in data.hex())


def _columns(rows: Sequence[bytes]) -> list[tuple[int, ...]]:
    """The values at each place, counted from the start and from the end."""
    return [*{*zip(*rows, strict=False), *zip(*(row[::-1] for row in rows), strict=False)}]


def _offsets(
    byte: Sequence[int], columns: Sequence[Sequence[int]], modulus: int, most: int
) -> list[int]:
    """A byte's difference, XOR or sum with some column, if that has `most` values or fewer."""
    if len(byte) < _FEWEST_IN_STEP:
        return []
    rows = (
        [value % modulus for value in map(combine, byte, column)]
        for column, combine in product(columns, (sub, xor, add))
        if len({value % modulus for value in map(combine, byte[: 2 * most], column)}) <= most
    )
    best = min(rows, key=lambda row: len(set(row)), default=[])
    return best if len(set(best)) <= most else []
