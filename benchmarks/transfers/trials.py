"""The lines that the file crosses, and the goodput that picofec must reach on them."""

from typing import NamedTuple

from transfers.timing import Case

DELAYS_MS = 2, 100


class Trial(NamedTuple):
    line: str  # its name in the tables
    case: Case
    faults: str | None  # which of their `SETTINGS` the peers try. With None, picofec runs alone
    floor: int | None = None  # in percent of the line's byte rate


def _at_each_delay(line: str, channel: str, faults: str, *floors: int) -> list[Trial]:
    return [
        Trial(line, Case(channel, delay), faults, floor)
        for delay, floor in zip(DELAYS_MS, floors or [None] * len(DELAYS_MS), strict=True)
    ]


HALF_DUPLEX = Trial(
    "half duplex, 75 ms of turnaround", Case("clean", 2, baud=9600, turnaround_ms=75), None, 75
)
FAST = Trial("bit errors, 1e-4", Case("bsc:1e-4", 2, baud=1_000_000, size=1_000_000), None)

TRIALS = {
    "clean": _at_each_delay("clean", "clean", "never", 94, 90),
    "1e-5": _at_each_delay("bit errors, 1e-5", "bsc:1e-5", "seldom"),
    "3e-5": _at_each_delay("bit errors, 3e-5", "bsc:3e-5", "seldom"),
    "1e-4": _at_each_delay("bit errors, 1e-4", "bsc:1e-4", "often", 90, 86),
    "3e-4": _at_each_delay("bit errors, 3e-4", "bsc:3e-4", "often"),
    "1e-3": _at_each_delay("bit errors, 1e-3", "bsc:1e-3", "constantly", 84, 80),
    "3e-3": _at_each_delay("bit errors, 3e-3", "bsc:3e-3", "constantly"),
    "1e-2": _at_each_delay("bit errors, 1e-2", "bsc:1e-2", "constantly", 62, 58),
    "3e-2": _at_each_delay("bit errors, 3e-2", "bsc:3e-2", "constantly"),
    "lost": _at_each_delay("bytes lost, 1e-3", "slip:1e-3", "often", 80, 76),
    "both": _at_each_delay("both at 1e-3", "bsc:1e-3+slip:1e-3", "constantly", 74, 70),
    "runs": _at_each_delay("5% of 32-byte runs lost", "drop:0.05,size=32", "constantly", 60, 55),
    "half-duplex": [HALF_DUPLEX],
    "1-mbaud": [FAST],
}
