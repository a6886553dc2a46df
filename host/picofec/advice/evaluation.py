"""From the damage to a candidate's blocks to what becomes of its frames."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from picofec import codes
from picofec.advice.candidates import Candidate
from picofec.advice.damage import Basis, Damage, Sample
from picofec.codes.base import DETECTED
from picofec.sweeps.intervals import clopper_pearson

__all__ = ["Basis", "Rating", "Simulated", "checked", "computed", "rate", "rough_rates"]

_MOST_FRAMES, _MOST_BITS = 1 << 12, 1 << 21  # that are simulated for one candidate
_LEAST_SEEN = 0.1  # lost frames that a simulation must expect, to be worth its time


class Simulated(NamedTuple):
    """The rates that the real decoder showed. Frames that noise spares need not be among these."""

    frames: int
    loss: float
    undetected: float


@dataclass(frozen=True)
class Rating:
    """`loss` counts the frames that are not delivered intact, `undetected` ones included."""

    candidate: Candidate  # with its `spec`, `code`, `rate` and `overhead`
    loss: float  # the chance for each frame
    loss_basis: Basis  # exact, bound or estimate
    undetected: float  # the chance that a frame is wrong, but accepted
    undetected_basis: Basis
    simulated: Simulated | None = None  # where errors are frequent enough to be seen


def rate(candidate: Candidate, damage: Damage) -> Rating:
    """The rates as computed, and checked by a simulation if errors are frequent enough.

    >>> from picofec import channel
    >>> from picofec.advice.damage import damage_of
    >>> golay = Candidate(12, 0, "golay", 1, n=23, k=12, distance=7)
    >>> round(rate(golay, damage_of(channel("bsc:0.05"))).loss, 4)
    0.0258
    """
    return checked(computed(candidate, damage), damage)


def computed(candidate: Candidate, damage: Damage) -> Rating:
    loss, undetected = _rates(candidate, damage, damage.chance)
    basis = Basis.EXACT if damage.exact else Basis.BOUND
    if damage.erases or not loss:
        return Rating(candidate, loss, basis, undetected, Basis.EXACT)
    if candidate.is_bare_crc:
        model = codes.crc_named(candidate.code).model
        return Rating(candidate, loss, basis, *damage.missed(candidate, model, undetected))
    is_bound = _slips_through(candidate) == 1 or not undetected
    return Rating(candidate, loss, basis, undetected, Basis.BOUND if is_bound else Basis.ESTIMATE)


def checked(rating: Rating, damage: Damage) -> Rating:
    """Correct an estimate, which assumes that errors look random, by what the real decoder did."""
    if not rating.loss:
        return rating
    sample = damage.sample(rating.candidate, min(_MOST_FRAMES, _MOST_BITS // rating.candidate.size))
    frames = len(sample.noise.bits)
    if not frames or rating.loss / sample.share * frames < _LEAST_SEEN:
        return rating
    lost, missed = _decode(rating.candidate, sample)
    seen = Simulated(frames, sample.share * lost / frames, sample.share * missed / frames)
    if sample.complete:
        return Rating(rating.candidate, seen.loss, Basis.EXACT, seen.undetected, Basis.EXACT, seen)
    if rating.undetected_basis is Basis.ESTIMATE and seen.undetected > rating.undetected:
        _, highest = clopper_pearson(missed, frames)
        rating = replace(rating, undetected=min(rating.loss, sample.share * highest))
    return replace(rating, simulated=seen)


def _decode(candidate: Candidate, sample: Sample) -> tuple[int, int]:
    """How many frames are lost, and how many undetected. Under these codes, any message will do."""
    code, zeros = candidate.code, np.zeros((1, candidate.frame_bits), np.uint8)
    received = replace(sample.noise, bits=sample.noise.bits ^ code.encode_frames(zeros))
    decoded = code.decode_frames(received, candidate.frame_bits)
    wrong, detected = decoded.messages.bits.any(axis=1), decoded.status == DETECTED
    return int((wrong | detected).sum()), int((wrong & ~detected).sum())


def rough_rates(candidate: Candidate, damage: Damage) -> tuple[float, float]:
    """Rough loss and undetected rates, to pick the candidates for `rate`. They are never shown."""
    return _rates(candidate, damage, damage.rough_chance)


def _rates(
    candidate: Candidate, damage: Damage, chance: Callable[[Candidate, int], float]
) -> tuple[float, float]:
    if damage.erases:
        return chance(candidate, candidate.distance), 0.0
    too_many, misleading = candidate.corrects + 1, candidate.block.misled_by
    loss = chance(candidate, too_many)
    misled = loss if misleading == too_many else chance(candidate, misleading)
    return loss, misled * _slips_through(candidate)


def _slips_through(candidate: Candidate) -> float:
    """Of the errors that might cause a miscorrection, the share that is accepted."""
    return codes.FAMILIES[candidate.family].accepts(candidate.corrects) * candidate.passes_crc
