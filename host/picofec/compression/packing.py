"""Numbers of given widths as bytes: high bit first, and zeros to fill the last byte."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.int64]


def bit_lengths(numbers: ArrayLike) -> Numbers:
    return np.asarray(np.frexp(np.asarray(numbers))[1], np.int64)


def _mask(widths: Numbers) -> NDArray[np.bool_]:
    """A row for each number, which is true at its bits when it is aligned to the right."""
    return np.arange(widths.max(initial=0))[::-1] < widths[:, None]


def pack(numbers: ArrayLike, widths: Numbers | int) -> bytes:
    """Give one width for all numbers, or one for each.

    >>> pack([1, 2, 3], 4).hex()
    '1230'
    """
    values = np.asarray(numbers, np.int64)
    mask = _mask(np.broadcast_to(widths, values.shape))
    bits = np.empty(mask.shape, np.uint8)
    for shift, column in enumerate(bits.T[::-1]):
        column[:] = values >> shift & 1
    return np.packbits(bits[mask]).tobytes()


def unpack(data: bytes, widths: Numbers | int) -> Numbers:
    """As many numbers as `data` holds whole.

    >>> unpack(bytes([0x12, 0x30]), np.array([4, 8, 8])).tolist()
    [1, 35]
    """
    if isinstance(widths, int):
        widths = np.full(8 * len(data) // widths, widths)
    widths = widths[np.cumsum(widths) <= 8 * len(data)]
    mask = _mask(widths)
    bits = np.zeros(mask.shape, np.uint8)
    bits[mask] = np.unpackbits(np.frombuffer(data, np.uint8))[: widths.sum()]
    values = np.zeros(len(widths), np.int64)
    for column in bits.T:
        values = values << 1 | column
    return values
