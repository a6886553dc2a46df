"""Rows of cells that hold numbers, where a comma or a space need not be a separator."""

import os
import re
from dataclasses import replace

from picofec import parsing
from picofec.errors import InputError, LimitError, quote
from picofec.parsing.rows import Row, content, cut, delimiter
from picofec.tables.numbers import is_number

__all__ = ["MAX_LINE", "MAX_LINES", "Row", "bracketed", "lines_of", "path_in", "split"]

MAX_LINE = 2**17  # characters
MAX_LINES = 2**17

_RUN_TOGETHER = re.compile(r"(?=.*([2-9]|\d\d))0,\d+(,0,\d+)+")
_COMMENT = re.compile(r"^\s*(#(?![A-Z/0]{3,}[!?]|N/A|[,;\t]| [\d.,]+$)|//|%\s+[^\W\d]).*| #+ .*")
_SPELLING: dict[int, str] = {0x2212: "-", 0x2044: "/", 0x2019: "'"}
_CURLY_QUOTES = re.compile("[\u201c\u201d]([^\u201c\u201d]*)[\u201c\u201d]")


def path_in(source: str) -> str | None:
    """The file that is meant by @FILE, or by a name that could not be mistaken for numbers."""
    if source.startswith("@") or (re.search(r"[./\\][^\W\d]", source) and os.path.isfile(source)):
        return os.path.expanduser(source.removeprefix("@"))
    return None


def lines_of(source: str) -> tuple[str, list[Row]]:
    """A name for messages, and the lines that hold something, each still in one piece."""
    if not isinstance(source, str):
        raise TypeError(f'give a text such as "1,2", or "@FILE"; this is {type(source).__name__}')
    if (path := path_in(source)) is not None:
        name, texts = path, parsing.read_lines(path)
    else:
        name, texts = quote(source), source.splitlines()
    if len(texts) > MAX_LINES:
        raise LimitError(f"{name} has more lines than the limit of {MAX_LINES:,}")
    for number, text in enumerate(texts, 1):
        if len(text) > MAX_LINE:
            raise LimitError(
                f"{name}, line {number} is over {MAX_LINE:,} characters: use shorter lines"
            )
    if not (lines := content(list(map(_plain, texts)), name)):
        raise InputError(f"{name} is empty")
    return name, lines


def _plain(text: str) -> str:
    text = _COMMENT.sub("", re.sub(r"[^\S\t]+", " ", text).translate(_SPELLING))
    return re.sub(r"(?<=\d) %", "%", _CURLY_QUOTES.sub(r'"\1"', text))


def bracketed(lines: list[Row], row_end: str = "") -> list[Row] | None:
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
    return [Row(f"{name}, row {n}", [text]) for n, text in enumerate(texts, 1)]


def split(lines: list[Row], *, one_column: bool, counts: bool) -> list[Row]:
    mark = _delimiter(lines, one_column, counts)
    if mark == ", ":
        lines, mark = (
            [replace(line, cells=[line.cells[0].replace(", ", ";")]) for line in lines],
            ";",
        )
    elif mark == " ":
        lines = [replace(line, cells=[line.cells[0].strip()]) for line in lines]
    for line in lines if mark in ", " else ():
        if counts and re.search(rf"(?<![\d.])\d{{1,3}}{mark}0\d\d\b", line.cells[0]):
            raise InputError(f"{line.place}: write thousands without a comma or a space")
        if not counts and len(lines) == 1 and _RUN_TOGETHER.fullmatch(line.cells[0]):
            raise InputError(f"{line.place}: part decimal commas by semicolons, as in 0,5;0,5")
    rows = cut(lines, mark)
    used = [n for row in rows for n, cell in enumerate(row.cells) if cell] or [0]
    first, last = min(used), max(used)
    return [replace(row, cells=row.cells[first : last + 1]) for row in rows]


def _delimiter(lines: list[Row], one_column: bool, counts: bool) -> str:
    """What parts the cells. A comma does so only where it is no decimal comma."""
    texts = [re.sub(r'"[^"]*"', "x", line.cells[0]).strip() for line in lines]
    # The later half of the lines is past the title, and a symbol may itself be a delimiter.
    data = texts[len(texts) // 2 :]
    if mark := delimiter(data):
        return mark
    if not any("," in text for text in data):
        return " " if all(" " in text for text in data) or not one_column else ";"
    numeric = [text for text in texts if all(map(is_number, text.split()))]
    if len(texts) == 1 or not one_column:
        if all(re.search(r"\d%? \d", text) and ", " not in text for text in data):
            return " "
        if any(re.search(r"\b0,\d+%?, |, 0,\d", text) for text in data):
            return ", "
        return ","
    if not all(text in numeric for text in data[:50]):
        spaced = all(" " in text and is_number(text.split()[-1]) for text in data)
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
