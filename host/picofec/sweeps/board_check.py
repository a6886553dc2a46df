"""Checking a sweep on a board, which repeats the measured frames and runs some test cases."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace

import numpy as np

from picofec.boards.board import Board
from picofec.boards.firmware import firmware_dir
from picofec.codes import Code
from picofec.errors import LimitError, MismatchError
from picofec.sweeps.chunks import Chunk, run
from picofec.sweeps.measurement import Measurement
from picofec.sweeps.point import Point
from picofec.sweeps.tally import Tally
from picofec.sweeps.task import Task
from picofec.verification import frame_cases, packet_cases
from picofec.verification.verdict import NO_FRAMES, Check, Mismatch, Record, Unchecked, Verdict

_TEST_BITS = 1 << 13  # of codewords for each code, which keeps an emulated board to seconds


class Disagreement(MismatchError):
    """Ends a sweep at the first frame on which the board and the reference differ."""

    def __init__(self, mismatch: Mismatch) -> None:
        super().__init__(mismatch.description)
        self.mismatch = mismatch


class BoardCheck:
    """Has one board repeat a sweep's frames, and keeps the record of that."""

    def __init__(self, board: Board, engine: str, codes: Iterable[Code] = ()) -> None:
        """A board that cannot run one of `codes` refuses it here, before any work is done."""
        self._board, self._engine, self._record = board, engine, Record()
        self._engines = {code.spec: board.engine(code, engine) for code in codes}

    def __str__(self) -> str:
        """All that a resumed sweep must share with the one that it goes on from."""
        name, identity = self._board.name, self._board.identity
        # A virtual board of our own, unlike a service's, has a new serial number in each sweep.
        if name.startswith("virtual") and type(self._board) is Board:
            identity = replace(identity, id=str(firmware_dir()))
        return f"{name} {identity} {self._engine}"

    def workers(self, chunks: Iterable[Chunk]) -> Generator[Tally, None, None]:
        """The tallies of the chunks, each of whose frames the board has repeated."""
        for chunk in chunks:
            yield run(chunk, lambda trial: self._run(trial.code, trial.checks()))

    def examine(self, tasks: Sequence[Task], seed: int) -> None:
        """Test each stage of each code on whole frames, with errors that it corrects and others.

        They count in no figure. A quiet channel brings no errors, and sampling by weight leaves
        out those that are always corrected, and may leave out an interleaver. For
        packets, the framer is tested too.
        """
        for task in {(task.code.spec, task.length): task for task in tasks}.values():
            rng = np.random.default_rng(seed)
            if task.packets:
                self._run(task.code, packet_cases.of_framer(task.code, rng, task.length // 8))
            try:
                self._run(task.code, frame_cases.of_length(task.code, task.length, rng, _TEST_BITS))
            except LimitError as error:  # sampling by weight may still give it single blocks
                self._run(task.code, [Unchecked(str(error))])

    def point(self, measurement: Measurement) -> Point:
        """Its result, which names the board and the engine."""
        return measurement.point(self._board.name, self._engines[measurement.task.code.spec])

    def verdict(self, points: Sequence[Point]) -> Verdict:
        """That of a sweep with these results."""
        verdict = self._record.verdict()
        empty = [point.channel for point in points if not point.frames]
        if empty or not points:
            return verdict.without(f"{NO_FRAMES} over {empty[0]}" if empty else NO_FRAMES)
        return verdict

    def _run(self, code: Code, checks: Iterable[Check]) -> None:
        self._record.run(self._board, self._engine, checks, self._board.engine(code, self._engine))
        if mismatch := self._record.verdict().mismatch:
            raise Disagreement(mismatch)
