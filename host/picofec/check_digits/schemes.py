"""The schemes that have names, and the spec for any other."""

import re
from dataclasses import astuple, replace

from picofec.check_digits.printed import compact
from picofec.check_digits.weighted import MAX_LENGTH, Scheme, Working
from picofec.errors import DataError
from picofec.parsing.spec import Spec, check_length

MAX_MODULUS = 1000
GRID = "grid"

NAMED = {
    named.spec: named
    for named in (
        Scheme("isbn10", (10, 9, 8, 7, 6, 5, 4, 3, 2), 11, complement=True, lengths=(10,)),
        Scheme("isbn13", (1, 3), 10, complement=True, lengths=(13,), prefixes=("978", "979")),
        Scheme("gtin", (1, 3), 10, complement=True, from_right=True, lengths=(8, 12, 13, 14)),
        Scheme("pzn", (1, 2, 3, 4, 5, 6, 7), 11, from_right=True, lengths=(7, 8), ten=None),
        Scheme("icao", (7, 3, 1), 10, letters=True),
    )
}


class _EitherIsbn(Scheme):
    """Each number is an ISBN-10 or an ISBN-13, as its length tells."""

    def working(self, number: str, *, has_check: bool = True) -> Working:
        return isbn_scheme(number).working(number, has_check=has_check)


NAMED["isbn"] = _EitherIsbn("isbn", *astuple(NAMED["isbn13"])[1:])
_GTINS = {"ean8": 8, "upca": 12, "ean13": 13, "itf14": 14} | {
    f"gtin{n}": n for n in (8, 12, 13, 14)
}
NAMED |= {name: replace(NAMED["gtin"], spec=name, lengths=(n,)) for name, n in _GTINS.items()}
NAMED |= {f"pzn{n}": replace(NAMED["pzn"], spec=f"pzn{n}", lengths=(n,)) for n in (7, 8)}

ALIASES = {"ean": "gtin", "upc": "gtin", "jan": "gtin", "mrz": "icao"} | {
    f"{parts[1]}{gap}{parts[2]}": name
    for name in NAMED
    if (parts := re.fullmatch(r"(\w+?)(\d+|a)", name))
    for gap in "-_ "
}


def scheme(spec: str) -> Scheme:
    """The scheme of this name, or that of a spec such as `weights:3/1,mod=10,complement`."""
    check_length(spec)
    parsed = Spec(spec, [*NAMED, "weights", GRID, *ALIASES], "check digit scheme")
    if parsed.family == GRID:
        parsed.refuse("a grid has a sum for each row and column, and no single check digit")
    name = ALIASES.get(parsed.family, parsed.family)
    found = NAMED[name] if name in NAMED else _weighted(parsed)
    parsed.finish()
    return found


def _weighted(spec: Spec) -> Scheme:
    flags = {flag: spec.flag(flag) for flag in ("complement", "right", "letters")}
    listed: list[str] = []
    while spec.values and not spec.values[0][0].isalpha():
        listed += re.split(r"\s*[/\s]\s*|(?<=[0-9])-", spec.values.pop(0))
    if not listed or not all(re.fullmatch("-?[0-9]{1,9}", weight) for weight in listed):
        spec.refuse("the weights are whole numbers, as in weights:7/3/1,mod=10")
    if not spec.has("mod"):
        spec.refuse("the modulus is missing, as in weights:7/3/1,mod=10")
    modulus = spec.integer("mod", 2, MAX_MODULUS)
    length = spec.integer("length", 2, MAX_LENGTH, default=0)
    words = [f"weights:{'/'.join(listed)}", f"mod={modulus}", *filter(flags.get, flags)]
    found = Scheme(
        ",".join([*words, f"length={length}"] if length else words),
        tuple(map(int, listed)),
        modulus,
        complement=flags["complement"],
        from_right=flags["right"],
        letters=flags["letters"],
        lengths=(length,) if length else (),
    )
    if 0 < length <= found.check_width:
        spec.refuse(f"the length must exceed that of the {found.check_width} check digits")
    return found


def isbn_scheme(number: str) -> Scheme:
    """The kind of ISBN that a number is nearer to in length."""
    try:
        return NAMED["isbn10" if len(compact(number)) <= 11 else "isbn13"]
    except DataError:  # only the long one is rounded by spreadsheets
        return NAMED["isbn13"]


def convert_isbn(number: str) -> str:
    """The ISBN-13 of a valid ISBN-10, or the reverse.

    >>> convert_isbn("3-499-61210-0"), convert_isbn("978-3-499-61210-7")
    ('9783499612107', '3499612100')
    """
    short, long = NAMED["isbn10"], NAMED["isbn13"]
    if isbn_scheme(number) is short:
        return long.complete("978" + short.validate(number)[:-1])
    digits = long.validate(number)
    if not digits.startswith("978"):
        raise DataError(f"{digits} is valid, but an ISBN that starts with 979 has no isbn10")
    return short.complete(digits[3:-1])
