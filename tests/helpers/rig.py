"""An emulated Pico in this process, with a logic analyser and a signal generator on its pins."""

import ast
import functools
import textwrap
from bisect import bisect_right

import pytest

from picofec.boards.emulated import images
from picofec.boards.emulated.pico import Pico
from picofec.boards.firmware import board_files
from picofec.errors import UnavailableError

TX, RX, CUE = 6, 7, 8
_LEAD = 20_000  # nanoseconds from a cue to its waveform
_SLACK = 250  # nanoseconds: the emulator's PIO loses some in the CPU's longest instructions
_LOW_STATES = (0, 4)  # driven, or pulled down
_MOST_SECONDS = 20  # of emulated time, for one script


@functools.cache
def _files():
    return {name: data for name, data in board_files("armv6m").items() if name != "main.py"}


class Rig:
    """`edges` has the time and the new level of each change on TX.

    Whenever a script calls `cue()`, the next of its `waves` is played on RX. With none, RX follows
    TX. A wave is a list of levels, each with its nanoseconds; after it the line is high.
    """

    def __init__(self, version=None, files=None):
        try:
            image = images.find(version)
        except UnavailableError as error:
            pytest.skip(str(error))
        self._pico = Pico(image, files or _files())
        self.chip, self._usb = self._pico.rp2040, self._pico._port
        self.edges, self._waves, self._steps, self._looped = [], [], [], True
        self._alarm = self.chip.clock.create_alarm(self._step)
        self.chip.gpio[TX].add_listener(self._record)
        self.chip.gpio[CUE].add_listener(self._cue)
        self.chip.gpio[RX].set_input_value(True)
        self._until(b">>> ", b"\r")
        self._until(b"CTRL-B to exit\r\n>", b"\x01")
        self.run(f"""
            import machine
            signal = machine.Pin({CUE}, machine.Pin.OUT, value=0)
            def cue():
                signal.on()
                signal.off()
        """)

    def run(self, script, waves=None, interrupt=False):
        """The values that a script prints, a line each. With `interrupt`, Ctrl-C follows a cue."""
        self.edges.clear()
        self._waves, self._looped, self._interrupt = list(waves or ()), waves is None, interrupt
        reply = self._until(b"\x04>", textwrap.dedent(script).encode() + b"\x04")
        printed, traceback, _ = reply.removeprefix(b"OK").decode().split("\x04")
        assert not traceback, printed + traceback
        return [ast.literal_eval(line) for line in printed.splitlines()]

    def _until(self, end, keys):
        usb, deadline = self._usb, self.chip.clock.nanos + _MOST_SECONDS * 1e9
        usb.from_board.clear()
        usb.to_board += keys
        while not usb.from_board.endswith(end):
            assert self.chip.clock.nanos < deadline, bytes(usb.from_board)
            usb.deliver()
            self._pico._run_slice()
        return bytes(usb.from_board)

    def _record(self, state, before):
        level = state not in _LOW_STATES
        if level != (self.edges[-1][1] if self.edges else True):
            self.edges.append((self.chip.clock.nanos, level))
        if self._looped:
            self.chip.gpio[RX].set_input_value(level)

    def _cue(self, state, before):
        if state == 1 and self._interrupt:
            self.chip.clock.create_alarm(lambda: self._usb.to_board.append(3)).schedule(2e6)
        elif state == 1 and self._waves:
            self._steps = [(True, 0), *self._waves.pop(0)[::-1]]
            self._due = self.chip.clock.nanos + _LEAD
            self._alarm.schedule(_LEAD)

    def _step(self):
        level, nanos = self._steps.pop()
        self.chip.gpio[RX].set_input_value(bool(level))
        self._due += nanos
        if self._steps:
            self._alarm.schedule(max(0, self._due - self.chip.clock.nanos))


def wave(characters, bits, baud, stop=1):
    """What an ordinary UART sends. A parity bit counts among the `bits`."""
    levels = [[0, *(each >> bit & 1 for bit in range(bits)), stop] for each in characters]
    return [(level, 1e9 / baud) for character in levels for level in character]


def characters(edges, bits, baud):
    """What an ordinary UART receives. Every edge must be on time, and every stop bit whole."""
    times, bit, found, free = [time for time, _ in edges], 1e9 / baud, [], 0

    def level(time):
        return edges[bisect_right(times, time) - 1][1]

    for time, high in edges:
        if time < free:
            late = (time - found[-1][0]) / bit
            assert abs(late - round(late)) < _SLACK / bit + 0.01 and round(late) <= bits + 1
        else:
            assert not high
            value = sum(level(time + (i + 1.5) * bit) << i for i in range(bits))
            assert level(time + (bits + 1.5) * bit)
            found.append((time, value))
            free = time + (bits + 2) * bit - _SLACK
    return [value for _, value in found]
