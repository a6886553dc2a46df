"""CRCs that one kernel call cannot do: those of more than 32 bits, and those on PIO."""

from array import array
from builtins import len

from fec import CLEAN, DETECTED, kernels
from fec.code import bits, reflect, size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.pio.register import PioRegister
    from fec.types import Buffer, Layout, Model, Readable

_crc = kernels.load("crc")


class RegisterCrc:
    """Does the three jobs of `fec.kernels.crc_narrow`, and needs no plan for them.

    The register is reflected and little-endian, whatever the model.
    """

    def __init__(self, model: "Model", pio: "PioRegister | None", layout: "Layout") -> None:
        width, poly, init, refin, refout, xorout = model
        self._low_first, word = layout
        self._reflect = kernels.load("crc_order").reflect if self._low_first != refout else None
        self._width, self._refout, self._xorout = width, refout, xorout
        size = max(4, (width + 7) >> 3)
        self._init = reflect(init, width).to_bytes(size, "little")
        self._final = (xorout if refout else reflect(xorout, width)).to_bytes(size, "little")
        self._register, self._received = bytearray(size), bytearray(size)
        self._engine = pio or _TableRegister(reflect(poly, width), refin, size, word)
        self._preset = array("I", bytearray(self._init[:4]))
        self._closing = array("I", (0 if refout else -width & 31, xorout & 0xFFFFFFFF))

    def encode(self, out: "Buffer", data: "Readable", _: None, length: int) -> int:
        bits.copy_start(out, data, length)
        end = length + self._width
        bits.copy(out, self._trailer(data, length), self._width, length, 0)
        bits.copy(out, b"\0", -end & 7, end, 0)
        return CLEAN

    def decode(self, out: "Buffer", word: "Readable", _: None, length: int) -> int:
        bits.copy_start(out, word, length)
        bits.copy(self._received, word, self._width, 0, length)
        return CLEAN if self._trailer(word, length) == self._received else DETECTED

    def compute(self, value: int | None, data: "Readable", _: None, length: int) -> int:
        register = self._register
        if value is None:
            register[:] = self._init
        else:
            value ^= self._xorout
            value = value if self._refout else reflect(value, self._width)
            register[:] = value.to_bytes(len(register), "little")
        self._engine.update(register, data, length)
        _crc.xor(register, self._final, len(register))
        if self._refout:
            return int.from_bytes(register, "little")
        _crc.mirror(register, len(register))
        return int.from_bytes(register, "big") >> (8 * len(register) - self._width)

    def expected(self) -> bytearray:
        """Where `decode` leaves the CRC that the word should have had, as it is sent."""
        return self._register

    def start(self, pio: "PioRegister", data: "Readable") -> None:
        pio.start(self._preset, data, size_of(data))

    def collect(self, pio: "PioRegister") -> int:
        return _crc.finished(pio.collect(not self._refout), self._closing)

    def _trailer(self, data: "Readable", length: int) -> bytearray:
        """The CRC as it is sent."""
        register = self._register
        size = len(register)
        bits.copy(register, self._init, 8 * size, 0, 0)
        self._engine.update(register, data, length)
        _crc.xor(register, self._final, size)
        if self._reflect:
            self._reflect(register, self._width)
        if self._low_first:
            register[(self._width - 1) >> 3] <<= -self._width & 7
        else:
            _crc.mirror(register, size)
        return register


class _TableRegister:
    """Runs data through a reflected register of `size` bytes, with a table of 256 entries."""

    def __init__(self, taps: int, lsb_first: bool, size: int, word: int) -> None:
        self._taps, self._lsb_first = taps.to_bytes(size, "little"), lsb_first
        self._word, self._in_words = word, kernels.load("crc_order").wide if word > 1 else None
        table = bytearray(256 * size)
        entry = bytearray(size)
        for later in range(8):  # the register after a 1 and so many 0s
            _crc.step(entry, self._taps, size, int(later == 0))
            at = size * (128 >> later if lsb_first else 1 << later)
            table[at : at + size] = entry
        if not lsb_first:
            _crc.mirror(table, len(table))
        _crc.span_wide(table, size)
        self._table = table

    def update(self, register: bytearray, data: "Readable", length: int) -> None:
        size = len(register)
        if not self._lsb_first:
            _crc.mirror(register, size)
        if self._in_words:
            self._in_words(register, self._table, data, length >> 3, size, self._word)
        else:
            _crc.wide(register, self._table, data, length >> 3, size)
        if not self._lsb_first:
            _crc.mirror(register, size)
        tail = length & 7
        last = bits.byte_at(data, length >> 3) if tail else 0
        for i in range(tail):
            shift = 8 - tail + i if self._lsb_first else 7 - i
            _crc.step(register, self._taps, size, last >> shift)
