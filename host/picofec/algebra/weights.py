"""Weight distributions: how many codewords lie at each distance from the one that was sent."""

from math import comb

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import matrix
from picofec.algebra.bits import BitArray

MAX_LISTED = 1 << 27  # 64-bit pieces of codewords that are listed: about a second of work
_AT_ONCE = 15  # rows whose sums are held in memory together


def linear_weights(generator: BitArray) -> list[int] | None:
    """The weights of the code with that G, by listing it or its dual, whichever is smaller."""
    k, n = generator.shape
    if -(-n // 64) << min(k, n - k) > MAX_LISTED:
        return None
    if k <= n - k:
        return _listed(generator)
    return macwilliams(_listed(matrix.null_space(generator)))


def macwilliams(dual: list[int]) -> list[int]:
    """The weights of a linear code from those of its dual.

    >>> macwilliams([1, 0, 0, 1])
    [1, 0, 3, 0]
    """
    n, size = len(dual) - 1, sum(dual)
    sums = [0] * (n + 1)
    for weight, words in enumerate(dual):
        before, term = 0, words  # times the Krawtchouk polynomials, by their recurrence
        for i in range(n + 1 if words else 0):
            sums[i] += term
            before, term = term, ((n - 2 * weight) * term - (n - i + 1) * before) // (i + 1)
    return [total // size for total in sums]


def mds_weights(n: int, distance: int, q: int) -> list[int]:
    """The weights of any code of n symbols out of q that meets the Singleton bound."""
    weights = [1] + [0] * n
    for w in range(distance, n + 1):
        spare = w - distance
        terms = ((-1) ** j * comb(w - 1, j) * q ** (spare - j) for j in range(spare + 1))
        weights[w] = comb(n, w) * (q - 1) * sum(terms)
    return weights


def distances(rows: BitArray, words: BitArray) -> NDArray[np.int16]:
    """From each row to each word."""
    signs = 1 - 2 * words.T.astype(np.float32)
    return np.asarray(rows.astype(np.float32) @ signs + words.sum(axis=1), np.int16)


def profiles(words: BitArray) -> NDArray[np.int64]:
    """For each word, how many words lie at each distance from it."""
    size = words.shape[1] + 1
    return np.array([np.bincount(row, minlength=size) for row in distances(words, words)])


def least_weight(weights: list[int] | list[float]) -> int:
    """The minimum distance that a distribution shows."""
    return next(weight for weight, words in enumerate(weights) if weight and words)


def _listed(rows: BitArray) -> list[int]:
    n = rows.shape[1]
    padded = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, -n % 64))))
    packed = np.packbits(padded, axis=1).view(np.uint64)
    near = _sums(packed[:_AT_ONCE])
    counts = np.zeros(n + 1, np.int64)
    for far in _sums(packed[_AT_ONCE:]).T:
        weights = np.bitwise_count(near ^ far[:, None]).sum(axis=0, dtype=np.uint16)
        counts += np.bincount(weights, minlength=n + 1)
    return [int(words) for words in counts]


def _sums(rows: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The sum of each subset of the rows, as a column."""
    sums = np.zeros((rows.shape[1], 1), np.uint64)
    for row in rows:
        sums = np.hstack([sums, sums ^ row[:, None]])
    return sums
