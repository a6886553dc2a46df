"""Tables of bits: matrices, codebooks and masks."""

import re
from dataclasses import replace
from functools import partial

from picofec.errors import InputError, quote, warn
from picofec.parsing import rows as table
from picofec.parsing.rows import Row

# Comments, what a programming language puts around a matrix, and arrows.
_DECORATION = re.compile(
    r"(#(?!N/A|[A-Z/0]+[!?])|//|%).*|^\s*(?![01 ]+=)\w[^({#%/=]*=|"
    r"\b[a-z_][\w.]*(?=\()|dtype\s*=\s*[\w.'\"]+|\.\.\.|"
    r"^\s*\[\d+,\](?=\s+\d)|\[,\d+\]|^\s*\d+\)(?=\s*\d)|[-=]+>|[\u2192\u21a6]"
)
_cells = partial(table.split, marks=":=&\\/[](){}'\u2018\u2019\u201a\u201b\u201c\u201d\u201e")
_BITS = re.compile(r"([01])(?:\.0*(?:e[-+]?0+)?|e[-+]?0+)|(?:0b)?([01][01_]*)", re.IGNORECASE)
_MISTYPED = re.compile(r"(?=.{3})[01]*[^\W01][01]*")  # one wrong character among bits
_MESSAGES = re.compile(r"(message|msg|nachricht|data|info|input)\w*", re.IGNORECASE)
_CHECKS = re.compile(r"check|parit|pr\u00fcf|redund|crc|remainder", re.IGNORECASE)


def bit_rows(lines: list[str], name: str, *, codebook: bool = False) -> list[list[str]]:
    """The cells in each row of a table of bits, typed or saved by a spreadsheet, MATLAB or numpy.

    Columns that name or number the rows are left out. A `codebook` is put in their order.

    >>> bit_rows(["G = [1 0 1; 0 1 1];  % a comment"], "g.m")
    [['1', '0', '1'], ['0', '1', '1']]
    >>> bit_rows(["message;codeword", "1;111", "0;000"], "book.csv", codebook=True)
    [['000'], ['111']]
    """
    texts = table.content([_DECORATION.sub(" ", line) for line in lines], name)
    cut = [replace(text, cells=_cells(text.cells[0])) for text in texts]
    last = next((row.cells for row in reversed(cut) if row.cells), [])
    above, header, _ = table.parts(cut, lambda cells: _is_data(cells, last))
    body, titles = texts[len(above) :], header or (above[-1].cells if above else [])
    _require_words(body, titles)
    _refuse_gaps(body)
    rows = _rows(body)
    if rows and len({len(row.cells) for row in rows}) == 1:
        rows = _unfolded(rows) if codebook else rows
        rows = _unlabelled(rows, titles, name, codebook)
    bits = [[_digits(cell, row, name) for cell in row.cells] for row in rows]
    is_list = len(bits) == 1 or any(_is_listing(text.cells[0]) for text in texts)
    if is_list and all(len(cell) > 1 for row in bits for cell in row):
        return [[cell] for row in bits for cell in row]  # a list of whole rows
    return bits


def _is_data(cells: list[str], last: list[str]) -> bool:
    """A heading has words, and a bit at most. Or it numbers the columns."""
    if not cells or any(len(part) > 3 and table.is_counter(part) for part in (cells, cells[1:])):
        return False
    words = [cell for cell in cells if not _BITS.fullmatch(cell)]
    if len(cells) - len(words) > 1 or not any(re.search(r"[^\W\d]", word) for word in words):
        return True
    like_last = len(cells) == len(last) and len(cells[-1]) == len(last[-1]) > 1
    return like_last and bool(_BITS.fullmatch(cells[-1]) or _MISTYPED.fullmatch(cells[-1]))


def _require_words(lines: list[Row], titles: list[str]) -> None:
    """Where a word is missing, its message would pass for it."""
    if not (at := _column_of_words(titles)):
        return
    may_be_a_title = len(titles[at]) < len("codeword")  # as in `A code`
    for line in lines:
        is_cut = re.search("[,;|\t]", line.cells[0]) or not may_be_a_title
        if is_cut and 0 < len(_cells(line.cells[0])) <= at:
            raise InputError(f"{line.place} has nothing under {quote(titles[at])}")


def _refuse_gaps(lines: list[Row]) -> None:
    """The next bit would take the place of an empty cell. A whole column may be left empty."""
    layouts = set()
    for line in lines:
        mark = "[,;]" if re.search("[,;]", line.cells[0]) else "\t"
        cells = [cell.strip() for cell in re.split(mark, line.cells[0])]
        if len("".join(cells)) > 1 and set(cells) <= {"", "0", "1"}:
            layouts.add(tuple(n for n, cell in enumerate(cells) if cell))
            if len(layouts) > 1 and any(each != tuple(range(len(each))) for each in layouts):
                raise InputError(f"{line.place}: a cell is empty here or above. Write 0")


def _parts_cells(text: str) -> bool:
    """A semicolon parts cells if there is no more than one between two, and else rows."""
    return all(len(_cells(part)) < 2 for part in text.split(";"))


def _is_listing(text: str) -> bool:
    return "," in text or (";" in text and _parts_cells(text))


def _rows(lines: list[Row]) -> list[Row]:
    """A row ends at a bracket, a slash or a line's end. In nested brackets, not at the last."""
    nested = re.search(r"[\[({]\s*[\[({]\s*[01]", "".join(line.cells[0] for line in lines))
    rows: list[Row] = []
    for line in lines:
        text = line.cells[0]
        pieces = re.split(r"[\])}/]" if _parts_cells(text) else r"[\])}/;]", text)
        if nested and rows:
            rows[-1].cells.extend(_cells(pieces.pop(0)))
        rows += [replace(line, cells=_cells(piece)) for piece in pieces]
    return [row for row in rows if row.cells]


