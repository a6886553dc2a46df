"""A CRC as a code: the frame, and then its check value."""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import matrix, poly
from picofec.algebra.bits import BitArray, Bits, BitsLike, BoolArray, binary, low_bit_first, unstack
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.codes.crc_model import PARAMETERS, STM32, CrcModel
from picofec.codes.crc_notation import model_of
from picofec.errors import InputError
from picofec.parsing.spec import Spec, spell

MAX_CORRECTED = 65536  # bits in a codeword that `correct` repairs
_MANY, _SHORT = 32, 16384  # so many frames, of at most so many bits, are worth a matrix
ORDERS = "big", "little"
WORDS = 1, 2, 4  # bytes


class Crc(Stage):
    """A check value over the whole frame: a catalogue name, a polynomial, or a Rocksoft model.

    With `correct` it also repairs one bit, in codewords no longer than the polynomial's period.

    `order` is that of the check's bytes: "big" is top bit first, and "little" is low byte first,
    with any bits above the whole bytes last. By default it is "little" if the model has `refout`.

    With a `word` of 2 or 4, the message is little-endian words of so many bytes, and the top byte
    of each enters first. What follows the last whole word enters byte by byte.

    >>> from picofec import Bits, code
    >>> str(code("crc:g=110101").encode(Bits("1010001101")))
    '101000110101110'
    >>> code("crc:xmodem,order=little").encode(b"123456789").hex()[-4:]
    'c331'
    """

    family, example = "crc", "crc:CRC-16/MODBUS"
    messages_fare_alike = True
    selftest_specs = (
        "crc:CRC-16/XMODEM",
        "crc:CRC-32/ISO-HDLC",
        "crc:CRC-32/AUTOSAR",  # three turns on PIO
        "crc:width=32,poly=0xc7676da1",  # too many runs for PIO
        "crc:CRC-64/XZ",
        "crc:CRC-40/GSM",
        "crc:CRC-16/MODBUS,correct",
        "crc:CRC-11/FLEXRAY,correct",
        "crc:width=12,poly=0x80f,init=0x123,refin=false,refout=true,xorout=0x456,correct",
        "crc:width=24,poly=0x864cfb,init=0xb704ce,refin=true,refout=false,xorout=0x123456",
        "crc:CRC-11/FLEXRAY,order=little,correct",
        "crc:CRC-32/MPEG-2,word=4,order=little,correct",
        "crc:CRC-16/MODBUS,word=2,order=big",
        "crc:CRC-40/GSM,word=2",
    )
    bench_spec = "crc:CRC-32/ISO-HDLC"

    def __init__(
        self, model: CrcModel, correct: bool = False, order: str | None = None, word: int = 1
    ) -> None:
        if order not in (None, *ORDERS):
            raise InputError(f'`order=` is "big" or "little", not {order!r}')
        if word not in WORDS:
            raise InputError(f"`word=` counts bytes, and is 1, 2 or 4, not {word!r}")
        usual = "little" if model.refout else "big"
        self.model, self.correct, self.word = model, correct, int(word)
        self.only_checks, self.check_polynomial = not correct, model.generator
        self.works_on_bytes = model.width % 8 == 0
        self.order = order if order and model.width > 8 else usual  # one byte has no order
        # The arguments in which it departs from its model's usual layout.
        self.variant: dict[str, Any] = {}
        if self.word > 1:
            self.variant["word"] = self.word
        if self.order != usual:
            self.variant["order"] = self.order
        if self.variant:
            self.since = "0.2.0"
        self.spec = spell(f"crc:{_model_spec(model)}", **self.variant, correct=bool(correct))
        if correct and not model.poly & 1:
            raise InputError(
                f"{self} cannot correct: x divides its polynomial, so it has no period"
            )
        # Where each bit of the value, top bit first, is sent.
        positions = np.arange(model.width)
        groups = np.split(positions, range(model.width % 8, model.width, 8))
        self._order = np.concatenate(groups[::-1]) if self.order == "little" else positions

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        correct = spec.flag("correct")
        order, word = None, 1
        if spec.values[:1] == [STM32]:
            spec.values[0], order, word = "CRC-32/MPEG-2", "little", 4
        model = model_of(spec)
        for bare in set(ORDERS).intersection(spec.values):
            spec.refuse(f"for that byte order, write order={bare}")
        if (order := spec.take("order") or order) not in (None, *ORDERS):
            spec.refuse("write order=big for the top byte first, or order=little for the low byte")
        if (text := spec.take("word")) and (word := spec.whole_number("word", text)) not in WORDS:
            spec.refuse("word counts bytes, and is 1, 2 or 4. For 32-bit words, write word=4")
        return cls(model, correct, order, word)

    def parameters(self) -> dict[str, Any]:
        model = {key: getattr(self.model, key) for key in PARAMETERS}
        return model | {"correct": self.correct} | self.variant

    def encoded_length(self, length: int) -> int:
        return length + self.model.width

    def corrects(self, length: int) -> int:
        return int(self.correct and self.takes(length))

    def takes(self, length: int) -> bool:
        return not self.correct or self.encoded_length(length) <= self.longest_corrected

    def character_bits(self) -> int | None:
        if self.word > 1:
            raise InputError(
                f"{self} has no program for pins, where a CRC takes the bytes as they pass, and "
                f"not in words of {self.word}. Leave out `wire=`"
            )
        return 8 if self.model.width in (8, 16, 32) else None

    def compute(self, message: BitsLike, value: int | None = None) -> int:
        """The CRC as a number. To go on from earlier whole words, pass their CRC as `value`."""
        return self.model.compute(self.as_fed(Bits.of(message)), value)

    def spec_after(self, value: int | None) -> str:
        """That of a CRC which starts where this one has reached `value`."""
        model = self.model
        if value is not None:
            model = replace(model, init=model.register_for(value), names=())
        return Crc(model, word=self.word).spec

    def as_fed(self, message: Bits) -> Bits:
        """The message with its bytes in the order in which they enter the register."""
        if self.word == 1:
            return message
        data = np.frombuffer(message.data, np.uint8)
        return Bits(_top_byte_first(data, len(message), self.word).tobytes(), len(message))

    def entering(self, length: int) -> NDArray[np.int64]:
        """The positions of a message's bits, in the order in which they enter the register."""
        return _entering(length, self.model.refin, self.word)

    def trailers(self, messages: BitArray) -> BitArray:
        """The CRC of each row, as it is sent."""
        model, (frames, length) = self.model, messages.shape
        if frames >= _MANY and 0 < length <= _SHORT:
            of_zeros = binary(model.compute(Bits.from_int(0, length)), model.width)
            values = matrix.multiply(messages, _changes(model, length, self.word)) ^ of_zeros
        else:
            values = binary([self.compute(each) for each in unstack(messages)], model.width)
        return values.take(self._order, axis=1)

    def values(self, trailers: BitArray) -> BitArray:
        """Each CRC as a number, top bit first, from the order in which it is sent."""
        return trailers.take(self._order.argsort(), axis=1)

    def encode_frames(self, messages: BitArray) -> BitArray:
        self._require_period(messages.shape[1])
        return np.hstack([messages, self.trailers(messages)])

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        self._require_period(length)
        messages, trailers = np.hsplit(received.bits, [length])
        differences = self.trailers(messages) ^ trailers
        wrong, erased = np.asarray(differences.any(axis=1)), received.has_erasures()
        failed = wrong | erased
        if self.correct:
            messages, rows = messages.copy(), np.flatnonzero(wrong & ~erased)
            messages[rows], failed[rows] = self._repair(messages[rows], differences[rows])
        lost = failed[:, None].repeat(length, axis=1) if failed.any() else None
        return DecodedFrames.of(Frames(messages, lost), wrong, failed)

    def _repair(self, messages: BitArray, differences: BitArray) -> tuple[BitArray, BoolArray]:
        """An error in the bit that is i bits from the end leaves x^i in the register."""
        model, length = self.model, messages.shape[1]
        values = self.values(differences)
        registers = unstack(values[:, ::-1] if model.refout else values)
        powers = np.array([self._power_of.get(int(each), MAX_CORRECTED) for each in registers], int)
        failed = powers >= length + model.width
        rows = np.flatnonzero(~failed & (powers >= model.width))
        steps = length + model.width - 1 - powers[rows]
        if len(rows):
            messages[rows, self.entering(length)[steps]] ^= 1
        return messages, failed

    @cached_property
    def _power_of(self) -> dict[int, int]:
        """i for each remainder of x^i, up to the period."""
        found: dict[int, int] = {}
        for power, value in enumerate(poly.powers_of_x(self.model.generator, MAX_CORRECTED)):
            found.setdefault(value, power)
        return found

    @property
    def longest_corrected(self) -> int:
        """The most bits in a codeword that `correct` can repair."""
        return len(self._power_of)

    def _require_period(self, length: int) -> None:
        if not self.takes(length):
            most = self.longest_corrected
            limit = "picofec's limit" if most == MAX_CORRECTED else "the period of its polynomial"
            raise InputError(
                f"{self} can repair codewords of up to {most:,} bits, which is {limit}, and this "
                f"one has {self.encoded_length(length):,}. Use shorter frames, or drop `correct`"
            )


