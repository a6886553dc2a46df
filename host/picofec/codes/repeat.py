"""Repetition."""

from collections.abc import Iterator
from math import comb
from typing import Any, Self

import numpy as np

from picofec.algebra.bits import BitArray, BoolArray
from picofec.codes.block import MAX_BLOCK
from picofec.codes.geometry import Shape
from picofec.codes.syndrome import SyndromeCode, systematic
from picofec.parsing.spec import Spec, spell


class Repeat(SyndromeCode):
    """Each bit, or each block, n times. The majority decides, so doubling only detects.

    >>> from picofec import Bits
    >>> str(Repeat(3).encode(Bits("10"))), str(Repeat(2, block=2).encode(Bits("101")))
    ('111000', '101011')
    """

    family, example = "repeat", "repeat:3"
    selftest_specs, effort = ("repeat:3", "repeat:4,block=11"), 2

    def __init__(self, copies: int, block: int = 1) -> None:
        parities = np.tile(np.eye(block, dtype=np.uint8), copies - 1)
        super().__init__(*systematic(parities), copies, list(range(copies * block)))
        self.copies, self.spec = copies, spell(f"repeat:{copies}", block=block > 1 and block)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        copies = spec.integer("n", 2, 255, positional=True)
        if spec.values == ["1"]:  # as in (n, k)
            spec.values.clear()
        return cls(copies, spec.integer("block", 1, MAX_BLOCK // copies, default=1))

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        for copies in (2, 3, 5, 7, 9, 11, 15, 21, 31, 45, 63, 91, 127):
            yield Shape(copies - 1, copies, range(1, 2))

    @classmethod
    def spec_of(cls, n: int, k: int) -> str:
        return f"repeat:{n}"

    def weights(self, bits: int) -> list[int]:
        weights = [0] * (bits * self.copies + 1)
        weights[:: self.copies] = [comb(bits, ones) for ones in range(bits + 1)]
        return weights

    def parameters(self) -> dict[str, Any]:
        return {"copies": self.copies, "block": self.k}

    def encode_blocks(self, messages: BitArray) -> BitArray:
        return np.tile(messages, self.copies)

    def correct(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        ones = words.reshape(len(words), self.copies, self.k).sum(axis=1)
        tied = (2 * ones == self.copies).any(axis=1)
        majority = self.encode_blocks((2 * ones > self.copies).view(np.uint8))
        return np.where(tied[:, None], words, majority), tied
