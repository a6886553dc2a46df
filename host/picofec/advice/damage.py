"""For each kind of channel, the chance that some block of a frame has so many wrong symbols."""

from abc import ABC, abstractmethod
from collections import Counter
from enum import StrEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from picofec.advice.candidates import MAX_BLOCK, MAX_CHECKS, Candidate
from picofec.algebra.bits import low_bit_first
from picofec.channels import Channel
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst, Flip
from picofec.channels.soft import Awgn, Erasure
from picofec.codes.base import Frames
from picofec.codes.crc_model import CrcModel
from picofec.errors import InputError
from picofec.theory import crc
from picofec.theory.capacity import crossover
from picofec.theory.odds import any_of

Chances = NDArray[np.float64]

_REVERSAL = 14  # bits that a burst can grow by when the bits of each byte are reversed


class Basis(StrEnum):
    """How far a figure can be trusted, given the channel."""

    EXACT = "exact"
    BOUND = "bound"  # the truth is no higher
    ESTIMATE = "estimate"


class Sample(NamedTuple):
    """What a channel makes of codewords of zeros, a row each."""

    noise: Frames
    share: float = 1  # of all frames, which the rows stand for. The others are left alone
    complete: bool = False  # the rows are all that can happen, and equally likely


class Damage(ABC):
    """What a channel does to the blocks of a candidate."""

    exact = True  # else `chance` is an upper bound
    has_memory = True  # so that an interleaver can help
    erases = False  # the symbols are not wrong, but known to be missing
    _channel: Channel

    @abstractmethod
    def chance(self, candidate: Candidate, count: int) -> float:
        """That a block of the frame has `count` or more wrong symbols."""

    def rough_chance(self, candidate: Candidate, count: int) -> float:
        """A fast approximation of `chance`, which may assume that the blocks are evenly spread."""
        return self.chance(candidate, count)

    def missed(self, candidate: Candidate, model: CrcModel, guess: float) -> tuple[float, Basis]:
        """The chance that a frame with nothing but that CRC is damaged and passes.

        `guess` takes the errors to look random to it. A channel may know better.
        """
        return guess, Basis.ESTIMATE

    def sample(self, candidate: Candidate, most: int) -> Sample:
        """Noise for at most so many frames, the same at each call."""
        return Sample(_noise(self._channel, candidate, most))


def _noise(channel: Channel, candidate: Candidate, frames: int) -> Frames:
    zeros = np.zeros((frames, candidate.size), np.uint8)
    return channel.open(np.random.default_rng(0))(zeros, candidate.rate)


