"""Which programs carry which code."""

import sys

from fec.code import Code, NoProgram
from fec.uart import programs
from fec.uart.hardware import Engine
from fec.uart.programs import CHECKER_STEPS, HAMMING_STEPS, STEPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

    from fec.pio.assembler import Program
    from fec.uart.receiving import Receiver
    from fec.uart.sending import Sender


class Design:
    """A character has `bits` between its start and stop bits, and a byte takes `per_byte` of them.

    The sender takes `send_steps` for a bit. Coding a character takes at most `work_steps`.
    """

    bits, per_byte = 8, 1
    send_steps, work_steps = STEPS, CHECKER_STEPS

    def fastest(self, clock: int) -> int:
        """The highest baud rate. A bit needs its steps, and a tenth is left for DMA."""
        return min(clock // self.send_steps, clock // 11 * 10 // self.work_steps * (self.bits + 2))

    def sender(self, pin: "Pin", baud: int) -> "Sender":
        raise NotImplementedError

    def receiver(self, pin: "Pin", baud: int) -> "Receiver":
        raise NotImplementedError

    def _sending(self, program: "Program", pin: "Pin", baud: int) -> Engine:
        return Engine(program, freq=self.send_steps * baud, out_base=pin, set_base=pin)

    def _sampling(self, pin: "Pin", baud: int, counted: bool = False) -> Engine:
        program = programs.receiver(self.bits, counted)
        return Engine(program, freq=STEPS * baud, in_base=pin, jmp_pin=pin)


class _Parity(Design):
    def __init__(self, code: Code) -> None:
        if code.k not in (7, 8):
            raise NoProgram("a character has 7 or 8 data bits, not %d" % code.k)
        self.bits, self._odd = code.k + 1, bool(_codeword_of_zero(code, code.k + 1))

    def sender(self, pin: "Pin", baud: int) -> "Sender":
        from fec.uart.sending import Sender

        return Sender(self._sending(programs.parity_sender(self.bits - 1, self._odd), pin, baud))

    def receiver(self, pin: "Pin", baud: int) -> "Receiver":
        from fec.uart.receiving import ParityReceiver

        checker = Engine(programs.parity_checker(self.bits, self._odd))
        return ParityReceiver(self._sampling(pin, baud), checker, self.bits - 1)


class _Hamming(Design):
    per_byte, send_steps = 2, HAMMING_STEPS

    def __init__(self, code: "Any") -> None:
        if code.k != 4:
            raise NoProgram("a codeword must fit a character: take Hamming(7, 4) or Secded(8, 4)")
        if code.pads_front:
            raise NoProgram("only the positional layout has programs that fit PIO")
        self.bits, self._inverted = code.n, _codeword_of_zero(code, code.n)

    def sender(self, pin: "Pin", baud: int) -> "Sender":
        from fec.uart.sending import Sender

        return Sender(self._sending(programs.hamming_sender(self.bits, self._inverted), pin, baud))

    def receiver(self, pin: "Pin", baud: int) -> "Receiver":
        from fec.uart.receiving import HammingReceiver

        checker = Engine(programs.hamming_checker(self.bits))
        return HammingReceiver(self._sampling(pin, baud), checker, self.bits, self._inverted)


class _Crc(Design):
    def __init__(self, code: "Any") -> None:
        from fec.uart.crc import Register

        width, _, _, refin, refout, _ = code._model
        if width not in (8, 16, 32):
            raise NoProgram("a CRC on pins has 8, 16 or 32 bits, not %d" % width)
        if refin != refout:
            raise NoProgram("a shift register cannot check a CRC whose refin and refout differ")
        if code._repairer:
            raise NoProgram("a CRC on pins only detects: leave out correct=True")
        low_first, word = code._layout or (refout, 1)
        if word > 1:
            raise NoProgram("on pins, a CRC takes bytes as they pass, so not word=%d" % word)
        self._register = Register(code._model, low_first != refout)
        self.work_steps = self._register.steps
        self._first: Engine | None = None

    def sender(self, pin: "Pin", baud: int) -> "Sender":
        from fec.uart.sending import CrcSender

        line = self._sending(programs.plain_sender(), pin, baud)
        return CrcSender(line, self._divider(), self._register)

    def receiver(self, pin: "Pin", baud: int) -> "Receiver":
        parts = self._sampling(pin, baud, True), self._divider(), self._register
        if self._register.swapped:
            from fec.uart.crc_order import SwappedCrcReceiver

            return SwappedCrcReceiver(*parts)
        from fec.uart.receiving import CrcReceiver

        return CrcReceiver(*parts)

    def _divider(self) -> Engine:
        """The two directions share a program, since CRC-32's fills a block."""
        engine = Engine(self._register.program, self._first)
        self._first = self._first or engine
        return engine


def design_for(code: Code) -> Design:
    if not isinstance(code, Code):
        raise TypeError("on a board, a code is an object such as Secded(8, 4)")
    for module, name, design in (
        ("fec.parity", "Parity", _Parity),
        ("fec.hamming", "Hamming", _Hamming),
        ("fec.crc", "Crc", _Crc),
    ):
        if module in sys.modules and isinstance(code, getattr(sys.modules[module], name)):
            return design(code)
    raise NoProgram(
        "%s has no program for pins: parity, Hamming (7,4), SECDED (8,4) and CRCs do. "
        "fec.packets takes any code" % type(code).__name__
    )


def _codeword_of_zero(code: Code, n: int) -> int:
    """As a number. It has ones where the code's parity is odd."""
    word = code.encode(b"\0", code.k)
    return int.from_bytes(word, "big") >> (-n & 7)
