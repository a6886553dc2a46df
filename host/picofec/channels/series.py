"""Channels one after the other."""

from typing import Self

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.channels._chance import Chance, generator
from picofec.channels.base import Channel, Noise, Stream
from picofec.channels.soft import Awgn
from picofec.channels.traffic import Line, Traffic
from picofec.codes.base import Frames
from picofec.errors import InputError
from picofec.parsing.spec import Spec


class Series(Channel):
    """What comes out of each stage goes into the next: bsc:1e-3+slip:1e-4.

    A bit that one stage has erased stays erased. A flip keeps a soft value's magnitude.

    >>> from picofec import channel
    >>> str(channel("flip:0,1 + flip:1,2").apply("0000"))
    '1010'
    """

    family, example = "series", "bsc:0.001+slip:0.0001"

    def __init__(self, *stages: Channel) -> None:
        self._stages = tuple(stage for each in stages for stage in each.stages)
        self.spec = "+".join(stage.spec for stage in self._stages)
        if sum(isinstance(stage, Awgn) for stage in self._stages) > 1:
            raise InputError(
                f"{self} has more than one awgn, and a bit has only one soft value. "
                "Give one, with the Eb/N0 of all the noise"
            )

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        spec.refuse("join the stages with +")

    def __str__(self) -> str:
        return "+".join(map(str, self._stages))

    @property
    def stages(self) -> tuple[Channel, ...]:
        return self._stages

    @property
    def slips(self) -> bool:
        return any(stage.slips for stage in self._stages)

    def open(self, rng: Chance) -> Noise:
        if self.slips:
            raise self.needs_packets()
        noises = [stage.open(own) for stage, own in self._with_generators(rng)]

        def noise(words: BitArray, rate: float) -> Frames:
            erased = confidence = None
            for each in noises:
                received = each(words, rate)
                words = received.bits
                if received.erased is not None:
                    erased = received.erased if erased is None else erased | received.erased
                if received.confidence is not None:
                    confidence = received.confidence
            if erased is None:
                return Frames(words, None, confidence)
            known = ~erased
            return Frames(words * known, erased, None if confidence is None else confidence * known)

        return noise

    def open_line(self, rng: Chance) -> Line:
        lines = [stage.open_line(own) for stage, own in self._with_generators(rng)]

        def line(traffic: Traffic, rate: float) -> Traffic:
            for each in lines:
                traffic = each(traffic, rate)
            return traffic

        return line

    def open_stream(self, rng: Chance) -> Stream:
        streams = [stage.open_stream(own) for stage, own in self._with_generators(rng)]

        def stream(data: bytes) -> bytes:
            for each in streams:
                data = each(data)
            return data

        return stream

    def _with_generators(self, rng: Chance) -> "list[tuple[Channel, np.random.Generator]]":
        return list(zip(self._stages, generator(rng).spawn(len(self._stages)), strict=True))
