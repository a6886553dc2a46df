"""A recording as a check on the channel that was fitted to it."""

import math

import numpy as np
from numpy.typing import NDArray

from picofec.advice.candidates import Candidate
from picofec.advice.capture import MAX_ERRORS, Capture
from picofec.advice.damage import Damage, Sample
from picofec.algebra.bits import low_bit_first
from picofec.codes.base import Frames


class Replayed(Damage):
    """The worse of a model and of the recorded errors, which may have a rhythm that it lacks."""

    exact = False

    def __init__(self, model: Damage, recording: Capture) -> None:
        self._model, self._recording = model, recording
        self.has_memory = model.has_memory

    def chance(self, candidate: Candidate, count: int) -> float:
        frames, times = self._errors(candidate.size)
        symbols = candidate.size // candidate.symbol
        block_at = np.empty(symbols, np.int64)
        slots = candidate.slots(self._recording.order)
        for block, row in enumerate(row for rows in slots for row in rows):
            block_at[row] = block
        frame, slot = np.divmod(np.unique(times // candidate.symbol), symbols)
        blocks, wrong = np.unique(frame * candidate.blocks + block_at[slot], return_counts=True)
        damaged = np.unique(blocks[wrong >= count] // candidate.blocks).size
        return max(self._model.chance(candidate, count), damaged / frames)

    def rough_chance(self, candidate: Candidate, count: int) -> float:
        return self._model.rough_chance(candidate, count)

    def sample(self, candidate: Candidate, most: int) -> Sample:
        frames, times = self._errors(candidate.size)
        frame, time = np.divmod(times, candidate.size)
        hit, row = np.unique(frame, return_inverse=True)
        errors = np.zeros((min(most, hit.size), candidate.size), np.uint8)
        errors[row[row < most], time[row < most]] = 1
        if self._recording.order == "lsb":
            errors = errors[:, low_bit_first(candidate.size)]
        return Sample(Frames(errors), hit.size / frames)

    def _errors(self, size: int) -> tuple[int, NDArray[np.int64]]:
        """How many frames of `size` bits are sent, and the times of the errors in those.

        A short recording is played again and again, to hit the frames at other positions.
        """
        span, times = self._recording.span, self._recording.times
        passes = min(size // math.gcd(size, span), MAX_ERRORS // max(1, times.size))
        frames = math.ceil(passes * span / size)
        times = (np.arange(0, frames * size, span)[:, None] + times).ravel()
        return frames, times[times < frames * size]
