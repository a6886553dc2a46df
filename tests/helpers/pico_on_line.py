"""An emulated Pico whose UART0 is one end of a line in simulated time. Both keep one clock."""

import ast
import textwrap

import picofec
from picofec.boards.emulated.uart import Uart
from rig import Rig

_STEP_MS = 1  # by which the chip and the line take turns
_MOST_MS = 30_000  # for a script to end
_PROMPT = b"\x04>"


class _LossyUart(Uart):
    """As on a real line, bytes do not wait until the board has room for them."""

    sent_at = None

    def deliver(self):
        if self.to_board and not self._receiving:
            self._receiving = True
            self._received.schedule(self._character_nanos() if self.enabled else 0)

    def feed_byte(self, value):
        if self.enabled:
            super().feed_byte(value)

    def _on_sent(self):
        super()._on_sent()
        if self.sent_at is not None:
            self.sent_at.append(self.rp2040.clock.nanos)


class PicoOnLine(Rig):
    """`plug` gives the PC's port. The board runs whenever something waits on that."""

    def __init__(self, version=None, files=None):
        super().__init__(version, files)
        self._uart = _LossyUart(self.chip, 0, looped=False)
        self.chip.pio = []  # which the emulator would look at after each instruction

    def plug(self, channel="clean", baud=115_200, seed=1, **options):
        """Put the board on a new `line`."""
        self.line = picofec.line(baud=baud, channel=channel, seed=seed, simulated=True, **options)
        self._origin = self.chip.clock.nanos
        self._uart.to_board.clear()
        self._uart.from_board.clear()
        self.line.add(self._catch_up, lambda: self._now() + _STEP_MS)
        return self.line.ports[0]

    def record_sending(self):
        """A list that gets the time at which each byte has left the board, in nanoseconds."""
        self._uart.sent_at = []
        return self._uart.sent_at

    def start(self, script):
        self.edges.clear()
        self._usb.from_board.clear()
        self._usb.to_board += textwrap.dedent(script).encode() + b"\x04"

    def interrupt(self):
        self._usb.to_board += b"\x03"

    def finish(self, link=None):
        """Keep `link` going until the script ends. Gives what it printed, a value a line."""
        end = self.line.now + _MOST_MS
        while not self._usb.from_board.endswith(_PROMPT):
            assert self.line.now < end, bytes(self._usb.from_board)
            assert link is None or link.receive(timeout_ms=0) is None
            self.line.run(_STEP_MS)
        printed, traceback, _ = self._usb.from_board.removeprefix(b"OK").decode().split("\x04")
        assert not traceback, printed + traceback
        return [ast.literal_eval(line) for line in printed.splitlines()]

    def _now(self):
        return (self.chip.clock.nanos - self._origin) / 1e6

    def _catch_up(self):
        port, uart = self.line.ports[1], self._uart
        uart.to_board += port.read(port.in_waiting)
        uart.deliver()
        while self._now() < self.line.now:
            self._usb.deliver()
            self._pico._run_slice()
        port.write(uart.from_board)
        uart.from_board.clear()
