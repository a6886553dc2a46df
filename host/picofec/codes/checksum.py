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


class ChecksumCode(Stage):
    """A sum over the whole frame: sum8, xor, lrc, Fletcher's, Adler's, the Internet's and others.

    A message that ends inside a byte or a word is summed as if zeros filled it. They are not sent.
    A word is clean only with the very value that the encoder sends, so FF never stands for 00.

    >>> ChecksumCode("fletcher16").encode(b"abcde").hex()
    '6162636465c8f0'
    """

    family, example = "checksum", "checksum:fletcher16"
    only_checks = works_on_bytes = True
    since = "0.2.0"
    NAMES = NAMES
    selftest_specs = (
        "checksum:xor",
        "parity:8+checksum:lrc",  # it tells the stage before it what is lost
        "checksum:internet",
        "checksum:fletcher32,order=little",
        "checksum:adler32",
        "checksum:ubx",
    )

    def __init__(self, name: str, order: str = "big") -> None:
        if order not in ORDERS:
            raise InputError(f'`order=` is "big" or "little", not {order!r}')
        self.model = model_named(name)
        self.name, self.width = self.model.name, self.model.width
        self.order = order if self.width > 8 else "big"  # one byte has no order
        self.spec = spell(f"checksum:{self.name}", order=self.order != "big" and self.order)
        positions = np.arange(self.width).reshape(-1, 8)
        self._positions = (positions if self.order == "big" else positions[::-1]).ravel()

    @classmethod
    def firmware_class(cls) -> tuple[str, str]:
        return "fec.checksum", "Checksum"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        name = spec.take("name", positional=True)
        if name is None:
            spec.refuse(f"name one, as in {cls.example}. There are {', '.join(NAMES)}")
        for order in set(ORDERS) & set(spec.values):
            spec.refuse(f"write order={order}")
        return cls(name, spec.choice("order", ORDERS))

    def parameters(self) -> dict[str, Any]:
        return {"name": self.name, "order": self.order}

    def encoded_length(self, length: int) -> int:
        return length + self.width

    def compute(self, message: BitsLike) -> int:
        """The check value, whatever the order in which it is sent.

        >>> hex(ChecksumCode("fletcher32").compute(b"abcde"))
        '0xf04fc729'
        """
        return int(self.model.values(Bits.of(message).array()[None])[0])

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
