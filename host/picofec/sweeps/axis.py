"""The channels of a sweep: a spec, and the values that its first parameter takes."""

import math
import re
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from picofec import channels
from picofec.channels import Channel, ChannelLike
from picofec.channels.series import Series
from picofec.channels.slip import Slip
from picofec.channels.soft import Awgn
from picofec.errors import InputError, LimitError, quote
from picofec.parsing.spec import Spec

MAX_POINTS = 1000
_PROBABILITIES = "bsc", "burst", "gilbert", "erasure", "slip", "drop"
_SWEPT = *_PROBABILITIES, "awgn"

_NUMBER = re.compile(
    r"[-+]?((0|[1-9][0-9]{0,29})(\.[0-9]{1,30})?|\.[0-9]{1,30})(e[-+]?[0-9]{1,3})?"
)
_RANGE = re.compile(r"([^:]+?)\.\.([^.:][^:]*)(?::\s*([0-9]{1,9}))?")
_COMMA_IN_NUMBER = re.compile(r"(?<![0-9.e])(?<!e[-+])([0-9]+),([0-9]+)(?![0-9]|\.[0-9])")


class _SweptSeries(Series):
    """A chain that knows which of its stages the sweep varies."""

    def __init__(self, before: list[Channel], swept: Channel, after: list[Channel]) -> None:
        super().__init__(*before, swept, *after)
        self.swept = swept


def value_of(channel: Channel) -> float | None:
    if isinstance(channel, _SweptSeries):
        return value_of(channel.swept)
    if isinstance(channel, Slip):
        return channel.drop
    return channel.decibels if isinstance(channel, Awgn) else getattr(channel, "p", None)


def along(spec: ChannelLike, at: ArrayLike | None) -> list[Channel]:
    """The channel at each value, which takes the place of the spec's own.

    In a chain, it goes to the stage that leaves its value out, or else to the first that has one.

    >>> along("burst:length=12", "0.1,0.2")
    [channel('burst:0.1,length=12'), channel('burst:0.2,length=12')]
    """
    spec = spec if isinstance(spec, str) else channels.channel(spec).spec
    parts = channels.parts(spec)
    if len(parts) == 1:
        return _along_stage(spec, at)
    parsed = [Spec(part, channels.FAMILIES, "channel") for part in parts]
    candidates = [i for i, each in enumerate(parsed) if each.family in _SWEPT]
    swept = min(candidates, key=lambda i: _has_value(parsed[i]), default=0)
    before, after = ([*map(channels.channel, each)] for each in (parts[:swept], parts[swept + 1 :]))
    return [_SweptSeries(before, stage, after) for stage in _along_stage(parts[swept], at)]


def _has_value(spec: Spec) -> bool:
    return bool(spec.values) or any(map(spec.has, ("p", "eb/n0", "drop")))


def _along_stage(spec: str, at: ArrayLike | None) -> list[Channel]:
    parsed = Spec(spec, channels.FAMILIES, "channel")
    family = parsed.family
    if family not in _SWEPT:
        if at is not None:
            raise InputError(f"{family} has no parameter to sweep. Leave `at=` out")
        return [channels.channel(spec)]
    if _has_value(parsed) or (at is None and parsed.has("insert")):
        own = channels.channel(spec)
        if at is None:
            return [own]
        others = own.spec.split(",")[1:]
    elif at is None:
        example = "0..8" if family == "awgn" else "1e-4..1e-1"
        raise InputError(f'{family} needs values for its first parameter, as in `at="{example}"`')
    else:
        others = [item for item in parsed.text.partition(":")[2].split(",") if item.strip()]
    found = values(_as_text(at), logarithmic=family != "awgn")
    return [channels.channel(",".join([f"{family}:{x:.12e}", *others])) for x in found]


def values(text: str, *, logarithmic: bool) -> list[float]:
    """A list of numbers and ranges. A range may end with the number of its points.

    >>> values("1e-3..1e-1:3, 0.2", logarithmic=True), values("0..2", logarithmic=False)
    ([0.001, 0.01, 0.1, 0.2], [0.0, 1.0, 2.0])
    """
    text = text.strip().lower()
    _refuse_decimal_commas(text, logarithmic)
    found: list[float] = []
    for item in re.split(r"\s*,\s*|\s+", re.sub(r"\s*(\.\.|:)\s*", r"\1", text)):
        if ends := _RANGE.fullmatch(item):
            count = int(ends[3]) if ends[3] else None
            found += _range(_number(ends[1]), _number(ends[2]), count, logarithmic)
        else:
            found.append(_number(item))
        require_few(len(found))
    if logarithmic and (wrong := [value for value in found if not 0 <= value <= 1]):
        raise InputError(f"`at=`: a probability must be from 0 to 1, not {wrong[0]:g}")
    return list(dict.fromkeys(found))


def require_few(points: int) -> None:
    if points > MAX_POINTS:
        raise LimitError(f"a sweep has at most {MAX_POINTS:,} points; this has {points:,}")


def _as_text(at: ArrayLike) -> str:
    """Numbers are written out, so that they meet the same checks as a list that was typed."""
    if isinstance(at, str):
        return at
    numbers = np.ravel(at)
    if numbers.dtype.kind not in "iuf" or not numbers.size:
        raise TypeError('`at=` takes a number, a list of numbers, or text such as "1e-4..1e-1"')
    return ", ".join(map(str, numbers))


def _range(start: float, stop: float, count: int | None, logarithmic: bool) -> list[float]:
    if logarithmic and not (0 < start <= 1 and 0 < stop <= 1):
        raise InputError(
            "`at=`: a range of probabilities is logarithmic, so its ends must be above 0 and at "
            "most 1, as in 1e-4..1e-1"
        )
    if count is None:  # two points to a decade, or one to a decibel
        span = 2 * (math.log10(stop) - math.log10(start)) if logarithmic else stop - start
        count = max(2, round(min(abs(span), 1e9)) + 1)
    if count < 2:
        raise InputError(f"`at=`: a range has at least 2 points, not {count}")
    require_few(count)
    spaced = np.geomspace(start, stop, count) if logarithmic else np.linspace(start, stop, count)
    return [start, *(float(f"{value:.6g}") for value in spaced[1:-1]), stop]


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(
            f"`at=`: {quote(text)} is no number. Give a list such as 0.01,0.05, a range such as "
            "1e-4..1e-1, or a range and its number of points, 1e-4..1e-1:10"
        )
    return float(text)


def _refuse_decimal_commas(text: str, logarithmic: bool) -> None:
    """Digits on both sides of a comma pass only in an orderly list of three or more decibels."""
    if not logarithmic and re.fullmatch(r"([-+]?[0-9.]{1,9},){2,}[-+]?[0-9.]{1,9}", text):
        numbers = [_number(item) for item in text.split(",")]
        if len({a < b for a, b in pairwise(numbers)}) == 1:
            return
    if comma := _COMMA_IN_NUMBER.search(text):
        raise InputError(
            f"`at=`: {quote(comma[0])} could be one number or two. For one, write a decimal point: "
            f"{comma[1][:30]}.{comma[2][:30]}. For two, put a space after the comma"
        )
