"""Numbers as they are printed, pasted, or mangled by a spreadsheet."""

import re
import unicodedata

from picofec.errors import DataError, quote

_HYPHENS = "\u02d7\u2043\u2212\u2796"  # those that Unicode does not class as dashes
_LABEL = re.compile(  # the 10 or 13 is part of the label only if a whole number follows
    r" *(?:E-?)?(?:ISBN(?:[- ]*1[03](?= *:| (?:[- ]*\w){9}|97[89]\d{10}$))?"
    r"|(?:PZN|GTIN|EAN|UPC)(?:-?(?:[78A]|1[234])(?= *:| (?:[- ]*\w){7}))?) *:?"
)
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+E\+?|E\+)[0-9]+")


def plain(text: str) -> str:
    """The text in capitals, with one kind of hyphen, space and digit, and nothing invisible."""
    return text.upper() if text.isascii() else "".join(map(_plain_character, text))


def _plain_character(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Pd" or character in _HYPHENS:
        return "-"
    if category == "Cf":
        return ""
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if "\uff01" <= character <= "\uff5e":  # full-width forms
        character = unicodedata.normalize("NFKC", character)
    return character.upper() if character.isascii() else character


def compact(number: str, *, labelled: bool = True) -> str:
    """The characters that count. Where letters count, a number cannot be `labelled`.

    >>> compact("ISBN-10: 3 499 14378 x")
    '349914378X'
    """
    text = re.sub(r"\s", " ", plain(number))
    if _ROUNDED.fullmatch(text.strip()):
        raise DataError(
            f"a spreadsheet has rounded the number to {quote(text.strip())}. "
            "Format its column as text, and export it again"
        )
    if labelled and (label := _LABEL.match(text)):
        text = text[label.end() :]
    return re.sub("[- ]", "", text)
