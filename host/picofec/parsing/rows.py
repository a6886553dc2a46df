"""From lines to rows of cells, and what tells titles, headers, labels and totals from data."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from picofec.errors import InputError

# Titles and labels, to be matched in full.
LABELS = re.compile(
    r"|.*\\.*|\w+ ?/ ?\w+|(symbol|state|from|input|index|zustand|von|row|id|nr\.?|unnamed: 0)s?",
    re.IGNORECASE,
)
TOTAL = re.compile(
    r"((grand|row|column) )?totals?:?|summe:?|sum:?|(ins)?gesamt:?|all|\u03a3|\u2211", re.IGNORECASE
)
WORDS = re.compile(r"(code[ _]?)?(words?|wort)|codes?", re.IGNORECASE)

_NO_CONTENT = re.compile(r'[ \t,;"]*|# (?![\d.,]+$).*|"?sep=."?|[-=|:+ ]{3,}|```\w*')


@dataclass(frozen=True)
class Row:
    place: str  # for messages
    cells: list[str]
    line: int = field(default=0, compare=False)  # from 1


class Parts(NamedTuple):
    above: list[Row]  # the titles and the header
    header: list[str] | None  # a title for each column
    body: list[Row]


def content(texts: Sequence[str], name: str) -> list[Row]:
    """The lines that hold more than a comment, a rule or empty cells, each still in one piece."""
    return [
        Row(f"{name}, line {number}" if len(texts) > 1 else name, [text], number)
        for number, text in enumerate(texts, 1)
        if not _NO_CONTENT.fullmatch(text.strip())
    ]


def delimiter(texts: Iterable[str]) -> str | None:
    """The tab, semicolon or bar that parts the cells of most of these lines."""
    bare = [re.sub(r'"[^"]*"', "x", text) for text in texts]
    for mark in "\t;|":
        if 2 * sum(mark in text.rstrip(";") for text in bare) > len(bare):
            return mark
    return ";" if all(";" in text for text in bare) else None


def cut(lines: list[Row], mark: str) -> list[Row]:
    """The cells of each row. Quotes may hold several lines, but a stray one is a mere character."""

    def cells(texts: list[str], strict: bool, quote: str | None = '"') -> list[Row]:
        reader = csv.reader(
            texts, delimiter=mark, skipinitialspace=True, strict=strict, quotechar=quote
        )
        rows, start = [], 0
        for found in reader:
            rows.append(
                Row(lines[start].place, [cell.strip() for cell in found], lines[start].line)
            )
            start = reader.line_num
        return rows

    try:
        return cells([line.cells[0] for line in lines], strict=True)
    except csv.Error:
        rows = []
    for line in lines:
        quote = None if line.cells[0].count('"') % 2 else '"'
        try:
            rows.append(replace(line, cells=cells(line.cells, False, quote)[0].cells))
        except csv.Error as error:
            raise InputError(f"{line.place} cannot be read as a table's row: {error}") from None
    return rows


def split(text: str, marks: str) -> list[str]:
    """The cells of a line where none is empty or holds a space, as with bits, words and digits.

    White space, commas, semicolons, bars and quotes part them, and so do the `marks`.

    >>> split('a = "10";  code word', "=")
    ['a', '10', 'code word']
    """
    return re.findall(rf'(?i:code word)|[^\s,;|"{re.escape(marks)}]+', text)


def parts(rows: list[Row], is_data: Callable[[list[str]], bool]) -> Parts:
    """The body starts at the first row of data. The row above is its header, if it is as wide.

    >>> rows = cut(content(["Report,,", "a,b", "x,1,2"], "t.csv"), ",")
    >>> parts(rows, lambda cells: cells[-1].isdecimal()).header
    ['', 'a', 'b']
    """
    start = next((n for n, row in enumerate(rows) if is_data(row.cells)), len(rows))
    above, body = rows[:start], rows[start:]
    header = above[-1].cells if above and body else []
    width = len(body[0].cells) if body else 0
    if width > 2 and len(header) == width - 1 and header[0]:  # R and pandas leave the corner out
        header = ["", *header]
    is_title = not header or (not header[-1] and sum(map(bool, header)) < 2)
    return Parts(above, header if len(header) == width and not is_title else None, body)


def titled(header: Sequence[str] | None, title: re.Pattern[str]) -> int | None:
    """The column with this title, if there is just one."""
    found = [n for n, cell in enumerate(header or ()) if title.fullmatch(cell)]
    return found[0] if len(found) == 1 else None


def is_counter(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    numbers = [cell.removesuffix(".") for cell in cells]
    return any(numbers == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def is_series(labels: Sequence[str]) -> bool:
    """Whether the labels follow one another, as a, b, c or x1, x2 do."""
    return len(labels) > 1 and all(
        one and other == one[:-1] + chr(ord(one[-1]) + 1) for one, other in pairwise(labels[:9])
    )
