"""The header of a table of numbers, and the columns that it names."""

import re

from picofec.errors import InputError
from picofec.parsing.rows import LABELS, Row, is_counter, parts, titled
from picofec.tables.ambiguities import Evidence, of_totals
from picofec.tables.numbers import is_number, meant_as_number

__all__ = [
    "LABELS",
    "behead",
    "is_corner",
    "is_total",
    "list_column",
    "weights_at",
    "without_notes",
]

_PROBABILITIES = re.compile(r"p(\b|_|rob|ercent)|share|wahrsch|anteil|rel|%", re.IGNORECASE)
_COUNTS = re.compile(r"n\b|count|freq|weight|length|anzahl|h\u00e4uf|abs", re.IGNORECASE)
# Among labels and variables, such as `country`, only the whole of a name is telling.
_PROBABILITY = re.compile(r"pr? ?(\(.*\)|_\w+|i)?|prob(abilit\w+|s|\.)?|wahrsch.*|share", re.I)
_COUNT = re.compile(r"n|counts?|freq(uenc\w+|s|\.)?|weights?|anzahl|h\u00e4ufigkeit", re.I)


def behead(rows: list[Row], name: str) -> tuple[list[str] | None, list[Row]]:
    """The header, if there is one, and the equally long rows below it. Titles are dropped."""
    above, header, body = parts(rows, lambda cells: any(map(meant_as_number, cells)))
    if not body:
        raise InputError(f"{name} holds no numbers. Type them, as in 0.5,0.5, or give @FILE")
    width = len(rows[-1].cells)
    if above and _is_damaged_data(above, width):
        raise InputError(
            f"{above[-1].place}: a number is missing or has words beside it. "
            "Correct the line, or start it with #"
        )
    first, labels = body[0].cells, [row.cells[0] for row in body[1:]]
    lacks_corner = len(first) == width - 1 > 1 and meant_as_number(first[0])
    if lacks_corner and (first == labels or not any(map(meant_as_number, labels))):
        header, body = ["", *first], body[1:]
    for row in body:
        if len(row.cells) != len(body[0].cells):
            raise InputError(
                f"{row.place} has {len(row.cells)} cells, but the first row has "
                f"{len(body[0].cells)}. With decimal commas, part the cells by semicolons or spaces"
            )
    return header, body


def weights_at(titles: list[str] | None, counts: bool) -> int | None:
    """The one title that names counts or probabilities. Those that are asked for come first."""
    wanted, other = (_COUNT, _PROBABILITY) if counts else (_PROBABILITY, _COUNT)
    at = titled(titles, wanted)
    return titled(titles, other) if at is None else at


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
        if header or not all(map(meant_as_number, first)) or (is_counter(first) and not counts):
            columns = columns[1:]
    if len(columns) != 1:
        raise InputError(
            f"{name} has {len(columns)} columns of numbers, and a list has one. "
            f"Head the one to use with `{'count' if counts else 'p'}`"
        )
    return columns[0]


def is_total(label: str, lists: list[list[float]]) -> bool:
    """Whether `label` names a total, and each list ends in its own."""
    lines = list(zip(*lists, strict=True))
    return of_totals(lines, [*[""] * (len(lines) - 1), label], True)[1] is Evidence.CERTAIN
