"""What every search finds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from picofec.algebra import poly
from picofec.codes import FrameCheck
from picofec.identification.cuts import Cut
from picofec.identification.layout import Layout, Sample
from picofec.identification.lfsr import Digest

Check: TypeAlias = FrameCheck | Digest

REFLECTED = bytes(poly.reflect(byte, 8) for byte in range(256))  # a table for `bytes.translate`

# The part of the chance of a false match that each search may use. They sum to 1.
SHARES = {"named": 3 / 4, "sums": 1 / 8, "crc": 1 / 16, "unsent": 1 / 32, "digest": 1 / 32}


@dataclass(frozen=True)
class Fit:
    """A check, its layout, and the frames that pass it."""

    code: Check
    layout: Layout
    samples: list[Sample]
    share: float  # of the chance that its cut may use: that of its search, split among its rules
    fitted_bits: int = 0  # of parameters that were chosen to suit the frames
    unconfirmed: tuple[int, ...] = ()  # frames that settle a constant with no other to agree
    is_named: bool = False

    @property
    def is_known(self) -> bool:
        return not self.fitted_bits

    def passes(self, frame: bytes) -> bool:
        sample = self.layout.sample(frame)
        return sample is not None and self.code.compute(sample.covered) == sample.value


def passing(code: Check, cut: Cut) -> list[Sample]:
    """The samples that pass a check, if there are enough."""
    passed: list[Sample] = []
    for tried, sample in enumerate(cut.sampled()):
        if tried - len(passed) > cut.may_fail:
            break
        if code.compute(sample.covered) == sample.value:
            passed.append(sample)
    return passed if len(passed) >= cut.needed else []


def agreed(constants: Sequence[int | None], cut: Cut) -> int | None:
    """The constant that the first samples of a cut ask for, but for the damaged."""
    if len(set(constants)) > cut.may_fail + 1 or not constants:
        return None
    [(constant, count)] = Counter(constants).most_common(1)
    return constant if count >= len(constants) - cut.may_fail else None
