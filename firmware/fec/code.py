"""What every code offers."""

from fec import DETECTED, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Self, TypeVar

    from fec.types import Buffer, Readable

    T = TypeVar("T")

bits = kernels.load("bits")
_clear = bits.clear
PORTABLE = not kernels.native  # then a buffer must be made `indexable` for the kernels
if PORTABLE:
    from fec.buffers import count_bytes
    from fec.views import guard as guard
    from fec.views import indexable

    size_of = count_bytes
else:
    _checks = kernels.load("guard")
    guard, size_of = _checks.guard, _checks.size_of


class NoProgram(ValueError):
    """A code cannot run on PIO. The message says why."""


class Code:
    """A code for messages of any number of bits, packed top bit first.

    `length` always counts the bits of the message. A codeword takes `encoded_length(length)`
    bits, and a last partial byte is filled with zeros. A buffer of any type counts as the bytes
    that it holds. An output must not overlap another buffer.
    """

    engine = "cpu"
    k = 0  # message bits in a block, if each block is coded by itself
    _length: int | None = None  # that of the last message, for which `_measure` has run

    def encoded_length(self, length: int) -> int:
        """The bits in the codeword of a message of `length` bits."""
        raise NotImplementedError

    def encode(self, data: "Readable", length: int | None = None) -> bytearray:
        """The codeword of `data`, or of its first `length` bits."""
        if length is None:
            length = 8 * size_of(data)
        else:
            require(data, length)
        if length != self._length:
            self._measure(length)
        out = bytearray(self._word_bytes)
        self.encode_into(out, data, length)
        return out

    def decode(
        self, word: "Readable", length: int | None = None, erased: "Readable | None" = None
    ) -> tuple[bytearray, int]:
        """The message and a status. With no `length`, the message is taken to be whole bytes."""
        if length is None:
            length = 8 * self._message_size(size_of(word))
        else:
            require(word, length)  # no codeword is shorter than its message
        out = bytearray((length + 7) >> 3)
        return out, self.decode_into(out, word, length, erased)

    def encode_into(self, out: "Buffer", data: "Readable", length: int | None = None) -> int:
        """Write the codeword to `out` and return its bits. Allocates nothing."""
        if length is None:
            length = 8 * size_of(data)
        if length != self._length:
            self._measure(length)
        size = self._word_bytes
        guard(out, size, data, self._message_bytes)
        if PORTABLE:
            out, data = indexable(out), indexable(data)
        _clear(out, size)
        self._encode(out, data, length)
        return self._word_bits

    def decode_into(
        self,
        out: "Buffer",
        word: "Readable",
        length: int | None = None,
        erased: "Readable | None" = None,
        lost: "Buffer | None" = None,
    ) -> int:
        """Write the message to `out`, by default all of it, and return a status.

        `erased` has a bit set for each unreliable bit of `word`. `lost` gets a bit set for each
        message bit that was given up on and is passed on as received. Allocates nothing.
        """
        if length is None:
            length = 8 * size_of(out)
        if length != self._length:
            self._measure(length)
        size, word_size = self._message_bytes, self._word_bytes
        guard(out, size, word, word_size)
        if erased is not None:
            guard(out, size, erased, word_size)
        if lost is not None:
            guard(lost, size, out, size)
            guard(lost, size, word, word_size)
            if erased is not None:
                guard(lost, size, erased, word_size)
        if PORTABLE:
            out, word = indexable(out), indexable(word)
            erased, lost = indexable(erased), indexable(lost)
        _clear(out, size)
        if lost is not None:
            _clear(lost, size)
        if erased is not None:
            sent = self._word_bits
            if bits.find(erased, 8 * bits.skip_zeros(erased, 0, sent >> 3), sent) == sent:
                erased = None
        return self._decode(out, word, length, erased, lost)

    def close(self) -> None:
        """Give back any PIO and DMA resources. The code takes them again if it is used again."""

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _measure(self, length: int) -> None:
        """Work out what depends on the length alone. Frames tend to keep theirs.

        A constructor calls this once, since making the attributes later would allocate.
        """
        self._message_bytes = (unsigned(length) + 7) >> 3  # first: it refuses all but an integer
        self._word_bits = self.encoded_length(length)
        self._word_bytes = (self._word_bits + 7) >> 3
        self._length = length

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        """Encode into the zeroed `out`. Sizes have been checked."""
        raise NotImplementedError

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Decode into the zeroed `out` and `lost`. `erased` is None unless a bit is set in it."""
        raise NotImplementedError

    def _on_pio(self, engine: str, build: "Callable[[], T] | None" = None) -> "T | None":
        """What `build` makes, if `engine` calls for PIO and the code has a program; else None."""
        if engine not in ("cpu", "pio", "auto"):
            raise ValueError("engine must be cpu, pio or auto")
        if engine == "cpu":
            return None
        try:
            if build is None:
                raise NoProgram("this family has no PIO program")
            made = build()
        except NoProgram:
            if engine == "pio":
                raise
            return None
        self.engine = "pio"
        return made

    def _message_size(self, size: int) -> int:
        """The most bytes that a message can have whose codeword has `size` bytes."""
        low, high = 0, size
        while low < high:
            middle = (low + high + 1) >> 1
            if self.encoded_length(8 * middle) <= 8 * size:
                low = middle
            else:
                high = middle - 1
        if (self.encoded_length(8 * low) + 7) >> 3 != size:
            raise ValueError("no message of whole bytes encodes to %d bytes: give length" % size)
        return low


def unsigned(length: int) -> int:
    if length < 0:
        raise ValueError("a length cannot be negative")
    return length


def require(buf: "Readable", length: int) -> None:
    """Guard a kernel, which would read or write beyond a buffer unchecked."""
    if not 0 <= length <= 8 * size_of(buf):
        raise ValueError("a buffer of %d bytes cannot hold %d bits" % (size_of(buf), length))


def flag(name: str, value: object) -> bool:
    """A switch. Taking any true value would read "false", or a misplaced "pio", as on."""
    if value not in (False, True, None):
        raise ValueError("%s must be True or False, not %r" % (name, value))
    return bool(value)


def give_up(lost: "Buffer | None", at: int, length: int) -> int:
    """Note that `length` message bits from `at` on are not to be trusted."""
    if lost is not None:
        bits.mark(lost, at, length)
    return DETECTED


def degree(poly: int) -> int:
    """Of a polynomial over GF(2). MicroPython has no `bit_length`."""
    return len(bin(poly)) - 3


def parity(value: int) -> int:
    return bin(value).count("1") & 1


def reflect(value: int, width: int) -> int:
    """The low `width` bits in the opposite order. A polynomial's top term may stand above them."""
    return int("".join(reversed(bin(value | 1 << width)[3:])), 2)
