"""What every code offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray, Bits, BitsLike, BoolArray, read
from picofec.codes import _erased
from picofec.codes.geometry import Geometry, Shape
from picofec.codes.received import Erasures, erased_positions, message_length, unfilled
from picofec.codes.received import require_positions as require_positions
from picofec.parsing.spec import Family, Specified


class Status(StrEnum):
    """How a decode ends. Only an experiment, which knows what was sent, can say UNDETECTED.

    >>> Status.CORRECTED == "corrected"
    True
    """

    CLEAN = "clean"
    CORRECTED = "corrected"
    DETECTED = "detected"
    UNDETECTED = "undetected"


# In arrays and in the agent protocol, a status is its index in that list.
STATUSES = list(Status)
CLEAN, CORRECTED, DETECTED, UNDETECTED = range(4)


@dataclass(frozen=True)
class Decoded:
    """The result of decoding one word.

    >>> from picofec import code
    >>> code("hamming:7,4").decode("0011101")
    Decoded(message=Bits('1001'), status=<Status.CORRECTED: 'corrected'>, corrected=(4,))
    """

    message: Bits  # what is `detected` stays in it as it was received
    status: Status
    corrected: tuple[int, ...] = ()  # the positions of the received word that were changed


@dataclass(frozen=True)
class Frames:
    """Frames of one length, a row each, and what is known about the reliability of their bits."""

    bits: BitArray
    erased: BoolArray | None = None
    confidence: NDArray[np.float32] | None = None  # for soft decisions: 0 is none at all

    def map(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> "Frames":
        """Select or rearrange the bits, and what is known about them in the same way."""
        parts = (self.erased, self.confidence)
        return Frames(move(self.bits), *(None if part is None else move(part) for part in parts))

    def part(self, rows: slice) -> "Frames":
        """Those frames alone."""
        return self.map(lambda array: array[rows])

    def has_erasures(self) -> BoolArray:
        """For each frame, whether a bit of it is erased."""
        if self.erased is None:
            return np.zeros(len(self.bits), bool)
        return np.asarray(self.erased.any(axis=1))


@dataclass(frozen=True)
class DecodedFrames:
    """In `messages`, the bits that the decoder gave up on are marked as erased."""

    messages: Frames
    status: NDArray[np.uint8]

    @classmethod
    def of(cls, messages: Frames, corrected: BoolArray | bool, detected: BoolArray) -> Self:
        return cls(messages, np.where(detected, DETECTED, corrected).astype(np.uint8))

    def part(self, rows: slice) -> "DecodedFrames":
        """Those frames alone."""
        return DecodedFrames(self.messages.part(rows), self.status[rows])


class Code(Specified, ABC):
    """A code for messages of any length.

    `encode` and `decode` take one message. A family implements them for many frames at once,
    which is what makes simulations fast. `picofec.code` makes one from a spec.

    >>> from picofec import code
    >>> golay = code("golay:24")
    >>> golay.encoded_length(12), golay.corrects(12), golay.block.distance
    (24, 3, 8)
    """

    @abstractmethod
    def encoded_length(self, length: int) -> int:
        """The bits in the codeword of a message of `length` bits."""

    @abstractmethod
    def encode_frames(self, messages: BitArray) -> BitArray:
        """The codeword of each row of `messages`, which has a 0 or a 1 in each item."""

    @abstractmethod
    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        """Decode the codewords of messages of `length` bits."""

    @property
    @abstractmethod
    def stages(self) -> tuple["Stage", ...]:
        """The stages of a chain, in encoding order. A plain code is its only stage."""

    @property
    def block(self) -> Geometry | None:
        """Its size, if it codes each block by itself, so that a frame can be cut between two."""
        return None

    def corrects(self, length: int) -> int:
        """How many bit errors are always corrected, with a message of `length` bits."""
        return 0

    def takes(self, length: int) -> bool:
        """Whether a message can have so many bits."""
        return True

    def character_bits(self) -> int | None:
        """The bits in a character of `fec.uart`, if that has a program to send the code on pins."""
        return None

    @property
    def ignores_filling(self) -> bool:
        """Whether ones after a codeword's end, in its last byte, are usual and get no warning."""
        return self.stages[-1].filler == 1

    def encode(self, message: BitsLike) -> Bits:
        """The codeword.

        Args:
            message: Bytes, binary digits, or a list or an array of bits: see `Bits.of`.

        >>> from picofec import code
        >>> code("parity:4").encode([1, 0, 1, 1]), code("crc:modbus").encode(b"a").hex()
        (Bits('10111'), '617ea8')
        """
        return Bits.from_array(self.encode_frames(Bits.of(message).array()[None]))

    def decode(
        self,
        word: BitsLike,
        length: int | None = None,
        erasures: Erasures = (),
        *,
        erased_symbols: Erasures = (),
    ) -> Decoded:
        """The message, and whether errors were found and repaired.

        Args:
            word: As it was received. Bytes may end in filling.
            length: The bits in the message. By default a word in bytes has one of whole bytes.
            erasures: Bits that are known to be unreliable: their positions from 0, or a mask.
            erased_symbols: The same for bytes, or for smaller Reed-Solomon symbols.

        >>> from picofec import code
        >>> code("repeat:3,block=8").decode(b"a?a").message.data
        b'a'
        """
        received, length = self.as_received(word, length, erasures)
        size = received.bits.shape[1]
        given = [] if received.erased is None else np.flatnonzero(received.erased).tolist()
        if spread := _erased.bits(self, erased_symbols, size):
            received = Frames(received.bits, erasure_mask([*{*given, *spread}], size))
        result = self.report(received, self.decode_frames(received, length))
        if result.status is Status.DETECTED and not spread:
            _erased.warn_of_unit(self, given, size)
        return result

    def as_received(
        self, word: BitsLike, length: int | None, erasures: Erasures
    ) -> tuple[Frames, int]:
        """The arguments of `decode` as those of `decode_frames`."""
        word, in_bytes = read(word)
        if in_bytes:
            word, length = unfilled(self, word, length, "`length=`")
        length = self.message_length(len(word), length)
        return Frames(word.array()[None], erasure_mask(erasures, len(word))), length

    def report(self, received: Frames, decoded: DecodedFrames) -> Decoded:
        """The result for frames taken as one word: the worst status, and all the corrections."""
        status = STATUSES[decoded.status.max()]
        message = Bits.from_array(decoded.messages.bits)
        if status is Status.CLEAN:
            return Decoded(message, status)
        changed = self.encode_frames(decoded.messages.bits) ^ received.bits
        if len(changed) > 1:
            changed[decoded.status == CLEAN] = 0
        if status is Status.DETECTED:
            changed &= self.spared(decoded) | (decoded.status != DETECTED)[:, None]
        return Decoded(message, status, tuple(np.flatnonzero(changed != 0).tolist()))

    def spared(self, decoded: DecodedFrames) -> BoolArray | np.bool_:
        """The received bits that were decoded although their frame was `detected`."""
        return np.False_

    def message_length(self, size: int, stated: int | None = None) -> int:
        """The bits in the message of a codeword of `size` bits. Padding counts, unless `stated`."""
        return message_length(self, size, stated)

    def __repr__(self) -> str:
        return f"code({self.spec!r})"


