"""Lists and tables of numbers, as people type them or a spreadsheet saves them.

A source is the typed text itself, or @FILE. With `counts`, no sum of 1 will expose a misreading,
so more is refused as ambiguous.

>>> read_list("0,5; 25%; 1/4").values
[0.5, 0.25, 0.25]
>>> read_table("0,9 0,1; 0,2 0,8").rows
[[0.9, 0.1], [0.2, 0.8]]
"""

import re
from dataclasses import dataclass

from picofec.errors import InputError, quote, warn
from picofec.parsing import rows as table_rows
from picofec.parsing.rows import WORDS, Row, titled
from picofec.tables import shapes
from picofec.tables.ambiguities import Layout
from picofec.tables.cells import bracketed, lines_of, split
from picofec.tables.headings import behead
from picofec.tables.numbers import values_of
from picofec.tables.shapes import NumberTable

__all__ = [
    "Layout",
    "NumberList",
    "NumberTable",
    "read_code",
    "read_list",
    "read_table",
    "read_words",
]

_PAIR = re.compile(
    r"(?<![^\s,;:=])([^\s,;:=]+) ?[:=] ?([\d.][^\s:=]*?)(?:[,;\s]+(?=[^\s,;:=]+ ?[:=])|[,;\s]*$)"
)


@dataclass(frozen=True)
class NumberList:
    values: list[float]
    labels: list[str] | None


def read_list(source: str, *, counts: bool = False, layout: Layout | None = None) -> NumberList:
    """One row or one column of numbers, with the names of its symbols if it has them."""
    name, lines = lines_of(source)
    if len(lines) == 1 and _PAIR.match(line := _unwrapped(lines[0].cells[0])):
        if rest := _PAIR.sub("", line).strip():
            raise InputError(f"{name}: {quote(rest)} is not of the form a=0.5")
        rows = [Row(name, [label.strip("'"), value]) for label, value in _PAIR.findall(line)]
    else:
        rows = split(bracketed(lines) or lines, one_column=True, counts=counts)
    layout = layout or Layout()
    labels, cells = shapes.as_list(*behead(rows, name), name, counts, layout)
    column = NumberTable([[value] for value in values_of(cells, counts)], labels, None)
    column = shapes.without_totals(column, name, counts, layout)
    return NumberList([value for (value,) in column.rows], column.row_labels)


def read_table(source: str, *, counts: bool = False, layout: Layout | None = None) -> NumberTable:
    """A matrix. On one line, its rows are parted by `;`, or by `|` if `;` parts the numbers."""
    name, lines = lines_of(source)
    lines = bracketed(lines, ";") or lines
    if len(lines) == 1:
        text = lines[0].cells[0]
        parts = re.split(r"\|| / " if re.search(r"\|| / ", text) else ";", text)
        lines = [Row(f"{name}, row {n}", [p.strip()]) for n, p in enumerate(parts, 1) if p.strip()]
    header, rows = behead(split(lines, one_column=False, counts=counts), name)
    layout = layout or Layout()
    table = shapes.from_long_form(header, rows, name, counts, layout)
    table = table or shapes.as_table(header, rows, name, counts, layout)
    table = shapes.without_totals(table, name, counts, layout)
    matrix, down, across = table.rows, table.row_labels, table.column_labels
    if down and len(set(down)) < len(down):
        warn(f"{name}: some rows share a label. If each is an x, a y and a count, give `long=True`")
    if down and across and down != across and sorted(down) == sorted(across):
        order = sorted(range(len(across)), key=lambda column: down.index(across[column]))
        return NumberTable([[row[column] for column in order] for row in matrix], down, down)
    return table


def read_words(source: str) -> list[str]:
    """Code words: in a row, in a column, or in the column of a table that is headed `code`."""
    return read_code(source)[0]


def read_code(source: str) -> tuple[list[str], list[str] | None]:
    """`read_words`, and the symbols that the words stand for, if those are given."""
    name, lines = lines_of(source)
    rows = [row for line in lines if (row := table_rows.split(line.cells[0], "/=:[]{}'"))]
    if (
        len(lines) == 1
        and (pairs := _PAIR.findall(text := lines[0].cells[0]))
        and not _PAIR.sub("", text).strip()
    ):
        rows = [[label.strip("\"'"), *re.split("[,;]", word)] for label, word in pairs]
    if len(rows) == 1 and not re.search("[=:]", lines[0].cells[0]):
        return rows[0], None
    for start, row in enumerate(rows[:-1]):
        if (
            (at := titled(row, WORDS)) is not None
            and all(len(below) == len(row) for below in rows[start + 1 :])
            and not any(map(WORDS.fullmatch, rows[start + 1]))
        ):
            body = rows[start + 1 :]
            return [below[at] for below in body], [below[0] for below in body] if at else None
    if len(rows) > 1 and len({len(row) for row in rows}) == 1 and len(rows[0]) <= 2:
        words = [row[-1] for row in rows]
        digits = [word.isdecimal() for word in words]
        labelled = len(rows[0]) == 1 or not all(row[0].isdecimal() for row in rows)
        if labelled and (all(digits) or (len(rows[0]) == 1 and not all(digits[1:]))):
            return words, [row[0] for row in rows] if len(rows[0]) == 2 else None
    raise InputError(f"{name}: give the words alone, as in 0,10,11, or in a column headed `code`")


def _unwrapped(text: str) -> str:
    """A dictionary without its braces and double quotes."""
    return text.strip().removeprefix("{").removesuffix("}").replace('"', "")
