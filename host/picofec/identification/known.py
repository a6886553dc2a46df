"""The search among checks that have a name: the checksums, the CRC catalogue, and STM32's."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import anycrc

from picofec.codes import checksum, crc_model
from picofec.codes.checksum import ChecksumCode
from picofec.codes.crc import Crc
from picofec.codes.crc_model import PARAMETERS, CrcModel
from picofec.identification.fit import Check, Fit
from picofec.identification.layout import Cut

_WIDEST_QUICK = 64  # bits, in anycrc
_WORD = 4  # bytes that STM32's unit takes at a time


class Known(NamedTuple):
    compute: Callable[[bytes], int]
    make: Callable[..., Check]  # takes `order`


@cache
def by_width() -> dict[int, list[Known]]:
    found: dict[int, list[Known]] = {}
    for name in checksum.NAMES:
        code = ChecksumCode(name)
        found.setdefault(code.width, []).append(Known(code.compute, partial(ChecksumCode, name)))
    for model in crc_model.catalogue():
        found.setdefault(model.width, []).append(Known(_quick(model), partial(Crc, model)))
    mpeg = crc_model.find("CRC-32/MPEG-2")
    stm32 = Known(Crc(mpeg, word=_WORD).compute, partial(Crc, mpeg, word=_WORD))
    found[mpeg.width].append(stm32)
    return found


def search(cut: Cut) -> Iterator[Fit]:
    """The named checks that enough of the frames pass."""
    field = cut.layout.field
    for compute, make in by_width()[field.width]:
        passed, failed = [], 0
        for sample in cut.samples:
            if compute(sample.covered) == sample.value:
                passed.append(sample)
            elif (failed := failed + 1) > cut.may_fail:
                break
        else:
            yield Fit(make(order=field.order) if field.width > 8 else make(), cut.layout, passed)


def _quick(model: CrcModel) -> Callable[[bytes], int]:
    """`model.compute` for whole bytes, without its cost for each call."""
    if model.width > _WIDEST_QUICK:
        return model.compute
    compute: Callable[[bytes], int] = anycrc.CRC(*(getattr(model, key) for key in PARAMETERS)).calc
    return compute
