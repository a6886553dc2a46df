"""The number in a cell: with a decimal point or comma, as a fraction or a percentage."""

import re
import unicodedata

from picofec.errors import InputError, quote

_PLAIN = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_FRACTION = re.compile(r"([-+]?\d+) ?/ ?(0*[1-9]\d*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_THOUSANDS_OR_NOT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MEANT_AS_NUMBER = re.compile(r"[-+.,]*\d\S*|.[.,]\d+|#\S+|n/?a|nan|null|none|-?inf|[-?]", re.I)


def values_of(cells: list[tuple[str, str]], counts: bool) -> list[float]:
    """The values of cells, each of which comes with its place."""
    decimal_marks = {
        mark
        for _, cell in cells
        if _PLAIN.fullmatch(cell) and not _THOUSANDS_OR_NOT.fullmatch(cell)
        for mark in ".,"
        if mark in cell
    }
    percent = any(cell.endswith("%") for _, cell in cells)
    values: list[float] = []
    for place, cell in cells:
        if (value := number(cell)) is None:
            fix = "Write numbers like 0.25, 0,25, 1/4 or 25%, and part rows by semicolons"
            problem = (
                f"{quote(cell)} is not a number. {fix}" if cell else "a cell is empty. Write 0"
            )
            raise InputError(f"{place}: {problem}")
        if counts and _THOUSANDS_OR_NOT.fullmatch(cell) and cell[-4] not in decimal_marks:
            raise InputError(
                f"{place}: {quote(cell)} may have a thousands mark or a decimal one. "
                f"Write {cell[:-4]}{cell[-3:]} or {cell}0"
            )
        if counts and value and cell.endswith("%") != percent:
            raise InputError(f"{place}: percentages and counts are mixed. Write all in one way")
        values.append(value)
    return values


def number(cell: str) -> float | None:
    if len(cell) == 1 and unicodedata.name(cell, "").startswith("VULGAR FRACTION"):
        return unicodedata.numeric(cell)
    scale = 100 if cell.endswith("%") else 1
    text = cell.removesuffix("%")
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", ".")) / scale
    if found := _FRACTION.fullmatch(text):
        return float(found[1]) / float(found[2]) / scale
    if found := _GROUPED.fullmatch(text):
        return float(text.replace(found[1], "").replace(",", ".")) / scale
    return None


def is_number(cell: str) -> bool:
    return number(cell) is not None


def meant_as_number(cell: str) -> bool:
    return is_number(cell) or bool(_MEANT_AS_NUMBER.fullmatch(cell))
