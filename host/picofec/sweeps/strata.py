"""The error rates of a word on a binary symmetric channel, from its rates at each weight."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from picofec.codes.base import Code
from picofec.sweeps import intervals
from picofec.sweeps.chunks import Chunk
from picofec.sweeps.intervals import Estimate
from picofec.sweeps.tally import BITS, Tally

_EXHAUSTIVE_BITS = 1 << 18  # a weight whose patterns have no more bits is tried in full
_FIRST_FRAMES = 128
_CHUNK_BITS = 1 << 19
_ROUND_CHUNKS = 8  # for one weight at a time
_NEW_WEIGHTS = 8  # at a time


class Strata:
    """A rate is the sum over w of P(w errors) times the rate among words with w errors."""

    def __init__(self, code: Code, p: float, blank: Chunk, tallies: dict[str, Tally]) -> None:
        """`blank` has what all chunks share."""
        self._blank, self._tallies = blank, tallies
        self.length = blank.length
        self.size = n = code.encoded_length(self.length)
        # Where the message matters, all patterns are not yet all cases.
        self._patterns_suffice = all(stage.messages_fare_alike for stage in code.stages)
        w = np.arange(n + 1)
        log_ways = -math.log(n + 1) - special.betaln(w + 1, n - w + 1)
        self._chance = np.exp(log_ways + special.xlogy(w, p) + special.xlog1py(n - w, -p))
        self._chance[: code.corrects(self.length) + 1] = 0
        self._small = log_ways <= math.log(_EXHAUSTIVE_BITS / n)
        likeliest = np.argsort(-self._chance, kind="stable")[: np.count_nonzero(self._chance)]
        self._weights: list[int] = likeliest.tolist()  # in the order in which they are tried

    def key(self, chunk: Chunk) -> str:
        return f"{self.length}/{chunk.weight}"

    @property
    def tried(self) -> dict[int, Tally]:
        found = {}
        for weight in self._weights:
            if (tally := self._tallies.get(f"{self.length}/{weight}")) is None:
                break
            found[weight] = tally
        return found

    @property
    def untried(self) -> float:
        """The chance of a weight that may do harm, and has not been tried."""
        return float(self._chance[self._weights[len(self.tried) :]].sum())

    def estimate(self, figure: int) -> Estimate:
        value, low, high, unseen = intervals.of_sum(self._shares(figure).values())
        return Estimate(value, low, min(1, high + self.untried), unseen + self.untried)

    def wanted(self, figure: int, tolerance: float) -> list[Chunk]:
        """The chunks that do most for a figure; none once it is within `tolerance`."""
        shares = self._shares(figure)
        total = intervals.of_sum(shares.values())
        # What is untried is missing from the value, so it has to be far smaller than the error.
        if self.untried > max(total.value / 1000, total.error / 20):
            weights = self._weights[len(shares) :][:_NEW_WEIGHTS]
            floor = self._chance[weights[0]] / 1000
            return [self._first(weight) for weight in weights if self._chance[weight] >= floor]
        if total.error <= tolerance * total.value:
            return []
        tried = self.tried
        gains = {w: share.error / math.sqrt(tried[w].frames) for w, share in shares.items()}
        best = max(gains.values())
        return [c for w in gains if gains[w] >= best / 2 for c in self._doubling(w, tried[w])]

    def _shares(self, figure: int) -> dict[int, Estimate]:
        per_frame = self.length if figure == BITS else 1
        shares = {}
        for weight, tally in self.tried.items():
            # A sample can grow to as many frames as there are patterns, but not in one chunk.
            if (tally.chunks, tally.frames) == (1, self._patterns(weight)):
                exact = tally.counts[figure].total / (tally.frames * per_frame)
                found = Estimate(exact, exact, exact)
            else:
                found = intervals.of_sample(tally, figure, per_frame)
            shares[weight] = found.times(float(self._chance[weight]))
        return shares

    def _patterns(self, weight: int) -> int | None:
        """How many there are, if they are to be tried in full."""
        small = self._patterns_suffice and self._small[weight]
        return math.comb(self.size, weight) if small else None

    def _first(self, weight: int) -> Chunk:
        patterns = self._patterns(weight)
        frames = patterns or max(1, min(_FIRST_FRAMES, _CHUNK_BITS // self.size))
        return replace(self._blank, weight=weight, frames=frames, exhaustive=bool(patterns))

    def _doubling(self, weight: int, tally: Tally) -> Iterator[Chunk]:
        frames = min(tally.frames, max(1, _CHUNK_BITS // self.size))
        for more in range(min(_ROUND_CHUNKS, tally.frames // frames)):
            yield replace(self._blank, weight=weight, frames=frames, number=tally.chunks + more)
