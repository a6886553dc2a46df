"""A whole sweep: point after point, keeping what is done."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from numpy.typing import ArrayLike

from picofec import codes
from picofec.boards import target
from picofec.boards.board import Board
from picofec.channels import Channel, ChannelLike
from picofec.codes import Code, CodeLike
from picofec.errors import InputError, LimitError, whole_argument
from picofec.progress import Progress, no_progress
from picofec.sweeps import axis, workers
from picofec.sweeps.board_check import BoardCheck, Disagreement
from picofec.sweeps.checkpoint import Checkpoint
from picofec.sweeps.chunks import Workers
from picofec.sweeps.measurement import Measurement
from picofec.sweeps.results import Results, require_outputs, write_outputs
from picofec.sweeps.task import AUTO, Task, default_length
from picofec.verification.verdict import Verdict

STEPS = 1000  # of progress, for each point
MAX_JOBS = 256
_SAVE_EVERY = 2.0  # seconds, in case the process is killed


class SweepInterrupt(KeyboardInterrupt):
    """Ctrl-C during a sweep. `results` has the points so far."""

    def __init__(self, advice: str, results: Results) -> None:
        super().__init__(advice)
        self.results = results


def sweep(
    code: CodeLike | Iterable[CodeLike],
    channel: ChannelLike = "bsc",
    at: ArrayLike | None = None,
    *,
    frame_bytes: int | None = None,
    packets: bool = False,
    errors: int = 100,
    frames: int | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    board: Board | str | None = None,
    engine: str = "auto",
    timeout: float | None = None,
    out: str | Path | None = None,
    plot: str | Path | None = None,
    progress: Progress = no_progress,
    on_resume: Callable[[int], None] = lambda seed: None,
) -> Results:
    """Measure error rates, with 95% confidence intervals, beside the theory.

    It may be called from a notebook, a thread, or a script without a `__main__` guard. Ctrl-C
    raises a KeyboardInterrupt whose `results` are the points so far; the same call then resumes.

    Args:
        code: A code or its spec, or several to compare.
        channel: A channel or its spec. With `at`, the spec may leave its first parameter out.
        at: The values of that parameter: numbers, or text such as "1e-4..1e-1" or "0..8:5".
        frame_bytes: The message in a frame. By default one block; 32 for a CRC, conv or a chain.
        packets: Send the frames, by default of 32 bytes, as a stream of packets. A channel that
            loses or inserts bytes needs this.
        errors: End a point at so many lost frames; with 0, never.
        frames: Or at so many frames. By default 10^7, or 2 x 10^8 bits.
        method: "auto", "monte-carlo", or "stratified", which is for bsc alone.
        seed: The same seed gives the same counts, wherever the work is done.
        jobs: How many processes share the work, up to 256; by default, one for each core.
        scheduler: The address of a Dask cluster to do it instead.
        board: A spec such as "virtual", or a board from `connect`, which may be a service's and
            stays open. It repeats every frame. If it disagrees, the sweep ends there: that is
            reported in `verdict.mismatch`, not raised.
        engine: How the board works: "auto", "pio" or "cpu".
        timeout: The seconds that a board given by its spec may take over one request.
        out: A .json or .csv file to save to. It is checked first, and written after Ctrl-C too.
        plot: Likewise, a .png, .svg or .pdf file to draw to.
        progress: Given the number of steps, returns a context manager whose value is called with
            each number of further steps done.
        on_resume: Called with the seed, if this goes on from an unfinished sweep.

    >>> found = sweep("repeat:3", "bsc", at=[0.01, 0.1], frames=1000, seed=1)
    >>> [(point.channel, round(point.theory_fer, 6)) for point in found.points]
    [('bsc:0.01', 0.000298), ('bsc:0.1', 0.028)]
    >>> all(point.fer_low <= point.theory_fer <= point.fer_high for point in found.points)
    True
    """
    require_outputs(out, plot)
    board = None if str(board).lower() == target.NONE else board
    engine = str(engine).lower()
    if not isinstance(board, Board | str | None):
        raise TypeError('`board=` takes a spec such as "virtual", or a connected board')
    if board and scheduler:
        raise InputError(
            "a cluster cannot reach the board. Give `board=` or `scheduler=`, not both"
        )
    if engine != "auto" and not board:
        raise InputError(
            '`engine=` chooses how a board works. Add `board=`, such as `board="virtual"`'
        )
    if jobs is not None and whole_argument("jobs", jobs, least=1) > MAX_JOBS:
        raise LimitError(f"`jobs=` is at most {MAX_JOBS}, since each is a process. Give fewer")
    several = code if isinstance(code, Iterable) and not isinstance(code, str | bytes) else [code]
    tasks = plan(
        [codes.code(each) for each in several],
        axis.along(channel, at),
        None if frame_bytes is None else 8 * whole_argument("frame_bytes", frame_bytes, least=1),
        str(method).lower(),
        None if frames is None else whole_argument("frames", frames, least=1),
        whole_argument("errors", errors, least=0),
        bool(packets),
    )
    if not tasks:
        raise InputError("there is nothing to measure: `code=` is empty")
    seed = None if seed is None else whole_argument("seed", seed, least=0)

    checker, interrupted = None, False
    with ExitStack() as stack:
        if board:
            if isinstance(board, str):
                board = stack.enter_context(target.connect(board, timeout))
            checker = BoardCheck(board, engine, [task.code for task in tasks])
            team: Workers = checker.workers
        else:
            place = workers.on_cluster(scheduler) if scheduler else workers.on_cores(jobs)
            team = stack.enter_context(place)
        checkpoint = Checkpoint(tasks, seed, str(checker or ""))
        if checkpoint.resumed:
            on_resume(checkpoint.seed)
        work = Sweep(tasks, checkpoint)
        try:
            with suppress(Disagreement), progress(STEPS * len(tasks)) as advance:
                if checker:
                    checker.examine(tasks, checkpoint.seed)
                work.run(team, advance)
        except KeyboardInterrupt:
            interrupted = True

    points = [checker.point(each) if checker else each.point() for each in work.begun]
    verdict = checker.verdict(points) if checker else Verdict()
    found = Results(checkpoint.seed, points, not (interrupted or verdict.mismatch), verdict)
    if points and not verdict.mismatch:
        write_outputs(found, out, plot)
    if interrupted:
        raise SweepInterrupt(checkpoint.trouble or "run the same command again to resume", found)
    checkpoint.discard()
    return found


def plan(
    codes: Sequence[Code],
    channels: Sequence[Channel],
    length: int | None,
    method: str,
    frames: int | None,
    errors: int,
    packets: bool = False,
) -> list[Task]:
    """Each code over each channel. Without a `length`, each code has its own."""
    axis.require_few(len(codes) * len(channels))
    return [
        Task(
            code, channel, length or default_length(code, packets), method, frames, errors, packets
        )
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
