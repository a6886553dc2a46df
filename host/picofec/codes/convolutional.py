"""Convolutional codes, and Viterbi's decoder."""

import re
from functools import cached_property, reduce
from math import lcm
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, Bits, BoolArray
from picofec.codes import trellis
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.errors import InputError, LimitError, quote, warn
from picofec.parsing.spec import Spec, is_list, spell

MAX_CONSTRAINT = 9
MAX_MESSAGE = 65536  # bits
MAX_PATTERN = 128  # bits
TAILS = "zero", "none"
_FIRST_FIRMWARE_CONSTRAINT = 7
_CHUNK = 1 << 19  # steps of the trellis, over all frames, that are kept at a time
_CHUNK_BYTES = 1 << 25  # and the most that they may take, at a byte for each state


class Convolutional(Stage):
    """Two or three octal generators, with Viterbi decoding; also punctured, or with no tail.

    The top bit of the longest generator taps the newest message bit, and a negative generator
    sends its output inverted. With `soft`, the decoder weighs each bit by the confidence that an
    awgn channel gives it. `puncture` has a 1 for each coded bit to keep and a 0 for each to drop,
    and repeats to the end of the tail. With `tail="none"`, no zeros follow the message.

    >>> from picofec import Bits
    >>> str(Convolutional([0o7, 0o5]).encode(Bits("1011")))
    '111000010111'
    >>> str(Convolutional([0o7, 0o5], puncture="1110", tail="none").encode(Bits("1011")))
    '111000'
    """

    family, example = "conv", "conv:171,133"
    selftest_specs = example, "conv:5,7,7", "conv:7,-5,puncture=1110,tail=none"

    def __init__(
        self,
        generators: list[int],
        soft: bool = False,
        puncture: str | None = None,
        tail: str = "zero",
    ) -> None:
        if tail not in TAILS:
            raise InputError(f'the tail of a convolutional code is "zero" or "none", not {tail!r}')
        self.generators, self.soft, self.tail = generators, soft, tail
        self.puncture = None if puncture is None else _shortest_pattern(puncture)
        self.spec = spell(
            "conv:" + ",".join(f"{g:o}" for g in generators),
            puncture=self.puncture or False,
            tail=tail != "zero" and tail,
            soft=bool(soft),
        )
        self.taps = [abs(generator) for generator in generators]
        self.memory = max(self.taps).bit_length() - 1
        if not 1 <= self.memory < MAX_CONSTRAINT:
            raise InputError(f"{self.spec}: the constraint length must be 2 to {MAX_CONSTRAINT}")
        if (common := reduce(poly.gcd, self.taps)).bit_count() > 1:
            raise InputError(
                f"{self.spec} is catastrophic: its generators share a factor {poly.show(common)}, "
                "so a few errors can ruin a whole frame. Try conv:7,5 or conv:171,133"
            )
        self.tail_steps = self.memory if tail == "zero" else 0
        self.inverted: BoolArray = np.less(generators, 0)

        # For each step until the pattern and the outputs start together again: those it keeps.
        n, pattern = len(generators), [bit == "1" for bit in self.puncture or "1"]
        self.kept: BoolArray = np.resize(pattern, (lcm(len(pattern), n) // n, n))
        self._sent_before: list[int] = [0, *self.kept.sum(axis=1).cumsum().tolist()]

        # A register is the newest bit and then the state. What each register puts out:
        parities = np.bitwise_count(np.arange(2 << self.memory)[:, None] & self.taps) & np.uint8(1)
        self.outputs: BitArray = parities ^ self.inverted
        self._weights = self.kept.astype(np.int64) @ parities.T

        if self.puncture:
            self._require_decodable()
        plain = not self.puncture and self.tail_steps and not self.inverted.any()
        if not plain or self.memory >= _FIRST_FIRMWARE_CONSTRAINT:
            self.since = "0.2.0"

    def _require_decodable(self) -> None:
        steps, sent = len(self.kept), self._sent_before[-1]
        if sent < steps:
            raise InputError(
                f"{self.spec} loses the message: its rate would be above 1. A 1 in the pattern "
                "keeps a coded bit, so give it more of them"
            )
        way_out = "Keep more bits or other ones, and check the order of the generators"
        if self.free_distance == 0:
            raise InputError(
                f"{self.spec} loses the message: two messages can differ in dropped bits alone. "
                + way_out
            )
        if trellis.has_silent_loop(self._weights):
            raise InputError(
                f"{self.spec} is catastrophic: with these bits dropped, two messages can differ "
                f"without end and send the same, so a few errors can ruin a whole frame. {way_out}"
            )
        if not self.tail_steps and not self._weights[:, 1 << self.memory].all():
            raise InputError(
                f"{self.spec} can lose the last bit of the message: some step keeps no output "
                "that taps the newest bit. Keep such an output at every step, or keep the tail"
            )

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        soft, puncture, tail = spec.flag("soft"), spec.take("puncture"), spec.choice("tail", TAILS)
        as_in_matlab = len(spec.values) == 2 and is_list(spec.values[1])
        constraint = spec.whole_number("K", spec.values.pop(0)) if as_in_matlab else None
        spec.unpack()
        if spec.in_brackets and spec.values[:2] in (["2", "1"], ["3", "1"], ["3", "2"]):
            spec.refuse(
                f"(n, k, m) does not say which code it is. Give its generators, as in {cls.example}"
            )
        texts = [spec.need("a generator", positional=True) for _ in list(spec.values)]
        if len(texts) not in (2, 3) or not all(
            re.fullmatch("-?(0o?)?[1-7][0-7]{0,9}", t) for t in texts
        ):
            spec.refuse(
                f"it takes two or three generators in octal, as in {cls.example}. A minus inverts "
                "an output, and the options are written as in puncture=1110,tail=none,soft"
            )
        code = cls([int(text, 8) for text in texts], soft, puncture, tail)
        if constraint not in (None, code.memory + 1):
            spec.refuse(f"these generators have the constraint length {code.memory + 1}")
        return code

    def parameters(self) -> dict[str, Any]:
        if self.soft:
            raise InputError('soft decisions run in the reference alone: use `board="none"`')
        parameters: dict[str, Any] = {"generators": self.generators}
        if self.puncture:
            parameters["puncture"] = self.puncture
        if not self.tail_steps:
            parameters["tail"] = self.tail
        return parameters

    def sent_in(self, steps: int) -> int:
        """The bits that a frame's first steps send."""
        periods, phase = divmod(steps, len(self.kept))
        return periods * self._sent_before[-1] + self._sent_before[phase]

    def encoded_length(self, length: int) -> int:
        return self.sent_in(length + self.tail_steps)

    def message_length(self, size: int, stated: int | None = None) -> int:
        """A pattern that drops a whole step gives two lengths codewords of the same size."""
        length = super().message_length(size, stated)
        if stated is None and length and self.encoded_length(length - 1) == size:
            raise InputError(
                f"with {self}, {size} bits can be the codeword of a message of {length - 1} or of "
                f"{length} bits, since the pattern drops a whole step. Give `length=`"
            )
        return length

    @cached_property
    def free_distance(self) -> int:
        """The fewest bits in which two paths differ that part and meet again.

        >>> Convolutional([0o7, 0o5]).free_distance
        5
        >>> Convolutional([0o133, 0o171], puncture="1110").free_distance
        6
        """
        return trellis.free_distance(self._weights)

    def weak_end(self, length: int) -> list[int]:
        """With no tail: the message bits, from the last back, that lack the free distance.

        Each has the fewest bits in which two codewords differ whose paths part there for good.

        >>> Convolutional([0o7, 0o5], tail="none").weak_end(100)
        [2, 3, 3, 4, 4]
        """
        if self.tail_steps:
            return []
        return trellis.cut_off_weights(self._weights, length, self.free_distance)

    def frame_distance(self, length: int) -> int:
        """The codewords of messages of `length` bits differ in at least so many."""
        return min(self.weak_end(length), default=self.free_distance)

    def corrects(self, length: int) -> int:
        return min((self.frame_distance(length) - 1) // 2, self.encoded_length(length))

    def takes(self, length: int) -> bool:
        return length <= MAX_MESSAGE

    def encode_frames(self, messages: BitArray) -> BitArray:
        frames, length = messages.shape
        _require_length(length)
        steps, kind = length + self.tail_steps, np.min_scalar_type(len(self.outputs) - 1)
        padded = np.pad(messages.astype(kind, copy=False), ((0, 0), (self.memory, self.memory)))
        registers = np.zeros((frames, steps), kind)
        for bit in range(self.memory + 1):
            registers |= padded[:, bit : bit + steps] << bit
        coded = self.outputs.take(registers, axis=0).reshape(frames, steps * len(self.taps))
        return coded.take(self._kept_positions(length), axis=1) if self.puncture else coded

    def _kept_positions(self, length: int) -> NDArray[np.intp]:
        """Of the codeword's bits, among all the outputs of its steps."""
        return np.flatnonzero(np.resize(self.kept, (length + self.tail_steps, len(self.taps))))

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        """A frame is `detected` only if erasures leave two paths equally good.

        A bit that was never sent is no erasure.
        """
        # What it costs to take each received bit for a 1 rather than for a 0.
        costs = 1 - 2 * received.bits.astype(np.float32)
        if self.soft and received.confidence is not None:
            costs *= received.confidence
        if received.erased is not None:
            costs[received.erased] = 0
        messages, undecided = self._viterbi(costs, length)
        erasures = received.has_erasures()
        undecided &= erasures[:, None]
        changed = (self.encode_frames(messages) != received.bits).any(axis=1)
        lost = undecided if undecided.any() else None
        return DecodedFrames.of(
            Frames(messages, lost), changed | erasures, np.asarray(undecided.any(axis=1))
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
        """The cheapest path from state 0 to state 0, and the bits at which it won by a tie.

        What was not sent costs nothing. So a missing tail leads to state 0 from the best state.
        """
        _require_length(length)
        steps, n = length + self.memory, len(self.taps)
        if costs.shape[1] < steps * n:
            sent, costs = costs, np.zeros((len(costs), steps * n), np.float32)
            costs[:, self._kept_positions(length)] = sent
        bits, undecided = (
            np.zeros((len(costs), steps), np.uint8),
            np.zeros((len(costs), steps), bool),
        )
        chunk = min(_CHUNK, _CHUNK_BYTES >> self.memory) // steps
        for at in range(0, len(costs), chunk):
            part = slice(at, at + chunk)
            margins = self._forward(costs[part].reshape(-1, steps, n))
            frames = np.arange(margins.shape[2])
            state = np.zeros_like(frames)
            for step in range(steps - 1, -1, -1):
                margin = margins[step, state, frames]
                bits[part, step], undecided[part, step] = margin > 0, margin == 0
                state = (state << 1 | (margin > 0)) & ((1 << self.memory) - 1)
        # At each step, the bit that was decided is the one that left the register.
        return bits[:, self.memory :], undecided[:, self.memory :]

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


def _shortest_pattern(puncture: str) -> str | None:
    """The part that repeats, or None if it drops nothing."""
    if not isinstance(puncture, str):
        raise TypeError(f'puncture is a str such as "1110", not {type(puncture).__name__}')
    if not re.fullmatch("[01]+", puncture):
        raise InputError(
            f"puncture cannot be {quote(puncture)}: it has a 1 for each coded bit to keep and a 0 "
            "for each to drop, as in puncture=1110 for rate 2/3. Read a matrix with a row for each "
            "generator column by column"
        )
    period = (2 * puncture).index(puncture, 1)
    if period > MAX_PATTERN:
        raise LimitError(
            f"a puncturing pattern has at most {MAX_PATTERN} bits; this has {period:,}"
        )
    return puncture[:period] if "0" in puncture else None


def _require_length(length: int) -> None:
    if length > MAX_MESSAGE:
        raise LimitError(
            f"a convolutional code takes frames of up to {MAX_MESSAGE // 8:,} bytes. "
            "Use shorter frames (`frame_bytes=`)"
        )
