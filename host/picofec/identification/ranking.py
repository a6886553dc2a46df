"""Every search, over every cut, and the chance of each thing that they find."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from math import comb, log2
from typing import NamedTuple

from picofec.identification import cuts, digests, evidence, known, sums, unknown, wrappings
from picofec.identification.cuts import Cut
from picofec.identification.fit import Fit

CONCLUSIVE = 1e-6  # a chance that needs no warning

_LEAST_CHANCE = 1e-300  # what a float can still hold
_LIMIT = 1e-4  # on the chance of a match
_LIMIT_FOR_NAMED, _LIMIT_FOR_FEW = 1e-3, 1e-2  # with a name and in its usual place; few is 1 or 2
_NEARLY = 0.1  # a chance at which any fit is still a hint
_FOR_DAMAGE = 0.25  # the share of the chance for checks that some frames fail
_DEAREST_SOLVED = 8  # bits more than the cheapest, for a cut that is not ordinary
_DECIDING = 3  # fits, the best, by which the rest of the search may be left out
_LONG = 256  # bytes in a frame, beyond which the unlikely takes too long


class Rated(NamedTuple):
    fit: Fit
    cut: Cut
    surprise: float  # bits of evidence, less those that the search has used up

    @property
    def chance(self) -> float:
        """At most how often random frames would fit something that was tried as well as this."""
        return max(2 ** -max(self.surprise, 0), _LEAST_CHANCE)

    @property
    def cost(self) -> float:
        """The bits that it takes to state the rule."""
        return self.cut.cost + self.fit.fitted_bits - log2(self.fit.share)

    @property
    def failures(self) -> int:
        return len(self.cut.frames) - len(self.fit.samples)

    @property
    def is_usual(self) -> bool:
        return self.fit.is_named and self.cut.is_ordinary

    @property
    def is_match(self) -> bool:
        if not self.is_usual:
            return self.chance <= _LIMIT
        return self.chance <= (_LIMIT_FOR_NAMED if len(self.cut.frames) > 2 else _LIMIT_FOR_FEW)

    @property
    def is_hint(self) -> bool:
        return self.chance <= _NEARLY or (self.is_usual and not self.failures)


def rank(
    frames: Sequence[bytes], ways: Iterable[wrappings.Way], share: float, quick: bool
) -> list[Rated]:
    """What fits distinct frames, the best first. The search may use that `share` of the chance.

    If it is `quick`, it leaves out the odder layouts.
    """
    is_short, widths = max(map(len, frames)) <= _LONG, sorted({*known.by_width(), *unknown.WIDTHS})
    every = cuts.of(frames, ways, widths, quick or not is_short)
    rate = partial(_rated, share)
    rated = [each for cut in every for each in rate(cut, (*known.search(cut), *sums.search(cut)))]

    dearest = every[0].cost + _DEAREST_SOLVED if every and is_short else 0
    solvable = [cut for cut in every if cut.is_ordinary or cut.cost <= dearest]
    conclusive = _conclusive(rated)
    for cut in solvable:
        if not any(_settles(each, cut) for each in conclusive):
            found = list(rate(cut, unknown.search(cut, unknown.USUAL)))
            conclusive = _conclusive(conclusive + found)
            rated += found
    if not any(evidence.telling_bits(each.fit) >= 8 for each in conclusive):
        for cut in solvable:
            if cut.is_ordinary and (is_short or not cut.layout.header):
                rated += rate(cut, unknown.search(cut, unknown.CROSSED))
            if cut.cost <= dearest:
                rated += rate(cut, digests.search(cut))
    return sorted(rated, key=lambda each: (-round(each.surprise, 6), _has_order(each.fit)))


def _conclusive(rated: list[Rated]) -> list[Rated]:
    best = heapq.nlargest(_DECIDING, rated, key=lambda each: each.surprise)
    return [each for each in best if each.chance <= CONCLUSIVE]


def _rated(share: float, cut: Cut, fits: Iterable[Fit]) -> Iterator[Rated]:
    for fit in fits:
        if bits := evidence.bits(fit):
            own = share * fit.share * _share_of_damage(cut, len(cut.frames) - len(fit.samples))
            yield Rated(fit, cut, bits - fit.fitted_bits - cut.cost + log2(own))


def _share_of_damage(cut: Cut, damaged: int) -> float:
    """Each choice of frames to call damaged is a hypothesis too."""
    if not damaged:
        return 1 - _FOR_DAMAGE if cut.may_fail else 1
    return _FOR_DAMAGE / cut.may_fail / comb(len(cut.frames), damaged)


def _settles(found: Rated, cut: Cut) -> bool:
    """Whether a conclusive fit leaves nothing better for the algebra to find in a cut."""
    ours, theirs = found.fit.layout, cut.layout
    telling = evidence.telling_bits(found.fit)
    if telling != theirs.field.width:
        return telling > theirs.field.width
    has_same_place = (ours.field, ours.at) == (theirs.field, theirs.at)
    if found.failures:
        return not has_same_place and ours.wrapping == theirs.wrapping
    return found.fit.is_known or not has_same_place  # another header may give a simpler init


def _has_order(fit: Fit) -> bool:
    return "order=" in str(fit.code)
