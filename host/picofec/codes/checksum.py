"""A plain checksum as a code: the frame, and then its check value."""

from typing import Any, Self

import numpy as np

from picofec.algebra.bits import BitArray, Bits, BitsLike, binary
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.codes.checksum_model import MODELS, model_named
from picofec.codes.crc import ORDERS
from picofec.errors import InputError
from picofec.parsing.spec import Spec, spell

NAMES = tuple(MODELS)
_SWITCHES = "carry", "negated", "inverted", "reflect"


class ChecksumCode(Stage):
    """A sum over the whole frame: sum8, xor, lrc, Fletcher's, Adler's, the Internet's and others.

    A message that ends inside a byte or a word is summed as if zeros filled it. They are not sent.
    A word is clean only with the very value that the encoder sends, so FF never stands for 00.

    sumN and xorN have N bits, and a single sum takes the options `of`, `start`, `carry`,
    `negated`, `inverted`, `xorout` and `reflect`.

    >>> ChecksumCode("fletcher16").encode(b"abcde").hex()
    '6162636465c8f0'
    >>> ChecksumCode("sum16", negated=True).spec
    'checksum:sum16,negated'
    """

    family, example = "checksum", "checksum:fletcher16"
    only_checks = True
    since = "0.2.0"
    NAMES = NAMES
    selftest_specs = (
        "checksum:xor",
        "parity:8+checksum:lrc",  # it tells the stage before it what is lost
        "checksum:internet",
        "checksum:fletcher32,order=little",
        "checksum:adler32",
        "checksum:ubx",
        "checksum:lin",
        "checksum:xor16",
        "checksum:xor4,start=0x9",
        "checksum:sum7,start=0x55,negated,reflect",
        "checksum:sum32,of=le32,start=0xfedcba98,xorout=0x89abcdef,reflect,order=little",
    )

    def __init__(self, name: str, order: str = "big", **options: Any) -> None:
        if order not in ORDERS:
            raise InputError(f'`order=` is "big" or "little", not {order!r}')
        self.model = model_named(name, **options)
        self.name, self.width = self.model.name, self.model.width
        self.order = order if self.width > 8 else "big"  # one byte has no order
        self.spec = spell(f"checksum:{self.name}", order=self.order != "big" and self.order)
        self.works_on_bytes = self.width % 8 == 0
        if self.name == "lin" or self.name not in NAMES:
            self.since = "0.3.0"
        positions = np.arange(self.width).reshape(-1, min(self.width, 8))
        self._positions = (positions if self.order == "big" else positions[::-1]).ravel()

    @classmethod
    def firmware_class(cls) -> tuple[str, str]:
        return "fec.checksum", "Checksum"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        options: dict[str, Any] = {}
        for key in _SWITCHES:  # one that is off counts too, as in lin,carry=false
            is_given, is_on = spec.has(key), spec.flag(key)
            if is_given or is_on:
                options[key] = is_on
        for key in "start", "xorout":
            if text := spec.take(key):
                options[key] = spec.whole_number(key, text)
        if unit := spec.take("of"):
            options["of"] = unit
        name = spec.take("name", positional=True)
        if name is None:
            spec.refuse(f"name one, as in {cls.example}. There are {', '.join(NAMES)}")
        for order in set(ORDERS) & set(spec.values):
            spec.refuse(f"write order={order}")
        return cls(name, spec.choice("order", ORDERS), **options)

    def parameters(self) -> dict[str, Any]:
        options = {} if self.name in NAMES else self.model.options()
        return {"name": self.name.partition(",")[0], "order": self.order} | options

    def encoded_length(self, length: int) -> int:
        return length + self.width

    def compute(self, message: BitsLike, value: int | None = None) -> int:
        """The check as a number. To go on from earlier whole words, pass their check as `value`.

        >>> hex(ChecksumCode("fletcher32").compute(b"abcde"))
        '0xf04fc729'
        """
        return int(self.model.values(Bits.of(message).array()[None], value)[0])

    def spec_after(self, value: int | None) -> str:
        """That of a sum which starts where this one has reached `value`. Two sums have none."""
        if value is None or self.model.has_second_sum:
            return self.spec
        start = int(self.model.sums(np.zeros((1, 0), np.uint8), value)[0][0])
        options = self.model.options() | {"start": start}
        return ChecksumCode(f"{self.model.operation}{self.width}", self.order, **options).spec

    def trailers(self, messages: BitArray) -> BitArray:
        """The checksum of each row, as it is sent."""
        return binary(self.model.values(messages), self.width).take(self._positions, axis=1)

    def encode_frames(self, messages: BitArray) -> BitArray:
        return np.hstack([messages, self.trailers(messages)])

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        messages, trailers = np.hsplit(received.bits, [length])
        failed = (self.trailers(messages) != trailers).any(axis=1) | received.has_erasures()
        lost = failed[:, None].repeat(length, axis=1) if failed.any() else None
        return DecodedFrames.of(Frames(messages, lost), False, failed)