class Independent(Damage):
    """Binomial tails."""

    _channel: Clean | Bsc | Erasure | Awgn
    has_memory = False

    def __init__(self, channel: Clean | Bsc | Erasure | Awgn) -> None:
        self._channel, self.erases = channel, isinstance(channel, Erasure)

    def _per_bit(self, rate: float) -> float:
        if isinstance(self._channel, Awgn):
            return crossover(self._channel, rate)
        return 0.0 if isinstance(self._channel, Clean) else self._channel.p

    def chance(self, candidate: Candidate, count: int) -> float:
        p = any_of((self._per_bit(candidate.rate), candidate.symbol))
        whole, rest = divmod(candidate.size // candidate.symbol, candidate.n)
        blocks = (candidate.n, whole), (rest, 1)
        return any_of(*((bdtrc(count - 1, n, p), many) for n, many in blocks if n >= count))

    def missed(self, candidate: Candidate, model: CrcModel, guess: float) -> tuple[float, Basis]:
        p, bits = self._per_bit(candidate.rate), candidate.frame_bits
        known = crc.undetected_probability(model.generator, bits, p)
        if known.exact:
            return known.value, Basis.EXACT
        distance = crc.distance(model.generator, bits).value
        bound = float(bdtrc(distance - 1, candidate.size, p))
        return min((bound, Basis.BOUND), (max(guess, known.value), Basis.ESTIMATE))


class Fixed(Damage):
    """The same positions in every frame: the chance is 0 or 1."""

    def __init__(self, channel: Flip) -> None:
        self._channel = channel
        self._hit = {symbol: np.unique(channel.positions // symbol) for symbol in (1, 8)}

    def chance(self, candidate: Candidate, count: int) -> float:
        hit = self._hit[candidate.symbol]
        return float(any(np.isin(rows, hit).sum(1).max() >= count for rows in candidate.slots("")))

    def rough_chance(self, candidate: Candidate, count: int) -> float:
        hit = self._hit[candidate.symbol]
        hit = hit[: hit.searchsorted(candidate.size // candidate.symbol)]
        blocks = hit % candidate.blocks if candidate.interleaved else hit // candidate.n
        return float(np.bincount(blocks).max(initial=0) >= count)

    def sample(self, candidate: Candidate, most: int) -> Sample:
        return Sample(_noise(self._channel, candidate, 1), complete=True)


class OneBurst(Damage):
    """Every position where the burst can start, with all of its bits taken to be wrong."""

    _channel: Burst

    def __init__(self, channel: Burst) -> None:
        self._channel, self.exact = channel, channel.density == 1 or channel.length <= 2

    def chance(self, candidate: Candidate, count: int) -> float:
        length, symbol = min(self._channel.length, candidate.size), candidate.symbol
        starts = candidate.size - length + 1
        edges = np.zeros(starts + 1, np.int64)  # of the ranges of starts that do such damage
        for rows in candidate.slots(self._channel.order):
            # The burst must start by the end of one symbol and reach the count-th from there.
            last = rows[:, count - 1 :]
            low = (last * symbol - length + 1).clip(min=0)
            stop = ((rows[:, : last.shape[1]] + 1) * symbol).clip(max=starts)
            np.add.at(edges, low[low < stop], 1)
            np.add.at(edges, stop[low < stop], -1)
        return self._channel.p * int(np.count_nonzero(edges.cumsum())) / starts

    def rough_chance(self, candidate: Candidate, count: int) -> float:
        symbols = (self._channel.length + candidate.symbol - 2) // candidate.symbol + 1
        return self._channel.p * (-(-symbols // candidate.stride) >= count)

    def missed(self, candidate: Candidate, model: CrcModel, guess: float) -> tuple[float, Basis]:
        """A sparse burst has likely patterns, and a CRC may miss any that reach its distance."""
        burst, length = self._channel, min(self._channel.length, candidate.size)
        span = length if model.refin == (burst.order == "lsb") else length + _REVERSAL
        if span <= crc.burst(model.generator):
            return 0.0, Basis.EXACT
        if burst.density >= 0.5:
            return guess, Basis.ESTIMATE
        weight = crc.distance(model.generator, min(span, candidate.size) - model.width).value
        likeliest = burst.density ** (weight - 2) * (1 - burst.density) ** max(0, length - weight)
        return min(burst.p, guess + burst.p * likeliest), Basis.ESTIMATE

    def sample(self, candidate: Candidate, most: int) -> Sample:
        """Only frames that have a burst. If all bursts look alike, one at every start."""
        burst, length = self._channel, min(self._channel.length, candidate.size)
        starts = candidate.size - length + 1
        if starts > most or (length > 2 and 0 < burst.density < 1):
            certain = Burst(1, length, burst.density, burst.order)
            return Sample(_noise(certain, candidate, most), burst.p)
        shape = np.full(length, burst.density == 1, np.uint8)
        shape[[0, -1]] = 1
        errors = np.array([np.pad(shape, (start, starts - 1 - start)) for start in range(starts)])
        if burst.order == "lsb":
            errors = errors[:, low_bit_first(candidate.size)]
        return Sample(Frames(errors), burst.p, complete=True)


class Spells(Damage):
    """Gilbert-Elliott: a forward recursion over the channel's state and the wrong symbols so far.

    That is exact for each block. The sum over the blocks is an upper bound for the frame.
    """

    exact = False

    def __init__(self, channel: Gilbert) -> None:
        self._channel = channel
        self._order, self._start = channel.order, channel.shares
        self._right, self._wrong = channel.moves
        self._step = self._right + self._wrong
        self._moves, self._table = cache(self._moves_over), cache(self._tabulate)

    def _moves_over(self, symbol: int, gap: int) -> Chances:
        """From one symbol's first state to that of the `gap`-th next: if it is right, if wrong."""
        right, wrong = np.eye(2), np.zeros((2, 2))
        for _ in range(symbol):
            wrong = wrong @ self._step + right @ self._wrong
            right = right @ self._right
        between = np.linalg.matrix_power(self._step, (gap - 1) * symbol)
        return np.array([right @ between, wrong @ between])

    def _begin(self, blocks: int, most: int) -> Chances:
        """The chances by block, by wrong symbols (`most` stands for more too) and by state."""
        chances = np.zeros((blocks, most + 1, 2))
        chances[:, 0] = self._start
        return chances

    @staticmethod
    def _advance(chances: Chances, moves: Chances) -> Chances:
        right, wrong = chances @ moves[..., 0, :, :], chances @ moves[..., 1, :, :]
        right[:, 1:] += wrong[:, :-1]
        right[:, -1] += wrong[:, -1]
        return right

    def chance(self, candidate: Candidate, count: int) -> float:
        total = 0.0
        for rows in candidate.slots(self._order):
            alike = Counter(map(tuple, np.diff(rows, append=rows[:, -1:] + 1).tolist()))
            gaps, which = np.unique(list(alike), return_inverse=True)
            moves = np.array([self._moves(candidate.symbol, gap) for gap in gaps.tolist()])
            chances = self._begin(len(alike), count)
            for column in which.reshape(len(alike), -1).T:
                chances = self._advance(chances, moves[column])
            total += chances[:, -1].sum(axis=1) @ list(alike.values())
        return min(1.0, float(total))

    def _tabulate(self, symbol: int, stride: int) -> Chances:
        """At [n - 1, count], the chance of so many wrong symbols or more in a block of n."""
        chances, rows = self._begin(1, MAX_CHECKS // 2 + 2), []
        for _ in range(MAX_BLOCK):
            chances = self._advance(chances, self._moves(symbol, stride))
            rows.append(chances[0])
        return np.asarray(np.sum(rows, axis=2)[:, ::-1].cumsum(axis=1)[:, ::-1])

    def rough_chance(self, candidate: Candidate, count: int) -> float:
        table = self._table(candidate.symbol, candidate.stride)
        return min(1.0, candidate.blocks * float(table[candidate.n - 1, count]))


def damage_of(channel: Channel) -> Damage:
    match channel:
        case Clean() | Bsc() | Erasure() | Awgn():
            return Independent(channel)
        case Flip():
            return Fixed(channel)
        case Burst():
            return OneBurst(channel)
        case Gilbert():
            return Spells(channel)
    raise InputError(f"rates cannot be computed for a {channel.family} channel: fit a model to it")
