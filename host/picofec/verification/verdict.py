"""Whether a result is verified: decided here alone, from a record of what boards did."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from picofec.algebra.bits import Bits

if TYPE_CHECKING:
    from picofec.boards.board import Board

NO_FRAMES = "no frame was sent"
_NO_BOARD = "none"


@dataclass(frozen=True)
class Mismatch:
    """A step in which a board and the reference gave different results.

    >>> found = Mismatch("encode", "repeat:3", Bits("1"), Bits("101"), Bits("111"), "")
    >>> found.board_output ^ found.reference_output, Verdict("virtual", "cpu", found).verified
    (Bits('010'), False)
    """

    operation: str  # "encode", "decode" or "crc"; of a framer, "pack" or "unpack"
    code: str  # its spec; for a frame too long for a board, that of the stage
    input: Bits  # what both were given
    board_output: Bits
    reference_output: Bits
    description: str  # all of that for a person, with a command that replays the step


# Runs on a board with an engine. Gives the mismatches by the frame that they belong to.
Check = Callable[["Board", str], dict[int, Mismatch]]


@dataclass(frozen=True)
class Unchecked:
    """A marker among the checks, for a part of the work that no board can be given."""

    reason: str

    def __call__(self, board: "Board", engine: str) -> dict[int, Mismatch]:
        return {}


@dataclass(frozen=True)
class Verdict:
    """Who did the work, whether that agreed with the reference, and what they left undone.

    >>> Verdict("virtual", "pio").verified, Verdict().verified
    (True, False)
    """

    board: str = _NO_BOARD  # the names of those that took part
    engine: str = "reference"  # or "pio" or "cpu", or for a chain such as "pio+cpu"
    mismatch: Mismatch | None = None  # the first
    unchecked: str = ""  # what no board did, and why

    @property
    def verified(self) -> bool:
        """Whether boards did all of the work, and agreed with the reference."""
        return self.board not in ("", _NO_BOARD) and not self.mismatch and not self.unchecked

    def without(self, part: str) -> "Verdict":
        """The same verdict, on work of which a board has not done `part`."""
        if self.board == _NO_BOARD:
            return self
        return replace(self, unchecked=_joined([self.unchecked, part], "; "))

    @classmethod
    def overall(cls, verdicts: Collection["Verdict"]) -> "Verdict":
        """All who took part, the first mismatch, and all that was left undone.

        >>> Verdict.overall([]).verified, Verdict.overall([Verdict(), Verdict("a", "cpu")]).verified
        (False, False)
        """
        on_boards = [verdict for verdict in verdicts if verdict.board != _NO_BOARD]
        if not on_boards:
            return cls()
        found = cls(
            _joined((verdict.board for verdict in on_boards), ", "),
            _joined((verdict.engine for verdict in on_boards), ", "),
            next((verdict.mismatch for verdict in on_boards if verdict.mismatch), None),
            _joined((verdict.unchecked for verdict in on_boards), "; "),
        )
        if len(on_boards) < len(verdicts):
            return found.without("a part was done by the reference alone")
        return found


@dataclass
class Record:
    """What boards did for some frames. A board is named only once it has answered a check."""

    common: Verdict = field(default_factory=Verdict)  # all but the mismatches
    mismatches: dict[int, Mismatch] = field(default_factory=dict)  # the first of each frame
    _skipped: set[str] = field(default_factory=set)

    def add(self, check: Check, worker: Verdict, found: dict[int, Mismatch]) -> None:
        """Note that the board and the engine of `worker` ran `check`, and what that found."""
        if isinstance(check, Unchecked):
            self._skipped.add(check.reason)
            return
        self.mismatches = found | self.mismatches
        first = self.common.board == _NO_BOARD
        self.common = worker if first else Verdict.overall([self.common, worker])

    def run(self, board: "Board", engine: str, checks: Iterable[Check], named: str) -> None:
        """Put checks to one board, which runs them with the engine that it has `named`."""
        for check in checks:
            self.add(check, Verdict(board.name, named), check(board, engine))

    def verdict(self, frame: int | None = None) -> Verdict:
        """The verdict on one frame, or on all."""
        frame = min(self.mismatches, default=0) if frame is None else frame
        verdict = self.common
        if self._skipped:
            verdict = verdict.without("; ".join(self._skipped))
        found = self.mismatches.get(frame)
        return replace(verdict, mismatch=found) if found else verdict


def _joined(groups: Iterable[str], separator: str) -> str:
    return separator.join(
        sorted({each for group in groups for each in group.split(separator)} - {""})
    )
