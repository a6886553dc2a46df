"""The plain checksums, each as a few parameters, and the names that people have for them."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray
from picofec.errors import InputError, quote, suggestion

Numbers = NDArray[np.int64]
Finish = Literal["plain", "negated", "inverted", "second first", "second last"]


@dataclass(frozen=True)
class ChecksumModel:
    """A sum of the message's words, and how it becomes the check value.

    Fletcher's kind also keeps a second sum, of the first sum after each word.
    """

    name: str
    summary: str
    width: int
    modulus: int | None  # None if the words are XORed
    finish: Finish = "plain"
    word: Literal["u1", "<u2", ">u2"] = "u1"  # a byte, or two with the low or the high one first
    start: int = 0  # of the first sum
    end_around: bool = False  # a carry is added back in, so only zeros sum to 0

    @property
    def word_bits(self) -> int:
        return 8 * np.dtype(self.word).itemsize

    @property
    def has_second_sum(self) -> bool:
        return self.finish in ("second first", "second last")

    @property
    def sum_bits(self) -> int:
        """Those that each sum takes in the check value."""
        return self.width // 2 if self.has_second_sum else self.width

    def words(self, messages: BitArray) -> NDArray[np.uint8 | np.uint16]:
        """The words of each row. Zeros fill the last one."""
        data = np.packbits(messages, axis=1)
        if data.shape[1] % (self.word_bits // 8):
            data = np.pad(data, ((0, 0), (0, 1)))
        return np.ascontiguousarray(data).view(self.word)

    def sums(self, words: NDArray[np.uint8 | np.uint16]) -> tuple[Numbers, Numbers]:
        """The first and the second sum of each row. The second is 0 if it keeps none."""
        second = np.zeros(len(words), np.int64)
        if self.modulus is None:
            return np.bitwise_xor.reduce(words, axis=1).astype(np.int64), second
        total = self.start + words.sum(axis=1, dtype=np.int64)
        first = total % self.modulus
        if self.end_around:
            first[(first == 0) & (total > 0)] = self.modulus
        if self.has_second_sum:
            count = words.shape[1]
            times_added = np.arange(count, 0, -1) % self.modulus
            second = (count * self.start + words @ times_added) % self.modulus
        return first, second

    def values(self, messages: BitArray) -> Numbers:
        """The check value of each row."""
        first, second = self.sums(self.words(messages))
        ones = (1 << self.width) - 1
        match self.finish:
            case "plain":
                return first
            case "negated":
                return -first & ones
            case "inverted":
                return first ^ ones
            case "second first":
                return second << self.sum_bits | first
            case "second last":
                return first << self.sum_bits | second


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
        word="<u2",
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
        word=">u2",
        end_around=True,
    ),
    ChecksumModel(
        "sum8-inverted", "the one's complement of the sum of the bytes", 8, 256, "inverted"
    ),
    ChecksumModel("ubx", "Fletcher's two sums of the bytes, modulo 256", 16, 256, "second last"),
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
    is_checksum = _key(text.partition(",")[0]) in map(_key, MODELS)
    return f"checksum:{text}" if is_checksum else text


def model_named(name: str) -> ChecksumModel:
    """Case, hyphens and spaces make no difference.

    >>> model_named("Fletcher-16").name, model_named("NMEA").name
    ('fletcher16', 'xor')
    """
    if not isinstance(name, str):
        raise TypeError(f'a checksum has a name such as "xor"; this is {type(name).__name__}')
    key = _key(name)
    if key in _BY_KEY:
        return _BY_KEY[key]
    if key in _AMBIGUOUS:
        choices = "; ".join(f"{each} is {MODELS[each].summary}" for each in _AMBIGUOUS[key])
        raise InputError(f"several checksums are called {quote(name)}. Choose one: {choices}")
    hint = suggestion(name, MODELS)
    if key.startswith(("crc", "modbus")):
        hint = f"For a CRC, write crc:NAME. The checksums are {', '.join(MODELS)}"
    raise InputError(f"there is no checksum called {quote(name)}. {hint}")
