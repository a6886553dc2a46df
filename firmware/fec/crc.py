"""Cyclic redundancy checks of any width, by name or by parameters."""

from builtins import bytearray, bytes, len

from fec import borrow, kernels
from fec.code import PORTABLE, Code, flag, give_up, require, size_of, unsigned
from fec.code import reflect as reflect  # programs may import it from here

if PORTABLE:
    from fec._parts.views import indexable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.crc_repair import Repairer
    from fec.types import Buffer, Layout, Model, Readable

MAX_WIDTH = 128


class Crc(Code):
    """A model of the RevEng catalogue by name, or any model by its Rocksoft parameters.

    The codeword is the message and then the CRC: top bit first if `order` is "big", and low byte
    first if it is "little", as by default with `refout`. With a `word` of 2 or 4, the top byte of
    each little-endian word enters first, and what follows the last whole word enters byte by byte.
    The name "stm32" stands for CRC-32/MPEG-2 with word=4 and order="little".

    With `correct`, decoding repairs one bit, in codewords no longer than the polynomial's period.

    >>> hex(Crc("CRC-16/MODBUS").compute(b"123456789"))
    '0x4b37'
    """

    _repairer: "Repairer | None" = None
    _result: int | None = None  # on the CPU, between `start` and `collect`
    _layout: "Layout | None" = None  # unless it is the model's default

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
        order: str | None = None,
        word: int | None = None,
        correct: bool = False,
        engine: str = "cpu",
    ) -> None:
        maker, given = borrow("fec._parts.crc_model"), (width, poly, init, refin, refout, xorout)
        model: Model = (
            maker.checked(given, MAX_WIDTH) if name is None else maker.look_up(name, given)
        )
        self._model = model
        self.width, _, _, _, refout, _ = model
        low_first, word = layout = maker.layout(name, model, order, word)
        if layout != (refout, 1):
            self._layout = layout
        self._measure(0)
        self._pio = self._on_pio(engine, lambda: maker.on_pio(model, layout))
        register: Any = None
        plans: Any
        if self._pio or self.width > 32:
            from fec._parts.crc_register import RegisterCrc

            self._register = register = RegisterCrc(model, self._pio, layout)
            encode, decode, self._compute = register.encode, register.decode, register.compute
            plans, self._empty = (None, None, None), None
        else:
            load = kernels.fastest if word == 1 else kernels.load  # Thumb reads only bytes
            encode = decode = self._compute = load("crc_narrow").run_crc
            plans, self._empty = maker.plans(model, low_first, word)
            if kernels.thumb and word == 1 and not correct:
                # The Thumb kernel takes an address 400 cycles sooner than a view.
                self._plans, plans = plans, [kernels.thumb.address(plan) for plan in plans]
        encoding, decoding, self._computing = plans
        self._checking = decode, decoding
        self._only_checks = not flag("correct", correct)
        if correct:
            from fec.crc_repair import Repairer

            self._repairer = Repairer(model, layout, encode, decode, register)
            encode, decode = self._repairer.encode, self._repairer.decode
        self._use(encode, encoding, decode, decoding, self.width)

    def compute(self, data: "Readable", length: int | None = None, value: int | None = None) -> int:
        """The CRC of `data`, or of its first `length` bits.

        To go on from earlier whole bytes, or with `word` whole words, pass their CRC as `value`.
        """
        if length is None:
            plain = data.__class__ is bytes or data.__class__ is bytearray
            length = 8 * (len(data) if plain else size_of(data))
        else:
            require(data, length)
        if value is None:
            value = self._empty
        elif value >> self.width:
            raise ValueError("value must be an unsigned CRC of %d bits" % self.width)
        if PORTABLE:
            data = indexable(data)
        return self._compute(value, data, self._computing, length)

    def start(self, data: "Readable") -> None:
        """Begin a CRC. On PIO this returns at once: leave `data` alone until `collect`."""
        if (pio := self._pio) is not None:
            self._register.start(pio, data)
        else:
            self._result = self.compute(data)

    def ready(self) -> bool:
        """Whether `collect` would return without a wait worth mentioning."""
        return self._pio.ready() if self._pio else True

    def collect(self) -> int:
        """The CRC that `start` began."""
        if (pio := self._pio) is not None:
            return self._register.collect(pio)
        result, self._result = self._result, None
        if result is None:
            raise ValueError("nothing has been started")
        return result

    def encoded_length(self, length: int) -> int:
        return unsigned(length) + self.width

    def close(self) -> None:
        if self._pio:
            self._pio.close()

    def _tell_lost(self, out: "Buffer", word: "Readable", length: int, lost: "Buffer") -> int:
        return give_up(lost, 0, length)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Only a word with erasures gets here. It is passed on as it is."""
        if self._repairer:
            self._repairer.locator.require(length)
        check, plan = self._checking
        check(out, word, plan, length)
        return give_up(lost, 0, length)