class Stage(Family, Code):
    """A code of one family, as opposed to a chain.

    A family says here what the rest of picofec needs to know about it. Each default is safe.
    """

    only_reorders = False  # it adds no bits and repairs none, and one wrong bit stays one
    is_identity = False  # it changes nothing, so C leaves it out. A subclass must say so again
    only_checks = False  # it appends a check on the whole frame, and never changes the message
    check_polynomial: int | None = None  # over GF(2), if its check is the whole frame's remainder
    works_on_bytes = False  # given whole bytes, it needs no access to single bits
    messages_fare_alike: ClassVar[bool] = False  # under the same errors, as in a linear code
    filler = 0  # the bit that pads a short block. It is 1 in a code for flash, which erases to ones
    soft = False  # whether its decoder uses `Frames.confidence`

    # The module of `fec` with the class of the same name. By default it is named after the family.
    firmware_module: ClassVar[str] = ""
    since = ""  # the first version of the firmware that has this code, if not all do
    # Specs that take all paths through that class, and one to time. Each defaults to `example`.
    selftest_specs: ClassVar[tuple[str, ...]] = ()
    bench_spec: ClassVar[str] = ""
    effort: ClassVar[int] = 9  # of its decoder: of two codes of one size, advice takes the lesser

    @classmethod
    def firmware_class(cls) -> tuple[str, str]:
        """The module and the name of its class in the firmware."""
        return f"fec.{cls.firmware_module or cls.family}", cls.__name__

    @classmethod
    def shapes(cls) -> Iterable[Shape]:
        """The codes that advice may choose from. They must not send their padding."""
        return ()

    @classmethod
    def spec_of(cls, n: int, k: int) -> str:
        """The spec of a code among its `shapes`."""
        return f"{cls.family}:{n},{k}"

    @classmethod
    def accepts(cls, corrects: int) -> float:
        """A bound on the share of random words that a code with this `corrects` accepts."""
        return 1

    def codewords(self) -> BitArray | None:
        """The codeword of each message in turn, if it has blocks and there are few enough."""
        return None

    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The arguments of the firmware's class for this code: never a table or an answer."""

    @property
    def stages(self) -> tuple["Stage", ...]:
        return (self,)


def erasure_mask(positions: Erasures, size: int) -> BoolArray | None:
    """One frame's `Frames.erased`."""
    erased = erased_positions(positions, size)
    if not erased:
        return None
    mask = np.zeros((1, size), bool)
    mask[0, erased] = True
    return mask
