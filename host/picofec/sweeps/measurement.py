"""One point: the choice of a method, and the result."""

from collections.abc import Iterator

from scipy import special

from picofec.channels import Channel
from picofec.channels.memoryless import Bsc
from picofec.codes.base import Code
from picofec.simulation.transmit import require_seed
from picofec.sweeps import axis, chunks
from picofec.sweeps.intervals import Estimate
from picofec.sweeps.monte_carlo import MonteCarlo
from picofec.sweeps.point import Point
from picofec.sweeps.stratified import Stratified
from picofec.sweeps.tally import BITS, LOST, UNDETECTED, Tally
from picofec.sweeps.task import AUTO, STRATIFIED, Task
from picofec.theory.rates import closed_form

_PILOT_BITS = 1 << 21  # that `auto` spends on Monte Carlo before it calls the errors rare
_LEAST = 1e-300  # an upper limit is never 0


def measure(
    code: Code,
    channel: Channel,
    length_bits: int,
    *,
    seed: int,
    method: str = AUTO,
    frames: int | None = None,
    errors: int = 100,
) -> Point:
    """The error rates for messages of `length_bits`, measured in this process."""
    measurement = Measurement(Task(code, channel, length_bits, method, frames, errors), seed, {})
    for _ in measurement.steps(chunks.in_process):
        pass
    return measurement.point()


class Measurement:
    """All of its state is in `tallies`: given those of an earlier one, it goes on from there."""

    def __init__(self, task: Task, seed: int, tallies: dict[str, Tally]) -> None:
        require_seed(seed)
        self.task, self._seed, self._tallies = task, seed, tallies
        self.method: MonteCarlo | Stratified = MonteCarlo(task, seed, tallies)
        self.complete = False

    def steps(self, workers: chunks.Workers) -> Iterator[None]:
        """Does the work, and pauses whenever there is more to keep."""
        task, channel = self.task, self.task.channel
        self.method = plain = MonteCarlo(task, self._seed, self._tallies)
        may_be_rare = isinstance(channel, Bsc) and 0 < channel.p < 1 and task.errors
        if (
            isinstance(channel, Bsc)
            and not task.packets
            and (task.method == STRATIFIED or (task.method == AUTO and may_be_rare))
        ):
            plain.limit = min(plain.limit, _PILOT_BITS // task.size)
            harmless = min(task.size, task.code.corrects(task.length))
            most_errors = plain.limit * special.bdtrc(harmless, task.size, channel.p)
            if task.method == AUTO and most_errors >= task.errors:
                yield from plain.steps(workers)
            if not plain.has_enough:
                self.method = Stratified(task, channel.p, self._seed, self._tallies)
        yield from self.method.steps(workers)
        self.complete = True

    def point(self, board: str = "none", engine: str = "reference") -> Point:
        task, tally = self.task, self.method.tally
        fer = self._estimate(LOST, 1)
        ber, undetected = self._estimate(BITS, fer.high), self._estimate(UNDETECTED, fer.high)
        theory = None if task.packets else closed_form(task.code, task.channel, task.length)
        return Point(
            code=task.code.spec,
            channel=str(task.channel),
            at=axis.value_of(task.channel),
            frame_bits=task.length,
            rate=task.length / task.size,
            method=self.method.name,
            frames=tally.frames,
            fer=_shown(fer),
            fer_low=fer.low,
            fer_high=fer.high,
            fer_is_bound=fer.is_bound,
            ber=_shown(ber),
            ber_low=ber.low,
            ber_high=ber.high,
            ber_is_bound=ber.is_bound,
            undetected_rate=_shown(undetected),
            undetected_low=undetected.low,
            undetected_high=undetected.high,
            undetected_is_bound=undetected.is_bound,
            theory_fer=theory.fer if theory else None,
            theory_ber=theory.ber if theory else None,
            theory_undetected=theory.undetected if theory else None,
            theory_undetected_is_estimate=bool(
                theory and theory.undetected is not None and not theory.undetected_is_exact
            ),
            frame_errors=tally.counts[LOST].total,
            bit_errors=tally.counts[BITS].total,
            undetected_errors=tally.counts[UNDETECTED].total,
            complete=self.complete,
            board=board,
            engine=engine,
            packets=task.packets,
            dropped=tally.dropped,
            inserted=tally.inserted,
        )

    def _estimate(self, figure: int, ceiling: float) -> Estimate:
        found = self.method.estimate(figure)
        high = max(_LEAST, found.value, min(found.high, ceiling))
        return found._replace(low=float(found.low), high=float(high))


def _shown(estimate: Estimate) -> float:
    return estimate.high if estimate.is_bound else float(estimate.value)
