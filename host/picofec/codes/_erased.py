"""Erasures that count symbols, as Reed-Solomon libraries take them, where picofec counts bits."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from picofec.codes.received import Erasures, erased_positions
from picofec.errors import warn

if TYPE_CHECKING:
    from picofec.codes.base import Code

_BYTE = 8  # bits


def bits(code: "Code", symbols: Erasures, size: int) -> list[int]:
    """The positions of the bits of those symbols, in a word of `size` bits.

    >>> from picofec import code
    >>> bits(code("rs:7,3,prim=0xb"), [2], 21)
    [6, 7, 8]
    """
    width = _symbol_bits(code) or _BYTE
    count = -(-size // width)
    starts = [width * at for at in erased_positions(symbols, count, f"symbols of {width} bits")]
    return [position for start in starts for position in range(start, min(start + width, size))]


def warn_of_unit(code: "Code", erased: Sequence[int], size: int) -> None:
    for warning in unit_warnings(code, erased, size, "give them as `erased_symbols=`"):
        warn(warning)


def unit_warnings(code: "Code", erased: Sequence[int], size: int, way_out: str) -> Iterator[str]:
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
