"""Cyclic redundancy checks of any width, by name or by parameters."""

from array import array
from builtins import len

from fec import CLEAN, CORRECTED, borrow, kernels
from fec.code import (
    PORTABLE,
    Code,
    NoProgram,
    bits,
    flag,
    give_up,
    reflect,
    require,
    size_of,
    unsigned,
)

if PORTABLE:
    from fec.views import indexable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.pio.register import PioRegister
    from fec.types import Buffer, Readable

    Model = tuple[int, int, int, bool, bool, int]  # width, poly, init, refin, refout, xorout

MAX_WIDTH = 128
_crc = kernels.load("crc")
_narrow, _finished, _put_value = _crc.narrow, _crc.finished, _crc.put_value


class Crc(Code):
    """A model of the RevEng catalogue by name, or any model by its Rocksoft parameters.

    The codeword is the message and then the CRC: low byte first if `refout`, else top bit first.
    With `correct`, decoding repairs one bit, in codewords no longer than the polynomial's period.

    >>> hex(Crc("CRC-16/MODBUS").compute(b"123456789"))
    '0x4b37'
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        width: int | None = None,
        poly: int | None = None,
        init: int | None = None,
        refin: bool | None = None,
        refout: bool | None = None,
        xorout: int | None = None,
        correct: bool = False,
        engine: str = "cpu",
    ) -> None:
        given = width, poly, init, refin, refout, xorout
        width, poly, init, refin, refout, xorout = (
            _checked(*given) if name is None else _look_up(name, given)
        )
        self.width, self._refout, self._xorout = width, refout, xorout
        # The register is reflected and little-endian, whatever the model.
        size = max(4, (width + 7) >> 3)
        self._init = reflect(init, width).to_bytes(size, "little")
        self._final = (xorout if refout else reflect(xorout, width)).to_bytes(size, "little")
        self._register, self._received = bytearray(size), bytearray(size)
        self._measure(0)
        taps = reflect(poly, width)
        self._locator = None
        if flag("correct", correct):
            from fec.crc_repair import Locator

            self._locator = Locator(width, taps, size, refin, refout)

        def on_pio() -> "PioRegister":
            if width > 32:
                raise NoProgram("PIO's registers have 32 bits, and this CRC has %d" % width)
            from fec.pio.register import PioRegister

            return PioRegister(taps, refin)

        self._pio = self._on_pio(engine, on_pio)
        self._preset = array("I", bytearray(self._init[:4]))
        self._closing = array("I", (0 if refout else -width & 31, xorout & 0xFFFFFFFF))
        self._result: int | None = None  # on the CPU, between `start` and `collect`
        self._whole: array[int] | None = None  # where one kernel call can do all of `compute`
        self._bytes = 0  # those of the CRC, where that call gives it as whole bytes to send
        self._engine = self._pio or _TableRegister(taps, refin, size)
        if isinstance(self._engine, _TableRegister) and size == 4:
            self._table, self._crossed = self._engine.table, refin != refout
            first = self._init if refin else (init << (32 - width)).to_bytes(4, "big")
            last = 0 if refin else 33 - width, reflect(xorout, width) if self._crossed else xorout
            self._whole = array("I", (int.from_bytes(first, "little"), 0, 0) + last)
            self._bytes = 0 if self._crossed or width & 7 else width >> 3

    def compute(self, data: "Readable", length: int | None = None, value: int | None = None) -> int:
        """The CRC of `data`, or of its first `length` bits.

        To go on from earlier whole bytes, pass their CRC as `value`.
        """
        size, whole = size_of(data), self._whole
        if PORTABLE:
            data = indexable(data)
        if length is None:
            if whole and value is None:
                _narrow(data, self._table, whole, size)
                return _crc.reverse(whole[2], self.width) if self._crossed else whole[2]
            length = 8 * size
        else:
            require(data, length)
        if value is None:
            self._register[:] = self._init
        elif value >> self.width:
            raise ValueError("value must be an unsigned CRC of %d bits" % self.width)
        else:
            value ^= self._xorout
            value = value if self._refout else reflect(value, self.width)
            self._register[:] = value.to_bytes(len(self._register), "little")
        self._engine.update(self._register, data, length)
        return self._value()

    def start(self, data: "Readable") -> None:
        """Begin a CRC. On PIO this returns at once: leave `data` alone until `collect`."""
        if (pio := self._pio) is not None:
            pio.start(self._preset, data, size_of(data))
        else:
            self._result = self.compute(data)

    def ready(self) -> bool:
        """Whether `collect` would return without a wait worth mentioning."""
        return self._pio.ready() if self._pio else True

    def collect(self) -> int:
        """The CRC that `start` began."""
        if (pio := self._pio) is not None:
            return _finished(pio.collect(not self._refout), self._closing)
        result, self._result = self._result, None
        if result is None:
            raise ValueError("nothing has been started")
        return result

    def encoded_length(self, length: int) -> int:
        return unsigned(length) + self.width

    def close(self) -> None:
        self._engine.close()

    def _value(self) -> int:
        register = self._register
        _crc.xor(register, self._final, len(register))
        if self._refout:
            return int.from_bytes(register, "little")
        _crc.mirror(register, len(register))
        return int.from_bytes(register, "big") >> (8 * len(register) - self.width)

    def _trailer(self, data: "Readable", length: int) -> bytearray:
        """The CRC as it is sent."""
        register = self._register
        if self._bytes and not length & 7:
            _narrow(data, self._table, self._whole, length >> 3)
            _put_value(register, self._whole, 0, self._bytes, self._refout)
            return register
        size = len(register)
        bits.copy(register, self._init, 8 * size, 0, 0)
        self._engine.update(register, data, length)
        _crc.xor(register, self._final, size)
        if self._refout:
            register[(self.width - 1) >> 3] <<= -self.width & 7
        else:
            _crc.mirror(register, size)
        return register

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        if self._locator:
            self._locator.require(length)
        bits.copy_start(out, data, length)
        if self._bytes and not length & 7:
            _narrow(data, self._table, self._whole, length >> 3)
            _put_value(out, self._whole, length >> 3, self._bytes, self._refout)
        else:
            bits.copy(out, self._trailer(data, length), self.width, length, 0)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        if self._locator:
            self._locator.require(length)
        bits.copy_start(out, word, length)
        bits.copy(self._received, word, self.width, 0, length)
        if erased is None:
            expected = self._trailer(word, length)
            if expected == self._received:
                return CLEAN
            if self._locator and self._locator.repair(out, length, expected, self._received):
                return CORRECTED
        return give_up(lost, 0, length)


class _TableRegister:
    """Runs data through a reflected register of `size` bytes, with a table of 256 entries."""

    def __init__(self, taps: int, lsb_first: bool, size: int) -> None:
        self._taps, self._lsb_first = taps.to_bytes(size, "little"), lsb_first
        self._state = array("I", (0, 0, 0, 0, 0))
        table = bytearray(256 * size)
        entry = bytearray(size)
        for later in range(8):  # the register after a 1 and so many 0s
            _crc.step(entry, self._taps, size, int(later == 0))
            at = size * (128 >> later if lsb_first else 1 << later)
            table[at : at + size] = entry
        if not lsb_first:
            _crc.mirror(table, len(table))
        _crc.span_wide(table, size)
        self.table = array("I", table) if size == 4 else table

    def update(self, register: bytearray, data: "Readable", length: int) -> None:
        size = len(register)
        if not self._lsb_first:
            _crc.mirror(register, size)
        if size == 4:
            _crc.to_word(self._state, register)
            _crc.narrow(data, self.table, self._state, length >> 3)
            _crc.from_word(register, self._state, 1)
        else:
            _crc.wide(register, self.table, data, length >> 3, size)
        if not self._lsb_first:
            _crc.mirror(register, size)
        tail = length & 7
        last = bits.byte_at(data, length >> 3) if tail else 0
        for i in range(tail):
            shift = 8 - tail + i if self._lsb_first else 7 - i
            _crc.step(register, self._taps, size, last >> shift)

    def close(self) -> None:
        """A table holds no hardware."""


def _checked(
    width: int | None,
    poly: int | None,
    init: int | None,
    refin: object,
    refout: object,
    xorout: int | None,
) -> "Model":
    """A model from its parameters. `poly` may be written with its top term."""
    if width is None or poly is None:
        raise ValueError("a CRC needs a name, or width and poly")
    if not 1 <= width <= MAX_WIDTH:
        raise ValueError("width must be 1 to %d" % MAX_WIDTH)
    if poly >> width == 1:
        poly ^= 1 << width
    init, xorout = init or 0, xorout or 0
    if (poly | init | xorout) >> width:
        raise ValueError("poly, init and xorout must be unsigned numbers of %d bits" % width)
    return width, poly, init, flag("refin", refin), flag("refout", refout), xorout


def _look_up(name: str, given: "tuple[int | None, ...]") -> "Model":
    """Find a model, and let go of the catalogue again: it takes more RAM than a CRC does."""
    if not isinstance(name, str):
        raise TypeError("a CRC's name is a str, and its parameters go by keyword")
    model: Model = borrow("catalogue").find(name)
    if any(value not in (None, own) for value, own in zip(given, model)):
        raise ValueError("%s has other parameters: give the name or the parameters" % name)
    return model
