"""Both searches, over every layout, and the chance of each thing that they find."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import comb, log2
from typing import NamedTuple

from picofec.identification import evidence, known, layout, unknown
from picofec.identification.fit import Fit
from picofec.identification.layout import Cut, Layout

CONCLUSIVE = 1e-6  # a chance that needs no warning

_LEAST_CHANCE = 1e-300  # what a float can still hold
_LIMIT, _LIMIT_FOR_FEW = 1e-3, 1e-2  # on the chance of a match; few are one or two frames
_NEARLY = 0.1  # a chance at which a solved CRC, or a check that some frames fail, is still a hint
_FOR_DAMAGE = 0.25  # the share of the chance for checks that some frames fail
_CLOSE = 8  # bits of evidence within which a fit is a rival of the best


class Rated(NamedTuple):
    fit: Fit
    surprise: float  # bits of evidence, less those that the search has used up

    @property
    def chance(self) -> float:
        """At most how often random frames would fit something that was tried as well as this."""
        return max(2 ** -max(self.surprise, 0), _LEAST_CHANCE)


class Ranking(NamedTuple):
    matches: list[Rated]
    hints: list[Rated]  # what fits if nothing matches, but may well do so by chance
    hypotheses: int


class _Rater:
    """Rates fits against all the hypotheses that the frames allow, whether or not they get a turn.

    Hypotheses fall into groups, and each group has an equal share of the chance. So the many odd
    layouts do not drown the few likely ones.
    """

    def __init__(self, frames: int, named: list[Cut], solved: list[Cut]) -> None:
        self.frames = frames
        self.groups: Counter[tuple[bool, str]] = Counter()
        for cut in named:
            self.groups[True, _kind(cut.layout)] += len(known.by_width()[cut.layout.field.width])
        for cut in solved:
            self.groups[False, _kind(cut.layout)] += len(unknown.USUAL + unknown.CROSSED)

    def rate(self, fits: Iterable[Fit]) -> Iterator[Rated]:
        for fit in fits:
            if bits := evidence.bits(fit):
                hypotheses = len(self.groups) * self.groups[fit.is_known, _kind(fit.layout)]
                share = self._share(self.frames - len(fit.samples))
                yield Rated(fit, bits - fit.fitted_bits - log2(hypotheses / share))

    def _share(self, damaged: int) -> float:
        """Each choice of frames to call damaged is a hypothesis too."""
        most = layout.most_damaged(self.frames)
        if not damaged:
            return 1 - _FOR_DAMAGE if most else 1
        return _FOR_DAMAGE / most / comb(self.frames, damaged)


def rank(frames: Sequence[bytes]) -> Ranking:
    """Search distinct frames."""
    widths = sorted({*known.by_width(), *unknown.WIDTHS}, reverse=True)
    cuts = [cut for width in widths for cut in layout.cuts(frames, width)]
    named = [cut for cut in cuts if cut.layout.field.width in known.by_width()]
    solved = list(filter(unknown.is_worth_solving, cuts))
    rater = _Rater(len(frames), named, solved)

    rated = [each for cut in named for each in rater.rate(known.search(cut))]
    for cut in solved:
        if not any(_settles(each, cut, len(frames)) for each in rated):
            rated += rater.rate(unknown.search(cut, unknown.USUAL))
    if not any(each.chance <= CONCLUSIVE for each in rated):
        rated += [
            each for cut in solved for each in rater.rate(unknown.search(cut, unknown.CROSSED))
        ]
    rated.sort(key=lambda each: (-each.surprise, _oddness(each.fit)))

    limit = _LIMIT if len(frames) > 2 else _LIMIT_FOR_FEW
    matches = [each for each in rated if each.chance <= limit and _rivals(each, rated[0])]
    hints = [
        each
        for each in rated
        if each.chance <= _NEARLY or (each.fit.is_known and len(each.fit.samples) == len(frames))
    ]
    return Ranking(matches, [] if matches else hints, rater.groups.total())


def _kind(where: Layout) -> str:
    if where.field.digits:
        return "text"
    return "part of the frame" if where.uncovered else "whole frame"


def _settles(found: Rated, cut: Cut, frames: int) -> bool:
    """Whether a fit leaves nothing better for the algebra to find in a cut."""
    fit, width = found.fit, cut.layout.field.width
    is_flawless = fit.is_known and len(fit.samples) == frames
    telling = evidence.telling_bits(fit)
    is_enough = telling >= width if is_flawless else telling > width
    return is_enough and found.chance <= CONCLUSIVE


def _oddness(fit: Fit) -> tuple[int, int, bool]:
    """What decides between fits with the same evidence."""
    return fit.layout.uncovered, fit.layout.field.width, "order=" in fit.code.spec


def _rivals(one: Rated, best: Rated) -> bool:
    """Whether a match is another answer, and not the best one's shadow.

    Shadows are a factor of its polynomial, one byte of its sum, or a named CRC solved once more.
    """
    if one.fit.is_known != best.fit.is_known:
        return one.fit.is_known and one.surprise >= best.surprise - _CLOSE
    is_as_wide = evidence.telling_bits(one.fit) >= evidence.telling_bits(best.fit)
    is_as_good = is_as_wide and len(one.fit.samples) >= len(best.fit.samples)
    return is_as_good or one.surprise >= best.surprise - _CLOSE
