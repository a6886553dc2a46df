"""The emulator's process: runs a Pico whose USB serial port is standard input and output.

Its arguments are the image, a file descriptor from which to unmarshal the board's files, one on
which the jumper takes its orders, and perhaps one of a terminal for UART0. A UART without a
terminal is looped back.
"""

import errno
import marshal
import os
import select
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, cast

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040

from picofec.boards.emulated import flash
from picofec.boards.emulated.jumper import Jumper
from picofec.boards.emulated.uart import Uart
from picofec.boards.emulated.usb import SerialPort

_STDIN, _STDOUT = 0, 1
_BUFFER_BYTES = 1 << 16
_SLICE_NANOS = 1_000_000
_REPLY_NANOS = 100_000_000  # a host that answers within this time has answered at once


class Pico:
    """The chip and the loop that drives it.

    A busy chip runs as fast as the host can emulate it. A sleeping one costs nothing: the loop
    waits, in real time, for input or for the chip's next alarm. A short wait for input alone is
    one USB frame to the chip, so that what it times does not depend on the load of the host.
    """

    def __init__(
        self,
        image: Path,
        files: dict[str, bytes],
        uart: int | None = None,
        jumper: int | None = None,
    ) -> None:
        # `rp2040`, `clock` and `stopped` are what `execute_batch` reads from a simulator.
        self.rp2040 = chip = RP2040()
        self.clock = chip.clock
        self.stopped = False
        chip.simulator = cast(Any, self)
        chip.logger = _ErrorsOnly()
        chip.load_bootrom(BOOTROM_B1)
        chip.on_break = self._crash
        chip.watchdog.on_watchdog_trigger = self._reboot
        flash.install(chip, image, files)
        self._port = SerialPort(chip.usb_ctrl)
        uart0 = Uart(chip, 0, looped=uart is None)
        Uart(chip, 1, looped=True)
        # The ports by the file descriptors that they read from and write to.
        self._inputs: dict[int, SerialPort | Uart] = {_STDIN: self._port}
        self._outputs: dict[int, SerialPort | Uart] = {_STDOUT: self._port}
        if uart is not None:
            self._inputs[uart] = self._outputs[uart] = uart0
        self._jumpers = {} if jumper is None else {jumper: Jumper(chip, Connection(jumper))}
        self._end_of_slice = self.clock.create_alarm(self._stop)
        chip.leave_reset()

    def run(self) -> None:
        """Run until the terminal hangs up."""
        for terminal in self._inputs | self._outputs:
            os.set_blocking(terminal, False)
        with suppress(EOFError):
            while True:
                if len(self._port.from_board) >= _BUFFER_BYTES:
                    self._exchange(None)
                    continue
                self._run_slice()
                self._exchange(0)
                if self.rp2040.core.waiting:
                    self._sleep()

    def _run_slice(self) -> None:
        """Run briefly. A batch skips a sleeping chip's time, so an alarm of ours has to end it."""
        self.stopped = False
        self._end_of_slice.schedule(_SLICE_NANOS)
        execute_batch(cast(Any, self), 1)
        self._end_of_slice.cancel()

    def _sleep(self) -> None:
        """Wait for the terminal or the chip's next alarm, and let that time pass on the chip."""
        clock = cast(Any, self.clock)
        due = clock.nanos_to_next_alarm if clock.has_scheduled_alarm else None
        if due is not None and due < _SLICE_NANOS / 10:
            return
        began = time.monotonic_ns()
        self._exchange(None if due is None else due / 1e9)
        slept = time.monotonic_ns() - began
        if due is not None:
            clock.tick(min(slept, due))
        else:
            clock.tick(_SLICE_NANOS if slept < _REPLY_NANOS else slept)

    def _exchange(self, timeout: float | None) -> None:
        """Move bytes between terminals and ports, waiting up to `timeout` for any to move."""
        readers = [fd for fd, port in self._inputs.items() if len(port.to_board) < _BUFFER_BYTES]
        writers = [fd for fd, port in self._outputs.items() if port.from_board]
        readable, writable, _ = select.select([*readers, *self._jumpers], writers, [], timeout)
        try:
            for terminal in readable:
                if terminal in self._jumpers:
                    self._jumpers[terminal].serve()
                    continue
                if not (received := os.read(terminal, _BUFFER_BYTES)):
                    raise EOFError
                self._inputs[terminal].to_board += received
            for terminal in writable:
                unsent = self._outputs[terminal].from_board
                del unsent[: os.write(terminal, unsent)]
        except OSError as error:
            if error.errno != errno.EAGAIN:
                raise EOFError from error
        for port in self._inputs.values():
            port.deliver()

    def _stop(self) -> None:
        self.stopped = True

    def _reboot(self) -> None:
        self.rp2040.enter_reset(from_watchdog=True)
        self.rp2040.leave_reset()
        self._stop()

    def _crash(self, code: int) -> None:
        sys.exit(f"the emulated Pico crashed at address {self.rp2040.core.pc:#010x}")


class _ErrorsOnly:
    """A logger for rp2040py, which reports every USB packet and every unmodelled register."""

    def debug(self, component_name: str, message: str) -> None:
        pass

    info = warning = debug

    def error(self, component_name: str, message: str) -> None:
        sys.exit(f"the emulated Pico failed in {component_name}: {message}")


def main(image: str, parcel: str, jumper: str | None = None, uart: str | None = None) -> None:
    with open(int(parcel), "rb") as file:
        files = marshal.load(file)
    Pico(Path(image), files, int(uart) if uart else None, int(jumper) if jumper else None).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
