"""The races that peers.py runs: the same work, done by picofec and by a peer in turn."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    runs: int = 5  # of each side; the best one counts
    scale: float = 1  # of the work in a run

    def of(self, amount: int) -> int:
        return math.ceil(self.scale * amount)

    def best(
        self, sides: Sequence[Callable[[], object]], clock: Callable[[], float] = time.process_time
    ) -> list[float]:
        """The least seconds of each side. They take turns, so a busy spell hits them all."""
        least = [math.inf] * len(sides)
        for _ in range(self.runs):
            for number, side in enumerate(sides):
                start = clock()
                side()
                least[number] = min(least[number], clock() - start)
        return least


@dataclass(frozen=True)
class Result:
    """The target bounds `ours / theirs`: from below for a rate, and from above for a cost."""

    work: str
    peer: str
    unit: str
    ours: float
    theirs: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs

    @property
    def met(self) -> bool | None:
        if self.at_least is not None:
            return self.ratio >= self.at_least
        return None if self.at_most is None else self.ratio <= self.at_most


def require(condition: object, claim: str) -> None:
    """A race between two sides that do different work would mean nothing."""
    if not condition:
        raise SystemExit(f"error: the race is void, since it is not true that {claim}")
