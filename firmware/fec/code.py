"""What every code offers."""

from builtins import bytearray, len

from fec import DECLINED, DETECTED, const, kernels
from fec._parts.buffers import count_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Self, TypeVar

    from fec.types import Buffer, Kernel, Readable

    T = TypeVar("T")

_LONGEST = const(1 << 27)  # bits of a codeword. Viper would cut a size beyond 32 bits short
_SIZES = const(32)  # of codewords, for which `decode` remembers the length of the message

_masks = kernels.load("masks")
_clear = _masks.clear
PORTABLE = not kernels.native  # then a buffer must be made `indexable` for the kernels
if PORTABLE:
    from fec._parts import views

_entry: "Any" = views if PORTABLE else kernels.load("entry")
guard, size_of = _entry.guard, count_bytes
_run: "Callable[..., int]" = _entry.run


class NoProgram(ValueError):
    """A code cannot run on PIO. The message says why."""


class Code:
    """A code for messages of any number of bits, packed top bit first.

    `length` always counts the bits of the message. A codeword takes `encoded_length(length)`
    bits, and a last partial byte is filled with zeros. A buffer of any type counts as the bytes
    that it holds. An output must not overlap another buffer.

    A family supplies the general path, `_encode` and `_decode`. It may also `_use` kernels, which
    come first for a frame without erasures, and may answer DECLINED.
    """

    engine = "cpu"
    k = 0  # message bits in a block, if each block is coded by itself
    _only_checks = False  # whether it corrects nothing, and gives up on a word with any erasure
    _kernel_with_lost = True  # whether the decoding kernel comes first even if `lost` is wanted
    _length: int | None = None  # that of the last message, for which `_measure` has run
    _lengths_by_size: dict[int, int] | None = None
    _sending: "tuple[Any, ...]"
    _receiving: "tuple[Any, ...]"
    _erased_given: "Readable | None"
    _lost_wanted: "Buffer | None"

    def __new__(cls, *arguments: object, **options: object) -> "Self":
        self = super().__new__(cls)
        self._use(None, None, None, None, self.encoded_length)  # a subclass may have no k yet
        self._erased_given = self._lost_wanted = None
        # Looking a method up costs 400 cycles for each class on the way.
        self.encode_into, self.decode_into = self.encode_into, self.decode_into  # type: ignore[method-assign]
        return self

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
            length = self._whole_length(size_of(word))
        else:
            require(word, length)  # no codeword is shorter than its message
        out = bytearray((length + 7) >> 3)
        if erased is None:  # one more argument would be costly: see `decode_into`
            return out, self.decode_into(out, word, length)
        return self._decode_erased(out, word, length, erased)

    def encode_into(self, out: "Buffer", data: "Readable", length: int | None = None) -> int:
        """Write the codeword to `out` and return its bits. Allocates nothing."""
        return _run(self._sending, out, data, length)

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
        # MicroPython takes a frame of over 11 words from the heap, for 4,000 to 17,000 cycles.
        # One more argument to either call would make it so.
        if erased is None and lost is None:
            return _run(self._receiving, out, word, length)
        self._erased_given, self._lost_wanted = erased, lost
        return self._decode_generally(out, word, length)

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
        self._word_bits = bounded(self.encoded_length(bounded(length)))
        self._word_bytes = (self._word_bits + 7) >> 3
        self._message_bytes = (length + 7) >> 3
        self._length = length

    def _use(
        self,
        encoder: "Kernel | None",
        encoding: object,
        decoder: "Kernel | None",
        decoding: object,
        checks: "int | Callable[[int], int]",
    ) -> None:
        """Choose a kernel for each direction, and what it is given as its plan.

        A codeword must be the message and `checks` bits for every `k` begun; or once, if k is 0.
        For any other code, `checks` is a function that does what `encoded_length` does.
        """
        k = -1 if callable(checks) else self.k
        self._sending = self._encode_generally, encoder, encoding, k, checks, False
        self._receiving = self._decode_generally, decoder, decoding, k, checks, True

    def _decode_erased(
        self, out: bytearray, word: "Readable", length: int, erased: "Readable"
    ) -> tuple[bytearray, int]:
        return out, self.decode_into(out, word, length, erased)

    def _encode_generally(self, out: "Buffer", data: "Readable", length: int | None) -> int:
        if length is None:
            length = 8 * size_of(data)
        if length != self._length:
            self._measure(length)
        size = self._word_bytes
        guard(out, size, data, self._message_bytes)
        if PORTABLE:
            out, data = views.indexable(out), views.indexable(data)
        _, kernel, plan, _, _, _ = self._sending
        if not kernel or kernel(out, data, plan, length) == DECLINED:
            _clear(out, size)
            self._encode(out, data, length)
        return self._word_bits

    def _decode_generally(self, out: "Buffer", word: "Readable", length: int | None) -> int:
        erased, lost = self._erased_given, self._lost_wanted
        self._erased_given = self._lost_wanted = None
        if length is None:
            length = 8 * size_of(out)
        if length != self._length:
            self._measure(length)
        size, word_size, sent = self._message_bytes, self._word_bytes, self._word_bits
        guard(out, size, word, word_size)
        if erased is not None:
            guard(out, size, erased, word_size)
        if lost is not None:
            guard(lost, size, out, size)
            guard(lost, size, word, word_size)
            if erased is not None:
                guard(lost, size, erased, word_size)
        if PORTABLE:
            out, word = views.indexable(out), views.indexable(word)
            erased, lost = views.indexable(erased), views.indexable(lost)
        if lost is not None:
            _clear(lost, size)
        if erased is not None and _masks.find(erased, 0, sent) == sent:
            erased = None
        _, kernel, plan, _, _, _ = self._receiving
        if kernel and erased is None and (lost is None or self._kernel_with_lost):
            status: int = kernel(out, word, plan, length)
            if status == DETECTED and lost is not None:
                return self._tell_lost(out, word, length, lost)
            if status != DECLINED:
                return status
        _clear(out, size)
        return self._decode(out, word, length, erased, lost)

    def _tell_lost(self, out: "Buffer", word: "Readable", length: int, lost: "Buffer") -> int:
        """Mark the zeroed `lost` after a kernel has said DETECTED, but not of which blocks."""
        if length <= self.k:
            return give_up(lost, 0, length)
        if length != self._length:
            self._measure(length)
        _clear(out, self._message_bytes)
        return self._decode(out, word, length, None, lost)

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

    def _whole_length(self, size: int) -> int:
        """`_message_size` in bits, searched for once."""
        known = self._lengths_by_size
        if known is None or len(known) > _SIZES:
            known = self._lengths_by_size = {}
        if size not in known:
            known[size] = 8 * self._message_size(size)
        return known[size]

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


