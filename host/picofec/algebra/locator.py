"""Error locator polynomials, for many words at once. Coefficients go lowest power first."""

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.field import Elements, Field


def of_erasures(field: Field, places: Elements, size: int) -> Elements:
    """For each row the product of (1 + X x) over its places X, as `size` coefficients.

    A place that is 0 adds no factor.
    """
    locator = np.zeros((len(places), size), np.uint8)
    locator[:, 0] = 1
    for column in places.T:
        locator[:, 1:] ^= field.multiply(locator[:, :-1], column[:, None])
    return locator


def berlekamp_massey(
    field: Field, syndromes: Elements, known: Elements, erasures: NDArray[np.int64], step: int = 1
) -> tuple[Elements, NDArray[np.int64]]:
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
        mended = locator ^ field.multiply(spare, discrepancy)
        longer = (discrepancy != 0) & (2 * length <= i + erasures)
        spare[:, longer] = field.divide(locator[:, longer], discrepancy[longer])
        length[longer] = (i + 1 + erasures - length)[longer]
        locator = mended
        if step == 2:
            spare = _times_x(spare)
    return locator.T, length


def _times_x(columns: Elements) -> Elements:
    shifted = np.zeros_like(columns)
    shifted[1:] = columns[:-1]
    return shifted
