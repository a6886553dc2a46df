"""A serial port on any two pins, whose state machines encode and check as the bits go by.

docs/guides/pins.md has the formats and the limits, and docs/internals/pio.md how it works.
"""

import time

from fec import DETECTED, const
from fec.code import Code, NoProgram, size_of
from fec.uart import hardware
from fec.uart.designs import design_for

# isort: split
import machine  # after `hardware`, which says so if this chip has no PIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Self

    from fec.types import Readable

_MOST_DIVIDER = const(65_535)
_GAP_CHARACTERS = const(4)  # of silence, and `gap_ms` more, mean that a message is truncated
_LONGEST_CRC = const(4)  # characters
_SPARE_MS = const(50)  # beyond its time on the line, after which a transfer counts as stuck
_STOPPED = const(-1)  # in place of a size: the receiver stands still
_CHANGING = const(-2)  # and this: `listen` did not finish, so its DMA may be running
_STUCK = "PIO did not finish sending: is other code driving its state machine or its DMA?"
_UNREAD = "DMA could not read all of the message: was flash written while it was sent?"

_clock: "Any" = time  # the stubs know no arithmetic on ticks
_open_ports: "list[CodedUart]" = []  # held, so that DMA never fills a buffer that has been freed


class CodedUart:
    """Sends on the pin `tx` and receives on `rx`, both at once. Either may be left out.

    `rxbuf` is the longest message for which `listen` need not allocate. The port keeps its pins,
    state machines and DMA until `close`, Ctrl-C or another port on one of its pins, and takes them
    again if it is used again.
    """

    def __init__(
        self,
        code: Code,
        tx: "int | machine.Pin | None" = None,
        rx: "int | machine.Pin | None" = None,
        baud: int = 115_200,
        rxbuf: int = 1024,
        gap_ms: int = 2,
    ) -> None:
        design = design_for(code)
        if not hasattr(machine, "Pin"):
            raise NoProgram("this board has no pins")
        self._tx, self._rx = _pin(tx), _pin(rx)
        if self._tx is self._rx:
            raise ValueError("give a pin for tx, for rx, or a different one for each")
        for name, number in (("baud", baud), ("rxbuf", rxbuf), ("gap_ms", gap_ms)):
            _require_count(name, number)
        slowest = machine.freq() // (_MOST_DIVIDER * 8) + 1
        if not slowest <= baud <= design.fastest(machine.freq()):
            raise ValueError(
                "with this code and clock, baud must be from %d to %d"
                % (slowest, design.fastest(machine.freq()))
            )
        self.code, self.baud, self._per_byte = code, baud, design.per_byte
        self._character_us = (design.bits + 2) * 1_000_000 // baud + 1
        self._gap_ms = gap_ms + _GAP_CHARACTERS * self._character_us // 1000
        self._sender: Any = None if self._tx is None else design.sender(self._tx, baud)
        self._receiver: Any = None if self._rx is None else design.receiver(self._rx, baud)
        if self._receiver:
            self._receiver.reserve(rxbuf * self._receiver.per_byte + self._receiver.extra)
        self._ways: list[hardware.Way] = [way for way in (self._sender, self._receiver) if way]
        self._pins = [pin for pin in (self._tx, self._rx) if pin is not None]
        self._is_open = False
        self._data: Any = None  # under way. DMA has only its address
        self._size = _STOPPED  # of the message that is expected
        self._characters = self._missing = 0  # of that message
        self._heard = 0  # when the last of them was seen to have come
        self._open()

    def write(self, data: "Readable") -> None:
        """Begin to send a message, once the last is out. Leave `data` alone until `flush`."""
        if not self._sender:
            raise OSError("this port has no tx pin")
        size = size_of(data)
        if self._data is not None:
            self._drain()
        if not self._is_open:
            self._open()
        self._data = data
        self._sender.start(data, size)

    def flush(self) -> None:
        """Wait until the last stop bit has been sent."""
        if self._data is not None:
            self._drain()
            began = _clock.ticks_us()  # a sender may wait for its next word early in that bit
            while _clock.ticks_diff(_clock.ticks_us(), began) < self._character_us >> 3:
                pass

    def listen(self, size: int) -> None:
        """Expect a message of `size` bytes, from now on. What came before is forgotten."""
        receiver = self._receiver
        if not receiver:
            raise OSError("this port has no rx pin")
        if size < 0:
            raise ValueError("a size cannot be negative")
        if not self._is_open:
            self._open()
        before, self._size = self._size, _CHANGING
        if before != _STOPPED:
            receiver.stop()
        characters = self._characters = size * receiver.per_byte + receiver.extra
        if characters > receiver.capacity:
            receiver.reserve(characters)
        receiver.start(characters)
        self._size, self._missing = size, -1

    def read(self, timeout_ms: int | None = None) -> tuple[bytearray, int] | None:
        """The message and its status, or None if it is not all there in time.

        After None the port goes on listening. With no timeout, it waits for ever.
        """
        size, receiver = self._size, self._receiver
        if size < 0:
            raise OSError("nothing is expected: call listen(size) first")
        if not (timeout_ms is None or isinstance(timeout_ms, (int, float))):
            raise TypeError("timeout_ms is a number of milliseconds, or None")
        began = _clock.ticks_ms()
        try:
            while True:
                now = _clock.ticks_ms()  # first: the message may arrive during an interrupt
                missing = receiver.missing(self._characters)
                if not missing:
                    break
                self._watch(missing, now)
                if timeout_ms is not None and _clock.ticks_diff(now, began) >= timeout_ms:
                    return None
            message = bytearray(size)
            status = receiver.gather(message)
            if receiver.has_failed():
                status = DETECTED
            self._size = _STOPPED
            return message, status if receiver.stop() else DETECTED
        except KeyboardInterrupt:
            self.close()
            raise

    def close(self) -> None:
        """Give everything back at once, and leave the pins as inputs that are pulled up."""
        if self in _open_ports:
            self._is_open, self._size = False, _STOPPED
            self._float_pins()
            for way in reversed(self._ways):
                way.release()
            self._data = None
            _open_ports.remove(self)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *error: object) -> None:
        try:
            if error[0] is None:
                self.flush()
        finally:
            self.close()

    def _open(self) -> None:
        for other in _open_ports[:]:
            if other is self or any(pin in self._pins for pin in other._pins):
                other.close()
        try:
            _open_ports.append(self)
            self._is_open = True
            self._float_pins()
            hardware.take(self._ways)
        except BaseException:
            self.close()
            raise

    def _float_pins(self) -> None:
        for pin in self._pins:
            pin.init(machine.Pin.IN, machine.Pin.PULL_UP)

    def _drain(self) -> None:
        """Wait until the sender wants more."""
        try:
            if not self._sender.is_idle():
                self._wait(self._per_byte * size_of(self._data) + _LONGEST_CRC)
        except BaseException:
            self.close()
            raise
        self._data = None

    def _wait(self, characters: int) -> None:
        began, most = _clock.ticks_ms(), characters * self._character_us // 1000 + _SPARE_MS
        while True:
            late = _clock.ticks_diff(_clock.ticks_ms(), began) > most
            if self._sender.is_idle():
                return
            if late:
                raise OSError(_UNREAD if self._sender.has_failed() else _STUCK)

    def _watch(self, missing: int, now: int) -> None:
        """Drop a truncated message, or the next one would fill it up.

        DMA that halts at the first character shows no sign of the message, and has to start again.
        """
        if missing != self._missing:
            self._missing, self._heard = missing, _clock.ticks_ms()
        elif _clock.ticks_diff(now, self._heard) > self._gap_ms:
            if missing < self._characters or self._receiver.has_failed():
                self.listen(self._size)
            else:
                self._heard = now  # so that an idle line is looked at only once in a gap


def _require_count(name: str, number: int) -> None:
    if not isinstance(number, int):
        raise TypeError("%s must be an int" % name)
    if number < 0:
        raise ValueError("%s cannot be negative" % name)


def _pin(pin: "int | machine.Pin | None") -> "Any":
    return None if pin is None else machine.Pin(pin)
