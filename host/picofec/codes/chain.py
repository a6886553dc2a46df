"""Codes in series."""

from collections.abc import Iterator

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.codes.base import CLEAN, DETECTED, Code, DecodedFrames, Frames, Stage


class Chain(Code):
    """Stages in encoding order. What one gives up on reaches the one before it as erasures.

    >>> from picofec import Bits, code
    >>> chain = code("crc:g=1011+hamming:7,4")
    >>> chain.decode(chain.encode(Bits("1001")).flip(2, 9)).corrected
    (2, 9)
    """

    def __init__(self, *stages: Code) -> None:
        self._stages = tuple(link for stage in stages for link in stage.stages)
        self.spec = "+".join(stage.spec for stage in stages)

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self._stages

    def encoded_length(self, length: int) -> int:
        for stage in self.stages:
            length = stage.encoded_length(length)
        return length

    def encode_frames(self, messages: BitArray) -> BitArray:
        for stage in self.stages:
            messages = stage.encode_frames(messages)
        return messages

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        touched, detected = np.zeros((2, len(received.bits)), bool)
        for _, _, decoded in decode_stages(self, received, length):
            touched |= decoded.status != CLEAN
            if decoded.messages.bits.shape[1] == 0:  # no bits to mark as erased
                detected |= decoded.status == DETECTED
        return DecodedFrames.of(decoded.messages, touched, detected | (decoded.status == DETECTED))


def decode_stages(
    code: Code, received: Frames, length: int
) -> Iterator[tuple[Stage, Frames, DecodedFrames]]:
    """Each stage of a code in decoding order, with what it is given and what it makes of that."""
    lengths = [length]
    for stage in code.stages[:-1]:
        lengths.append(stage.encoded_length(lengths[-1]))
    for stage in reversed(code.stages):
        decoded = stage.decode_frames(received, lengths.pop())
        yield stage, received, decoded
        received = decoded.messages
