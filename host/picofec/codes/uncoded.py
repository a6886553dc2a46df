"""No protection."""

from collections.abc import Iterator
from typing import Any, Self

from picofec.algebra.bits import BitArray
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.codes.geometry import Geometry, Shape
from picofec.parsing.spec import Spec


class Uncoded(Stage):
    """No protection: the codeword is the message."""

    family = example = spec = "none"
    is_identity = only_reorders = messages_fare_alike = True
    firmware_module, effort = "uncoded", 0

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls()

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        yield Shape(0, 1, range(1, 256), symbol_bits=8)

    @classmethod
    def spec_of(cls, n: int, k: int) -> str:
        return cls.spec

    @property
    def block(self) -> Geometry:
        return Geometry(1, 1, 1)

    def parameters(self) -> dict[str, Any]:
        return {}

    def encoded_length(self, length: int) -> int:
        return length

    def encode_frames(self, messages: BitArray) -> BitArray:
        return messages

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        return DecodedFrames.of(received, False, received.has_erasures())
