"""A CRC as a code: the frame, and then its check value."""

from typing import Any, Self

import numpy as np

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, binary, unstack
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.codes.crc_model import MAX_WIDTH, CrcModel, find
from picofec.spec import Spec


class Crc(Stage):
    """A check value over the whole frame: a catalogue name, a polynomial, or a Rocksoft model.

    >>> from picofec import Bits, code
    >>> str(code("crc:g=110101").encode(Bits("1010001101")))
    '101000110101110'
    """

    family, example = "crc", "crc:CRC-16/MODBUS"

    def __init__(self, model: CrcModel) -> None:
        self.model = model
        self.spec = f"crc:{_spelling(model)}"
        # Where each bit of the value, top bit first, is sent: low byte first with `refout`.
        order = np.arange(model.width)
        groups = np.split(order, range(model.width % 8, model.width, 8))
        self._order = np.concatenate(groups[::-1]) if model.refout else order

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        if spec.values:
            model = find(spec.values.pop(0))
        elif spec.has("g"):
            generator = poly.parse(spec.need("g"))
            width = poly.degree(generator)
            if width > MAX_WIDTH:
                spec.refuse(f"the degree of g must be at most {MAX_WIDTH}, not {width}")
            model = CrcModel(width, generator ^ 1 << width)
        else:
            width = spec.integer("width", 1, MAX_WIDTH)
            ones = (1 << width) - 1
            model = CrcModel(
                width,
                spec.integer("poly", 1, ones),
                spec.integer("init", 0, ones, default=0),
                spec.flag("refin"),
                spec.flag("refout"),
                spec.integer("xorout", 0, ones, default=0),
            )
        return cls(model)

    def parameters(self) -> dict[str, Any]:
        keys = "width", "poly", "init", "refin", "refout", "xorout"
        return {key: getattr(self.model, key) for key in keys}

    def encoded_length(self, length: int) -> int:
        return length + self.model.width

    def trailers(self, messages: BitArray) -> BitArray:
        """The CRC of each row, as it is sent."""
        values = [self.model.compute(message) for message in unstack(messages)]
        return binary(values, self.model.width).take(self._order, axis=1)

    def encode_frames(self, messages: BitArray) -> BitArray:
        return np.hstack([messages, self.trailers(messages)])

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        messages, trailers = np.hsplit(received.bits, [length])
        failed = (self.trailers(messages) != trailers).any(axis=1) | received.has_erasures()
        lost = failed[:, None].repeat(length, axis=1) if failed.any() else None
        return DecodedFrames.of(Frames(messages, lost), False, failed)


def _spelling(model: CrcModel) -> str:
    if model.names:
        return model.names[0]
    if model == CrcModel(model.width, model.poly):
        return f"g={model.generator:b}"
    return (
        f"width={model.width},poly={model.poly:#x},init={model.init:#x},"
        f"refin={model.refin},refout={model.refout},xorout={model.xorout:#x}"
    ).lower()
