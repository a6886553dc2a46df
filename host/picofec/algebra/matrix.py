"""Matrices over GF(2), as arrays of bits."""

import numpy as np

from picofec.algebra.bits import BitArray


def multiply(a: BitArray, b: BitArray) -> BitArray:
    """The product modulo 2. Floats hold the sums exactly, and numpy multiplies them far faster."""
    sums = a.astype(np.float32) @ b.astype(np.float32)
    return sums.astype(np.int32).astype(np.uint8) & np.uint8(1)


def reduce(matrix: BitArray, order: list[int] | None = None) -> tuple[BitArray, list[int]]:
    """The reduced row echelon form and its pivot columns, which are sought in `order`.

    >>> reduced, pivots = reduce(np.array([[1, 1, 0], [1, 0, 1]], np.uint8))
    >>> reduced.tolist(), pivots
    ([[1, 0, 1], [0, 1, 1]], [0, 1])
    """
    rows = matrix.copy()
    pivots: list[int] = []
    for column in range(rows.shape[1]) if order is None else order:
        row = len(pivots)
        below = np.flatnonzero(rows[row:, column])
        if below.size:
            rows[[row, row + below[0]]] = rows[[row + below[0], row]]
            others = rows[:, column] == 1
            others[row] = False
            rows[others] ^= rows[row]
            pivots.append(column)
    return rows, pivots


def textbook_check(generator: BitArray) -> BitArray | None:
    """H = [I P^T] for G = [P I]. `null_space` gives the textbook's for G = [I P] by itself.

    >>> textbook_check(np.array([[1, 1, 1, 0], [1, 0, 0, 1]], np.uint8)).tolist()
    [[1, 0, 1, 1], [0, 1, 1, 0]]
    """
    k, n = generator.shape
    left, right = (
        np.array_equal(part, np.eye(k)) for part in (generator[:, :k], generator[:, -k:])
    )
    return null_space(generator, list(range(n - k, n))) if right and not left else None


def null_space(matrix: BitArray, order: list[int] | None = None) -> BitArray:
    """Rows that span all that is orthogonal to `matrix`: H for a G, and G for an H.

    They form an identity matrix in the columns that are no pivots.
    """
    reduced, pivots = reduce(matrix, order)
    free = [column for column in range(matrix.shape[1]) if column not in pivots]
    basis = np.zeros((len(free), matrix.shape[1]), np.uint8)
    basis[range(len(free)), free] = 1
    basis[:, pivots] = reduced[: len(pivots), free].T
    return basis
