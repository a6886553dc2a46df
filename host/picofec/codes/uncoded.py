"""No protection."""

from typing import Any, Self

from picofec.algebra.bits import BitArray
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.spec import Spec


class Uncoded(Stage):
    """No protection: the codeword is the message."""

    family = example = spec = "none"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls()

    def parameters(self) -> dict[str, Any]:
        return {}

    def encoded_length(self, length: int) -> int:
        return length

    def encode_frames(self, messages: BitArray) -> BitArray:
        return messages

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        return DecodedFrames.of(received, False, received.has_erasures())
