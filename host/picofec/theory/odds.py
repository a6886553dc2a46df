"""What becomes of a single block when its bits are hit independently.

Small chances are sums of positive terms, never one less a chance near 1, so they keep their
precision however small they are.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from picofec.algebra import matrix
from picofec.algebra.bits import binary, numbers
from picofec.codes.base import DETECTED, Frames, Stage
from picofec.codes.block import BlockCode

MAX_ENUMERATED = 16  # bits in a block whose every received word is decoded
MAX_LISTED = 21  # message or check bits, whichever are fewer, of a code whose weights are counted
MAX_PAIRS = 1 << 20  # of words sent and words received, where the message matters

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Odds:
    """The chances for one block. None is where there is no closed form."""

    intact: float
    lost: float  # 1 - intact, with its own precision
    wrong: float | None = None  # lost, and yet delivered as good
    wrong_bits: float | None = None  # the mean number in its message
    wrong_is_exact: bool = True


def radius(code: BlockCode) -> int:
    return code.block.corrects


def any_of(*events: tuple[float, int]) -> float:
    """The chance of at least one of independent events, each a probability and how many have it.

    >>> any_of((0.5, 2), (1.0, 0))
    0.75
    """
    logs = (many * math.log1p(-p) if p < 1 else -math.inf for p, many in events if many)
    return abs(math.expm1(sum(logs)))


def beyond(t: int, n: int, p: float) -> Odds:
    """For a block that is lost if more than t of its n symbols are hit."""
    if t >= n or t < 0:
        return Odds(float(t >= 0), float(t < 0))
    tail = t + 1, n - t, p
    return Odds(float(special.betaincc(*tail)), float(special.betainc(*tail)))


def favours_some_messages(code: Stage) -> bool:
    """Whether some may survive flips better than others: not in a linear code, shifted or not."""
    if code.messages_fare_alike or (words := code.codewords()) is None:
        return not code.messages_fare_alike
    return 1 << len(matrix.reduce(words ^ words[0])[1]) > len(words)


def under_erasures(code: BlockCode, bits: int, p: float) -> Odds:
    """A block of `bits` message bits is filled in if fewer are erased than the code's distance."""
    return replace(_symbols_beyond(code.distance - 1, code, bits, p), wrong=0.0)


def under_flips(code: BlockCode, bits: int, p: float) -> Odds | None:
    """For a block of `bits` message bits, each bit on the channel flipped with probability p."""
    if not code.messages_fare_alike:
        return by_enumeration(code, bits, p) if 1 << code.n + code.k <= MAX_PAIRS else None
    return (by_enumeration if code.n <= MAX_ENUMERATED else by_formula)(code, bits, p)


def by_enumeration(code: BlockCode, bits: int, p: float) -> Odds:
    """From what the decoder makes of every word that can be received."""
    size = code.encoded_length(bits)
    chances = np.exp(_log_binomial(size, range(size + 1), p))
    intact, lost, wrong, wrong_bits = (_census(code, bits) @ chances).tolist()
    return Odds(intact, lost, wrong, wrong_bits)


def by_formula(code: BlockCode, bits: int, p: float) -> Odds:
    """For a decoder that goes to a codeword within its radius, or to an untied coset leader."""
    size, t, symbol = code.encoded_length(bits), code.block.corrects, code.symbol_bits
    if symbol > 1:
        odds, weights = _symbols_beyond(t, code, bits, p), _log_weights(code, bits)
        if weights is None or t == 0:
            return odds
        wrong = miscorrection(weights, t, any_of((p, symbol)), values=2**symbol - 1)
        return replace(odds, wrong=wrong, wrong_is_exact=False)

    if (shares := _correctable(code, bits)) is not None:
        chances = np.exp(_log_binomial(size, range(len(shares)), p))
        lost = float((1 - shares) @ chances) + beyond(len(shares) - 1, size, p).lost
        return Odds(float(shares @ chances), lost)

    # A code that cannot be shortened sends its padding, which its weights do not describe.
    weights = _log_weights(code, bits) if code.places or bits == code.k else None
    return replace(
        beyond(t, size, p),
        wrong=None if weights is None else miscorrection(weights, t, p),
        wrong_bits=bits * p if t == 0 and code.places else None,
    )


