"""Flash, RAM and pace of a connection in C, on an ATmega328P. See docs/guides/c-bare-metal.md.

Needs avr-gcc, simavr's library and arm-none-eabi-gcc.
"""

import random
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import compiled
import picofec
from compiled import AVR, BARE_METAL, CORTEX, ONLY_WHAT_IS_USED, SOURCES, STRICT
from picofec.cli.output import table
from uno import BAUD, Uno

EXAMPLES = Path(__file__).parents[1] / "examples/atmega328p"
NOISE = "bsc:1e-3+slip:1e-3"
MESSAGE_SIZE = 32
CASES: dict[str, dict[str, Any]] = {
    "--small": {"small": True},
    "--small --checks 0": {"small": True, "checks": 0},
    "--small --window 256": {"small": True, "window": 256},
    "--small --include adaptive": {"small": True, "include": ["adaptive"]},
    "--small --include addresses": {"small": True, "include": ["addresses"]},
    "the defaults": {},
}
_MESSAGES = 300
_PATIENCE_MS = 30_000
_DEEP_FIFO = 255  # bytes. A program that polls would lose those that arrive while it decodes


def least_program(folder: Path, compiler: tuple[str, ...], **settings: Any) -> Path:
    picofec.export_connection("codec", folder, max_bytes=MESSAGE_SIZE, **settings)
    return compiled.build(folder, compiler + ONLY_WHAT_IS_USED, SOURCES / "least_echo.c")


def echo_example(folder: Path, **settings: Any) -> Path:
    picofec.export_connection("uplink", folder, max_bytes=MESSAGE_SIZE, **settings)
    sources = folder / "uplink.c", EXAMPLES / "board.c", EXAMPLES / "echo.c"
    program = folder / "avr-echo"
    compiled.call(*AVR, *ONLY_WHAT_IS_USED, *STRICT, "-I", folder, *sources, "-o", program)
    return program


def echo(
    program: Path, channel: str, count: int, medium: str = "duplex", **uart: int
) -> tuple[Uno, float]:
    """The chip, once it has sent messages back, and their bytes a second.

    The host queues them all at once. The `medium` is "duplex", "half duplex" or "bus".
    """
    chance, is_shared = random.Random(1), medium != "duplex"
    messages = [chance.randbytes(MESSAGE_SIZE) for _ in range(count)]
    line = picofec.line(baud=BAUD, channel=channel, seed=1, half_duplex=is_shared, simulated=True)
    identities = patch("picofec.packets._driver.random", partial(chance.getrandbits, 30))
    with identities, Uno(program, line, **uart) as uno:
        if medium == "bus":
            bus = picofec.Bus(line.ports[0], address=0)
            for message in messages:
                bus.send(message, to=1)
            is_whole = all(bus.receive(_PATIENCE_MS) == (1, message) for message in messages)
        else:
            link = picofec.Connection(line.ports[0], half_duplex=is_shared)
            for message in messages:
                link.send(message)
            is_whole = all(link.receive(_PATIENCE_MS) == message for message in messages)
        if not is_whole:
            raise RuntimeError(f"{program.name} has not sent each message back")
    return uno, count * MESSAGE_SIZE * 1000 / line.now


def size_on_avr(folder: Path, count: int, **settings: Any) -> tuple[int, int, int, float]:
    """The least program's flash, variables and stack, and its longest call in milliseconds."""
    program = least_program(folder, AVR, **settings)
    medium = "bus" if "addresses" in settings.get("include", ()) else "duplex"
    uno, _ = echo(program, NOISE, count, medium, uart_holds=_DEEP_FIFO)
    return *compiled.flash_and_ram(program), uno.stack, uno.longest_ms


def measure(folder: Path, **settings: Any) -> list[str]:
    on_arm, _ = compiled.flash_and_ram(least_program(folder, CORTEX + BARE_METAL, **settings))
    if not settings:  # they are too much for the AVR's RAM
        return [f"{on_arm:,}", *[""] * 6]
    example = echo_example(folder / "example", **settings)
    medium = "half duplex" if "addresses" in settings.get("include", ()) else "duplex"
    goodputs = [echo(example, channel, _MESSAGES, medium)[1] for channel in ("clean", NOISE)]
    figures = on_arm, *size_on_avr(folder, _MESSAGES, **settings), *goodputs
    return [f"{figure:,.0f}" for figure in figures]


def main() -> None:
    heading = ["", "M0+ flash", "AVR flash", "variables", "stack", "call ms", "clean", "noisy"]
    with tempfile.TemporaryDirectory() as folder:
        try:
            rows = [[name, *measure(Path(folder), **settings)] for name, settings in CASES.items()]
        except compiled.MissingToolError as error:
            sys.exit(f"error: {error}")
    print(table([heading, *rows]))


if __name__ == "__main__":
    main()
