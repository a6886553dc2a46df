"""What every part of `picofec bench` starts with.

The host sends this script, then a part, then a call of its `main`. None of them is flashed.
"""

import gc
import hashlib
import json
import time

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

SIZE = 4096
ON_CHIP = hasattr(machine, "disable_irq")
DATA = b"".join(hashlib.sha256(bytes([i])).digest() for i in range(SIZE // 32))


def _microseconds(work: "Callable[[], object]", repeats: int) -> float:
    clock: Any = time
    gc.collect()
    state = machine.disable_irq() if ON_CHIP else 0
    try:
        start = clock.ticks_us()
        for _ in range(repeats):
            work()
        return clock.ticks_diff(clock.ticks_us(), start) / repeats
    finally:
        if ON_CHIP:
            machine.enable_irq(state)


def cost(work: "Callable[[], object]", once: bool = False, calls: int = 1) -> float:
    """Processor cycles with interrupts off, or on the virtual board nanoseconds.

    On a chip it is the mean of so many `calls`, less that of an empty function.
    """
    if ON_CHIP:
        microseconds = _microseconds(work, calls) - _microseconds(lambda: None, calls)
        return microseconds * machine.freq() / 1e6
    return 1000 * min(_microseconds(work, 1 if once else 20) for _ in range(1 if once else 5))


def tell(work: str, **figures: float) -> None:
    print(json.dumps([work, figures]))