def miscorrection(log_weights: Floats, t: int, p: float, values: int = 1) -> float:
    """The chance that the errors lie within t symbols of a codeword other than 0.

    A symbol is hit with probability p, and is then off by any of so many `values` alike.
    """
    n = len(log_weights) - 1
    weights = np.flatnonzero(np.isfinite(log_weights))[1:, None]
    apart = np.arange(t + 1)
    # The errors differ from a codeword in up to t symbols: inside its support, or outside it.
    inside = _log_binomial(weights, weights - apart, p / values)
    outside = np.logaddexp.accumulate(_log_binomial(n - weights, apart, p), axis=1)
    return float(np.exp(log_weights[weights] + inside + outside[:, ::-1]).sum())


def _symbols_beyond(t: int, code: BlockCode, bits: int, p: float) -> Odds:
    """Like `beyond`, for the symbols of a block of `bits` message bits. One may be partial."""
    whole, rest = divmod(code.encoded_length(bits), code.symbol_bits)
    partial, each = any_of((p, rest)), any_of((p, code.symbol_bits))
    spared, hit = beyond(t, whole, each), beyond(t - 1, whole, each)
    return Odds(
        (1 - partial) * spared.intact + partial * hit.intact,
        (1 - partial) * spared.lost + partial * hit.lost,
    )


def _log_binomial(n: ArrayLike, hits: ArrayLike, p: float) -> Floats:
    """The logarithm of the chance of just so many hits in n."""
    misses = np.subtract(n, hits)
    possible = (np.asarray(hits) >= 0) & (misses >= 0)
    hits, misses = np.where(possible, hits, 0), np.where(possible, misses, 0)
    ways = -special.betaln(hits + 1, misses + 1) - np.log1p(hits + misses)
    return np.where(possible, ways + special.xlogy(hits, p) + special.xlog1py(misses, -p), -np.inf)


def _shares(counts: NDArray[Any], n: int) -> Floats:
    """Counts of error patterns by weight, as shares of all the patterns of that weight."""
    return np.asarray(counts / [float(math.comb(n, weight)) for weight in range(counts.shape[-1])])


@lru_cache(maxsize=64)
def _log_weights(code: BlockCode, bits: int) -> Floats | None:
    """The logarithms of the weight distribution, whose counts may be too large for floats."""
    is_quick = code.symbol_bits > 1 or min(bits, code.n - code.k) <= MAX_LISTED
    if not (counts := is_quick and code.weights(bits)):
        return None
    return np.array([math.log(count) if count else -np.inf for count in counts])


@lru_cache(maxsize=64)
def _correctable(code: BlockCode, bits: int) -> Floats | None:
    counts = code.correctable(bits)
    return None if counts is None else _shares(counts, code.encoded_length(bits))


@lru_cache(maxsize=64)
def _census(code: BlockCode, bits: int) -> Floats:
    """The first four fields of `Odds`, a row each, for errors of each weight."""
    size = code.encoded_length(bits)
    words = np.arange(1 << size)
    decoded = code.decode_frames(Frames(binary(words, size)), bits)
    delivered, accepted = numbers(decoded.messages.bits), decoded.status != DETECTED
    messages = np.arange(1 if code.messages_fare_alike else 1 << bits)
    sent = numbers(code.encode_frames(binary(messages, bits)))
    weights = np.bitwise_count(sent[:, None] ^ words).ravel()
    wrong_bits = np.bitwise_count(messages[:, None] ^ delivered)
    intact = accepted & (wrong_bits == 0)
    fields = intact, ~intact, accepted & ~intact, wrong_bits
    counts = np.array([np.bincount(weights, field.ravel(), size + 1) for field in fields])
    return _shares(counts / len(messages), size)
