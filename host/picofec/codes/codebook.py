"""Any block code, as the list of its words."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import weights
from picofec.algebra.bits import BitArray, BoolArray, binary, numbers
from picofec.codes.block import BlockCode
from picofec.codes.linear import parse_rows, spell_rows
from picofec.errors import InputError
from picofec.parsing.spec import Spec

MAX_WORDS = 1024
_EVEN_WORDS = "/".join(f"{word:010b}" for word in range(1024) if word.bit_count() % 2 == 0)
_CHUNK = 1 << 20  # distances worked out at a time


class WordCountError(InputError):
    """The `words` can be analysed, though they encode no whole bits."""

    words: BitArray


class Codebook(BlockCode):
    """A list of 2^k words, decoded to the nearest. Message i is sent as word i.

    A tie is detected, and gives the first of the nearest.

    >>> from picofec import Bits, code
    >>> str(code("codebook:00111/01100/10010/11001").decode(Bits("01111")).message)
    '00'
    """

    family, example = "codebook", "codebook:00111/01100/10010/11001"
    distance_is_exact = True
    selftest_specs = example, f"codebook:{_EVEN_WORDS}"  # whose numbers take two bytes

    def __init__(self, words: BitArray) -> None:
        count, self.n = words.shape
        if count < 2:
            raise InputError("a codebook needs at least 2 words, with slashes between them")
        self.words, self.k = words, count.bit_length() - 1
        self.spec = f"codebook:{spell_rows(words)}"
        apart = self.distances(words) + np.diag([self.n + 1] * count)
        self.distance = int(apart.min())
        if self.distance == 0:
            first, second = np.argwhere(apart == 0)[0] + 1
            raise InputError(f"words {first} and {second} of the codebook are the same")
        if count.bit_count() != 1:
            error = WordCountError(
                f"a codebook needs a word for each message: 2, 4, 8, ..., not {count}. `picofec "
                "info` analyses any number of words, and a table: code encodes symbols with them"
            )
            error.words = words
            raise error

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        if len(spec.values) > 1:
            spec.values = ["/".join(spec.values)]
        return cls(
            parse_rows(spec, spec.need("the list of words", positional=True), "word", MAX_WORDS)
        )

    def parameters(self) -> dict[str, Any]:
        return {"words": spell_rows(self.words)}

    def distances(self, received: BitArray) -> NDArray[np.int16]:
        """From each row to each word of the book."""
        return weights.distances(received, self.words)

    def encode_blocks(self, messages: BitArray) -> BitArray:
        return self.words[numbers(messages)]

    def correct(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        nearest, tied = self._nearest(words)
        return np.where(tied[:, None], words, self.words[nearest]), tied

    def extract(self, words: BitArray) -> BitArray:
        return binary(self._nearest(words)[0], self.k)

    def _nearest(self, words: BitArray) -> tuple[NDArray[np.int64], BoolArray]:
        nearest, tied = np.zeros(len(words), np.int64), np.zeros(len(words), bool)
        step = _CHUNK // len(self.words)
        for at in range(0, len(words), step):
            apart = self.distances(words[at : at + step])
            nearest[at : at + step] = apart.argmin(axis=1)
            tied[at : at + step] = (apart == apart.min(axis=1, keepdims=True)).sum(axis=1) > 1
        return nearest, tied
