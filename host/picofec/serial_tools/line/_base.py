"""What a line is, on either clock."""

from abc import ABC, abstractmethod
from contextlib import ExitStack
from typing import Any, Self

from picofec.serial_tools.line._medium import Medium
from picofec.serial_tools.line._record import Record, Totals, Transmission


class Line(ABC):
    """A noisy line that `picofec.line` has started. A `with` block closes it.

    Attributes:
        ports: For each end, the name to open, or in simulated time the open port.
        seed: The one that repeats this damage.
        behind_ms: The most by which bytes were late, because this computer was too slow.

    >>> import picofec
    >>> with picofec.line(baud=9600, seed=7) as line:
    ...     len(line.ports), line.seed, line.transmissions
    (2, 7, [])
    """

    ports: list[Any]
    behind_ms: float = 0

    def __init__(self, medium: Medium, record: Record, seed: int, opened: ExitStack) -> None:
        self._medium, self._record, self.seed, self._opened = medium, record, seed, opened

    @property
    @abstractmethod
    def now(self) -> float:
        """The milliseconds since it started."""

    @abstractmethod
    def run(self, duration_ms: float | None = None) -> None:
        """Let time pass: so much, or else until the line is closed or can do no more."""

    @property
    def transmissions(self) -> list[Transmission]:
        """The last ones that have arrived, in that order."""
        return list(self._record.kept.copy())

    @property
    def totals(self) -> list[Totals]:
        """For each end, its name and the sums of all its transmissions."""
        return self._record.totals

    def close(self) -> None:
        """Unplug it. Bytes that are under way never arrive, and its pseudo-terminals are gone."""
        with self._opened:
            self._medium.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
