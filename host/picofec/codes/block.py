"""Block codes: cutting a message into blocks, the short last one, and erasures."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import weights
from picofec.algebra.bits import BitArray, BoolArray, binary
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.codes.geometry import Geometry
from picofec.parsing.spec import Spec

MAX_LISTED_BITS = 10  # message bits of a code whose words are all listed to analyse it
MAX_BLOCK = 2048  # bits
_SHORT_ROW = 128


class BlockCode(Stage):
    """k bits in, n out. A family supplies `encode_blocks`, `correct` and `extract`.

    A short last block is padded with `filler`, in front if `pads_front` and else behind. Where
    `places` says at which position each message bit stands in a codeword, the padding is not sent.
    A code that has several copies of the message lists their positions one after the other.
    """

    n: int
    k: int
    distance: int  # codewords differ in at least so many symbols
    distance_is_exact = False  # whether some differ in just so many
    symbol_bits = 1
    places: list[int] | None = None
    pads_front = False

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        """By default a spec is `family:n,k`, and the class takes those two."""
        make: Callable[[int, int], Self] = cls
        return make(*spec.sizes())

    def parameters(self) -> dict[str, Any]:
        return {"n": self.n, "k": self.k}

    @abstractmethod
    def encode_blocks(self, messages: BitArray) -> BitArray:
        """The codeword of each row."""

    @abstractmethod
    def correct(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        """For each row, the codeword it is taken for, and whether the decoder gave up instead."""

    def extract(self, words: BitArray) -> BitArray:
        """The message in each row, as it stands."""
        if self._message_comes_first:
            return words[:, : self.k].copy()
        assert self.places is not None
        return words.take(self.places[: self.k], axis=1)

    @cached_property
    def _message_comes_first(self) -> bool:
        return self.places is not None and self.places[: self.k] == list(range(self.k))

    def fill(self, words: BitArray, erased: BoolArray) -> tuple[BitArray, BoolArray]:
        """Like `correct`, for rows with f erasures and e errors, as long as 2e + f < distance.

        Of the erased bits, at most half are wrong when all are 0, or else when all are 1.
        """
        filled, failed = words.copy(), np.ones(len(words), bool)
        for guess in (0, 1):
            trial, gave_up = self.correct(np.where(erased, np.uint8(guess), words))
            errors = ((trial != words) & ~erased).sum(axis=1)
            good = ~gave_up & (2 * errors + erased.sum(axis=1) < self.distance)
            filled[good], failed[good] = trial[good], False
        return filled, failed

    @property
    def block(self) -> Geometry:
        return Geometry(self.n, self.k, self.distance, self.symbol_bits)

    def corrects(self, length: int) -> int:
        return min(self.block.corrects, self.encoded_length(length))

    def codewords(self) -> BitArray | None:
        few = self.k <= MAX_LISTED_BITS
        return self.encode_blocks(binary(range(1 << self.k), self.k)) if few else None

    def weights(self, bits: int) -> list[int] | None:
        """How many codewords of `bits` message bits differ from any one in 0, 1, 2, ... symbols.

        None if that is too hard to count, or is not the same for each codeword.
        """
        if bits < self.k or (words := self.codewords()) is None:
            return None
        profiles = weights.profiles(words)
        return profiles[0].tolist() if (profiles == profiles[0]).all() else None

    def correctable(self, bits: int) -> NDArray[np.int64] | None:
        """Corrected error patterns, counted by weight. None if none exceeds `block.corrects`."""
        return None

    def encoded_length(self, length: int) -> int:
        missing = -length % self.k
        return (length + missing) // self.k * self.n - missing * len(self.places or ()) // self.k

    def message_blocks(self, messages: BitArray) -> BitArray:
        """The blocks of some messages, a row each, with their padding."""
        if messages.shape[1] % self.k:
            messages = _pad(messages, self.layout_of(messages.shape[1])[0], self.filler)
        return messages.reshape(-1, self.k)

    def received_blocks(self, words: NDArray[Any], length: int) -> NDArray[Any]:
        """The blocks of some codewords, a row each, with the padding that was not sent."""
        return self._in_blocks(words, length, self.filler)

    def _in_blocks(self, frames: NDArray[Any], length: int, filler: int) -> NDArray[Any]:
        if length % self.k:
            frames = _pad(frames, self.layout_of(length)[1], filler)
        return frames.reshape(-1, self.n)

    def encode_frames(self, messages: BitArray) -> BitArray:
        frames, length = messages.shape
        words = self.encode_blocks(self.message_blocks(messages))
        words = words.reshape(frames, -(-length // self.k) * self.n)
        return _unpad(words, self.layout_of(length)[1]) if length % self.k else words

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        frames = len(received.bits)
        used, _ = self.layout_of(length)
        blocks = frames, used.size // self.k
        words = self.received_blocks(received.bits, length)
        repaired, failed = self.correct(words)
        touched = _any(repaired != words)
        if received.erased is not None:
            erased = self._in_blocks(received.erased, length, False)
            rows = _any(erased)
            repaired = repaired.copy()
            repaired[rows], failed[rows] = self.fill(words[rows], erased[rows])
            touched |= rows

        messages = self.extract(repaired)
        if length % self.k:  # a "correction" that lands in the padding is an error detected
            padding = messages.reshape(frames, used.size)[:, ~used]
            failed.reshape(blocks)[:, -1] |= (padding != self.filler).any(axis=1)
        lost = None
        if (given_up := np.flatnonzero(failed)).size:
            messages[given_up] = self.extract(words[given_up])
            marks = np.zeros(messages.shape, bool)
            marks[given_up] = True
            lost = _unpad(marks.reshape(frames, used.size), used)
        delivered = Frames(_unpad(messages.reshape(frames, used.size), used), lost)
        return DecodedFrames.of(
            delivered, _any(touched.reshape(blocks)), _any(failed.reshape(blocks))
        )

    def spared(self, decoded: DecodedFrames) -> BoolArray:
        lost = decoded.messages.erased
        assert lost is not None
        good = ~lost[:, :: self.k]
        return _unpad(good.repeat(self.n, axis=1), self.layout_of(lost.shape[1])[1])

    def layout_of(self, length: int) -> tuple[BoolArray, BoolArray]:
        """Which bits of the padded message are the message, and which of its codeword are sent."""
        missing = -length % self.k
        blocks = (length + missing) // self.k
        padding = np.arange(missing) + (0 if self.pads_front else self.k - missing)
        used, sent = np.ones((blocks, self.k), bool), np.ones((blocks, self.n), bool)
        if missing:
            used[-1, padding] = False
            if self.places:
                sent[-1, np.reshape(self.places, (-1, self.k))[:, padding]] = False
        return used.ravel(), sent.ravel()


def _pad(frames: NDArray[Any], kept: BoolArray, filler: int) -> NDArray[Any]:
    if frames.shape[1] == kept.size:
        return frames
    padded = np.full((len(frames), kept.size), filler, frames.dtype)
    padded[:, kept] = frames
    return padded


def _unpad(frames: NDArray[Any], kept: BoolArray) -> NDArray[Any]:
    return frames if kept.all() else frames.compress(kept, axis=1)


def _any(flags: BoolArray) -> BoolArray:
    """`flags.any(axis=1)`, which is slow on short rows."""
    if flags.shape[1] == 1:
        return flags[:, 0]
    if flags.shape[1] > _SHORT_ROW:
        return np.asarray(flags.any(axis=1))
    return np.asarray(flags.astype(np.float32) @ np.ones(flags.shape[1], np.float32) > 0)
