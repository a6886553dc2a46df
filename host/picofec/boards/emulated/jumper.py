"""A jumper between two of the emulated Pico's pins, which can flip bits and records both ends."""

from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from rp2040py.rp2040 import RP2040

from picofec.boards.emulated.waveform import Edges, Order, Waveform

_DRIVEN_LOW, _DRIVEN_HIGH = 0, 1  # of a pin's states. In the others the line is pulled up
_LAG = 0.1  # of a bit. The jumper switches after the sender, so that there is no glitch


class Jumper:
    """Takes an `Order` from `host`, and answers with the `Waveform` since the one before.

    It finds start bits as a UART does, and inverts the line during the bits that are to flip.
    Whenever the sender takes its pin anew, it starts over: a request that is repeated meets the
    same noise, and is recorded once.
    """

    def __init__(self, chip: RP2040, host: Connection) -> None:
        self._host, self._chip = host, chip
        self._order = Order(0, 0)
        self._unplug: Callable[[], Any] = lambda: None
        self._alarm = chip.clock.create_alarm(self._next_bit)
        self._is_driven = False
        self._start_over()

    def serve(self) -> None:
        """Answer the order that is waiting. Raises EOFError if the host has gone."""
        self._order, recorded = self._host.recv(), self._waveform
        self._unplug()
        self._unplug = self._chip.gpio[self._order.tx].add_listener(self._on_change)
        self._start_over()
        self._chip.gpio[self._order.rx].set_input_value(True)
        self._host.send(recorded)

    def _start_over(self) -> None:
        self._alarm.cancel()
        self._waveform = Waveform([], [])
        self._masks = iter(self._order.flips)
        self._level, self._mask, self._began = True, 0, float("-inf")

    def _on_change(self, state: int, before: int) -> None:
        was_driven, self._is_driven = self._is_driven, state in (_DRIVEN_LOW, _DRIVEN_HIGH)
        if self._is_driven and not was_driven:
            self._start_over()
        self._level = state != _DRIVEN_LOW
        self._note(self._waveform.tx, self._level)
        if not self._level and self._bit() > self._order.bits + 1:  # beyond the stop bit's middle
            self._began, self._mask = self._chip.clock.nanos, next(self._masks, 0)
        self._next_bit()

    def _next_bit(self) -> None:
        """Pass the level on, and come back for the next bit if that or a later one is to flip."""
        bit = self._bit()
        ahead = self._mask << 1 >> bit  # the start bit is never flipped
        level = self._level != bool(ahead & 1)
        self._chip.gpio[self._order.rx].set_input_value(level)
        self._note(self._waveform.rx, level)
        if ahead:
            due = self._began + (bit + 1 + _LAG) * self._order.bit_nanos
            self._alarm.schedule(due - self._chip.clock.nanos)

    def _bit(self) -> int:
        """The bit of the character whose beginning is nearest in time. The start bit is 0."""
        elapsed = (self._chip.clock.nanos - self._began) / self._order.bit_nanos
        return round(min(elapsed, self._order.bits + 2))

    def _note(self, edges: Edges, level: bool) -> None:
        if level != (edges[-1][1] if edges else True):
            edges.append((self._chip.clock.nanos, level))
