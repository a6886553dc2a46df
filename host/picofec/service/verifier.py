"""Runs a request's checks on the boards."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from picofec.boards.board import MAX_WORD, Board
from picofec.boards.pool import Pool
from picofec.boards.target import NONE
from picofec.codes import Code
from picofec.errors import InputError
from picofec.service import limits
from picofec.verification.checks import renumbered
from picofec.verification.verdict import Check, Mismatch, Record, Verdict

Findings = Record


class Verifier:
    """The boards and the engine that one request asked for."""

    def __init__(self, pool: Pool, code: Code, engine: str, board: str) -> None:
        self.slots = [] if board == NONE else pool.select(board)
        if engine == "pio" and not self.slots:
            raise InputError("the pio engine needs a board, and this is the reference alone")
        self._pool, self._code, self._engine = pool, code, engine

    async def verify(self, checks: Iterator[Check], record: Record | None = None) -> Record:
        """Each check queues up anew, so a long message keeps nobody waiting for long."""
        record = record or Record()
        while self.slots and (check := await asyncio.to_thread(next, checks, None)):
            record.add(check, *await self._pool.run(partial(self._run, check), self.slots))
        return record

    async def verify_in_turns(
        self,
        checks_of: Callable[[slice], Iterator[Check]],
        frames: Sequence[int],
        length: int,
        record: Record,
    ) -> None:
        """`verify` for those messages, of `length` bits each, as many at a time as fit a board."""
        step = limits.frames_within(MAX_WORD, self._code, length)
        turns = (slice(at, at + step) for at in range(0, len(frames), step))
        checks = (
            renumbered(each, list(frames[rows])) for rows in turns for each in checks_of(rows)
        )
        await self.verify(checks, record)

    def _run(self, check: Check, board: Board) -> tuple[Verdict, dict[int, Mismatch]]:
        engine = board.engine(self._code, self._engine)
        found = check(board, self._engine)
        for frame, mismatch in found.items():
            heading = f"{board.name} ({engine}) and the reference differ in `{mismatch.operation}`:"
            found[frame] = replace(mismatch, description=f"{heading}\n{mismatch.description}")
        return Verdict(board.name, engine), found
