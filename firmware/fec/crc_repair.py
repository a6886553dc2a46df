"""Repairing one bit by CRC. An error i positions from the end leaves x^i in the register."""

from fec import CLEAN, CORRECTED, DETECTED, const, kernels
from fec.code import bits, reflect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec._parts.crc_register import RegisterCrc
    from fec.types import Buffer, Kernel, Layout, Model, Readable

_SENT = const(8)  # where `crc_narrow` leaves the CRC that was due, in its plan for decoding
_crc = kernels.load("crc")


class Repairer:
    """Stands in front of a CRC's kernels, which are those of `register` if there is one."""

    def __init__(
        self,
        model: "Model",
        layout: "Layout",
        encode: "Kernel",
        decode: "Kernel",
        register: "RegisterCrc | None",
    ) -> None:
        width, poly, _, refin, refout, _ = model
        size = max(4, (width + 7) >> 3)
        self.locator = Locator(width, reflect(poly, width), size, refin, refout, layout)
        self._encode, self._decode, self._width = encode, decode, width
        self._expected = register.expected() if register else bytearray(size)
        self._received = bytearray(size)

    def encode(self, out: "Buffer", data: "Readable", plan: "Any", length: int) -> int:
        self.locator.require(length)
        return self._encode(out, data, plan, length)

    def decode(self, out: "Buffer", word: "Readable", plan: "Any", length: int) -> int:
        self.locator.require(length)
        if self._decode(out, word, plan, length) == CLEAN:
            return CLEAN
        if plan is not None:
            _crc.top_first(self._expected, plan, _SENT)
        return CORRECTED if self._repair(out, word, length) else DETECTED

    def _repair(self, message: "Buffer", word: "Readable", length: int) -> bool:
        bits.copy(self._received, word, self._width, 0, length)
        return self.locator.repair(message, length, self._expected, self._received)


class Locator:
    """Finds i by stepping a reflected register of `size` bytes from x^0 on, so it has no table."""

    def __init__(
        self, width: int, taps: int, size: int, refin: bool, refout: bool, layout: "Layout"
    ) -> None:
        if not taps >> (width - 1):
            raise ValueError("x divides the polynomial, so it cannot correct")
        self._width, self._size, self._refin = width, size, refin
        self._low_first, self._word = layout
        self._reflect = kernels.load("crc_order").reflect if self._low_first != refout else None
        self._taps = taps.to_bytes(size, "little")
        self._one = (1 << (width - 1)).to_bytes(size, "little")
        self._register = bytearray(size)
        self._proven = 0  # the period is at least this

    def require(self, length: int) -> None:
        """Refuse a message in whose codeword two errors would look alike."""
        if length + self._width > self._proven:
            self._prove(length + self._width)

    def repair(self, message: "Buffer", length: int, expected: bytearray, got: bytearray) -> bool:
        """Correct the message, given the CRC that it should have and the one that came with it."""
        width, size = self._width, self._size
        _crc.xor(expected, got, size)
        if self._low_first:
            expected[(width - 1) >> 3] >>= -width & 7
        else:
            _crc.mirror(expected, size)
        if self._reflect:
            self._reflect(expected, width)
        self._restart()
        at = (
            length
            + width
            - 1
            - _crc.walk(self._register, self._taps, expected, size, length + width)
        )
        if 0 <= at < length:
            if self._refin:  # the bits of each byte entered backwards
                start = at & -8
                at = start + min(start + 8, length) - 1 - at
            if at < length - length % (8 * self._word):  # a word's bytes entered backwards
                at ^= 8 * (self._word - 1)
            bits.flip(message, at)
        return at >= 0

    def _prove(self, total: int) -> None:
        self._restart()
        _crc.step(self._register, self._taps, self._size, 0)
        period = 1 + _crc.walk(self._register, self._taps, self._one, self._size, total - 1)
        if period < total:
            raise ValueError("correction ends at %d bits, the polynomial's period" % period)
        self._proven = total

    def _restart(self) -> None:
        bits.copy(self._register, self._one, 8 * self._size, 0, 0)
