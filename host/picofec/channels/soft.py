"""Channels that tell the receiver how reliable each bit is."""

from typing import Self

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.channels._chance import Chance, generator
from picofec.channels.base import Channel, Noise
from picofec.channels.memoryless import Trials
from picofec.codes.base import Frames
from picofec.parsing.spec import Spec


class Erasure(Channel):
    """Each bit is erased with probability p: it arrives as 0, marked as unknown."""

    family, example = "erasure", "erasure:0.01"

    def __init__(self, p: float) -> None:
        self.p, self.spec = p, f"erasure:{p:.12g}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls(spec.real("p", positional=True))

    def open(self, rng: Chance) -> Noise:
        trials = Trials(self.p, generator(rng))

        def noise(words: BitArray, rate: float) -> Frames:
            erased = trials(*words.shape)
            return Frames(words * ~erased, erased)

        return noise


class Awgn(Channel):
    """BPSK in white Gaussian noise, at this Eb/N0 in dB.

    Eb is the energy of a message bit, so a code of lower rate has less for each bit it sends.
    """

    family, example = "awgn", "awgn:4"

    def __init__(self, decibels: float) -> None:
        self.decibels, self.spec = decibels, f"awgn:{decibels:.12g}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls(spec.real("Eb/N0", -30, 60, positional=True, unit="db"))

    def deviation(self, rate: float) -> float:
        """That of the noise, for signals of +1 and -1."""
        return float((2 * rate * 10 ** (self.decibels / 10)) ** -0.5)

    def open(self, rng: Chance) -> Noise:
        normal = generator(rng).standard_normal

        def noise(words: BitArray, rate: float) -> Frames:
            # The noise is symmetric, so it can be drawn as if every bit were sent as +1.
            level = 1 + np.float32(self.deviation(rate)) * normal(words.shape, np.float32)
            return Frames(words ^ (level < 0).view(np.uint8), confidence=np.abs(level))

        return noise
