"""Tables of bits: matrices, codebooks and masks."""

import re
from dataclasses import replace

from picofec.errors import InputError, quote, warn
from picofec.textfiles import rows as table
from picofec.textfiles.rows import Row

# Comments, what a programming language puts around a matrix, and arrows.
_DECORATION = re.compile(
    r"(#(?!N/A|[A-Z/0]+[!?])|//|%).*|^\s*(?![01 ]+=)\w[^({#%/=]*=|"
    r"\b[a-z_][\w.]*(?=\()|dtype\s*=\s*[\w.'\"]+|\.\.\.|"
    r"^\s*\[\d+,\](?=\s+\d)|\[,\d+\]|^\s*\d+\)(?=\s*\d)|[-=]+>|[\u2192\u21a6]"
)
_CELL = re.compile(r"(?i:code word)|[^\s,;:=|&\\/\[\](){}\"'\u2018-\u201e]+")
_BITS = re.compile(r"([01])(?:\.0*(?:e[-+]?0+)?|e[-+]?0+)|(?:0b)?([01][01_]*)", re.IGNORECASE)
_MISTYPED = re.compile(r"(?=.{3})[01]*[^\W01][01]*")  # one wrong character among bits
_MESSAGES = re.compile(r"(message|msg|nachricht|data|info|input)\w*", re.IGNORECASE)
_CHECKS = re.compile(r"check|parit|pr\u00fcf|redund|crc|remainder", re.IGNORECASE)


def undecorated(lines: list[str], name: str) -> list[Row]:
    return table.content([_DECORATION.sub(" ", line) for line in lines], name)


def bit_rows(lines: list[str], name: str, *, codebook: bool = False) -> list[list[str]]:
    """The cells in each row of a table of bits, typed or saved by a spreadsheet, MATLAB or numpy.

    Columns that name or number the rows are left out. A `codebook` is put in their order.

    >>> bit_rows(["G = [1 0 1; 0 1 1];  % a comment"], "g.m")
    [['1', '0', '1'], ['0', '1', '1']]
    >>> bit_rows(["message;codeword", "1;111", "0;000"], "book.csv", codebook=True)
    [['000'], ['111']]
    """
    texts = undecorated(lines, name)
    cut = [replace(text, cells=_CELL.findall(text.cells[0])) for text in texts]
    last = next((row.cells for row in reversed(cut) if row.cells), [])
    above, header, _ = table.parts(cut, lambda cells: _is_data(cells, last))
    rows = _rows(texts[len(above) :])
    if rows and len({len(row.cells) for row in rows}) == 1:
        rows = _unlabelled(rows, header or (above[-1].cells if above else None), name, codebook)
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


def _parts_cells(text: str) -> bool:
    """A semicolon parts cells if there is no more than one between two, and else rows."""
    return all(len(_CELL.findall(part)) < 2 for part in text.split(";"))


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
            rows[-1].cells.extend(_CELL.findall(pieces.pop(0)))
        rows += [replace(line, cells=_CELL.findall(piece)) for piece in pieces]
    return [row for row in rows if row.cells]


def _digits(cell: str, row: Row, name: str) -> str:
    if not (found := _BITS.fullmatch(cell)):
        raise InputError(f"{name}, line {row.line}: {quote(cell)} is not made of 0 and 1")
    return found[1] or found[2].replace("_", "")


def _unlabelled(rows: list[Row], header: list[str] | None, name: str, codebook: bool) -> list[Row]:
    """Without the columns at the left that hold names, numbers or messages."""
    titles = header if header and len(header) == len(rows[0].cells) else []
    if len(titles) == 2 and table.WORDS.fullmatch(titles[0]) and _MESSAGES.fullmatch(titles[1]):
        titles, rows = titles[::-1], [replace(row, cells=row.cells[::-1]) for row in rows]
    words_at = _column_of_words(titles) if len(max(rows[0].cells, key=len)) > 1 else 0
    if words_at and not any(map(_CHECKS.match, titles)):  # to the right are notes
        rows = [replace(row, cells=row.cells[: words_at + 1]) for row in rows]
    has_checks = not words_at and any(map(_CHECKS.match, header or ()))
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
    if codebook and _repeat_their_messages(rows):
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
    if len(words[0]) == len(first[0]) + 1:
        return False
    # No good P of a G = [I P] holds an identity matrix, but a whole G mostly does.
    if set(zip(*first, strict=False)) <= set(zip(*words, strict=False)):
        return True
    warn(f"{name}: the first column was read as part of the rows. If it holds messages, delete it")
    return False


def _repeat_their_messages(rows: list[Row]) -> bool:
    """With a bit to a cell, nothing else shows where a message ends and its word begins."""
    k = len(rows).bit_length() - 1
    return k > 1 and all(
        len(cells := row.cells) > 2 * k and cells[:k] in (cells[k : 2 * k], cells[-k:])
        for row in rows
    )
