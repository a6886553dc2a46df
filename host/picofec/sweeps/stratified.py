"""Rare errors on the binary symmetric channel: sampling stratified by the number of errors."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from picofec.codes.base import Code
from picofec.sweeps.chunks import Chunk, Workers
from picofec.sweeps.intervals import Estimate
from picofec.sweeps.strata import Strata
from picofec.sweeps.tally import BITS, DETECTED, LOST, UNDETECTED, Tally
from picofec.sweeps.task import STRATIFIED, Task
from picofec.theory.odds import any_of

DEFAULT_FRAMES, DEFAULT_BITS = 1 << 20, 1 << 25  # a point ends at whichever comes first
_SIDE_SHARE = 8  # once the frame error rate is known, the others may go on to 1/8 of that
_ROUNDING = 1e-8  # of the binomial, for the longest frames


class Stratified:
    """Blocks of one code fail independently, so a frame of them is measured block by block."""

    name = STRATIFIED

    def __init__(self, task: Task, p: float, seed: int, tallies: dict[str, Tally]) -> None:
        self._task, self._tallies = task, tallies
        self._tolerance = 0.5 / math.sqrt(task.errors) if task.errors else 0
        code, lengths = _words(task.code, task.length)
        self._parts = {
            Strata(code, p, Chunk(seed, code.spec, task.channel.spec, length, 0, 0), tallies): count
            for length, count in lengths.items()
        }
        size = max(part.size for part in self._parts)
        self._limit = task.frames or min(DEFAULT_FRAMES, DEFAULT_BITS // size)

    @property
    def tally(self) -> Tally:
        return sum((tally for part in self._parts for tally in part.tried.values()), Tally())

    @property
    def progress(self) -> float:
        return self.tally.frames / self._limit

    def steps(self, workers: Workers) -> Iterator[None]:
        """A round is kept whole or not at all, since the next one is planned from it."""
        while planned := list(self._round()):
            merged = dict(self._tallies)
            tallies = list(workers(chunk for _, chunk in planned))
            for (key, _), tally in zip(planned, tallies, strict=True):
                merged[key] = merged.get(key, Tally()) + tally
            self._tallies.update(merged)
            yield

    def estimate(self, figure: int) -> Estimate:
        counts = list(self._parts.values())
        found = [part.estimate(figure) for part in self._parts]
        columns = list(zip(*found, strict=True))
        if figure == BITS:
            shares = [n * part.length / self._task.length for part, n in self._parts.items()]
            rates = [math.fsum(map(math.prod, zip(c, shares, strict=True))) for c in columns]
        elif figure == UNDETECTED and sum(counts) > 1:
            known = [part.estimate(DETECTED) for part in self._parts]
            against = zip(*((it.value, it.high, it.low, it.value) for it in known), strict=True)
            rates = [_unnoticed(c, d, counts) for c, d in zip(columns, against, strict=True)]
        else:
            rates = [any_of(*zip(column, counts, strict=True)) for column in columns]
        value, low, high, unseen = rates
        return Estimate(
            min(1, value), low * (1 - _ROUNDING), min(1, high * (1 + _ROUNDING)), unseen
        )

    def _round(self) -> Iterator[tuple[str, Chunk]]:
        spent = self.tally.frames
        side_limit = self._task.frames or self._limit // _SIDE_SHARE
        for figure, tolerance, limit in (
            (LOST, self._tolerance, self._limit),
            (BITS, 2 * self._tolerance, side_limit),
            (UNDETECTED, 2 * self._tolerance, side_limit),
        ):
            wanted = [(part, c) for part in self._parts for c in part.wanted(figure, tolerance)]
            if wanted and spent < limit:
                for part, chunk in wanted:
                    if chunk.frames > limit - spent:
                        chunk = replace(chunk, frames=limit - spent, exhaustive=False)
                    if chunk.frames:
                        spent += chunk.frames
                        yield part.key(chunk), chunk
                return


def _words(code: Code, length: int) -> tuple[Code, dict[int, int]]:
    """The code of a frame's independent parts, and how many of each message length there are.

    An interleaver next to the channel makes no difference to independent errors.
    """
    first, *others = code.stages
    if first.only_reorders or not first.block or not all(stage.only_reorders for stage in others):
        return code, {length: 1}
    return first, first.block.cut(length)


def _unnoticed(wrong: Iterable[float], detected: Iterable[float], counts: list[int]) -> float:
    """The chance that no block is detected, and yet one is wrong."""
    passing = [max(0, 1 - chance) for chance in detected]
    given = (u / passed if passed else 0 for u, passed in zip(wrong, passing, strict=True))
    return math.prod(map(pow, passing, counts)) * any_of(*zip(given, counts, strict=True))
