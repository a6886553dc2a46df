"""The block interleaver."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.parsing.spec import Spec, spell


class Interleave(Stage):
    """Writes the frame into so many rows and sends it by columns, which breaks bursts up.

    If the symbols do not fill the rows evenly, the first rows are one longer. Bits that do not
    make a whole symbol stay at the end.

    >>> from picofec import Bits
    >>> bytes(Interleave(3, symbol=8).encode(Bits(b"aaaabbbccc")))
    b'abcabcabca'
    """

    family, example = "interleave", "interleave:16"
    only_reorders = messages_fare_alike = True
    selftest_specs = ("interleave:5,symbol=3",)

    def __init__(self, depth: int, symbol: int = 1) -> None:
        self.depth, self.symbol, self.works_on_bytes = depth, symbol, symbol % 8 == 0
        self.spec = spell(f"interleave:{depth}", symbol=symbol > 1 and symbol)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        depth = spec.integer("the depth", 1, 65536, positional=True)
        return cls(depth, spec.integer("symbol", 1, 2048, default=1))

    def parameters(self) -> dict[str, Any]:
        return {"depth": self.depth, "symbol": self.symbol}

    def encoded_length(self, length: int) -> int:
        return length

    def order(self, length: int) -> NDArray[np.int64]:
        """Which bit of the message is sent at each position."""
        count = length // self.symbol
        short, longer = divmod(count, self.depth)
        rows = np.arange(min(self.depth, count))
        starts = (rows * short + np.minimum(rows, longer)) * self.symbol
        first_column = (starts[:, None] + np.arange(self.symbol)).ravel()
        columns = np.arange(short + 1)[:, None] * self.symbol + first_column
        whole = count * self.symbol
        return np.concatenate([columns.ravel()[:whole], np.arange(whole, length)])

    def encode_frames(self, messages: BitArray) -> BitArray:
        return messages.take(self.order(messages.shape[1]), axis=1)

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        order, back = self.order(length), np.empty(length, np.int64)
        back[order] = np.arange(length)
        restored = received.map(lambda part: part.take(back, axis=1))
        return DecodedFrames.of(restored, False, received.has_erasures())
