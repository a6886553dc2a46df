"""Plain checksums: sums, XOR, and those of Fletcher, Adler and the Internet."""

from array import array
from builtins import bytearray, bytes, len

from fec import const, kernels
from fec.code import PORTABLE, Code, flag, give_up, reflect, require, size_of, unsigned

if PORTABLE:
    from fec._parts.views import indexable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

# What is summed, and how the sums become the value, as the kernel numbers them.
_UNITS = ("bytes", "nibbles", "le16", "be16", "le32", "be32")
_BYTES = const(0)
_LE16 = const(2)
_BE16 = const(3)
_PLAIN = const(0)
_NEGATED = const(1)
_SECOND_FIRST = const(2)
_SECOND_LAST = const(3)
_JOBS = const(4)  # to encode, decode, compute and continue

_WIDTHS = (1, 2, 3, 4, 5, 6, 7, 8, 16, 24, 32)
_NO_OPTIONS = (None, 0, 0, False, False, False, False)

# Each has its name, width, modulus (0 for XOR), unit, finish, start, xorout, carry and reflect.
# A single sum has all ones for its modulus, and reduces by that only with a carry.
_MODELS = (
    ("sum8", 8, 255, _BYTES, _PLAIN, 0, 0, 0, 0),
    ("sum16", 16, 65535, _BYTES, _PLAIN, 0, 0, 0, 0),
    ("lrc", 8, 255, _BYTES, _NEGATED, 0, 0, 0, 0),
    ("xor", 8, 0, _BYTES, _PLAIN, 0, 0, 0, 0),
    ("fletcher16", 16, 255, _BYTES, _SECOND_FIRST, 0, 0, 0, 0),
    ("fletcher32", 32, 65535, _LE16, _SECOND_FIRST, 0, 0, 0, 0),
    ("adler32", 32, 65521, _BYTES, _SECOND_FIRST, 1, 0, 0, 0),
    ("internet", 16, 65535, _BE16, _PLAIN, 0, 0xFFFF, 1, 0),
    ("sum8-inverted", 8, 255, _BYTES, _PLAIN, 0, 0xFF, 0, 0),
    ("ubx", 16, 256, _BYTES, _SECOND_LAST, 0, 0, 0, 0),
    ("lin", 8, 255, _BYTES, _PLAIN, 0, 0xFF, 1, 0),
)

_run = kernels.load("checksum").run_checksum


class Checksum(Code):
    """The codeword is the message and then its checksum, high byte first unless `order` is little.

    A message that ends inside a byte or a word is summed as if zeros filled it. They are not sent.

    The names sumN and xorN, for a check of N bits, take the options: `of` is "nibbles", "bytes",
    "be16", "le16", "be32" or "le32", and the sum goes from `start`, with its `carry` added back.
    It is then `negated`, `inverted`, and XORed with `xorout`. `reflect` reverses the bits of each
    byte before all that, and those of the check after it.

    >>> hex(Checksum("fletcher16").compute(b"abcde"))
    '0xc8f0'
    >>> hex(Checksum("sum16", start=1, negated=True).compute(b"ab"))
    '0xff3c'
    """

    _only_checks = True

    def __init__(
        self,
        name: str,
        order: str = "big",
        *,
        of: str | None = None,
        start: int = 0,
        xorout: int = 0,
        negated: bool = False,
        inverted: bool = False,
        carry: bool = False,
        reflect: bool = False,
        engine: str = "cpu",
    ) -> None:
        if order not in ("big", "little"):
            raise ValueError("order must be big or little, not %r" % (order,))
        options = of, start, xorout, negated, inverted, carry, reflect
        model = (options == _NO_OPTIONS and _named(name)) or _single_sum(name, *options)
        self.width, self._reflects = model[0], reflect
        self._on_pio(engine)
        self._measure(0)
        encoding, self._decoding, self._computing, self._continuing = (
            array("I", (job, order == "little") + model) for job in range(_JOBS)
        )
        self._use(_run, encoding, _run, self._decoding, self.width)

    def compute(self, data: "Readable", length: int | None = None, value: int | None = None) -> int:
        """The checksum of `data`, or of its first `length` bits.

        To go on from earlier whole bytes, pass their checksum as `value`. If it sums words, as
        fletcher32 and internet do, those must be whole words.
        """
        if length is None:
            plain = data.__class__ is bytes or data.__class__ is bytearray
            length = 8 * (len(data) if plain else size_of(data))
        else:
            require(data, length)
        if value is not None and value >> self.width:
            raise ValueError("value must be an unsigned checksum of %d bits" % self.width)
        if value and self._reflects:
            value = reflect(value, self.width)
        if PORTABLE:
            data = indexable(data)
        return _run(
            value or 0, data, self._computing if value is None else self._continuing, length
        )

    def encoded_length(self, length: int) -> int:
        return unsigned(length) + self.width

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
        _run(out, word, self._decoding, length)
        return give_up(lost, 0, length)


def _named(name: str) -> tuple[int, ...]:
    wanted = str(name).lower().replace("-", "")
    for model in _MODELS:
        if model[0].replace("-", "") == wanted:
            return model[1:]
    return ()


def _single_sum(
    name: str, of: str | None, start: int, xorout: int, *switches: bool
) -> tuple[int, ...]:
    negated, inverted, carry, reflects = (flag("a switch", each) for each in switches)
    kind, digits = str(name).lower()[:3], str(name)[3:] or "8"
    if kind not in ("sum", "xor") or digits not in map(str, _WIDTHS):
        raise ValueError(
            "there is no checksum called %r with such options. Choose from %s; or, with options, "
            "sumN or xorN of up to 8, 16, 24 or 32 bits" % (name, ", ".join(m[0] for m in _MODELS))
        )
    width = int(digits)
    ones = (1 << width) - 1
    if of is None:
        of = "nibbles" if width == 4 else "bytes"
        if kind == "xor" and width in (16, 32):
            of = "be%d" % width
    if of not in _UNITS:
        raise ValueError("of must be one of %s, not %r" % (", ".join(_UNITS), of))
    if (start | xorout) >> width:
        raise ValueError("start and xorout must be unsigned numbers of %d bits" % width)
    if carry and (kind == "xor" or width > 16 or of.endswith("32")):
        raise ValueError("only a sum of up to 16 bits can have its carry added back")
    modulus, finish = ones if kind == "sum" else 0, _NEGATED if negated else _PLAIN
    xorout ^= ones if inverted else 0
    return width, modulus, _UNITS.index(of), finish, start, xorout, carry, reflects
