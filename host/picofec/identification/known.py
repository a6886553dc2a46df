"""The search among checks that have a name, also with a last byte that is not sent."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from typing import NamedTuple

import anycrc

from picofec.codes import FrameCheck, crc_model
from picofec.codes.checksum import ChecksumCode
from picofec.codes.checksum_model import MODELS, ChecksumModel
from picofec.codes.crc import Crc
from picofec.codes.crc_model import PARAMETERS, CrcModel
from picofec.identification import sums
from picofec.identification.cuts import Cut
from picofec.identification.fit import SHARES, Fit, agreed, passing
from picofec.identification.layout import Unsent

_WIDEST_QUICK = 64  # bits, in anycrc
_WORD = 4  # bytes that STM32's unit takes at a time
_UNSENT_IN = (8, 16, 32)  # the widths of the CRCs that are tried with a byte that is not sent
_KEYS = (5, 7, 0, 1, 2, 3, 4, 6, 8, 9)  # where the kind of message may stand; first as in MAVLink


class Known(NamedTuple):
    screen: Callable[[bytes], int]  # a quick form of `compute`
    make: Callable[..., FrameCheck]  # takes `order`
    last_bytes: dict[int, int]  # of a CRC, by how much each changes it when it stands for a 00


@cache
def by_width() -> dict[int, list[Known]]:
    found: dict[int, list[Known]] = {}
    for name, checksum in MODELS.items():
        known = Known(_quick_sum(checksum), partial(ChecksumCode, name), {})
        found.setdefault(checksum.width, []).append(known)
    for model in crc_model.catalogue():
        crc = _quick_crc(model)
        known = Known(
            crc, partial(Crc, model), _last_bytes(crc) if model.width in _UNSENT_IN else {}
        )
        found.setdefault(model.width, []).append(known)
    mpeg = crc_model.find("CRC-32/MPEG-2")
    found[mpeg.width].append(
        Known(Crc(mpeg, word=_WORD).compute, partial(Crc, mpeg, word=_WORD), {})
    )
    return found


def search(cut: Cut) -> Iterator[Fit]:
    """The named checks that enough of the frames pass."""
    named, field = by_width().get(cut.layout.field.width, []), cut.layout.field
    order = field.order if field.width > 8 else None
    for known in named:
        failed = 0
        for sample in cut.first:
            if (
                known.screen(sample.covered) != sample.value
                and (failed := failed + 1) > cut.may_fail
            ):
                break
        else:
            code = known.make(order=order or "big")
            if passed := passing(code, cut):
                yield Fit(code, cut.layout, passed, SHARES["named"] / len(named), is_named=True)
        if cut.is_ordinary and known.last_bytes:
            for unsent in _unsent(known, cut):
                code, layout = known.make(order=order), replace(cut.layout, unsent=unsent)
                if passed := passing(code, replace(cut, layout=layout)):
                    choices = 2 * len(named) * (1 if unsent.key is None else len(_KEYS))
                    yield Fit(
                        code, layout, passed, SHARES["unsent"] / choices, 8 * len(unsent.values)
                    )


def _unsent(known: Known, cut: Cut) -> Iterator[Unsent]:
    """One byte for all frames, or else one for each kind of them."""

    def needed(covered: bytes, value: int) -> int | None:
        return known.last_bytes.get(known.screen(covered + b"\0") ^ value)

    first = [needed(sample.covered, sample.value) for sample in cut.first]
    if (byte := agreed(first, cut)) is not None:
        yield Unsent(None, ((0, byte),))
    if cut.layout.field.width == 8 or first.count(None) > cut.may_fail:
        return  # with 8 bits, some byte suits any frame
    every = [(cut.frames[each.frame], needed(each.covered, each.value)) for each in cut.sampled()]
    wanted = [(frame, byte) for frame, byte in every if byte is not None]
    if len({byte for _, byte in wanted}) < 2:
        return
    for key in _KEYS:
        if all(key < len(frame) for frame, _ in wanted):
            pairs = sorted({(frame[key], byte) for frame, byte in wanted})
            if len(pairs) == len(dict(pairs)):
                yield Unsent(key, tuple(pairs))


def _last_bytes(crc: Callable[[bytes], int]) -> dict[int, int]:
    of_zero = crc(b"\0")
    return {crc(bytes([byte])) ^ of_zero: byte for byte in range(256)}


def _quick_crc(model: CrcModel) -> Callable[[bytes], int]:
    """`model.compute` for whole bytes, without its cost for each call."""
    if model.width > _WIDEST_QUICK:
        return model.compute
    compute: Callable[[bytes], int] = anycrc.CRC(*(getattr(model, key) for key in PARAMETERS)).calc
    return compute


def _quick_sum(model: ChecksumModel) -> Callable[[bytes], int]:
    """The same for a named checksum, which numpy would take ten times as long over."""

    def compute(data: bytes) -> int:
        if not model.modulus:
            return sums.total("xor", model.of, data)
        total = model.start + sums.total("sum", model.of, data)
        first = total % model.modulus or (model.modulus if model.end_around and total else 0)
        if not model.has_second_sum:
            return {"negated": -first, "inverted": ~first}.get(model.finish, first) & model.ones
        running = accumulate(sums.words(model.of, data), initial=model.start)
        second = (sum(running) - model.start) % model.modulus
        high, low = (second, first) if model.finish == "second first" else (first, second)
        return high << model.sum_bits | low

    return compute
