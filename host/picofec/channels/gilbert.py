"""The Gilbert-Elliott channel."""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BoolArray
from picofec.channels.base import ORDERS, Errors, FlippingChannel
from picofec.channels.memoryless import Trials
from picofec.parsing.spec import Spec


def moves(p: float, recover: float, bad: float, good: float) -> NDArray[np.float64]:
    """The chances from one bit's state to the next one's, good first: if it is right, if wrong."""
    switching, flips = np.array([[1 - p, p], [recover, 1 - recover]]), np.array([[good], [bad]])
    return np.array([(1 - flips) * switching, flips * switching])


class Gilbert(FlippingChannel):
    """Gilbert-Elliott bursts: each bit turns the state bad with chance p, or good with `recover`.

    A bit flips with probability `bad` or `good`. The state carries over from frame to frame, and
    starts from the stationary distribution.
    """

    family, example = "gilbert", "gilbert:0.001,recover=0.1,bad=0.5,good=0"

    def __init__(
        self, p: float, recover: float = 0.1, bad: float = 0.5, good: float = 0, order: str = "msb"
    ) -> None:
        self.p, self.recover, self.bad, self.good = p, recover, bad, good
        self.moves = moves(p, recover, bad, good)
        self._ordered(
            f"gilbert:{p:.12g},recover={recover:.12g},bad={bad:.12g},good={good:.12g}", order
        )

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        p = spec.real("p", positional=True)
        defaults = {"recover": 0.1, "bad": 0.5, "good": 0}
        recover, bad, good = (spec.real(key, default=value) for key, value in defaults.items())
        return cls(p, recover, bad, good, spec.choice("order", ORDERS))

    @property
    def bad_share(self) -> float:
        """The share of the bits that are sent in the bad state."""
        return self.p and self.p / (self.p + self.recover)

    @property
    def shares(self) -> NDArray[np.float64]:
        """How often it is good, and how often bad."""
        return np.array([1 - self.bad_share, self.bad_share])

    def errors(self, rng: "np.random.Generator") -> Errors:
        switching, when_bad, when_good = rng.spawn(3)
        states = _States(self, switching)
        in_bad, in_good = Trials(self.bad, when_bad), Trials(self.good, when_good)

        def errors(frames: int, size: int) -> BoolArray:
            bad = states.take(frames * size)
            pattern = np.zeros(bad.size, bool)
            pattern[bad] = in_bad(1, count := int(np.count_nonzero(bad)))[0]
            if self.good:
                pattern[~bad] = in_good(1, bad.size - count)[0]
            return pattern.reshape(frames, size)

        return errors


class _States:
    """Whether the channel is bad, bit after bit. The time in each state is geometric."""

    _PAIRS = 512  # drawn at a time, however many bits are asked for

    def __init__(self, channel: Gilbert, rng: "np.random.Generator") -> None:
        self._rng = rng
        self._bad = rng.random() < channel.bad_share
        leaving = [channel.recover, channel.p] if self._bad else [channel.p, channel.recover]
        self._leaving = np.tile(np.maximum(leaving, 1e-300), self._PAIRS)
        self._ends = np.array([], np.int64)  # the coming changes of state, from the next bit

    def take(self, count: int) -> BoolArray:
        parts, last = [self._ends], self._ends[-1] if self._ends.size else 0
        while last <= count:
            parts.append(last + self._rng.geometric(self._leaving).clip(1, 2**52).cumsum())
            last = parts[-1][-1]
        ends = np.concatenate(parts)
        over = int(ends.searchsorted(count, side="right"))
        lengths = np.diff(ends[:over], prepend=0, append=count)
        states = (np.arange(over + 1) % 2 == 1) ^ self._bad
        self._bad, self._ends = bool(states[-1]), ends[over:] - count
        return np.asarray(states.repeat(lengths))
