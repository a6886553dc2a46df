"""The numbers in a file: one a line, or a column of a table."""

import re
from collections import Counter
from dataclasses import replace

from picofec.check_digits.printed import plain
from picofec.errors import InputError, quote, suggestion, warn
from picofec.parsing import rows as table

_SAMPLE = 200  # rows that decide the header and the column
_SHORTEST = 7  # digits of a number in a named scheme
_TITLE = re.compile(r"(?:ISBN|PZN|GTIN|EAN|UPC)[- _]?[0-9]{0,2}")
_ROUNDED = re.compile(r"\b([0-9]),([0-9]+E\+[0-9]+)", re.IGNORECASE)  # its comma parts no cells
_PROSE = re.compile(r"(?!ISBN|GTIN)\b[^\W\d]{4,}\W|^\d{4}-\d\d-\d\d$")

Row = tuple[int, list[str]]  # a line's number, from 1, and its cells


def numbers(lines: list[str], scheme: str, column: str | None = None) -> list[tuple[int, str]]:
    """Each number with its line. `column` is a title, or counts from 1.

    >>> numbers(["Stock", "Title;ISBN", "Codes;3-499-61210-0", "Total;"], "isbn10")
    [(3, '3-499-61210-0')]
    """
    rows = _rows(lines)
    top = table.parts(rows[:_SAMPLE], lambda cells: any(map(_is_long_number, cells))).above
    header, at = _column(rows[:_SAMPLE], top or rows[:1], scheme, column)
    header = header or _untitled_header(rows, at)
    if header:
        rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
    found = [(row.line, _cell(row.cells, at)) for row in rows]
    if rows and table.TOTAL.fullmatch(rows[-1].cells[0]):  # which a book may also be called
        *others, last = (number for _, number in found)
        total = sum(int(number) for number in others if re.fullmatch("[0-9]{1,20}", number))
        if not _is_long_number(last) or (len(others) > 1 and last == str(total)):
            del found[-1]
    if not any(number for _, number in found):
        raise InputError(f"the file holds no numbers{'' if column is None else ' in that column'}")
    return found


def _rows(lines: list[str]) -> list[table.Row]:
    content = table.content(lines, "the file")
    texts = [row.cells[0] for row in content]
    mark = table.delimiter(texts) or table.delimiter(texts[len(texts) // 2 :]) or ","
    if mark == ",":
        content = [replace(row, cells=[_ROUNDED.sub(r"\1.\2", row.cells[0])]) for row in content]
    return table.cut(content, mark)


def _column(
    rows: list[table.Row], top: list[table.Row], scheme: str, column: str | None
) -> tuple[table.Row | None, int]:
    """The header, if a title shows which row of the `top` it is, and the column of the numbers.

    That column has the title asked for, or one like the scheme's name, or else the most digits.
    """
    digits = Counter[int]()
    for row in rows:
        digits.update({at: _digits(cell) for at, cell in enumerate(row.cells)})
    for row in reversed(top):
        named = [
            at for at, title in enumerate(row.cells) if _bare(title) == _bare(column or scheme)
        ]
        if not named and column is None:
            named = [at for at, title in enumerate(row.cells) if _TITLE.fullmatch(plain(title))]
        # The name of a scheme may also be the title of the whole file.
        named = [at for at in named if digits[at] > _digits(row.cells[at]) or all(row.cells)]
        if named and not (column or "").isdecimal():
            return row, max(named, key=lambda at: digits[at])
    if column is None:
        return None, max(digits, key=lambda at: digits[at], default=0)
    if top and column in top[-1].cells and not all(map(str.isdecimal, top[-1].cells)):
        return top[-1], top[-1].cells.index(column)
    if re.fullmatch("[1-9][0-9]{0,5}", column):
        return None, int(column) - 1
    titles = [title for row in reversed(top) for title in row.cells if title]
    raise InputError(f"there is no column {quote(column)}. {suggestion(column, [*titles, '1'])}")


def _untitled_header(rows: list[table.Row], at: int) -> table.Row | None:
    """The last row before the numbers in a column, where no title says which that is."""
    above, _, body = table.parts(rows, lambda cells: not _is_heading(_cell(cells, at), cells))
    # Below the first full row of a table, words are an entry that lacks its number.
    width = len(body[0].cells) if body else 0
    full = [row for row in above if sum(map(bool, row.cells)) == width > 1]
    header = next(iter(full or above[-1:]), None)
    if header and (header is not rows[0] or not _is_title(_cell(header.cells, at))):
        warn(f"all up to line {header.line} was passed over as titles")
    return header


def _bare(title: str) -> str:
    return re.sub("[-_ ]", "", title.lower())


def _is_long_number(cell: str) -> bool:
    return _digits(cell) >= _SHORTEST and not _PROSE.search(plain(cell))


def _is_heading(title: str, cells: list[str]) -> bool:
    """Words, or the gap beside a title. A number with a stray letter is not to be passed over."""
    if not title:
        return not any(_is_long_number(cell) for cell in cells) and sum(map(bool, cells)) <= 2
    is_prose = _PROSE.search(plain(title)) and not re.search(r"\d{7}", title)
    return "<" not in title and bool(_is_title(title) or is_prose)


def _is_title(cell: str) -> bool:
    return sum(map(str.isalpha, cell)) > 1 and _digits(cell) <= 2


def _digits(text: str) -> int:
    return sum(map(str.isdecimal, text))


def _cell(cells: list[str], at: int) -> str:
    """Without the marks that keep a spreadsheet from taking it for a quantity: ="0123", '0123."""
    return cells[at].removeprefix("=").strip("\"'") if at < len(cells) else ""
