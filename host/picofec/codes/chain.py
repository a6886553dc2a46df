"""Codes in series."""

from collections.abc import Iterator

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.codes.base import CLEAN, DETECTED, Code, DecodedFrames, Frames, Stage
from picofec.codes.geometry import Geometry, symbols_touched


class Chain(Code):
    """Stages in encoding order. What one gives up on reaches the one before it as erasures.

    >>> from picofec import Bits, code
    >>> chain = code("crc:g=1011+hamming:7,4")
    >>> chain.decode(chain.encode(Bits("1001")).flip(2, 9)).corrected
    (2, 9)
    """

    # What the later stages of the last four give up on must reach the first as erasures.
    selftest_specs = (
        "crc:CRC-5/USB+hamming:12,8+interleave:4",
        "crc:CRC-16/MODBUS+golay:24",
        "rs:12,4+interleave:3,symbol=8+secded:13,8",
        "repeat:3,block=8+none+conv:7,5",
        "parity:8+crc:CRC-8/SMBUS",
        "secded:8,4+rs:6,4",
    )

    def __init__(self, *stages: Code) -> None:
        self._stages = tuple(each for stage in stages for each in stage.stages)
        self.spec = "+".join(stage.spec for stage in stages)

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self._stages

    def encoded_length(self, length: int) -> int:
        for stage in self.stages:
            length = stage.encoded_length(length)
        return length

    def takes(self, length: int) -> bool:
        return all(stage.takes(bits) for stage, bits in with_lengths(self, length))

    def corrects(self, length: int) -> int:
        """The two codes next to the channel count: what they hand on is then right.

        >>> from picofec import code
        >>> code("crc:modbus+golay:24").corrects(256), code("rs:255,223+hamming:7,4").corrects(256)
        (3, 33)
        """
        stages = with_lengths(self, length)
        coding = [at for at, (stage, _) in enumerate(stages) if not stage.only_reorders]
        if not coding:
            return 0
        inner, inner_length = stages[coding[-1]]
        outer, outer_length = stages[coding[-2:][0]]
        if len(coding) == 1 or not (inner.block and outer.block):
            return inner.corrects(inner_length)
        reach = inner.block.k  # the outer symbols that one inner block can spoil
        if coding[-2] + 1 == coding[-1]:  # a partial symbol is padded in front, which shifts them
            reach = symbols_touched(inner.block.k, outer.block.symbol_bits, -outer_length)
        defeat = _fewest_to_defeat(outer.block, inner.block, reach)
        return min(defeat - 1, self.encoded_length(length))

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


def with_lengths(code: Code, length: int) -> list[tuple[Stage, int]]:
    """Each stage of a code in encoding order, with the bits in the message that reaches it."""
    found = []
    for stage in code.stages:
        found.append((stage, length))
        length = stage.encoded_length(length)
    return found


def decode_stages(
    code: Code, received: Frames, length: int
) -> Iterator[tuple[Stage, Frames, DecodedFrames]]:
    """Each stage of a code in decoding order, with what it is given and what it makes of that."""
    for stage, bits in reversed(with_lengths(code, length)):
        decoded = stage.decode_frames(received, bits)
        yield stage, received, decoded
        received = decoded.messages


def _fewest_to_defeat(outer: Geometry, inner: Geometry, reach: int) -> int:
    """An outer block survives e wrong and f erased symbols while 2e + f is below its distance.

    An inner block that is given up on, or misled, spoils at most `reach` outer symbols.
    """
    erased_blocks = -(-outer.distance // reach)  # that defeat it; a wrong block counts as two
    return min(
        wrong * inner.misled_by + max(0, erased_blocks - 2 * wrong) * (inner.corrects + 1)
        for wrong in range(erased_blocks + 1)
    )