def _unfolded(rows: list[Row]) -> list[Row]:
    """A row for each message and its word, where a book prints several pairs side by side."""
    cells = rows[0].cells
    if len(cells) < 4 or len(cells) % 2 or len(cells[1]) <= len(cells[0]):
        return rows
    pairs = [
        replace(row, cells=row.cells[n : n + 2]) for row in rows for n in range(0, len(cells), 2)
    ]
    return pairs if _ranks([pair.cells[0] for pair in pairs], any_order=True) else rows


def _digits(cell: str, row: Row, name: str) -> str:
    if not (found := _BITS.fullmatch(cell)):
        raise InputError(f"{name}, line {row.line}: {quote(cell)} is not made of 0 and 1")
    return found[1] or found[2].replace("_", "")


def _unlabelled(rows: list[Row], header: list[str], name: str, codebook: bool) -> list[Row]:
    """Without the columns at the left that hold names, numbers or messages."""
    titles = header if len(header) == len(rows[0].cells) else []
    if len(titles) == 2 and table.WORDS.fullmatch(titles[0]) and _MESSAGES.fullmatch(titles[1]):
        titles, rows = titles[::-1], [replace(row, cells=row.cells[::-1]) for row in rows]
    words_at = _column_of_words(titles) if len(max(rows[0].cells, key=len)) > 1 else 0
    if words_at and not any(map(_CHECKS.match, titles)):  # to the right are notes
        rows = [replace(row, cells=row.cells[: words_at + 1]) for row in rows]
    has_checks = not words_at and any(map(_CHECKS.match, header))
    dropped = 0
    while len(rows) > 1 and len(rows[0].cells) > 1:
        first = [row.cells[0] for row in rows]
        rest = [replace(row, cells=row.cells[1:]) for row in rows]
        is_headed = dropped < words_at or _heads_labels(titles[dropped:], has_checks)
        if ranks := _ranks(first, codebook):
            are_bits = all(map(_BITS.fullmatch, first))
            if are_bits and not is_headed and (has_checks or not _are_messages(first, rest, name)):
                break
            if not is_headed:
                warn(
                    f"{name}: the first column was left out, since it counts the rows or their "
                    "messages. If it is part of them, write each row without a gap"
                )
            rest = [rest[n] for n in sorted(range(len(rest)), key=ranks.__getitem__)]
        elif dropped >= words_at and not _are_names(first):
            break
        rows, dropped = rest, dropped + 1
    if codebook and not has_checks and _end_in_messages(rows):
        warn(f"{name}: the last column was read as part of the words. If it is a label, delete it")
    elif codebook and _repeat_their_messages(rows):
        warn(f"{name}: each word holds its message twice. If the first is a label, delete that")
    return rows


def _column_of_words(titles: list[str]) -> int:
    """The column that is headed `codeword`, or else 0. A title such as `Golay code` heads none."""
    at = table.titled(titles, table.WORDS) or 0
    is_header = any(len(title) == 1 or _heads_labels([title], False) for title in titles[:at])
    return at if is_header and not titles[0].isdecimal() else 0


def _are_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and not any(
        _BITS.fullmatch(cell) or cell.isdecimal() for cell in cells
    )


def _ranks(first: list[str], any_order: bool) -> list[int] | None:
    """The place of each row, if the cells are a counter, all messages, or those with a single 1."""
    count = len(first)
    if table.is_counter(first):
        return list(range(count))
    if not all(re.fullmatch("[0-9]{1,255}", cell) for cell in first):
        return None
    numbers = [int(cell, 10 if re.search("[2-9]", "".join(first)) else 2) for cell in first]
    if (sorted(numbers) if any_order else numbers) == list(range(count)):
        return numbers
    if len(first[0]) == count and sorted(numbers) == [1 << n for n in range(count)]:
        return [-number for number in numbers]
    return None


def _heads_labels(header: list[str], has_checks: bool) -> bool:
    if not header or not header[0]:
        return table.is_series(header[1:])
    is_message = _MESSAGES.fullmatch(header[0]) and not header[0][-1].isdecimal()
    return bool(table.LABELS.fullmatch(header[0]) or is_message) and not has_checks


def _are_messages(first: list[str], rest: list[Row], name: str) -> bool:
    """Whether bits that could be messages are, and not the data bits before their checks."""
    words, cells = ["".join(row.cells) for row in rest], rest[0].cells
    stands_apart = len(cells) == 1 or len(cells[0]) == 1 < len(first[-1])
    if not stands_apart or len(words[0]) <= len(first[-1]) or len(set(words)) < len(words):
        return False
    if any("1" not in cell for cell in first):
        return True
    if len(words[0]) > len(first[0]) + 1:  # as a G = [I P] of a low rate is written
        warn(f"{name}: the first column was read as part of the rows. If it is a label, delete it")
    return False


def _end_in_messages(rows: list[Row]) -> bool:
    """Whether each row is a word that could stand alone, and then a message."""
    if len(rows) < 4 or len(rows[0].cells) != 2:
        return False
    words, last = ([row.cells[n] for row in rows] for n in (0, 1))
    could_stand = len(set(words)) == len(words) and len(words[0]) > len(last[0]) + 1
    return could_stand and bool(_ranks(last, any_order=True))


def _repeat_their_messages(rows: list[Row]) -> bool:
    """With a bit to a cell, nothing else shows where a message ends and its word begins.

    With just one bit more, it is rather a code such as the textbooks' (5,2).
    """
    k = len(rows).bit_length() - 1
    return k > 1 and all(
        len(cells := row.cells) > 2 * k + 1 and cells[:k] in (cells[k : 2 * k], cells[-k:])
        for row in rows
    )
