"""Plain checksums: sums, XOR, and those of Fletcher, Adler and the Internet."""

from array import array
from builtins import bytearray, bytes, len

from fec import const, kernels
from fec.code import PORTABLE, Code, give_up, require, size_of, unsigned

if PORTABLE:
    from fec._parts.views import indexable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

# What is summed, and how the sums become the value, as the kernel numbers them.
_BYTES = const(0)
_LITTLE_WORDS = const(1)
_BIG_WORDS = const(2)
_PLAIN = const(0)
_NEGATED = const(1)
_INVERTED = const(2)
_SECOND_FIRST = const(3)
_SECOND_LAST = const(4)
_JOBS = const(4)  # to encode, decode, compute and continue

# Each has its name, width, modulus (0 for XOR), words, finish, and the start of its first sum.
_MODELS = (
    ("sum8", 8, 256, _BYTES, _PLAIN, 0),
    ("sum16", 16, 65536, _BYTES, _PLAIN, 0),
    ("lrc", 8, 256, _BYTES, _NEGATED, 0),
    ("xor", 8, 0, _BYTES, _PLAIN, 0),
    ("fletcher16", 16, 255, _BYTES, _SECOND_FIRST, 0),
    ("fletcher32", 32, 65535, _LITTLE_WORDS, _SECOND_FIRST, 0),
    ("adler32", 32, 65521, _BYTES, _SECOND_FIRST, 1),
    ("internet", 16, 65535, _BIG_WORDS, _INVERTED, 0),
    ("sum8-inverted", 8, 256, _BYTES, _INVERTED, 0),
    ("ubx", 16, 256, _BYTES, _SECOND_LAST, 0),
)

_run = kernels.load("checksum").run_checksum


class Checksum(Code):
    """The codeword is the message and then its checksum, high byte first unless `order` is little.

    A message that ends inside a byte or a word is summed as if zeros filled it. They are not sent.

    >>> hex(Checksum("fletcher16").compute(b"abcde"))
    '0xc8f0'
    """

    _only_checks = True

    def __init__(self, name: str, order: str = "big", *, engine: str = "cpu") -> None:
        if order not in ("big", "little"):
            raise ValueError("order must be big or little, not %r" % (order,))
        model = _model(name)
        self.width = model[0]
        self._on_pio(engine)
        self._measure(0)
        encoding, self._decoding, self._computing, self._continuing = (
            array("I", (job, order == "little") + model) for job in range(_JOBS)
        )
        self._use(_run, encoding, _run, self._decoding, self.width)

    def compute(self, data: "Readable", length: int | None = None, value: int | None = None) -> int:
        """The checksum of `data`, or of its first `length` bits.

        To go on from earlier whole bytes, pass their checksum as `value`. For fletcher32 and
        internet, which sum pairs of bytes, the number of those must be even.
        """
        if length is None:
            plain = data.__class__ is bytes or data.__class__ is bytearray
            length = 8 * (len(data) if plain else size_of(data))
        else:
            require(data, length)
        if value is not None and value >> self.width:
            raise ValueError("value must be an unsigned checksum of %d bits" % self.width)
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


def _model(name: str) -> tuple[int, ...]:
    wanted = str(name).lower().replace("-", "")
    for model in _MODELS:
        if model[0].replace("-", "") == wanted:
            return model[1:]
    names = ", ".join(model[0] for model in _MODELS)
    raise ValueError("there is no checksum called %r. Choose from %s" % (name, names))
