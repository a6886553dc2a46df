"""Channels that flip given positions, one burst, or a recorded pattern."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from picofec.algebra.bits import Bits, BitsLike, BoolArray
from picofec.channels.base import ORDERS, Errors, FlippingChannel
from picofec.parsing.spec import Spec

_FAR = 2**31 - 1


class Flip(FlippingChannel):
    """Flips these positions of every frame that is long enough to have them.

    >>> from picofec import Bits
    >>> str(Flip([0, 3]).apply(Bits("00000")))
    '10010'
    """

    family, example = "flip", "flip:3,17"
    works_on_frames = True

    def __init__(self, positions: Iterable[int]) -> None:
        self.positions = np.unique(list(positions))
        self.spec = f"flip:{','.join(map(str, self.positions))}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        spec.unpack()
        count = max(1, len(spec.values))
        return cls([spec.integer("a position", 0, _FAR, positional=True) for _ in range(count)])

    def errors(self, rng: "np.random.Generator") -> Errors:
        def errors(frames: int, size: int) -> BoolArray:
            pattern = np.zeros((frames, size), bool)
            pattern[:, self.positions[self.positions < size]] = True
            return pattern

        return errors


class Burst(FlippingChannel):
    """With probability p, a frame has one burst of `length` bits.

    The burst lies anywhere within the frame. Its first and last bits flip, and each of those
    between them with probability `density`.
    """

    family, example = "burst", "burst:0.1,length=12"
    works_on_frames = True

    def __init__(self, p: float, length: int, density: float = 0.5, order: str = "msb") -> None:
        self.p, self.length, self.density = p, length, density
        denser = density != 0.5 and f"{density:.12g}"
        self._ordered(f"burst:{p:.12g}", order, length=length, density=denser)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls(
            spec.real("p", positional=True),
            spec.integer("length", 1, _FAR, default=8),
            spec.real("density", default=0.5),
            spec.choice("order", ORDERS),
        )

    def errors(self, rng: "np.random.Generator") -> Errors:
        striking, filling = rng.spawn(2)

        def errors(frames: int, size: int) -> BoolArray:
            pattern = np.zeros((frames, size), bool)
            chance, place = striking.random((frames, 2)).T
            hit = np.flatnonzero(chance < self.p)
            if length := min(self.length, size):
                bursts = filling.random((hit.size, length)) < self.density
                bursts[:, [0, -1]] = True
                starts = (place[hit] * (size - length + 1)).astype(np.int64)
                pattern[hit[:, None], starts[:, None] + np.arange(length)] = bursts
            return pattern

        return errors


class Trace(FlippingChannel):
    """A recorded error mask, replayed from frame to frame and over again: trace:@FILE.

    >>> from picofec import Bits, channel
    >>> str(channel("trace:001").apply(Bits("0000000")))
    '0010010'
    """

    family, example = "trace", "trace:0x00180001"

    def __init__(self, mask: BitsLike, order: str = "msb") -> None:
        self.mask = mask = Bits.of(mask)
        self._ordered(f"trace:0x{mask.hex()}", order, length=len(mask) % 8 != 0 and len(mask))

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        text = spec.need("the mask", positional=True)
        mask = Bits.from_hex(text) if text.startswith("0x") else Bits(text)
        if not mask:
            spec.refuse("the mask is empty")
        length = spec.integer("length", 1, len(mask), default=len(mask))
        return cls(Bits(mask.data, length), spec.choice("order", ORDERS))

    def errors(self, rng: "np.random.Generator") -> Errors:
        """The seed plays no part: every run starts at the start of the mask."""
        mask, at = self.mask.array().view(bool), 0

        def errors(frames: int, size: int) -> BoolArray:
            nonlocal at
            count = frames * size
            head = mask[at : at + count]
            at = (at + count) % mask.size
            rest = np.resize(mask[: count - head.size], count - head.size)
            return np.concatenate([head, rest]).reshape(frames, size)

        return errors
