"""The numbers in a file: one a line, or a column of a table."""

import csv
import re
from collections import Counter

from picofec.errors import InputError, quote, suggestion
from picofec.source.check_digits.printed import plain

_SAMPLE = 200  # rows that decide the delimiter and the column
_TITLE = re.compile(r"(?:ISBN|PZN|GTIN|EAN|UPC)[- _]?[0-9]{0,2}")
_ROUNDED = re.compile(r"\b([0-9]),([0-9]+E\+[0-9]+)", re.IGNORECASE)  # its comma parts no cells

Row = tuple[int, list[str]]  # a line's number, from 1, and its cells


def numbers(lines: list[str], scheme: str, column: str | None = None) -> list[tuple[int, str]]:
    """Each number with its line. `column` is a title, or counts from 1.

    >>> numbers(["Title;ISBN", "Codes;3-499-61210-0"], "isbn10")
    [(2, '3-499-61210-0')]
    """
    rows = _rows(lines)
    titles = [cell.strip() for cell in rows[0][1]] if rows else []
    at = _find(rows, titles, scheme) if column is None else _named(titles, column)
    if at < len(titles) and _is_heading(titles[at]):
        del rows[0]
    found = [(line, _text(cells[at]) if at < len(cells) else "") for line, cells in rows]
    if not any(number for _, number in found):
        raise InputError("the file holds no numbers" + " in that column" * (column is not None))
    return found


def _rows(lines: list[str]) -> list[Row]:
    lines = ["" if line.lstrip().startswith(("# ", "sep=")) else line for line in lines]
    sample = [re.sub('"[^"]*"', "", line) for line in lines if line.strip()][:_SAMPLE]
    delimiter = next((d for d in "\t;" if 2 * sum(d in line for line in sample) > len(sample)), ",")
    if delimiter == ",":
        lines = [_ROUNDED.sub(r"\1.\2", line) for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} cannot be read as a table's row: {error}") from None
    return rows


def _named(titles: list[str], column: str) -> int:
    lowered = [title.lower() for title in titles]
    if column.lower() in lowered:
        return lowered.index(column.lower())
    if re.fullmatch("[1-9][0-9]{0,5}", column):
        return int(column) - 1
    raise InputError(f"there is no column {quote(column)}. {suggestion(column, [*titles, '1'])}")


def _find(rows: list[Row], titles: list[str], scheme: str) -> int:
    """The column that bears the scheme's name, or a like one, or else has the most digits."""
    names = [re.sub("[-_ ]", "", title.lower()) for title in titles]
    if scheme in names:
        return names.index(scheme)
    digits = Counter[int]()
    for _, cells in rows[:_SAMPLE]:
        digits.update({at: _digits(cell) for at, cell in enumerate(cells)})
    titled = [at for at, title in enumerate(titles) if _TITLE.fullmatch(plain(title))]
    return max(titled or digits, key=lambda at: digits[at], default=0)


def _is_heading(title: str) -> bool:
    """A word with hardly a digit. A number with a stray letter is not to be passed over."""
    return "<" not in title and sum(map(str.isalpha, title)) > 1 and _digits(title) <= 2


def _digits(text: str) -> int:
    return sum(map(str.isdecimal, text))


def _text(cell: str) -> str:
    """Without the marks that keep a spreadsheet from taking it for a quantity: ="0123", '0123."""
    return cell.strip().removeprefix("=").strip("\"'")
