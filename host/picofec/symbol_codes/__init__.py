"""Symbol codes: a word of bits for each digit, letter or number.

>>> bcd = code("bcd")
>>> str(bcd.encode("1984")), bcd.decode(bcd.read("0001 1001")).text
('0001100110000100', '19')
"""

import difflib
from collections.abc import Collection

from picofec.errors import InputError, quote
from picofec.symbol_codes.analysis import analyse
from picofec.symbol_codes.catalogue import ALIASES, EXAMPLES, NAMES, code
from picofec.symbol_codes.gray import Gray
from picofec.symbol_codes.messages import decode, encode
from picofec.symbol_codes.own import OwnCode
from picofec.symbol_codes.table import Reading, SymbolCode

__all__ = [
    "EXAMPLES",
    "Gray",
    "OwnCode",
    "Reading",
    "SymbolCode",
    "analyse",
    "code",
    "decode",
    "encode",
    "is_named",
    "refuse_as_stage",
]


def is_named(spec: str) -> bool:
    """Whether a spec is meant for one symbol code, and no chain."""
    return _name(spec) == "table" or ("+" not in spec and _name(spec) in NAMES)


def refuse_as_stage(spec: str, families: Collection[str]) -> None:
    """Say why, if a symbol code or a misspelt one stands where one of `families` should."""
    for name in map(_name, spec.split("+")[:100]):
        if name in NAMES:
            raise InputError(
                f"{name} is a symbol code: it stands alone, in encode, decode and info, and is "
                f"not sent or chained. Write its bits with `picofec encode --code {name} --out "
                "FILE`, and protect that file"
            ) from None
        close = difflib.get_close_matches(name[:60], [*families, *NAMES], n=1)
        if close and close[0] in NAMES:
            meant = EXAMPLES[ALIASES.get(close[0], close[0])].spec
            raise InputError(
                f"there is no code called {quote(name)}. Did you mean {meant}?"
            ) from None


def _name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()
