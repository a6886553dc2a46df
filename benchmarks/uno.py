"""A simulated ATmega328P at one end of a line, in lock step with the line's simulated time."""

import re
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self

import compiled

if TYPE_CHECKING:
    from picofec.serial_tools.line._simulated import SimulatedLine

BAUD = 38_400
_CYCLES_A_MS = 16_000
_UART_HOLDS = 3  # two bytes in its buffer, and one in its shift register


class Uno:
    """It runs a program at the line's last port, for as long as a `with` block lasts.

    After the block it has its `flash`, the deepest `stack`, the `overruns` of its UART, and the
    `longest_ms` that a call of the connection's `input` has taken.
    """

    def __init__(self, program: Path, line: "SimulatedLine", uart_holds: int = _UART_HOLDS) -> None:
        self._line, self._now, self._image = line, line.now, program.with_suffix(".bin")
        compiled.call("avr-objcopy", "-O", "binary", "--gap-fill", "0xFF", program, self._image)
        symbols = compiled.call("avr-nm", program)[0].decode()
        [timed] = re.findall(r"(\w+) T (?!board)\w+_input$", symbols, re.MULTILINE)
        command = [compiled.simulator(), program, self._image, timed, str(uart_holds)]
        pipe = subprocess.PIPE
        self._chip = subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe)
        self.is_running = True
        line.add(self._catch_up, lambda: self._now + 1 if self.is_running else None)

    def _catch_up(self) -> None:
        port = self._line.ports[-1]
        assert self._chip.stdin and self._chip.stdout
        while self.is_running and self._now + 1 <= self._line.now:
            self._now += 1
            arrived = port.read(port.in_waiting)
            with suppress(BrokenPipeError):
                self._chip.stdin.write(bytes([len(arrived)]) + arrived)
            answer = self._chip.stdout.read(256)  # a pipe keeps so short a write whole
            self.is_running = bool(answer)
            if answer[1:]:
                port.write(answer[1:])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.is_running = False
        notes = self._chip.communicate()[1].decode()
        if self._chip.returncode:
            raise RuntimeError(f"the simulated chip has failed at {self._now:.0f} ms:\n{notes}")
        figures = {name: int(n) for name, n in re.findall(r"^(\w+) (\d+)$", notes, re.MULTILINE)}
        self.stack, self.overruns = figures["stack"], figures["overruns"]
        self.longest_ms = figures["longest"] / _CYCLES_A_MS
        self.flash = self._image.read_bytes()
