"""Shannon's capacity: the highest rate at which some code makes errors as rare as one likes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import optimize, special

from picofec.channels import Channel
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst
from picofec.channels.soft import Awgn, Erasure

_NOISE = np.linspace(-12, 12, 961)  # in deviations: a grid on which to average over the noise
_DENSITY = special.softmax(-(_NOISE**2) / 2)


@dataclass(frozen=True)
class Capacity:
    """In message bits for each bit on the channel."""

    bits: float
    bound: Literal["at least", "at most"] | None = None

    @property
    def exact(self) -> bool:
        return self.bound is None


def binary_entropy(p: float) -> float:
    """The bits of information in an event of probability p.

    >>> binary_entropy(0.5), round(binary_entropy(0.11), 3)
    (1.0, 0.5)
    """
    return abs(float(special.xlogy(p, p) + special.xlog1py(1 - p, -p))) / math.log(2)


def crossover(channel: Awgn, rate: float) -> float:
    """The chance that a hard decision is wrong, under a code of this rate."""
    return float(special.ndtr(-1 / channel.deviation(rate)))


def of_channel(
    channel: Channel,
    rate: float | None = None,
    *,
    hard: bool = False,
    frame_bits: int | None = None,
) -> Capacity | None:
    """The capacity, or None for `flip` and `trace`, which are not random.

    On `awgn` the energy of a channel bit depends on the code's `rate`; without one, this is the
    highest rate that the Eb/N0 allows. With `hard`, the receiver keeps only each bit's sign.
    `burst` strikes per frame, so it needs the `frame_bits` on the channel to be exact.

    >>> round(of_channel(Bsc(0.01)).bits, 4)
    0.9192
    """
    match channel:
        case Clean():
            return Capacity(1.0)
        case Bsc():
            return Capacity(1 - binary_entropy(channel.p))
        case Erasure():
            return Capacity(1 - channel.p)
        case Awgn() if rate is None:
            best = _root(lambda rate: _of_awgn(channel, rate, hard) - rate, 1e-6, 1)
            return Capacity(best or 0.0)
        case Awgn() if rate is not None:
            return Capacity(_of_awgn(channel, rate, hard))
        case Gilbert():  # as if the receiver were told which state each bit is in
            good, bad = binary_entropy(channel.good), binary_entropy(channel.bad)
            return Capacity(1 - good - channel.bad_share * (bad - good), "at most")
        case Burst() if frame_bits:
            return Capacity(_of_burst(channel, frame_bits))
        case Burst():  # the worst frames are tiny, or hardly longer than the burst
            sizes = {*range(1, 9), *range(channel.length, channel.length + 9)}
            return Capacity(min(_of_burst(channel, size) for size in sizes), "at least")
    return None


def limit(
    channel: Channel, rate: float, *, hard: bool = False, frame_bits: int | None = None
) -> float | None:
    """The value of the channel's first parameter at which the capacity is `rate`, if there is one.

    >>> round(limit(Bsc(0), 1 / 2), 3), round(limit(Awgn(0), 1 / 2), 3)
    (0.11, 0.187)
    """
    at: Callable[[float], Channel]
    match channel:
        case Bsc():
            at, span = Bsc, (0.0, 0.5)
        case Erasure():
            at, span = Erasure, (0.0, 1.0)
        case Awgn() if rate < 1:
            at, span = Awgn, (-30.0, 60.0)
        case Gilbert(recover=recover, bad=bad, good=good):
            at, span = lambda p: Gilbert(p, recover, bad, good), (0.0, 1.0)
        case Burst(length=length, density=density) if frame_bits:
            at, span = lambda p: Burst(p, length, density), (0.0, 1.0)
        case _:
            return None

    def spare(value: float) -> float:
        capacity = of_channel(at(value), rate, hard=hard, frame_bits=frame_bits)
        assert capacity is not None
        return capacity.bits - rate

    return _root(spare, *span) if rate > 0 else None


def _of_awgn(channel: Awgn, rate: float, hard: bool) -> float:
    if hard:
        return 1 - binary_entropy(crossover(channel, rate))
    deviation = channel.deviation(rate)
    evidence = 2 * (1 + deviation * _NOISE) / deviation**2  # the log-likelihood ratio
    return 1 - float(_DENSITY @ np.logaddexp(0, -evidence)) / math.log(2)


def _of_burst(channel: Burst, size: int) -> float:
    """One less the entropy of the noise: whether it strikes, where, and what lies inside."""
    length = min(channel.length, size)
    burst = math.log2(size - length + 1) + max(0, length - 2) * binary_entropy(channel.density)
    return 1 - (binary_entropy(channel.p) + channel.p * burst) / size


def _root(function: Callable[[float], float], low: float, high: float) -> float | None:
    if function(low) * function(high) > 0:
        return None
    return float(optimize.brentq(function, low, high, xtol=1e-15))