def bounded(length: int) -> int:
    """A length that a buffer could hold. The shift refuses all but an integer."""
    if unsigned(length) >> 3 > _LONGEST >> 3:
        raise ValueError("a buffer is too short: it cannot hold %d bits" % length)
    return length


def require(buf: "Readable", length: int) -> None:
    """Guard a kernel, which would read or write beyond a buffer unchecked."""
    if length < 0 or (length + 7) >> 3 > size_of(buf):
        raise ValueError("a buffer of %d bytes cannot hold %d bits" % (size_of(buf), length))


def flag(name: str, value: object) -> bool:
    """A switch. Taking any true value would read "false", or a misplaced "pio", as on."""
    if value not in (False, True, None):
        raise ValueError("%s must be True or False, not %r" % (name, value))
    return bool(value)


def give_up(lost: "Buffer | None", at: int, length: int) -> int:
    """Note that `length` message bits from `at` on may be wrong."""
    if lost is not None:
        _masks.mark(lost, at, length)
    return DETECTED


def degree(poly: int) -> int:
    """Of a polynomial over GF(2). MicroPython has no `bit_length`."""
    return len(bin(poly)) - 3


def parity(value: int) -> int:
    return bin(value).count("1") & 1


def reflect(value: int, width: int) -> int:
    """The low `width` bits in the opposite order. A polynomial's top term may stand above them."""
    return int("".join(reversed(bin(value | 1 << width)[3:])), 2)


def __getattr__(name: str) -> "Any":
    """`core` and `bits`, the kernels for bit strings, take RAM only once they are imported."""
    if name not in ("bits", "core"):
        raise AttributeError(name)
    return kernels.load(name)
