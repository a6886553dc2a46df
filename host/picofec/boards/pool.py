"""Several boards behind one queue: load balancing, failover and reconnection."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from picofec.boards.board import Board
from picofec.boards.protocol import LinkError
from picofec.boards.target import Target
from picofec.errors import InputError, PicofecError, UnavailableError, quote, suggestion

GRACE = 10.0  # seconds that work waits for a lost board to return
_HEARTBEAT = 2.0  # seconds between pings of an idle board
_RETRY = 0.1, 2.0  # the first and the longest pause between attempts to connect
_MAX_LOSSES = 5  # boards that may be lost over one job before it fails

T = TypeVar("T")
log = logging.getLogger("picofec.boards")


class Slot:
    """A target, and its board while that is there. One thread does all its I/O."""

    def __init__(self, target: Target, suffix: str) -> None:
        self.target, self.suffix = target, suffix
        self.name = target.spec + suffix
        self.board: Board | None = None
        self.problem: PicofecError | None = None
        self.down_since = time.monotonic()
        self.jobs = 0
        self.thread = ThreadPoolExecutor(1, f"board {self.name}")

    async def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.wrap_future(self.thread.submit(function, *arguments))

    def connect(self) -> None:
        board = self.target.connect()
        self.name = board.name = board.link.name = board.name + self.suffix
        self.board, self.problem = board, None

    def disconnect(self) -> None:
        board, self.board = self.board, None
        if board:
            board.close()
        self.target.close()


@dataclass(eq=False)
class _Job:
    work: Callable[[Board], Any]
    slots: list[Slot]  # those that may do it
    result: asyncio.Future[Any]
    losses: int = 0


class Pool:
    """Jobs are served first come, first served, each by the board that has been idle longest.

    A job whose board is lost goes to the front of the queue, so it must be safe to run twice.
    """

    def __init__(self, targets: Sequence[Target]) -> None:
        specs = [target.spec for target in targets]
        self.slots = [
            Slot(target, f"#{specs[: i + 1].count(spec)}" if specs.count(spec) > 1 else "")
            for i, (target, spec) in enumerate(zip(targets, specs, strict=True))
        ]
        self.changed = asyncio.Event()  # set whenever a board comes or goes
        self._queue: deque[_Job] = deque()
        self._news = asyncio.Condition()
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def ready(self) -> bool:
        """Whether work can be done: a board is there, or none was asked for."""
        return not self.slots or any(slot.board for slot in self.slots)

    async def open(self) -> None:
        """Connect. Boards that are missing are tried again later, as long as one is there."""
        await asyncio.gather(*map(self._connect, self.slots))
        for slot in self.slots:
            if slot.problem and (isinstance(slot.problem, InputError) or not self.ready):
                raise slot.problem
        self._tasks = [asyncio.create_task(self._tend(slot)) for slot in self.slots]

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for slot in self.slots:
            slot.target.stop.set()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for slot in self.slots:
            await slot.call(slot.disconnect)
            slot.thread.shutdown()

    def select(self, name: str) -> list[Slot]:
        """The slot of that name, or all of them for no name."""
        slots = [slot for slot in self.slots if name in ("", slot.name, slot.target.spec)]
        if name and not slots:
            hint = suggestion(name, [*(slot.name for slot in self.slots), "none"])
            raise InputError(f"the service has no board called {quote(name)}. {hint}")
        return slots

    async def run(self, work: Callable[[Board], T], slots: list[Slot]) -> T:
        """What `work` returns when one of `slots` has run it."""
        job = _Job(work, slots, asyncio.get_running_loop().create_future())
        try:
            self._require_hope(slots)
            await self._offer(job, self._queue.append)
            while not (await asyncio.wait([job.result], timeout=0.25))[0]:
                self._require_hope(slots)
            result: T = job.result.result()
            return result
        finally:
            job.result.cancel()
            with suppress(ValueError):
                self._queue.remove(job)

    @staticmethod
    def _require_hope(slots: list[Slot]) -> None:
        if all(not slot.board and time.monotonic() - slot.down_since > GRACE for slot in slots):
            raise UnavailableError(f"no board is ready: {slots[0].problem}")

    async def _offer(self, job: _Job, put: Callable[[_Job], None]) -> None:
        async with self._news:
            put(job)
            self._news.notify_all()

    async def _take(self, slot: Slot) -> _Job | None:
        """The oldest job that `slot` may do, or None when it is time for a heartbeat."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_HEARTBEAT), self._news:
                while not (job := next((job for job in self._queue if slot in job.slots), None)):
                    await self._news.wait()
                self._queue.remove(job)
                return job
        return None

    async def _tend(self, slot: Slot) -> None:
        pause = _RETRY[0]
        while True:
            if slot.board is None:
                await asyncio.sleep(pause)
                pause = min(2 * pause, _RETRY[1])
                await self._connect(slot)
            else:
                pause = _RETRY[0]
                await self._work(slot, await self._take(slot))

    async def _work(self, slot: Slot, job: _Job | None) -> None:
        try:
            result = await slot.call(job.work if job else Board.ping, slot.board)
        except Exception as error:
            if isinstance(error, LinkError):
                log.warning("board lost", extra={"board": slot.name, "cause": str(error)})
                slot.problem, slot.down_since = error, time.monotonic()
                await slot.call(slot.disconnect)
                self.changed.set()
            if job and not job.result.done():
                job.losses += 1
                if not isinstance(error, LinkError):
                    job.result.set_exception(error)
                elif job.losses < _MAX_LOSSES:
                    await self._offer(job, self._queue.appendleft)
                else:
                    cause = f"{job.losses} boards in a row were lost over this work. Last, {error}"
                    job.result.set_exception(LinkError(cause))
        else:
            if job and not job.result.done():
                slot.jobs += 1
                job.result.set_result(result)

    async def _connect(self, slot: Slot) -> None:
        try:
            await slot.call(slot.connect)
        except Exception as error:  # whatever it was, the slot must live to try again
            if not isinstance(error, PicofecError):
                error = UnavailableError(f"connecting to {slot.name} failed: {error!r}")
            if str(error) != str(slot.problem):
                log.warning("board not ready", extra={"board": slot.name, "cause": str(error)})
            slot.problem = error
        else:
            log.info("board ready", extra={"board": slot.name})
            self.changed.set()
