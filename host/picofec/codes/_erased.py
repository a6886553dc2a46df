"""Erasures that count symbols, as Reed-Solomon libraries take them, where picofec counts bits."""

from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral
from typing import TYPE_CHECKING

from picofec.errors import InputError, warn

if TYPE_CHECKING:
    from picofec.codes.base import Code

_BYTE = 8  # bits


def bits(code: "Code", symbols: Iterable[int], size: int) -> list[int]:
    """The positions of the bits of those symbols, in a word of `size` bits.

    >>> from picofec import code
    >>> bits(code("rs:7,3,prim=0xb"), [2], 21)
    [6, 7, 8]
    """
    width = _symbol_bits(code) or _BYTE
    places: list[int] = []
    starts = range(0, size, width)
    for symbol in symbols:
        if isinstance(symbol, bool) or not isinstance(symbol, Integral):
            raise TypeError(
                f"`erased_symbols=` is a list of whole positions, not of {symbol!r:.60}"
            )
        if not 0 <= int(symbol) < len(starts):
            raise InputError(
                f"erased symbol {symbol} is outside the word, whose {len(starts):,} symbols of "
                f"{width} bits count from 0"
            )
        places += range(starts[symbol], min(starts[symbol] + width, size))
    return places


def doubt(code: "Code", erased: Sequence[int], size: int) -> None:
    for warning in doubts(code, erased, size, "give them as `erased_symbols=`"):
        warn(warning)


def doubts(code: "Code", erased: Sequence[int], size: int, way_out: str) -> Iterator[str]:
    """For a word that was not repaired: a warning, if `erased` could count its symbols."""
    width = _symbol_bits(code)
    if width and erased and max(erased) < size // width:
        unit = "bytes" if width == _BYTE else f"symbols of {width} bits"
        yield f"erasures count bits. If these are the positions of {unit}, {way_out}"


def _symbol_bits(code: "Code") -> int | None:
    """Those of the code next to the channel, if it works on more than single bits."""
    blocks = [stage.block for stage in code.stages if not stage.only_reorders]
    width = blocks[-1].symbol_bits if blocks and blocks[-1] else 1
    return width if width > 1 else None
