"""From a buffer to a pin, with no copy and no work for the CPU."""

from array import array

from machine import mem32

from fec.pio.ownership import DMA_SETTINGS, INSTR, address
from fec.uart.hardware import BYTE, HALFWORD, Engine, Way, credits_of, route

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.types import Readable
    from fec.uart.crc import Register


class Sender(Way):
    """DMA feeds the one machine that both codes and sends."""

    def __init__(self, line: Engine, others: list[Engine] | None = None, channels: int = 1) -> None:
        super().__init__([line] + (others or []), channels)
        self.line = line
        self._feeding = False  # whether the channels are yet to be seen at rest

    def connect(self) -> None:
        line = self.line
        route(self.channels[0], None, line.sm, size=BYTE, treq_sel=line.wants)
        line.sm.active(1)

    def start(self, data: "Readable", size: int) -> None:
        self._feeding = True
        if size:
            _send(self.channels[0], data, size)

    def is_idle(self) -> bool:
        """Whether all is sent."""
        for channel in self.channels:  # in the order in which they finish
            if channel.ctrl > DMA_SETTINGS:  # busy, or halted by a bus error
                return False
        afresh, self._feeding = self._feeding, False
        return self.line.is_idle(afresh)


class CrcSender(Sender):
    """A second machine divides while the first sends, and hands it the CRC at the end.

    That machine has no room for more instructions, so DMA gives it those that push the CRC:

        data -> line                          data -> register
        a word from the line for each character sent, and then
        instructions -> register, and then    register -> line
    """

    def __init__(self, line: Engine, divider: Engine, register: "Register") -> None:
        super().__init__(line, [divider], 5)
        self._divider, self._register = divider, register
        self._instructions = array("H", register.ending() + register.beginning())
        self._nowhere = bytearray(1)

    def connect(self) -> None:
        line, divider, register = self.line, self._divider, self._register
        send, feed, wait, finish, append = self.channels
        self._credits = credits_of(send)
        route(feed, None, divider.sm, size=BYTE, treq_sel=divider.wants)
        route(wait, line.sm, self._nowhere, size=BYTE, treq_sel=line.has, chain_to=finish.channel)
        instr = address(INSTR, divider.block, divider.index)
        route(finish, None, instr, size=HALFWORD, chain_to=append.channel)
        crc = divider.lane(0 if register.reflected else 3)
        route(append, crc, line.sm, size=BYTE, treq_sel=divider.has)
        finish.count, append.count = len(self._instructions), register.size
        for word in register.beginning():
            divider.sm.exec(word)
        divider.sm.active(1)
        Sender.connect(self)

    def start(self, data: "Readable", size: int) -> None:
        wait, finish = self.channels[2], self.channels[3]
        mem32[self._credits] = 0  # the last CRC went into that FIFO from another channel
        finish.read = self._instructions
        signals = size + self.line.sm.rx_fifo()  # those of the last CRC are still there
        wait.count, self._feeding = signals, True
        (wait if signals else finish).active(1)
        if size:
            _send(self.channels[1], data, size)
            _send(self.channels[0], data, size)


def _send(channel: "Any", data: "Readable", size: int) -> None:
    channel.read, channel.count = data, size
    channel.active(1)
