"""A short linear code's answers, worked out ahead by the code itself, for large batches."""

from collections.abc import Callable

import numpy as np

from picofec.algebra.bits import BitArray, BoolArray, binary, numbers

MAX_BITS = 16  # in a message, and in a syndrome
MIN_BATCH = 1024  # blocks; for fewer, the tables are not worth making


class Encoder:
    """The codeword of every message."""

    def __init__(self, k: int, encode: Callable[[BitArray], BitArray]) -> None:
        self._words = encode(_every_row(k))

    def __call__(self, messages: BitArray) -> BitArray:
        return self._words.take(numbers(messages), axis=0)


class Corrector:
    """The error pattern of every syndrome, and the syndrome of every value of each byte."""

    def __init__(
        self,
        check: BitArray,
        offset: BitArray,
        locate: Callable[[BitArray], tuple[BitArray, BoolArray]],
    ) -> None:
        errors, failed = locate(_every_row(len(check))[1:])
        self._errors, self._failed = np.pad(errors, ((1, 0), (0, 0))), np.pad(failed, (1, 0))
        self._offset = numbers(offset)
        columns = np.pad(numbers(check.T)[::-1], (0, -check.shape[1] % 8))  # lowest bit first
        terms = columns.reshape(-1, 1, 8) * _every_row(8)[:, ::-1]
        self._of_byte = np.bitwise_xor.reduce(terms, axis=2)

    def __call__(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        values = numbers(words) ^ self._offset
        syndromes = np.zeros_like(values)
        for index, table in enumerate(self._of_byte):
            syndromes ^= table.take(values >> 8 * index & 0xFF)
        return words ^ self._errors.take(syndromes, axis=0), self._failed.take(syndromes)


def _every_row(width: int) -> BitArray:
    return binary(np.arange(1 << width), width)
