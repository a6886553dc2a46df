"""From the damage to a candidate's blocks to what becomes of its frames."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from picofec.experiments.advise.candidates import Candidate
from picofec.experiments.advise.damage import Damage


class Basis(StrEnum):
    """How far a figure can be trusted, given the channel."""

    EXACT = "exact"
    BOUND = "bound"  # the truth is no higher
    ESTIMATE = "estimate"


@dataclass(frozen=True)
class Rating:
    """`loss` counts the frames that are not delivered intact, `undetected` ones included."""

    candidate: Candidate
    loss: float
    loss_basis: Basis
    undetected: float
    undetected_basis: Basis


def rate(candidate: Candidate, damage: Damage) -> Rating:
    """
    >>> from picofec import channel
    >>> from picofec.experiments.advise.damage import damage_of
    >>> golay = Candidate(12, 0, "golay", 1, n=23, k=12, distance=7)
    >>> round(rate(golay, damage_of(channel("bsc:0.05"))).loss, 4)
    0.0258
    """
    loss, undetected = _rates(candidate, damage, damage.chance)
    basis = Basis.EXACT if damage.exact else Basis.BOUND
    if damage.erases or not loss:
        return Rating(candidate, loss, basis, undetected, Basis.EXACT)
    is_bound = _slips_through(candidate) == 1 or not undetected
    return Rating(candidate, loss, basis, undetected, Basis.BOUND if is_bound else Basis.ESTIMATE)


def rough_rates(candidate: Candidate, damage: Damage) -> tuple[float, float]:
    """Loss and undetected, to choose what is worth a `rate`. They are never shown."""
    return _rates(candidate, damage, damage.rough_chance)


def _rates(
    candidate: Candidate, damage: Damage, chance: Callable[[Candidate, int], float]
) -> tuple[float, float]:
    if damage.erases:
        return chance(candidate, candidate.distance), 0.0
    # To be taken for another codeword, a block must come within the decoder's reach of that.
    too_many, misleading = candidate.corrects + 1, candidate.distance - candidate.corrects
    loss = chance(candidate, too_many)
    misled = loss if misleading == too_many else chance(candidate, misleading)
    return loss, misled * _slips_through(candidate)


def _slips_through(candidate: Candidate) -> float:
    """The share of the errors that might mislead the decoder which is delivered as good.

    A Reed-Solomon decoder accepts at most 1/t! of random words. A CRC accepts 2^-width of them,
    but twice that of those of even weight if x + 1 divides its polynomial.
    """
    decoder = 1 / math.factorial(candidate.corrects) if candidate.family == "rs" else 1
    return decoder * (2.0 ** (1 - candidate.crc) if candidate.crc else 1)
