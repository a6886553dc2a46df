"""State machine steps, which only the virtual board counts. A chip takes a cycle for each."""

import rp2

from fec.crc import Crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from bench.timing import DATA, tell


def steps() -> int:
    machines: list[Any] = [rp2.StateMachine(number) for number in range(8)]
    return sum(each.steps for each in machines)


def main(models: list[str], size: int) -> None:
    for name in models:
        with Crc(name, engine="auto") as crc:
            before = steps()
            crc.compute(DATA[:size])
            if crc.engine == "pio":
                tell(name, cost=(steps() - before) / size)
