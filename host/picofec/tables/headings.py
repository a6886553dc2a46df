"""Which rows and columns are titles, labels or totals, and which hold the numbers."""

import math
import re

from picofec.errors import InputError
from picofec.tables.cells import Row
from picofec.tables.numbers import is_number, meant_as_number

LABELS = re.compile(r"|.*\\.*|\w+ ?/ ?\w+|(symbol|state|from|input|index|zustand|von)s?", re.I)

_TOTAL = re.compile(r"(grand )?totals?:?|summe:?|sum:?|gesamt:?|all|\u03a3|\u2211", re.IGNORECASE)
_PROBABILITIES = re.compile(r"p(\b|_|rob|ercent)|share|wahrsch|anteil|rel|%", re.IGNORECASE)
_COUNTS = re.compile(r"n\b|count|freq|weight|length|anzahl|h\u00e4uf|abs", re.IGNORECASE)


def behead(rows: list[Row], name: str) -> tuple[list[str] | None, list[Row]]:
    """The header, if there is one, and the equally long rows below it. Titles are dropped."""
    start = next((n for n, row in enumerate(rows) if any(map(meant_as_number, row.cells))), None)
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


def _is_damaged_data(above: list[Row], width: int) -> bool:
    """Whether the last of the rows above the first number is a list's entry, and no header."""
    *earlier, last = [row.cells for row in above]
    if len(last) != width:
        return False
    headed = bool(earlier) and len(earlier[-1]) == width and all(earlier[-1])
    if headed and any(not cell or re.search(r"\b\d", cell) for cell in last[width > 1 :]):
        return True
    return width == 2 and not last[1]


def without_notes(header: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Of the columns of words, the first goes to the front as labels, and the others go."""
    columns = range(len(header))
    words = [
        n for n in columns if all(r.cells[n] and not meant_as_number(r.cells[n]) for r in rows)
    ]
    labels = [] if 0 not in words and LABELS.fullmatch(header[0]) else words[:1]
    kept = labels + [n for n in columns if n not in words]
    return [header[n] for n in kept], [Row(r.place, [r.cells[n] for n in kept]) for r in rows]


def is_corner(column: list[str]) -> bool:
    """Whether the first cell stands above row labels and beside column labels that are numbers."""
    corner, *below = column
    if meant_as_number(corner):
        return False
    return bool(LABELS.fullmatch(corner)) or all(map(is_number, below))


def list_column(header: list[str] | None, rows: list[Row], name: str, counts: bool) -> int:
    width = len(rows[0].cells)
    columns = [n for n in range(width) if any(meant_as_number(row.cells[n]) for row in rows)]
    if len(columns) > 1 and header:
        wanted = _COUNTS if counts else _PROBABILITIES
        if len(named := [n for n in columns if wanted.match(header[n])]) == 1:
            return named[0]
    if len(columns) > 1 and columns[0] == 0:
        first = [row.cells[0] for row in rows]
        numbered = [[str(n + start) for n in range(len(rows))] for start in (0, 1)]
        if header or not all(map(meant_as_number, first)) or (first in numbered and not counts):
            columns = columns[1:]
    if len(columns) != 1:
        raise InputError(
            f"{name} has {len(columns)} columns of numbers, and a list has one. "
            f"Head the one to use with `{'count' if counts else 'p'}`"
        )
    return columns[0]


def is_total(label: str, lists: list[list[float]]) -> bool:
    return bool(_TOTAL.fullmatch(label)) and all(
        math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-3) for values in lists
    )
