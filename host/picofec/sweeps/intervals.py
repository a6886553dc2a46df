"""95% confidence intervals."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from scipy import special

from picofec.sweeps.tally import Tally

_OUTSIDE = 0.025  # on each side


class Estimate(NamedTuple):
    value: float
    low: float
    high: float
    unseen: float = 0  # how much may hide where no error was seen

    @property
    def is_bound(self) -> bool:
        return self.unseen >= self.value

    @property
    def error(self) -> float:
        return max(self.high - self.value, self.value - self.low)

    def times(self, factor: float) -> "Estimate":
        return Estimate(*(part * factor for part in self))


def clopper_pearson(errors: float, trials: float) -> tuple[float, float]:
    """The exact limits for independent trials.

    >>> [round(limit, 4) for limit in clopper_pearson(1, 10)]
    [0.0025, 0.445]
    """
    good = trials - errors
    low = special.betaincinv(errors, good + 1, _OUTSIDE) if errors > 0 else 0
    high = special.betaincinv(errors + 1, good, 1 - _OUTSIDE) if good > 0 else 1
    return float(low), float(high)


def of_sample(tally: Tally, figure: int, per_frame: int = 1) -> Estimate:
    """The rate of errors, of which a frame can have `per_frame`.

    Errors that cluster tell less than as many independent ones. Following Korn and Graubard, the
    sample counts as the number of independent trials that would have the variance that was seen.
    """
    count, frames = tally.counts[figure], tally.frames
    rate = count.total / (frames * per_frame)
    trials = groups = frames**2 / tally.size_squares
    if 0 < rate < 1 and groups < frames * per_frame:
        mean = count.total / frames
        spread = count.squares - 2 * mean * count.products + mean**2 * tally.size_squares
        spread = max(0, spread) + (count.total / count.groups) ** 2  # as if one more had differed
        widening = special.stdtrit(count.groups, _OUTSIDE) / special.ndtri(_OUTSIDE)
        trials = max(groups, rate * (1 - rate) * (frames * per_frame / widening) ** 2 / spread)
    low, high = clopper_pearson(rate * trials, trials)
    return Estimate(rate, low, high, 0 if count.total else high)


def of_sum(parts: Iterable[Estimate]) -> Estimate:
    """Independent estimates add up, and their distances to each limit do so in squares."""
    parts = list(parts)
    value = math.fsum(part.value for part in parts)
    return Estimate(
        value,
        max(0, value - math.hypot(*(part.value - part.low for part in parts))),
        value + math.hypot(*(part.high - part.value for part in parts)),
        math.hypot(*(part.unseen for part in parts)),
    )
