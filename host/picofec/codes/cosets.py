"""Decoding by a table of coset leaders, for any linear code with few enough check bits."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray, BoolArray, numbers
from picofec.codes.syndrome import SyndromeCode
from picofec.errors import LimitError

MAX_CHECK_BITS = 20


class CosetTable:
    """For each syndrome the least weight of an error that causes it, and one bit of that error.

    The bit is -1 where two errors of that weight tie. Without it, the rest of an untied error is
    again an untied error, so following the table yields it bit by bit.
    """

    def __init__(self, check: BitArray) -> None:
        self.columns = numbers(check.T)
        self.weights: NDArray[np.int8] = np.full(1 << len(check), -1, np.int8)
        self.bits: NDArray[np.int16] = np.full(1 << len(check), -1, np.int16)
        self.weights[0] = 0
        distances: list[int] = []  # weights of codewords, seen as two errors with one syndrome
        reached, weight = np.zeros(1, np.int64), 0
        while reached.size:
            ways = np.zeros(len(self.weights), np.int16)
            for bit, column in enumerate(self.columns):
                further = reached ^ column
                known = self.weights[further]
                if not distances and (known == weight).any():
                    distances.append(2 * weight + 1)
                further = further[known < 0]
                ways[further] += 1
                self.bits[further] = bit
            reached, weight = np.flatnonzero(ways), weight + 1
            self.weights[reached] = weight
            tied = reached[ways[reached] > weight]  # a single error is reached once for each bit
            self.bits[tied] = -1
            if tied.size:
                distances.append(2 * weight)
        self.distance = distances[0]

    def errors(self, syndromes: NDArray[np.int64]) -> tuple[BitArray, BoolArray]:
        errors = np.zeros((len(syndromes), len(self.columns)), np.uint8)
        failed = (self.bits[syndromes] < 0) & (syndromes != 0)
        rest = np.where(failed, 0, syndromes)
        while (rows := np.flatnonzero(rest)).size:
            wrong = self.bits[rest[rows]]
            errors[rows, wrong] = 1
            rest[rows] ^= self.columns[wrong]
        return errors, failed


class TableCode(SyndromeCode):
    """Decodes to the nearest codeword, and gives up on a tie."""

    def __init__(self, generator: BitArray, check: BitArray, places: list[int] | None) -> None:
        self._check = check
        super().__init__(generator, check, self._distance(), places)

    @cached_property
    def table(self) -> CosetTable:
        if (r := len(self._check)) > MAX_CHECK_BITS:
            raise LimitError(
                f"{r} check bits need a syndrome table of 2^{r} entries, and the limit is "
                f"2^{MAX_CHECK_BITS}. A bch code needs no table, nor does cyclic with `detect`"
            )
        return CosetTable(self._check)

    def locate(self, syndromes: BitArray) -> tuple[BitArray, BoolArray]:
        return self.table.errors(numbers(syndromes))

    def correctable(self, bits: int) -> NDArray[np.int64] | None:
        """The untied coset leaders that lie clear of the padding."""
        sent, table = self.layout_of(bits)[1], self.table
        possible = table.weights == 0
        for weight in range(1, int(table.weights.max()) + 1):
            syndromes = np.flatnonzero((table.weights == weight) & (table.bits >= 0))
            last = table.bits[syndromes]
            possible[syndromes] = sent[last] & possible[syndromes ^ table.columns[last]]
        counts = np.bincount(table.weights[possible])
        return counts if len(counts) > self.block.corrects + 1 else None

    def _distance(self) -> int:
        return self.table.distance