def _top_byte_first(items: NDArray[Any], length: int, word: int) -> NDArray[Any]:
    """`items`, one for each byte of `length` bits, with those of each whole word reversed."""
    in_words = length // (8 * word) * word
    return np.concatenate([items[:in_words].reshape(-1, word)[:, ::-1].ravel(), items[in_words:]])


def _entering(length: int, refin: bool, word: int) -> NDArray[np.int64]:
    positions = low_bit_first(length) if refin else np.arange(length)
    fed = _top_byte_first(np.arange((length + 7) // 8), length, word)
    return np.asarray(8 * fed[positions // 8] + positions % 8)


@lru_cache(maxsize=8)
def _changes(model: CrcModel, length: int, word: int) -> BitArray:
    """For each bit of a message, the bits of its CRC that flip with it."""
    powers = poly.powers_of_x(model.generator, model.width + length)
    rows = binary(powers[model.width :][::-1], model.width)
    rows = rows[_entering(length, model.refin, word).argsort()]
    return rows[:, ::-1] if model.refout else rows


def _model_spec(model: CrcModel) -> str:
    if model.names:
        return model.names[0]
    if model == CrcModel(model.width, model.poly):
        return f"g={model.generator:b}"
    return (
        f"width={model.width},poly={model.poly:#x},init={model.init:#x},"
        f"refin={model.refin},refout={model.refout},xorout={model.xorout:#x}"
    ).lower()
