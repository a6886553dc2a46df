"""Error locator polynomials, for many words at once. Coefficients go lowest power first."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.field import Elements, Field
from picofec.algebra.wide_field import WideField

FEW = 32  # words, up to which plain Python is done before numpy has paid for its many calls


class Solution(NamedTuple):
    """Of the key equation, with a row for each word. One that is beyond repair means nothing."""

    locators: Elements
    evaluators: Elements  # the locator times the syndromes: of lower degree than it
    lengths: NDArray[np.int64]  # how many roots each locator should have


def solve(field: Field, syndromes: Elements, erased_at: Elements) -> Solution:
    """Solve the key equation for each row. `erased_at` has its erasure locators, then zeros."""
    size = (syndromes.shape[1] + erased_at.shape[1]) // 2 + 1  # of the longest that can be right
    if len(syndromes) <= FEW:
        rows = zip(syndromes, erased_at.tolist(), strict=True)
        found = [_solve_one(field, row.tobytes(), erased, size) for row, erased in rows]
        locators, evaluators, lengths = zip(*found, strict=True)
        both = np.frombuffer(b"".join(locators + evaluators), np.uint8).reshape(2, -1, size)
        return Solution(both[0], both[1], np.array(lengths))
    known, erasures = of_erasures(field, erased_at, size), np.count_nonzero(erased_at, axis=1)
    locator, length = berlekamp_massey(field, syndromes, known, erasures)
    evaluator = np.zeros_like(locator)
    for i in range(size - 1):
        evaluator[:, i:-1] ^= field.multiply(locator[:, i, None], syndromes[:, : size - 1 - i])
    return Solution(locator, evaluator, length)


def _solve_one(
    field: Field, syndromes: bytes, erased_at: list[int], size: int
) -> tuple[bytes, bytes, int]:
    """Berlekamp and Massey for one word, with a polynomial in a string of bytes.

    For r syndromes S, it keeps the product of the locator and S + x^(2r). Coefficient i of that
    is the discrepancy of step i, the first are the evaluator, and the locator starts at x^(2r).
    """
    times, r = field.times, len(syndromes)
    product = syndromes + bytes(r) + b"\1" + bytes(r)

    def plus(factor: int, other: bytes, shift: int) -> bytes:
        """The product, plus `factor` times x^shift times `other`."""
        term = int.from_bytes(other.translate(times[factor]), "little") << 8 * shift
        return (int.from_bytes(product, "little") ^ term).to_bytes(len(product), "little")

    for erasure in filter(None, erased_at):
        product = plus(erasure, product, 1)
    length = erasures = len(erased_at) - erased_at.count(0)
    spare, spare_step = product, erasures - 1
    for i in range(erasures, r):
        if discrepancy := product[i]:
            updated = plus(discrepancy, spare, i - spare_step)
            if 2 * length <= i + erasures:
                spare, spare_step = product.translate(times[field.inverses[discrepancy]]), i
                length = i + 1 + erasures - length
            product = updated
    return product[2 * r :][:size], product[: size - 1] + b"\0", length


def of_erasures(field: Field | WideField, places: NDArray[Any], size: int) -> NDArray[Any]:
    """For each row the product of (1 + X x) over its erasure locators X, as `size` coefficients.

    A locator that is 0 adds no factor.
    """
    one = field.power(0)
    locator = np.zeros((len(places), size), one.dtype)
    locator[:, 0] = one
    for column in places.T:
        locator[:, 1:] ^= field.multiply(locator[:, :-1], column[:, None])
    return locator


def berlekamp_massey(
    field: Field | WideField,
    syndromes: NDArray[Any],
    known: NDArray[Any],
    erasures: NDArray[np.int64],
    step: int = 1,
) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The shortest shift register that makes each row of syndromes, and its length.

    It is a multiple of `known`, the locator of that row's `erasures`, and has as many coefficients.
    For a binary code every second discrepancy is 0, and a `step` of 2 skips those.
    """
    locator, spare, length = known.T.copy(), known.T.copy(), erasures.copy()
    backwards = np.ascontiguousarray(syndromes.T[::-1])
    count = len(backwards)
    for i in range(0, count, step):
        used = min(i + 1, len(locator))
        terms = field.multiply(locator[:used], backwards[count - 1 - i :][:used])
        discrepancy = np.bitwise_xor.reduce(terms) * (i >= erasures)
        spare = np.where(i >= erasures, _times_x(spare), spare)
        updated = locator ^ field.multiply(spare, discrepancy)
        longer = (discrepancy != 0) & (2 * length <= i + erasures)
        spare[:, longer] = field.divide(locator[:, longer], discrepancy[longer])
        length[longer] = (i + 1 + erasures - length)[longer]
        locator = updated
        if step == 2:
            spare = _times_x(spare)
    return locator.T, length


def _times_x(columns: NDArray[Any]) -> NDArray[Any]:
    shifted = np.zeros_like(columns)
    shifted[1:] = columns[:-1]
    return shifted
