"""From a header and rows of cells to the labels and the numbers of a list or a table."""

from dataclasses import dataclass
from typing import TypeVar

from picofec.errors import InputError, LimitError, quote, warn
from picofec.parsing.rows import LABELS, TOTAL, Row, is_counter, is_series
from picofec.tables import ambiguities
from picofec.tables.ambiguities import Evidence, Layout
from picofec.tables.headings import is_corner, list_column, weights_at, without_notes
from picofec.tables.numbers import is_number, meant_as_number, values_of

Header = list[str] | None
Cell = tuple[str, str]  # its place, and its text
_Item = TypeVar("_Item")

MAX_CELLS = 2**22  # of a table that is made from its long form


@dataclass(frozen=True)
class NumberTable:
    rows: list[list[float]]
    row_labels: list[str] | None
    column_labels: list[str] | None


def as_list(
    header: Header, rows: list[Row], name: str, counts: bool, layout: Layout
) -> tuple[Header, list[Cell]]:
    """The labels of a list and its cells, which stand in a row or in a column."""
    if across := _across(header, rows, counts, layout):
        return across
    width = len(rows[0].cells)
    if not header:
        header, rows = _numbered_header(header, rows, counts, layout)
    if len(rows) == 1 and (header or width != 2 or meant_as_number(rows[0].cells[0])):
        skip = bool(header) and not meant_as_number(rows[0].cells[0])
        return header and header[skip:], [(rows[0].place, cell) for cell in rows[0].cells[skip:]]
    column = 1 if layout.labels and width == 2 else list_column(header, rows, name, counts)
    labels = [row.cells[1 if column == 0 else 0] for row in rows] if width > 1 else None
    return labels, [(row.place, row.cells[column]) for row in rows]


def _across(
    header: Header, rows: list[Row], counts: bool, layout: Layout
) -> tuple[Header, list[Cell]] | None:
    """A list as textbooks print it: a row of symbols, and below it one that is named as theirs."""
    names, top = [row.cells[0] for row in rows], rows[0].cells
    at, skip = weights_at(names, counts), not is_number(names[0])
    if header and (column := weights_at(header, counts)) and len(header[column]) > 1:
        return None
    symbols = top[skip:]
    is_numbered = not header and layout.header is not False and ambiguities.is_ordered(symbols)
    if is_numbered and len(rows) == 2 and all(map(str.isdecimal, symbols)):
        are_shares = not counts and ambiguities.sums_to_one([rows[1].cells[skip:]])
        at = 1 if are_shares or (len(symbols) > 2 and is_counter(symbols)) else at
    # Among other rows of data, n or p is just a letter.
    others = [name for n, name in enumerate(names) if n != at and (n or not is_numbered)]
    is_a_symbol = (
        at is not None
        and len(names[at]) == 1
        and any(weights_at([name], counts) is None for name in others)
    )
    if at is None or is_a_symbol or len(top) - skip < 2:
        return None
    labels = header or (top if at else None)
    return labels and labels[skip:], [(rows[at].place, cell) for cell in rows[at].cells[skip:]]


def as_table(
    header: Header, rows: list[Row], name: str, counts: bool, layout: Layout
) -> NumberTable:
    """A table with a row for each x and a column for each y."""
    has_corner = _lacks_header(header, rows) and is_corner([row.cells[0] for row in rows])
    if has_corner:
        evidence = Evidence.CERTAIN if _is_plain_header(rows) else Evidence.STRONG
        if layout.settle("header", evidence, rows[0].place, "the header"):
            header, rows = rows[0].cells, rows[1:]
    elif _lacks_header(header, rows) or ambiguities.are_years(rows[0].cells[1:]):
        header, rows = _numbered_header(header, rows, counts, layout)
    if header and not has_corner:
        header, rows = without_notes(header, rows)
    labelled = has_corner or _has_labels(rows) or bool(header and LABELS.fullmatch(header[0]))
    first, *others = zip(*(row.cells for row in rows), strict=True)
    evidence = Evidence.CERTAIN if labelled else Evidence.NONE
    if not labelled and len(others) > 1:
        evidence = ambiguities.of_names(first, others, header)
        if not counts:
            cells = [row.cells for row in rows]
            evidence = ambiguities.by_sums(evidence, cells, [row[1:] for row in cells])
    skip = layout.settle("labels", evidence, f"{name}: the first column", "the rows' labels")
    values = values_of([(row.place, cell) for row in rows for cell in row.cells[skip:]], counts)
    if not values:
        raise InputError(f"{name} holds labels, but no numbers")
    width = len(values) // len(rows)
    matrix = [values[start : start + width] for start in range(0, len(values), width)]
    return NumberTable(matrix, list(first) if skip else None, header and header[skip:])


def _lacks_header(header: Header, rows: list[Row]) -> bool:
    """A header with gaps or repeats spans the columns, and may have another below it."""
    return len(rows) > 1 and not (header and all(header[1:]) and len(set(header)) == len(header))


def _has_labels(rows: list[Row]) -> bool:
    return len(rows[0].cells) > 1 and not any(meant_as_number(row.cells[0]) for row in rows)


