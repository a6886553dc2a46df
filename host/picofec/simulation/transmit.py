"""The main job: encode, add noise, decode, and see what became of each frame."""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray, Bits
from picofec.channels import Channel
from picofec.codes.base import DETECTED, UNDETECTED, Code, DecodedFrames, Frames
from picofec.errors import InputError, LimitError
from picofec.verification import checks

MAX_RETRIES = 100


@dataclass
class Trial:
    """Frames of one length after the reference has sent them. The arrays have a row for each."""

    code: Code
    messages: BitArray
    words: BitArray
    delivered: BitArray
    status: NDArray[np.uint8]
    flips: NDArray[np.int64]
    attempts: NDArray[np.int64]
    # For each attempt: the frames that took part, what was received, and what that decoded to.
    rounds: list[tuple[list[int], Frames, DecodedFrames]] = field(default_factory=list)

    def slips(self) -> NDArray[np.int64]:
        """Two rows: the bytes that each frame lost, and those that were inserted into it."""
        return np.zeros((2, len(self.messages)), np.int64)

    def received(self) -> dict[int, tuple[Bits, list[int]]]:
        """By frame: the noisy word of its last attempt, and the positions erased in that."""
        return {
            frame: (
                Bits.from_array(noisy.bits[row]),
                [] if noisy.erased is None else np.flatnonzero(noisy.erased[row]).tolist(),
            )
            for frames, noisy, _ in self.rounds
            for row, frame in enumerate(frames)
        }

    def checks(self) -> Iterator[checks.Check]:
        """Every encoding and decoding of the trial, for a board to repeat."""
        yield from checks.of_encoding(self.code, self.messages, self.words)
        for frames, received, decoded in self.rounds:
            for check in checks.of_decoding(self.code, received, decoded):
                yield checks.renumbered(check, frames)


class Transmitter:
    """Sends frames in order. The seed alone decides the noise, however they are batched."""

    def __init__(self, code: Code, channel: Channel, seed: int, retries: int = 0) -> None:
        self.code, self.seed = code, seed
        self._noises = [channel.open(rng) for rng in generators(seed, retries)]

    def send(self, messages: BitArray) -> Trial:
        count, length = messages.shape
        words = self.code.encode_frames(messages)
        flips, attempts = np.zeros((2, count), np.int64)
        status = np.zeros(count, np.uint8)
        trial = Trial(self.code, messages, words, messages.copy(), status, flips, attempts)
        pending = np.arange(count)
        for noise in self._noises:
            sent = words[pending]
            received = noise(sent, max(1, length) / max(1, words.shape[1]))
            decoded = self.code.decode_frames(received, length)
            trial.rounds.append((pending.tolist(), received, decoded))
            trial.delivered[pending], status[pending] = decoded.messages.bits, decoded.status
            flips[pending] += np.bitwise_count(np.packbits(sent ^ received.bits, 1)).sum(
                1, np.int64
            )
            attempts[pending] += 1
            pending = pending[decoded.status == DETECTED]
            if not pending.size:
                break
        status[(status != DETECTED) & (trial.delivered != messages).any(axis=1)] = UNDETECTED
        return trial


def generators(seed: int, retries: int) -> "list[np.random.Generator]":
    """First attempts meet one run of the channel, second attempts another, and so on."""
    require_seed(seed)
    if not 0 <= retries <= MAX_RETRIES:
        raise LimitError(f"retries must be from 0 to {MAX_RETRIES}, not {retries}")
    return [np.random.default_rng([seed, attempt]) for attempt in range(retries + 1)]


def require_seed(seed: int) -> None:
    if not 0 <= seed < 2**64:
        raise InputError(f"a seed must be from 0 to 2^64 - 1, not {seed}")


def draw_seed() -> int:
    """A seed that is short enough to type again."""
    return secrets.randbelow(10**9)
