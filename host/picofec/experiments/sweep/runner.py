"""A whole sweep: point after point, keeping what is done."""

import time
from collections.abc import Callable, Sequence

from picofec.channels import Channel
from picofec.codes.base import Code
from picofec.experiments.sweep import axis
from picofec.experiments.sweep.checkpoint import Checkpoint
from picofec.experiments.sweep.chunks import Workers
from picofec.experiments.sweep.measurement import Measurement
from picofec.experiments.sweep.task import Task, default_length

STEPS = 1000  # of progress, for each point
_SAVE_EVERY = 2.0  # seconds, in case the process is killed


def plan(
    codes: Sequence[Code],
    channels: Sequence[Channel],
    length: int | None,
    method: str,
    frames: int | None,
    errors: int,
) -> list[Task]:
    """Each code over each channel. Without a `length`, each code has its own."""
    axis.require_few(len(codes) * len(channels))
    return [
        Task(code, channel, length or default_length(code), method, frames, errors)
        for code in {code.spec: code for code in codes}.values()
        for channel in channels
    ]


class Sweep:
    def __init__(self, tasks: Sequence[Task], checkpoint: Checkpoint) -> None:
        self._checkpoint, self._shown = checkpoint, 0
        self._measurements = [
            Measurement(task, checkpoint.seed, checkpoint.tallies[number])
            for number, task in enumerate(tasks)
        ]

    @property
    def begun(self) -> list[Measurement]:
        """The points that have a result, if only a partial one."""
        return [each for each in self._measurements if each.complete or each.method.tally.frames]

    def run(self, workers: Workers, advance: Callable[[int], None]) -> None:
        """However this ends, the checkpoint has what was done. Discard it once that is safe."""
        saved = time.monotonic()
        try:
            for done, measurement in enumerate(self._measurements):
                for _ in measurement.steps(workers):
                    self._reach(done + min(1, measurement.method.progress), advance)
                    if time.monotonic() - saved > _SAVE_EVERY:
                        self._checkpoint.save()
                        saved = time.monotonic()
                self._reach(done + 1, advance)
        finally:
            self._checkpoint.save()

    def _reach(self, points: float, advance: Callable[[int], None]) -> None:
        if (more := int(points * STEPS) - self._shown) > 0:
            self._shown += more
            advance(more)