def _is_plain_header(rows: list[Row]) -> bool:
    titles = rows[0].cells[1:]
    return ambiguities.is_ordered(titles) or set(titles) == {row.cells[0] for row in rows[1:]}


def _numbered_header(
    header: Header, rows: list[Row], counts: bool, layout: Layout
) -> tuple[Header, list[Row]]:
    """The first row as the header, if its numbers are names, and the rows that remain."""
    if len(rows) < 2:
        return header, rows
    labelled = _has_labels(rows)
    cells = [row.cells[labelled:] for row in rows]
    labels = [row.cells[0] for row in rows] if labelled else None
    evidence = ambiguities.of_names(cells[0], cells[1:], labels)
    if not counts:
        evidence = ambiguities.by_sums(evidence, cells, cells[1:])
    subject = f"{rows[0].place}: {quote(' '.join(rows[0].cells))}"
    if layout.settle("header", evidence, subject, "the header"):
        return rows[0].cells, rows[1:]
    return header, rows


def from_long_form(
    header: Header, rows: list[Row], name: str, counts: bool, layout: Layout
) -> NumberTable | None:
    """The table, if each row holds an x, a y and their weight. Pairs that repeat are added up."""
    if len(rows) > 1 and not all(rows[-1].cells) and TOTAL.fullmatch(rows[-1].cells[0]):
        rows = rows[:-1]
    columns = list(zip(*(row.cells for row in rows), strict=True))
    places = list(range(len(columns)))
    if len(places) > 3 and is_counter(columns[0]):  # an index, as pandas and R write it
        del places[0]
    named = None if is_series(header or ()) else weights_at(header, counts)
    at = None if len(places) < 3 else places[-1] if named is None else named
    keys = [columns[n] for n in places if n != at][:2]
    if len(keys) < 2:
        return None
    cells = [row.cells for row in rows]
    if at is None:
        evidence = ambiguities.of_observations(cells)
    else:
        title = header[at] if header and named is not None else None
        evidence = ambiguities.of_long_form(keys[0], keys[1], columns[at], title, len(places) == 3)
    if not counts and evidence < Evidence.STRONG:
        if at is None or evidence < Evidence.EVEN or ambiguities.sums_to_one(cells):
            evidence = Evidence.NONE
        else:
            evidence = Evidence.STRONG if named is None else Evidence.CERTAIN
    role = "a list of observed pairs" if at is None else "in long form: an x, a y and their weight"
    if not layout.settle("long", evidence, name, role):
        return None
    down, across = (list(dict.fromkeys(column)) for column in keys)
    for key in (*down, *across):
        if not key or (meant_as_number(key) and not is_number(key) and not key[0].isdecimal()):
            warn(f"{name}: {quote(key)} is counted as a symbol. If it marks a gap, delete its rows")
    if len(down) * len(across) > MAX_CELLS:
        raise LimitError(f"{name} makes a table of more than {MAX_CELLS:,} cells")
    values = values_of([(row.place, "1" if at is None else row.cells[at]) for row in rows], counts)
    table = {x: dict.fromkeys(across, 0.0) for x in down}
    for x, y, value in zip(keys[0], keys[1], values, strict=True):
        table[x][y] += value
    return NumberTable([list(row.values()) for row in table.values()], down, across)


def without_totals(table: NumberTable, name: str, counts: bool, layout: Layout) -> NumberTable:
    """Without the row and the column that add up the others."""
    found = [
        ambiguities.of_totals(t.rows, t.row_labels, counts) for t in (_transposed(table), table)
    ]
    in_question = [at if evidence else None for at, evidence in found]
    are_shares = any(value % 1 for row in table.rows for value in row) and not _sums_to_one(table)
    is_proved = are_shares and _sums_to_one(_without(table, *in_question))
    dropped: list[int | None] = []
    for kind, labels, (at, evidence) in zip(
        ("column", "row"), (table.column_labels, table.row_labels), found, strict=True
    ):
        if not counts and Evidence.NONE < evidence < Evidence.CERTAIN:
            evidence = Evidence.STRONG if is_proved else Evidence.NONE
        subject = f"{name}: {kind} {quote(labels[at]) if labels and labels[at] else at + 1}"
        # The flag means those that look like totals or, if neither does, both.
        is_meant = evidence or (at and in_question == [None, None])
        dropped.append(
            at if is_meant and layout.settle("totals", evidence, subject, "a total") else None
        )
    return _without(table, *dropped)


def _sums_to_one(table: NumberTable) -> bool:
    return ambiguities.is_one([sum(row) for row in table.rows])


def _without(table: NumberTable, column: int | None, row: int | None) -> NumberTable:
    down, across = table.row_labels, table.column_labels
    rows = [_but(values, column) for values in _but(table.rows, row)]
    return NumberTable(rows, down and _but(down, row), across and _but(across, column))


def _but(items: list[_Item], at: int | None) -> list[_Item]:
    return [item for n, item in enumerate(items) if n != at]


def _transposed(table: NumberTable) -> NumberTable:
    columns = [list(column) for column in zip(*table.rows, strict=True)]
    return NumberTable(columns, table.column_labels, table.row_labels)
