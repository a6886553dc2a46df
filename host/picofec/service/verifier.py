"""Puts a request's checks to the boards."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from picofec.boards.board import Board
from picofec.boards.checks import Check, Mismatch, Verdict
from picofec.boards.pool import Pool
from picofec.boards.target import NONE
from picofec.codes import Code
from picofec.errors import InputError


@dataclass
class Findings:
    """What the boards found for a batch of frames."""

    common: Verdict = field(default_factory=Verdict)
    mismatches: dict[int, Mismatch] = field(default_factory=dict)

    def verdict(self, frame: int = 0) -> Verdict:
        found = self.mismatches.get(frame)
        return replace(self.common, mismatch=found) if found else self.common


class Verifier:
    """The boards and the engine that one request asked for."""

    def __init__(self, pool: Pool, code: Code, engine: str, board: str) -> None:
        self.slots = [] if board == NONE else pool.select(board)
        if engine == "pio" and not self.slots:
            raise InputError("the pio engine needs a board, and this is the reference alone")
        self._pool, self._code, self._engine = pool, code, engine

    async def verify(self, checks: Iterator[Check]) -> Findings:
        """Each check queues up anew, so a long message keeps nobody waiting for long."""
        findings = Findings()
        workers = set()
        while self.slots and (check := await asyncio.to_thread(next, checks, None)):
            board, engine, found = await self._pool.run(partial(self._run, check), self.slots)
            workers.add(Verdict(board, engine))
            findings.mismatches = found | findings.mismatches
            findings.common = Verdict.overall(workers)
        return findings

    def _run(self, check: Check, board: Board) -> tuple[str, str, dict[int, Mismatch]]:
        engine = board.engine(self._code, self._engine)
        found = check(board, self._engine)
        for frame, mismatch in found.items():
            story = f"{board.name} ({engine}) and the reference differ in `{mismatch.operation}`:"
            found[frame] = replace(mismatch, description=f"{story}\n{mismatch.description}")
        return board.name, engine, found
