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

from picofec.errors import InputError, quote
from picofec.tables.cells import Row, bracketed, lines_of, split
from picofec.tables.headings import LABELS, behead, is_corner, is_total, list_column, without_notes
from picofec.tables.numbers import meant_as_number, values_of

_PAIR = re.compile(r"([^\s,;:=]+) ?[:=] ?([\d.][^\s:=]*?)(?:[,;\s]+(?=[^\s,;:=]+ ?[:=])|[,;\s]*$)")
_WORDS = re.compile(r"(code ?)?(words?|wort)|codes?", re.IGNORECASE)


@dataclass(frozen=True)
class NumberList:
    values: list[float]
    labels: list[str] | None


@dataclass(frozen=True)
class NumberTable:
    rows: list[list[float]]
    row_labels: list[str] | None
    column_labels: list[str] | None


def read_list(source: str, *, counts: bool = False) -> NumberList:
    """One row or one column of numbers, with the names of its symbols if it has them."""
    name, lines = lines_of(source)
    if len(lines) == 1 and _PAIR.match(line := _unwrap(lines[0].cells[0]).replace('"', "")):
        if rest := _PAIR.sub("", line).strip():
            raise InputError(f"{name}: {quote(rest)} is not of the form a=0.5")
        rows = [Row(name, [label.strip("'"), value]) for label, value in _PAIR.findall(line)]
    else:
        rows = split(bracketed(lines) or lines, one_column=True, counts=counts)
    header, rows = behead(rows, name)
    if len(rows) == 1 and (header or len(rows[0].cells) != 2 or meant_as_number(rows[0].cells[0])):
        skip = bool(header) and not meant_as_number(rows[0].cells[0])
        labels = header[skip:] if header else None
        cells = [(rows[0].place, cell) for cell in rows[0].cells[skip:]]
    else:
        column = list_column(header, rows, name, counts)
        other = 1 if column == 0 else 0
        labels = [row.cells[other] for row in rows] if len(rows[0].cells) > 1 else None
        cells = [(row.place, row.cells[column]) for row in rows]
    values = values_of(cells, counts)
    if labels and is_total(labels[-1], [values]):
        labels, values = labels[:-1], values[:-1]
    return NumberList(values, labels)


def read_table(source: str, *, counts: bool = False) -> NumberTable:
    """A matrix. On one line, its rows are parted by `;`, or by `|` if `;` parts the numbers."""
    name, lines = lines_of(source)
    lines = bracketed(lines, ";") or lines
    if len(lines) == 1:
        text = lines[0].cells[0]
        parts = re.split(r"\|| / " if re.search(r"\|| / ", text) else ";", text)
        lines = [Row(f"{name}, row {n}", [p.strip()]) for n, p in enumerate(parts, 1) if p.strip()]
    header, rows = behead(split(lines, one_column=False, counts=counts), name)
    if header:
        header, rows = without_notes(header, rows)
    if not header and len(rows) > 1 and is_corner([row.cells[0] for row in rows]):
        header, rows, labelled = rows[0].cells, rows[1:], True
    else:
        labelled = bool(header and LABELS.fullmatch(header[0])) or (
            len(rows[0].cells) > 1 and not any(meant_as_number(row.cells[0]) for row in rows)
        )
    width = len(rows[0].cells) - labelled
    values = values_of([(r.place, cell) for r in rows for cell in r.cells[labelled:]], counts)
    if not values:
        raise InputError(f"{name} holds labels, but no numbers")
    matrix = [values[start : start + width] for start in range(0, len(values), width)]
    down = [row.cells[0] for row in rows] if labelled else None
    across = header[labelled:] if header else None
    if across and is_total(across[-1], matrix):
        across, matrix = across[:-1], [row[:-1] for row in matrix]
    if down and is_total(down[-1], [list(column) for column in zip(*matrix, strict=True)]):
        down, matrix = down[:-1], matrix[:-1]
    if down and across and down != across and sorted(down) == sorted(across):
        order = sorted(range(len(across)), key=lambda column: down.index(across[column]))
        return NumberTable([[row[column] for column in order] for row in matrix], down, down)
    return NumberTable(matrix, down, across)


def read_words(source: str) -> list[str]:
    """Code words: in a row, in a column, or in the column of a table that is headed `code`."""
    name, lines = lines_of(source)
    rows = [re.findall(r"[^\s,;|/=:\[\]{}\"']+", line.cells[0]) for line in lines]
    rows = [row for row in rows if row]
    if (
        len(lines) == 1
        and (pairs := _PAIR.findall(text := lines[0].cells[0]))
        and not _PAIR.sub("", text).strip()
    ):
        rows = [["_", *re.split("[,;]", word)] for _, word in pairs]
    if len(rows) == 1 and not re.search("[=:]", lines[0].cells[0]):
        return rows[0]
    for start, row in enumerate(rows[:-1]):
        if (
            len(named := [n for n, cell in enumerate(row) if _WORDS.fullmatch(cell)]) == 1
            and all(len(below) == len(row) for below in rows[start + 1 :])
            and not any(map(_WORDS.fullmatch, rows[start + 1]))
        ):
            return [below[named[0]] for below in rows[start + 1 :]]
    if len(rows) > 1 and len({len(row) for row in rows}) == 1 and len(rows[0]) <= 2:
        words = [row[-1] for row in rows]
        digits = [word.isdecimal() for word in words]
        labelled = len(rows[0]) == 1 or not all(row[0].isdecimal() for row in rows)
        if labelled and (all(digits) or (len(rows[0]) == 1 and not all(digits[1:]))):
            return words
    raise InputError(f"{name}: give the words alone, as in 0,10,11, or in a column headed `code`")


def _unwrap(text: str) -> str:
    return text.strip().removeprefix("{").removesuffix("}")
