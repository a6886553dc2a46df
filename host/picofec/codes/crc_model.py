"""The Rocksoft model of a CRC, and the models of Greg Cook's RevEng catalogue."""

import re
from dataclasses import dataclass
from functools import cache

import anycrc

from picofec.algebra.bits import Bits, BitsLike
from picofec.algebra.poly import reflect, remainder
from picofec.codes import checksum_model
from picofec.errors import InputError, quote, suggestion

MAX_WIDTH = 128
PARAMETERS = "width", "poly", "init", "refin", "refout", "xorout"
STM32 = "stm32"  # a name for a model and a layout together, so only `Crc` knows what it means

# Aliases in the catalogue that crccheck does not list.
_MORE_ALIASES = {
    "CRC-12/DECT": ("X-CRC-12",),
    "CRC-16/ARC": ("CRC-16",),
    "CRC-16/KERMIT": ("CRC-16/BLUETOOTH",),
    "CRC-32/ISCSI": ("CRC-32/NVME",),
}


@dataclass(frozen=True)
class CrcModel:
    """`poly` lacks its highest term. `init` is what the register holds at first, unreflected.

    >>> hex(find("modbus").compute(Bits(b"123456789")))
    '0x4b37'
    """

    width: int
    poly: int
    init: int = 0
    refin: bool = False
    refout: bool = False
    xorout: int = 0
    names: tuple[str, ...] = ()  # in the catalogue: the name, then its aliases

    @property
    def generator(self) -> int:
        """The whole polynomial."""
        return 1 << self.width | self.poly

    @property
    def check(self) -> int:
        """The value by which catalogues tell models apart."""
        return self.compute(b"123456789")

    @property
    def residue(self) -> int:
        """What any intact codeword leaves in the register, as the RevEng catalogue states it."""
        left = remainder(self._output(self.xorout) << self.width, self.generator)
        return reflect(left, self.width) if self.refin else left

    def shift(self, register: int, bit: int) -> int:
        """One step of the shift register, which is all that a CRC is."""
        register = (register << 1) ^ (bit << self.width)
        return register ^ self.generator if register >> self.width else register

    def entering(self, message: Bits) -> list[int]:
        """The bits in the order in which they enter the register."""
        bits = str(message)
        if self.refin:
            bits = "".join(bits[at : at + 8][::-1] for at in range(0, len(bits), 8))
        return list(map(int, bits))

    def compute(self, message: BitsLike, value: int | None = None) -> int:
        """The CRC. To go on from earlier whole bytes, pass their CRC as `value`."""
        message = Bits.of(message)
        register = self.init if value is None else self.register_for(value)
        if self.width <= 64 and len(message) >= 8:  # whole bytes can go through a faster register
            bulk = anycrc.CRC(self.width, self.poly, 0, self.refin, False, 0)
            whole = len(message) // 8
            register = bulk.calc(message.data[:whole], register)
            message = Bits(message.data[whole:], len(message) % 8)
        for bit in self.entering(message):
            register = self.shift(register, bit)
        return self._output(register) ^ self.xorout

    def register_for(self, value: int) -> int:
        """What the register holds when the CRC is `value`."""
        return self._output(value ^ self.xorout)

    def show(self, value: int) -> str:
        return f"0x{value:0{(self.width + 3) // 4}x}"

    def _output(self, register: int) -> int:
        return reflect(register, self.width) if self.refout else register


@cache
def catalogue() -> tuple[CrcModel, ...]:
    """RevEng's models, and that of aircraft transponders, which it lacks."""
    from crccheck.crc import ALLCRCCLASSES

    models = (
        CrcModel(
            crc.width(),
            crc.poly(),
            crc.initvalue(),
            crc.reflect_input(),
            crc.reflect_output(),
            crc.xor_output(),
            (*crc._names, *_MORE_ALIASES.get(crc._names[0], ())),
        )
        for crc in ALLCRCCLASSES
    )
    mode_s = CrcModel(24, 0xFFF409, names=("CRC-24/MODE-S", "MODE-S", "ADS-B"))
    return tuple(sorted([*models, mode_s], key=lambda model: (model.width, model.names)))


def named(name: str) -> CrcModel | None:
    """A model by its name or an alias. Case and punctuation do not matter."""
    plain = _plain(name)
    return next((model for model in catalogue() if plain in map(_plain, model.names)), None)


def find(name: str) -> CrcModel:
    """Like `named`, for a name that must exist."""
    if model := named(name):
        return model
    models = [alias for model in catalogue() for alias in model.names]
    plain = _plain(name)
    endings = [alias for alias in models if _plain(alias.partition("/")[2]) == plain != ""]
    hint = f"Did you mean {' or '.join(endings)}?" if endings else suggestion(name, models)
    if "stm" in plain:
        hint = f"For the CRC unit of an STM32, write crc:{STM32}"
    if plain.startswith("checksum:"):
        hint = "That is a plain checksum: leave out the crc: before it"
    elif plain == "zlib":
        hint = "zlib.crc32 is CRC-32, and zlib.adler32 is checksum:adler32"
    elif checksum_model.is_name(name):
        hint = f"That is a plain checksum: write checksum:{name}"
    raise InputError(f"no CRC model is called {quote(name)}. {hint}")


def _plain(name: str) -> str:
    return re.sub(r"[-_/ ()\"]", "", name.lower())
