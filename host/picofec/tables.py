"""Lists and tables of numbers, as people type them or a spreadsheet saves them.

A source is the typed text itself, or @FILE. With `counts`, no sum of 1 will expose a misreading,
so more is refused as ambiguous.

>>> read_list("0,5; 25%; 1/4").values
[0.5, 0.25, 0.25]
>>> read_table("0,9 0,1; 0,2 0,8").rows
[[0.9, 0.1], [0.2, 0.8]]
"""

import csv
import math
import os
import re
import unicodedata
from dataclasses import dataclass

from picofec import textfiles
from picofec.errors import InputError, LimitError, quote

MAX_LINE = 2**17  # characters
MAX_LINES = 2**17

_PLAIN = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_FRACTION = re.compile(r"([-+]?\d+) ?/ ?(0*[1-9]\d*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_THOUSANDS_OR_NOT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_RUN_TOGETHER = re.compile(r"(?=.*([2-9]|\d\d))0,\d+(,0,\d+)+")
_MEANT_AS_NUMBER = re.compile(r"[-+.,]*\d\S*|.[.,]\d+|#\S+|n/?a|nan|null|none|-?inf|[-?]", re.I)
_COMMENT = re.compile(r"^\s*(#(?![A-Z/0]{3,}[!?]|N/A|[,;\t]| [\d.,]+$)|//|%\s+[^\W\d]).*| #+ .*")
_PAIR = re.compile(r"([^\s,;:=]+) ?[:=] ?([\d.][^\s:=]*?)(?:[,;\s]+(?=[^\s,;:=]+ ?[:=])|[,;\s]*$)")
_TOTAL = re.compile(r"(grand )?totals?:?|summe:?|sum:?|gesamt:?|all|\u03a3|\u2211", re.IGNORECASE)
_LABELS = re.compile(r"|.*\\.*|\w+ ?/ ?\w+|(symbol|state|from|input|index|zustand|von)s?", re.I)
_PROBABILITIES = re.compile(r"p(\b|_|rob|ercent)|share|wahrsch|anteil|rel|%", re.IGNORECASE)
_COUNTS = re.compile(r"n\b|count|freq|weight|length|anzahl|h\u00e4uf|abs", re.IGNORECASE)
_WORDS = re.compile(r"(code ?)?(words?|wort)|codes?", re.IGNORECASE)
_SPELLING: dict[int, str] = {0x2212: "-", 0x2044: "/", 0x2019: "'", 0x201C: '"', 0x201D: '"'}


@dataclass(frozen=True)
class NumberList:
    values: list[float]
    labels: list[str] | None


@dataclass(frozen=True)
class NumberTable:
    rows: list[list[float]]
    row_labels: list[str] | None
    column_labels: list[str] | None


@dataclass(frozen=True)
class _Row:
    place: str  # for messages
    cells: list[str]


def read_list(source: str, *, counts: bool = False) -> NumberList:
    """One row or one column of numbers, with the names of its symbols if it has them."""
    name, lines = _lines(source)
    if len(lines) == 1 and _PAIR.match(line := _unwrap(lines[0].cells[0]).replace('"', "")):
        if rest := _PAIR.sub("", line).strip():
            raise InputError(f"{name}: {quote(rest)} is not of the form a=0.5")
        rows = [_Row(name, [label.strip("'"), value]) for label, value in _PAIR.findall(line)]
    else:
        rows = _split(_bracketed(lines) or lines, one_column=True, counts=counts)
    header, rows = _behead(rows, name)
    if len(rows) == 1 and (header or len(rows[0].cells) != 2 or _meant_as_number(rows[0].cells[0])):
        skip = bool(header) and not _meant_as_number(rows[0].cells[0])
        labels = header[skip:] if header else None
        cells = [(rows[0].place, cell) for cell in rows[0].cells[skip:]]
    else:
        column = _list_column(header, rows, name, counts)
        other = 1 if column == 0 else 0
        labels = [row.cells[other] for row in rows] if len(rows[0].cells) > 1 else None
        cells = [(row.place, row.cells[column]) for row in rows]
    values = _numbers(cells, counts)
    if labels and _is_total(labels[-1], [values]):
        labels, values = labels[:-1], values[:-1]
    return NumberList(values, labels)


def read_table(source: str, *, counts: bool = False) -> NumberTable:
    """A matrix. On one line, its rows are parted by `;`, or by `|` if `;` parts the numbers."""
    name, lines = _lines(source)
    lines = _bracketed(lines, ";") or lines
    if len(lines) == 1:
        text = lines[0].cells[0]
        parts = re.split(r"\|| / " if re.search(r"\|| / ", text) else ";", text)
        lines = [_Row(f"{name}, row {n}", [p.strip()]) for n, p in enumerate(parts, 1) if p.strip()]
    header, rows = _behead(_split(lines, one_column=False, counts=counts), name)
    if header:
        header, rows = _without_notes(header, rows)
    if not header and len(rows) > 1 and _is_corner([row.cells[0] for row in rows]):
        header, rows, labelled = rows[0].cells, rows[1:], True
    else:
        labelled = bool(header and _LABELS.fullmatch(header[0])) or (
            len(rows[0].cells) > 1 and not any(_meant_as_number(row.cells[0]) for row in rows)
        )
    width = len(rows[0].cells) - labelled
    values = _numbers([(r.place, cell) for r in rows for cell in r.cells[labelled:]], counts)
    if not values:
        raise InputError(f"{name} holds labels, but no numbers")
    matrix = [values[start : start + width] for start in range(0, len(values), width)]
    down = [row.cells[0] for row in rows] if labelled else None
    across = header[labelled:] if header else None
    if across and _is_total(across[-1], matrix):
        across, matrix = across[:-1], [row[:-1] for row in matrix]
    if down and _is_total(down[-1], [list(column) for column in zip(*matrix, strict=True)]):
        down, matrix = down[:-1], matrix[:-1]
    if down and across and down != across and sorted(down) == sorted(across):
        order = sorted(range(len(across)), key=lambda column: down.index(across[column]))
        return NumberTable([[row[column] for column in order] for row in matrix], down, down)
    return NumberTable(matrix, down, across)


def read_words(source: str) -> list[str]:
    """Code words: in a row, in a column, or in the column of a table that is headed `code`."""
    name, lines = _lines(source)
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


def _lines(source: str) -> tuple[str, list[_Row]]:
    """A name for messages, and the lines that hold something, each still in one piece."""
    if source.startswith("@") or (re.search(r"[./\\][^\W\d]", source) and os.path.isfile(source)):
        name = os.path.expanduser(source.removeprefix("@"))
        texts = textfiles.read_lines(name)
    else:
        name, texts = quote(source), source.splitlines()
    if len(texts) > MAX_LINES:
        raise LimitError(f"{name} has more lines than the limit of {MAX_LINES:,}")
    lines = []
    for number, text in enumerate(texts, 1):
        place = f"{name}, line {number}" if len(texts) > 1 else name
        if len(text) > MAX_LINE:
            raise LimitError(f"{place} is over {MAX_LINE:,} characters: use shorter lines")
        text = _COMMENT.sub("", re.sub(r"[^\S\t]+", " ", text).translate(_SPELLING))
        if text.strip(' \t,;"') and not re.fullmatch(
            r'"?sep=."?|[-=|:+ ]{3,}|```\w*', text.strip()
        ):
            lines.append(_Row(place, [re.sub(r"(?<=\d) %", "%", text)]))
    if not lines:
        raise InputError(f"{name} is empty")
    return name, lines


def _unwrap(text: str) -> str:
    return text.strip().removeprefix("{").removesuffix("}")


def _bracketed(lines: list[_Row], row_end: str = "") -> list[_Row] | None:
    """The rows of a list or a matrix as Python, JSON or MATLAB write it."""
    text = "\n".join(line.cells[0] for line in lines).strip().removesuffix(";")
    found = re.fullmatch(r"(?:\w+ ?= ?)?(?:[\w.]*\()?[\[({]([^=]*?)[\])}]\)?", text)
    if not found:
        return None
    inner = found[1].strip()
    if inner.startswith(("[", "(", "{")):
        parts = re.split(r"[\])}][\s,;]*[\[({]", inner[1:].rstrip(",")[:-1])
    else:
        parts = re.split(f"[\n{row_end}]", inner) if row_end else [inner]
    name = lines[0].place.rsplit(", line ", 1)[0]
    texts = [" ".join(part.split()) for part in parts if part.strip()]
    return [_Row(f"{name}, row {n}", [text]) for n, text in enumerate(texts, 1)]


def _split(lines: list[_Row], *, one_column: bool, counts: bool) -> list[_Row]:
    texts = [line.cells[0] for line in lines]
    delimiter = _delimiter(lines, one_column, counts)
    if delimiter == ", ":
        texts, delimiter = [text.replace(", ", ";") for text in texts], ";"
    rows = []
    for line, text in zip(lines, texts, strict=True):
        if delimiter == " ":
            text = text.strip()
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        rows.append(_Row(line.place, [cell.strip() for cell in cells]))
        if (
            counts
            and re.search(rf"(?<![\d.])\d{{1,3}}[{delimiter}]0\d\d\b", text)
            and delimiter in ", "
        ):
            raise InputError(f"{line.place}: write thousands without a comma or a space")
        if not counts and len(lines) == 1 and delimiter == "," and _RUN_TOGETHER.fullmatch(text):
            raise InputError(f"{line.place}: part decimal commas by semicolons, as in 0,5;0,5")
    used = [n for row in rows for n, cell in enumerate(row.cells) if cell] or [0]
    first, last = min(used), max(used)
    return [_Row(row.place, row.cells[first : last + 1]) for row in rows]


def _delimiter(lines: list[_Row], one_column: bool, counts: bool) -> str:
    """What parts the cells. A comma does so only where it is no decimal comma."""
    texts = [re.sub(r'"[^"]*"', "x", line.cells[0]).strip() for line in lines]
    # The later half of the lines is past the title, and a symbol may itself be a delimiter.
    data = texts[len(texts) // 2 :]
    for mark in "\t;|":
        if 2 * sum(mark in text.rstrip(";") for text in data) > len(data):
            return mark
    if all(text.endswith(";") for text in data):
        return ";"
    if not any("," in text for text in data):
        return " " if all(" " in text for text in data) or not one_column else ";"
    numeric = [text for text in texts if all(map(_is_number, text.split()))]
    if len(texts) == 1 or not one_column:
        if all(re.search(r"\d%? \d", text) and ", " not in text for text in data):
            return " "
        if any(re.search(r"\b0,\d+%?, |, 0,\d", text) for text in data):
            return ", "
        return ","
    if not all(text in numeric for text in data[:50]):
        spaced = all(" " in text and _is_number(text.split()[-1]) for text in data)
        return (
            " " if spaced and not any(text.count(",") > 1 or ", " in text for text in data) else ","
        )
    if any(" " in text for text in numeric):
        return ";"
    heading = texts[max(0, texts.index(numeric[0]) - 1)]
    if heading not in numeric:
        return "," if "," in heading and all("," in text for text in numeric) else ";"
    wholes = {text.partition(",")[0] for text in numeric if "," in text and "%" not in text}
    if counts and len(wholes) == len(numeric):
        raise InputError(
            f"{lines[0].place}: {quote(texts[0])} may be one number, or a symbol and its count. "
            "Add a header line such as symbol,count, or write a decimal point"
        )
    return ";"


def _behead(rows: list[_Row], name: str) -> tuple[list[str] | None, list[_Row]]:
    """The header, if there is one, and the equally long rows below it. Titles are dropped."""
    start = next((n for n, row in enumerate(rows) if any(map(_meant_as_number, row.cells))), None)
    if start is None:
        raise InputError(f"{name} holds no numbers. Type them, as in 0.5,0.5, or give @FILE")
    width = len(rows[-1].cells)
    if start and _is_damaged_data(rows[:start], width):
        raise InputError(
            f"{rows[start - 1].place}: a number is missing or has words beside it. "
            "Mend the line, or start it with #"
        )
    body = rows[start:]
    if len(body[0].cells) == width - 1 > 1 and body[0].cells == [r.cells[0] for r in body[1:]]:
        return ["", *body[0].cells], body[1:]  # numbered states, and no corner
    for row in body:
        if len(row.cells) != len(body[0].cells):
            raise InputError(
                f"{row.place} has {len(row.cells)} cells, but the first row has "
                f"{len(body[0].cells)}. With decimal commas, part the cells by semicolons or spaces"
            )
    header = rows[start - 1].cells if start else []
    if width > 2 and len(header) == width - 1 and header[0]:  # R and pandas leave the corner out
        header = ["", *header]
    return header if len(header) == width and (width == 1 or header[-1]) else None, body


def _is_damaged_data(above: list[_Row], width: int) -> bool:
    """Whether the last of the rows above the first number is a list's entry, and no header."""
    *earlier, last = [row.cells for row in above]
    if len(last) != width:
        return False
    headed = bool(earlier) and len(earlier[-1]) == width and all(earlier[-1])
    if headed and any(not cell or re.search(r"\b\d", cell) for cell in last[width > 1 :]):
        return True
    return width == 2 and not last[1]


def _without_notes(header: list[str], rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """Of the columns of words, the first goes to the front as labels, and the others go."""
    columns = range(len(header))
    words = [
        n for n in columns if all(r.cells[n] and not _meant_as_number(r.cells[n]) for r in rows)
    ]
    labels = [] if 0 not in words and _LABELS.fullmatch(header[0]) else words[:1]
    kept = labels + [n for n in columns if n not in words]
    return [header[n] for n in kept], [_Row(r.place, [r.cells[n] for n in kept]) for r in rows]


def _is_corner(column: list[str]) -> bool:
    """Whether the first cell stands above row labels and beside column labels that are numbers."""
    corner, *below = column
    if _meant_as_number(corner):
        return False
    return bool(_LABELS.fullmatch(corner)) or all(map(_is_number, below))


def _list_column(header: list[str] | None, rows: list[_Row], name: str, counts: bool) -> int:
    width = len(rows[0].cells)
    columns = [n for n in range(width) if any(_meant_as_number(row.cells[n]) for row in rows)]
    if len(columns) > 1 and header:
        wanted = _COUNTS if counts else _PROBABILITIES
        if len(named := [n for n in columns if wanted.match(header[n])]) == 1:
            return named[0]
    if len(columns) > 1 and columns[0] == 0:
        first = [row.cells[0] for row in rows]
        numbered = [[str(n + start) for n in range(len(rows))] for start in (0, 1)]
        if header or not all(map(_meant_as_number, first)) or (first in numbered and not counts):
            columns = columns[1:]
    if len(columns) != 1:
        raise InputError(
            f"{name} has {len(columns)} columns of numbers, and a list has one. "
            f"Head the one to use with `{'count' if counts else 'p'}`"
        )
    return columns[0]


def _is_total(label: str, lists: list[list[float]]) -> bool:
    return bool(_TOTAL.fullmatch(label)) and all(
        math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-3) for values in lists
    )


def _numbers(cells: list[tuple[str, str]], counts: bool) -> list[float]:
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
        if (value := _number(cell)) is None:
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


def _number(cell: str) -> float | None:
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


def _is_number(cell: str) -> bool:
    return _number(cell) is not None


def _meant_as_number(cell: str) -> bool:
    return _is_number(cell) or bool(_MEANT_AS_NUMBER.fullmatch(cell))
