"""Lost packets as a Markov chain of two states: a packet arrives, or it is lost."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BoolArray
from picofec.errors import InputError, counted, warn
from picofec.sweeps.intervals import clopper_pearson

# Each has a row if the link's last packet arrived, and a row if it was lost.
Counts = NDArray[np.float64]  # the chance of each count of lost blocks
Move = NDArray[np.float64]  # two matrices of transitions: with a block arriving, and with it lost

_LONGEST = 1_000_000  # packets in a mean burst
_FEW = 30  # runs of lost packets
_UNLIKELY = 0.01  # the chance of a capture's longest run, below which the chain does not fit
_UNSEEN = 3  # what happens so often on average is missed by one capture in 20


@dataclass(frozen=True)
class PacketLoss:
    """The chance that a packet is lost, after one that arrived and after one that was lost.

    >>> PacketLoss.of(0.2, burst=4)
    PacketLoss(after_arrival=0.0625, after_loss=0.75)
    """

    after_arrival: float
    after_loss: float

    @classmethod
    def of(cls, loss: float, burst: float | None = None) -> Self:
        """From the share that is lost, and the mean run. Without that, losses are independent."""
        if not isinstance(loss, Real) or not isinstance(burst, Real | None):
            raise TypeError("`loss=` and `burst=` take numbers, such as 0.05 and 3")
        if not 0 <= loss <= 1:
            raise InputError(f"`loss=` is a share from 0 to 1, such as 0.05 for 5%, not {loss}")
        if burst is None:
            return cls(loss, loss)
        if loss in (0, 1):
            raise InputError(f"a loss of {loss:g} has no bursts: leave out `burst=`")
        if not 1 <= burst <= _LONGEST:
            raise InputError(f"`burst=` is from 1 to {_LONGEST:,} packets, not {burst:g}")
        if loss > (most := burst / (burst + 1)):
            raise InputError(
                f"bursts of {burst:g} with one packet between them lose only {most:g} of all "
                "packets: raise `burst=`, or lower the loss"
            )
        return cls(min(1, loss / (1 - loss) / burst), 1 - 1 / burst)

    @classmethod
    def fit(cls, lost: BoolArray) -> Self:
        """Each chance at the bad end of its 95% interval. It has bursts only if they are proven."""
        before, after = lost[:-1], lost[1:]
        least, most = clopper_pearson(int(after[before].sum()), int(before.sum()))
        if least > lost.mean():
            return cls(clopper_pearson(int(after[~before].sum()), int((~before).sum()))[1], most)
        return cls.of(clopper_pearson(int(lost.sum()), lost.size)[1])

    @property
    def rate(self) -> float:
        """The share of packets that are lost."""
        return self.after_arrival / (self.after_arrival + 1 - self.after_loss)

    @property
    def burst(self) -> float | None:
        """The mean run of lost packets, or None if they are lost independently."""
        if self.after_loss == 1 or math.isclose(self.after_loss, self.after_arrival, abs_tol=1e-6):
            return None
        return 1 / (1 - self.after_loss)

    @property
    def states(self) -> NDArray[np.float64]:
        """The chances that a packet arrives, and that it is lost."""
        return np.array([1 - self.rate, self.rate])

    def start(self, blocks: int) -> Counts:
        """Before the first of so many blocks."""
        return np.outer(self.states, np.arange(blocks + 1) == 0)

    def move(self, gap: int = 1, packets: int = 1) -> Move:
        """For a block in so many packets, the first of them `gap` after the last block's last."""
        chain = np.array([[1 - chance, chance] for chance in (self.after_arrival, self.after_loss)])
        first = np.linalg.matrix_power(chain, gap)
        whole, lost = first * [1, 0], first * [0, 1]
        for _ in range(packets - 1):
            whole, lost = whole @ chain * [1, 0], lost @ chain + whole @ chain * [0, 1]
        return np.array([whole, lost])


def step(counts: Counts, move: Move) -> Counts:
    """One block later."""
    later: Counts = move[0].T @ counts
    later[:, 1:] += move[1].T @ counts[:, :-1]
    return later


def warn_of_limits(lost: BoolArray, max_loss: float, source: str = "capture") -> None:
    """Say where a record is too short for a target, or is not like the chain fitted to it."""
    runs = np.diff(np.flatnonzero(np.diff(lost, prepend=False, append=False)))[::2]
    if runs.size < _FEW:
        warn(
            f"the {source} has {counted(runs.size, 'run')} of lost packets. It takes {_FEW} to "
            "judge bursts by: record for longer, or give `loss=` and `burst=`"
        )
    again = PacketLoss.fit(lost).after_loss
    if runs.size and runs.size * again ** (runs.max() - 1) < _UNLIKELY:
        warn(
            f"the {source} has an outage of {runs.max():,} packets, which is longer than the "
            "fitted bursts explain. The figures do not cover such outages"
        )
    if lost.size * max_loss < _UNSEEN:
        warn(
            f"the {source} is too short to support a loss of {max_loss:g}: its {lost.size:,} "
            f"packets may have missed outages that take up to {min(1, _UNSEEN / lost.size):.1g} "
            "of all packets. Below that, the figures rest on the fitted model alone"
        )
