"""The plain checksums, each as a few parameters, and the names that people have for them."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray, binary, numbers
from picofec.errors import InputError, quote, suggestion
from picofec.parsing.spec import spell

Numbers = NDArray[np.int64]
Words = NDArray[np.uint8 | np.uint16 | np.uint32]
Finish = Literal["plain", "negated", "inverted", "second first", "second last"]

WIDTHS = (1, 2, 3, 4, 5, 6, 7, 8, 16, 24, 32)  # of a single sum
UNITS = {"nibbles": 4, "bytes": 8, "be16": 16, "le16": 16, "be32": 32, "le32": 32}  # and their bits
_WIDEST_CARRY = 16


@dataclass(frozen=True)
class ChecksumModel:
    """A sum of the message's words, and how it becomes the check value.

    Fletcher's kind also keeps a second sum, of the first sum after each word.
    """

    name: str = field(compare=False)
    summary: str = field(compare=False)
    width: int
    modulus: int | None  # None if the words are XORed
    finish: Finish = "plain"
    of: str = "bytes"  # one of UNITS
    start: int = 0  # of the first sum
    end_around: bool = False  # a carry is added back in, so only zeros sum to 0
    xorout: int = 0  # after the finish
    reflect: bool = False  # the bits of each byte are reversed first, and those of the value last

    @property
    def word_bits(self) -> int:
        return UNITS[self.of]

    @property
    def has_second_sum(self) -> bool:
        return self.finish in ("second first", "second last")

    @property
    def sum_bits(self) -> int:
        """Those that each sum takes in the check value."""
        return self.width // 2 if self.has_second_sum else self.width

    @property
    def ones(self) -> int:
        return (1 << self.width) - 1

    def words(self, messages: BitArray) -> Words:
        """The words of each row. Zeros fill the last one."""
        data = np.packbits(messages, axis=1, bitorder="little" if self.reflect else "big")
        if self.of == "nibbles":
            return np.stack([data >> 4, data & 15], axis=2).reshape(len(data), 2 * data.shape[1])
        size, order = self.word_bits // 8, "<" if self.of.startswith("le") else ">"
        if missing := -data.shape[1] % size:
            data = np.pad(data, ((0, 0), (0, missing)))
        return np.ascontiguousarray(data).view(f"{order}u{size}")

    def sums(self, words: Words, after: int | None = None) -> tuple[Numbers, Numbers]:
        """The first and the second sum of each row. The second is 0 if it keeps none.

        They go on from the check value `after`, if one is given.
        """
        start, earlier = (self.start, 0) if after is None else self._sums_in(after)
        second = np.zeros(len(words), np.int64)
        if self.modulus is None:
            total = np.bitwise_xor.reduce(words, axis=1).astype(np.int64)
            return (start ^ total) & self.ones, second
        total = start + words.sum(axis=1, dtype=np.int64)
        first = total % self.modulus
        if self.end_around:
            first[(first == 0) & (total > 0)] = self.modulus
        if self.has_second_sum:
            count = words.shape[1]
            times_added = np.arange(count, 0, -1) % self.modulus
            second = (earlier + count * start + words @ times_added) % self.modulus
        return first, second

    def values(self, messages: BitArray, after: int | None = None) -> Numbers:
        """The check value of each row."""
        first, second = self.sums(self.words(messages), after)
        if self.finish == "second first":
            return second << self.sum_bits | first
        if self.finish == "second last":
            return first << self.sum_bits | second
        return self._reflected(self._finished(first) ^ self.xorout)

    def show(self, value: int) -> str:
        return f"0x{value:0{(self.width + 3) // 4}x}"

    def options(self) -> dict[str, Any]:
        """Those of `single_sum` that make this model, where they are not the default."""
        options = {
            "of": self.of != _usual_unit(self.operation, self.width) and self.of,
            "start": self.start,
            "carry": self.end_around,
            "negated": self.finish == "negated",
            "inverted": self.finish == "inverted",
            "xorout": self.xorout,
            "reflect": self.reflect,
        }
        return {key: value for key, value in options.items() if value}

    @property
    def operation(self) -> str:
        return "sum" if self.modulus else "xor"

    def _sums_in(self, value: int) -> tuple[int, int]:
        """The sums that give a check value."""
        if self.has_second_sum:
            high, low = divmod(value, 1 << self.sum_bits)
            return (low, high) if self.finish == "second first" else (high, low)
        return int(self._finished(self._reflected(np.array([value])) ^ self.xorout)[0]), 0

    def _finished(self, sums: Numbers) -> Numbers:
        """Negating and inverting each undo themselves."""
        return {"negated": -sums, "inverted": ~sums}.get(self.finish, sums) & self.ones

    def _reflected(self, values: Numbers) -> Numbers:
        return numbers(binary(values, self.width)[:, ::-1]) if self.reflect else values


_ALL = (
    ChecksumModel("sum8", "the sum of the bytes, modulo 256", 8, 256),
    ChecksumModel("sum16", "the sum of the bytes, modulo 65,536", 16, 65536),
    ChecksumModel("lrc", "the two's complement of the sum of the bytes", 8, 256, "negated"),
    ChecksumModel("xor", "the XOR of the bytes", 8, None),
    ChecksumModel(
        "fletcher16", "Fletcher's two sums of the bytes, modulo 255", 16, 255, "second first"
    ),
    ChecksumModel(
        "fletcher32",
        "Fletcher's two sums of little-endian 16-bit words, modulo 65,535",
        32,
        65535,
        "second first",
        of="le16",
    ),
    ChecksumModel(
        "adler32",
        "Fletcher's two sums of the bytes, modulo 65,521, the first starting at 1",
        32,
        65521,
        "second first",
        start=1,
    ),
    ChecksumModel(
        "internet",
        "the inverted one's complement sum of big-endian 16-bit words",
        16,
        65535,
        "inverted",
        of="be16",
        end_around=True,
    ),
    ChecksumModel(
        "sum8-inverted", "the one's complement of the sum of the bytes", 8, 256, "inverted"
    ),
    ChecksumModel("ubx", "Fletcher's two sums of the bytes, modulo 256", 16, 256, "second last"),
    ChecksumModel(
        "lin", "the inverted one's complement sum of the bytes", 8, 255, "inverted", end_around=True
    ),
)
MODELS = {model.name: model for model in _ALL}

_OTHER_NAMES = {
    "sum8": ("sum", "add", "add8", "mod256"),
    "sum16": ("add16",),
    "lrc": ("lrc8", "modbus-ascii", "intel-hex", "ihex", "twos-complement"),
    "xor": ("xor8", "bcc", "nmea"),
    "adler32": ("adler", "zlib"),
    "internet": ("rfc1071", "inet", "ip", "ipv4", "icmp"),
    "sum8-inverted": ("xbee", "srec", "s-record"),
    "ubx": ("u-blox",),
}
# Names that different people use for different checksums.
_AMBIGUOUS = {
    "fletcher": ("fletcher16", "fletcher32", "ubx"),
    "fletcher8": ("fletcher16", "ubx"),
    "onescomplement": ("sum8-inverted", "internet"),
}
_SINGLE_SUM = re.compile(r"(sum|xor)([0-9]{1,3})")


def _key(name: str) -> str:
    return re.sub(r"[-_ ']", "", name.lower())


_BY_KEY = {
    _key(name): model for model in _ALL for name in (model.name, *_OTHER_NAMES.get(model.name, ()))
}


def with_family(text: str) -> str:
    """A stage with `checksum:` before it, if it starts with a checksum's own name.

    >>> with_family("Adler-32"), with_family("nmea")
    ('checksum:Adler-32', 'nmea')
    """
    key = _key(text.partition(",")[0])
    is_checksum = key in map(_key, MODELS) or _SINGLE_SUM.fullmatch(key)
    return f"checksum:{text}" if is_checksum else text


def is_name(text: str) -> bool:
    """Whether a checksum goes by this name, and no CRC does. zlib has one of each."""
    key = _key(text)
    return key != "zlib" and bool(key in {*_BY_KEY, *_AMBIGUOUS} or _SINGLE_SUM.fullmatch(key))


def single_sum(
    operation: str,
    width: int,
    *,
    of: str | None = None,
    start: int = 0,
    carry: bool = False,
    negated: bool = False,
    inverted: bool = False,
    xorout: int = 0,
    reflect: bool = False,
) -> ChecksumModel:
    """A "sum" or an "xor" of `width` bits. It gets its own name, if it has one.

    >>> single_sum("sum", 8, negated=True).name, single_sum("xor", 4, start=8).name
    ('lrc', 'xor4,start=0x8')
    """
    of, ones = of or _usual_unit(operation, width), (1 << width) - 1
    if of not in UNITS:
        raise InputError(f"of cannot be {quote(of)}. {suggestion(of, UNITS)}")
    if not (0 <= start <= ones and 0 <= xorout <= ones):
        raise InputError(f"start and xorout have the check's {width} bits, so at most {ones:#x}")
    if carry and (operation == "xor" or max(width, UNITS[of]) > _WIDEST_CARRY):
        raise InputError(f"only a sum of up to {_WIDEST_CARRY} bits can have its carry added back")
    xorout ^= ones if inverted else 0
    finish: Finish = "negated" if negated else "plain"
    if xorout == ones and not negated:
        finish, xorout = "inverted", 0
    modulus = None if operation == "xor" else ones if carry else ones + 1
    model = ChecksumModel("", "", width, modulus, finish, of, start, carry, xorout, reflect)
    if model in _ALL:
        return _ALL[_ALL.index(model)]
    options = {key: hex(it) if type(it) is int else it for key, it in model.options().items()}
    name = "xor" if (operation, width) == ("xor", 8) else f"{operation}{width}"
    return replace(model, name=spell(name, **options), summary=_summary(model))


def _usual_unit(operation: str, width: int) -> str:
    if operation == "xor" and width in (16, 32):
        return f"be{width}"
    return "nibbles" if width == 4 else "bytes"


def _summary(model: ChecksumModel) -> str:
    order = "little" if model.of.startswith("le") else "big"
    words = model.of if model.word_bits <= 8 else f"{order}-endian {model.word_bits}-bit words"
    steps = [
        f"the {model.width}-bit {'sum' if model.modulus else 'XOR'} of the {words}",
        model.start and f"from {model.start:#x}",
        model.end_around and "with each carry added back",
        model.finish != "plain" and model.finish,
        model.xorout and f"XORed with {model.xorout:#x}",
        model.reflect and "with the bits of each byte and of the result reversed",
    ]
    return ", ".join(step for step in steps if isinstance(step, str))


def model_named(name: str, **options: Any) -> ChecksumModel:
    """Case, hyphens and spaces make no difference. The options are those of `single_sum`.

    >>> model_named("Fletcher-16").name, model_named("NMEA").name, model_named("lrc", start=1).name
    ('fletcher16', 'xor', 'sum8,start=0x1,negated')
    """
    if not isinstance(name, str):
        raise TypeError(f'a checksum has a name such as "xor"; this is {type(name).__name__}')
    key = _key(name)
    if model := _BY_KEY.get(key):
        if options and model.has_second_sum:
            raise InputError(f"{model.name} keeps two sums, and only a single sum has options")
        if options:
            return single_sum(model.operation, model.width, **model.options() | options)
        return model
    if single := _SINGLE_SUM.fullmatch(key):
        if int(single[2]) not in WIDTHS:
            raise InputError(f"{quote(name)} does not exist: it may have 1 to 8, 16, 24 or 32 bits")
        return single_sum(single[1], int(single[2]), **options)
    if key in _AMBIGUOUS:
        choices = "; ".join(f"{each} is {MODELS[each].summary}" for each in _AMBIGUOUS[key])
        raise InputError(f"several checksums are called {quote(name)}. Choose one: {choices}")
    hint = suggestion(name, MODELS)
    if key.startswith(("crc", "modbus")):
        hint = f"For a CRC, write crc:NAME. The checksums are {', '.join(MODELS)}"
    raise InputError(f"there is no checksum called {quote(name)}. {hint}")
