"""Convolutional codes, and Viterbi's decoder."""

import re
from functools import cached_property, reduce
from heapq import heappop, heappush
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, Bits, BoolArray
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.errors import InputError, LimitError, warn
from picofec.spec import Spec, is_list, spell

MAX_CONSTRAINT = 7
MAX_MESSAGE = 65536  # bits
_CHUNK = 1 << 19  # steps of the trellis, over all frames, that are kept at a time


class Convolutional(Stage):
    """Two or three octal generators, zero-terminated, with Viterbi decoding.

    The top bit of the longest generator taps the newest message bit. With `soft`, the decoder
    weighs each bit by the confidence that an awgn channel gives it.

    >>> from picofec import Bits
    >>> str(Convolutional([0o7, 0o5]).encode(Bits("1011")))
    '111000010111'
    """

    family, example = "conv", "conv:171,133"
    selftest_specs = example, "conv:5,7,7"

    def __init__(self, generators: list[int], soft: bool = False) -> None:
        self.generators, self.soft = generators, soft
        self.spec = spell("conv:" + ",".join(f"{g:o}" for g in generators), soft=bool(soft))
        self.memory = max(generators).bit_length() - 1
        if not 1 <= self.memory < MAX_CONSTRAINT:
            raise InputError(f"{self.spec}: the constraint length must be 2 to {MAX_CONSTRAINT}")
        if (common := reduce(poly.gcd, generators)).bit_count() > 1:
            raise InputError(
                f"{self.spec} is catastrophic: its generators share a factor {poly.show(common)}, "
                "so a few errors can ruin a whole frame. Try conv:7,5 or conv:171,133"
            )
        # A register is the newest bit and then the state. What each register sends:
        taps = np.arange(2 << self.memory)[:, None] & generators
        self.outputs: BitArray = np.bitwise_count(taps) & np.uint8(1)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        soft = spec.flag("soft")
        as_in_matlab = len(spec.values) == 2 and is_list(spec.values[1])
        constraint = spec.whole_number("K", spec.values.pop(0)) if as_in_matlab else None
        spec.unpack()
        if spec.in_brackets and spec.values[:2] in (["2", "1"], ["3", "1"], ["3", "2"]):
            spec.refuse(
                f"(n, k, m) does not say which code it is. Give its generators, as in {cls.example}"
            )
        texts = [spec.need("a generator", positional=True) for _ in list(spec.values)]
        if len(texts) not in (2, 3) or not all(
            re.fullmatch("(0o?)?[1-7][0-7]{0,9}", t) for t in texts
        ):
            spec.refuse(f"it takes two or three generators in octal, as in {cls.example}")
        code = cls([int(text, 8) for text in texts], soft)
        if constraint not in (None, code.memory + 1):
            spec.refuse(f"these generators have the constraint length {code.memory + 1}")
        return code

    def parameters(self) -> dict[str, Any]:
        if self.soft:
            raise InputError('soft decisions run in the reference alone: use `board="none"`')
        return {"generators": self.generators}

    def encoded_length(self, length: int) -> int:
        return (length + self.memory) * len(self.generators)

    @cached_property
    def free_distance(self) -> int:
        """The weight of the lightest path that leaves state 0 and comes back, by Dijkstra's search.

        >>> Convolutional([0o7, 0o5]).free_distance
        5
        """
        sent: list[int] = self.outputs.sum(axis=1).tolist()
        newest = 1 << self.memory
        paths, seen = [(sent[newest], newest >> 1)], set()
        while True:
            weight, state = heappop(paths)
            if state == 0:
                return weight
            if state not in seen:
                seen.add(state)
                for register in (state, state | newest):
                    heappush(paths, (weight + sent[register], register >> 1))

    def corrects(self, length: int) -> int:
        return min((self.free_distance - 1) // 2, self.encoded_length(length))

    def takes(self, length: int) -> bool:
        return length <= MAX_MESSAGE

    def encode_frames(self, messages: BitArray) -> BitArray:
        frames, length = messages.shape
        _require_length(length)
        padded = np.pad(messages, ((0, 0), (self.memory, self.memory)))
        registers = np.zeros((frames, length + self.memory), np.uint8)
        for bit in range(self.memory + 1):
            registers |= padded[:, bit : bit + length + self.memory] << bit
        return self.outputs.take(registers, axis=0).reshape(frames, self.encoded_length(length))

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        """A frame is `detected` only if erasures leave two paths equally good."""
        # What it costs to take each received bit for a 1 rather than for a 0.
        costs = 1 - 2 * received.bits.astype(np.float32)
        if self.soft and received.confidence is not None:
            costs *= received.confidence
        if received.erased is not None:
            costs[received.erased] = 0
        messages, doubtful = self._viterbi(costs, length)
        erasures = received.has_erasures()
        doubtful &= erasures[:, None]
        changed = (self.encode_frames(messages) != received.bits).any(axis=1)
        lost = doubtful if doubtful.any() else None
        return DecodedFrames.of(
            Frames(messages, lost), changed | erasures, np.asarray(doubtful.any(axis=1))
        )

    def decode_soft(self, values: ArrayLike) -> Bits:
        """The likeliest message, from a real number for each bit: positive for 0, negative for 1.

        >>> str(Convolutional([0o7, 0o5]).decode_soft([0.1, 0.2, -0.9, 1.1, -1.0, -0.8]))
        '1'
        """
        costs = np.asarray(values, np.float32)[None]
        if np.array_equal(np.unique(costs), (0, 1)):
            warn(
                "these values are all 0 or 1, but a soft value is positive for 0 and negative "
                "for 1. Give bits to decode()"
            )
        return Bits.from_array(self._viterbi(costs, self.message_length(costs.size))[0])

    def _viterbi(self, costs: NDArray[np.float32], length: int) -> tuple[BitArray, BoolArray]:
        """The cheapest path from state 0 to state 0, and the bits at which it won by a tie."""
        _require_length(length)
        steps = length + self.memory
        bits, doubtful = (
            np.zeros((len(costs), steps), np.uint8),
            np.zeros((len(costs), steps), bool),
        )
        for at in range(0, len(costs), chunk := _CHUNK // steps):
            part = slice(at, at + chunk)
            margins = self._forward(costs[part].reshape(-1, steps, len(self.generators)))
            frames = np.arange(margins.shape[2])
            state = np.zeros_like(frames)
            for step in range(steps - 1, -1, -1):
                margin = margins[step, state, frames]
                bits[part, step], doubtful[part, step] = margin > 0, margin == 0
                state = (state << 1 | (margin > 0)) & ((1 << self.memory) - 1)
        # At each step, the bit that was decided is the one that left the register.
        return bits[:, self.memory :], doubtful[:, self.memory :]

    def _forward(self, costs: NDArray[np.float32]) -> NDArray[np.int8]:
        """By step, state and frame: 1 if the best way in drops a 1, -1 if a 0, 0 for a tie."""
        frames, steps, n = costs.shape
        states = 1 << self.memory
        sent = self.outputs.astype(np.float32).reshape(2, states, n)  # by newest bit and old state
        metrics = np.full((states, frames), 1e6, np.float32)
        metrics[0] = 0
        margins = np.empty((steps, states, frames), np.int8)
        for step, received in enumerate(np.ascontiguousarray(costs.transpose(1, 2, 0))):
            ways = (sent @ received + metrics).reshape(
                states, 2, frames
            )  # by new state, dropped bit
            margins[step] = np.sign(ways[:, 0] - ways[:, 1])
            metrics = np.minimum(ways[:, 0], ways[:, 1])
        return margins


def _require_length(length: int) -> None:
    if length > MAX_MESSAGE:
        raise LimitError(
            f"a convolutional code takes frames of up to {MAX_MESSAGE // 8:,} bytes. "
            "Use shorter frames (`frame_bytes=`)"
        )
