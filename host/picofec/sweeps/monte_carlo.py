"""Plain simulation: send frames until enough of them are lost."""

import math
from collections.abc import Iterator
from contextlib import closing

from picofec.channels import Channel
from picofec.channels.base import SlippingChannel
from picofec.channels.gilbert import Gilbert
from picofec.channels.patterns import Trace
from picofec.sweeps import intervals
from picofec.sweeps.chunks import MAX_BITS, Chunk, Workers
from picofec.sweeps.intervals import Estimate
from picofec.sweeps.tally import BITS, LOST, Tally
from picofec.sweeps.task import MONTE_CARLO, Task

DEFAULT_FRAMES, DEFAULT_BITS = 10**7, 2 * 10**8  # a point ends at whichever comes first
_FIRST_BITS = 1 << 12  # chunks double from here, so that a noisy point ends early
_GROUP_MEMORIES = 16  # a group this long hardly depends on its neighbours
_TRACE_MEMORY = 64  # bits; a recording does not say


def _memory(stage: Channel) -> float:
    """Over how many bits its errors depend on each other."""
    if isinstance(stage, Gilbert) and stage.p:
        return min(MAX_BITS, 1 / (stage.p + stage.recover))
    if isinstance(stage, SlippingChannel):
        return 8 * (stage.size - 1)
    return _TRACE_MEMORY if isinstance(stage, Trace) else 0


class MonteCarlo:
    name = MONTE_CARLO

    def __init__(self, task: Task, seed: int, tallies: dict[str, Tally]) -> None:
        self._task, self._seed, self._tallies = task, seed, tallies
        self.limit = task.frames or min(DEFAULT_FRAMES, DEFAULT_BITS // task.size)
        self._errors = task.errors or math.inf
        stages = task.channel.stages
        masks = [len(stage.mask) for stage in stages if isinstance(stage, Trace)]
        self._traced = math.ceil(max(masks, default=0) / task.size)  # its start need not be typical
        if len(masks) == len(stages):  # nothing is random: all of it, once
            self._errors, self.limit = math.inf, task.frames or self._traced
        memory = max(map(_memory, stages))
        self._group = max(1, math.ceil(_GROUP_MEMORIES * memory / task.size))

    @property
    def tally(self) -> Tally:
        return self._tallies.get(self.name, Tally())

    @property
    def has_enough(self) -> bool:
        """Frames that were lost together count as one error."""
        return self.tally.counts[LOST].groups >= self._errors and self.tally.frames >= self._traced

    @property
    def progress(self) -> float:
        return max(self.tally.frames / self.limit, self.tally.counts[LOST].groups / self._errors)

    def steps(self, workers: Workers) -> Iterator[None]:
        if self.has_enough:
            return
        with closing(workers(self._chunks())) as tallies:
            for tally in tallies:
                self._tallies[self.name] = self.tally + tally
                yield
                if self.has_enough:
                    return

    def estimate(self, figure: int) -> Estimate:
        return intervals.of_sample(self.tally, figure, self._task.length if figure == BITS else 1)

    def _chunks(self) -> Iterator[Chunk]:
        task, number, first = self._task, self.tally.chunks, self.tally.frames
        while first < self.limit:
            bits = min(MAX_BITS, _FIRST_BITS << min(number, 32))
            frames = min(max(1, bits // task.size), self.limit - first)
            specs = task.code.spec, task.channel.spec
            yield Chunk(
                self._seed,
                *specs,
                task.length,
                number,
                frames,
                first,
                self._group,
                packets=task.packets,
            )
            number, first = number + 1, first + frames
