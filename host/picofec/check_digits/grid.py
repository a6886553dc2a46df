"""Digits in a grid, with the sum of each row and each column modulo 10. It repairs one digit."""

import re
from dataclasses import dataclass

from picofec.check_digits.printed import plain
from picofec.errors import DataError, LimitError, quote
from picofec.parsing import rows as table

MAX_SIDE = 1000  # rows, and columns

Grid = list[list[int]]


@dataclass(frozen=True)
class Repair:
    row: int
    column: int
    given: int
    expected: int


@dataclass(frozen=True)
class Checked:
    grid: Grid  # after the repair, if there is one
    wrong_rows: list[int]
    wrong_columns: list[int]
    repair: Repair | None

    @property
    def valid(self) -> bool:
        return not self.wrong_rows and not self.wrong_columns

    @property
    def fault(self) -> str | None:
        """Why the grid is invalid."""
        if repair := self.repair:
            place = f"row {repair.row}, column {repair.column} (from 0)"
            return f"{place} is {repair.given}, but {repair.expected} is due"
        lines = f"rows {self.wrong_rows} and columns {self.wrong_columns} (from 0)"
        return None if self.valid else f"more than one digit is wrong: the sums fail in {lines}"


def parse(text: str) -> Grid:
    """Rows end at a slash or a line's end. Where there is neither, a space or a semicolon does."""
    text = plain(text).strip()
    lines = re.split(r"[/\n]" if re.search(r"[/\n]", text) else r"[\s;]", text)
    rows = [row for line in lines if (row := "".join(table.split(line, "-+")))]
    while rows and "\n" in text and len(re.findall("[A-Z]", rows[0])) > 1:
        del rows[0]  # a title, or the header
    if max([len(rows), *map(len, rows)]) > MAX_SIDE:
        raise LimitError(f"a grid has at most {MAX_SIDE:,} rows and as many columns")
    for number, row in enumerate(rows):
        if stray := re.search("[^0-9]", row):
            raise DataError(f"{quote(stray[0])} in row {number} is no digit")
    return [list(map(int, row)) for row in rows]


def show(grid: Grid) -> str:
    return "/".join("".join(map(str, row)) for row in grid)


def complete(rows: Grid) -> Grid:
    """Each row with its sum, and then a row of the columns' sums.

    >>> show(complete(parse("374/548/135")))
    '3744/5487/1359/947'
    """
    if not rows or len(set(map(len, rows))) > 1:
        raise DataError("a grid needs rows of one length, as in 374/548/135")
    sums = [sum(column) % 10 for column in zip(*rows, strict=True)]
    return [*([*row, sum(row) % 10] for row in rows), sums]


def check(grid: Grid) -> Checked:
    """Check the sums, and repair one wrong digit. The last row may end with its own sum.

    >>> check(parse("3744/5987/1359/947")).repair
    Repair(row=1, column=1, given=9, expected=4)
    """
    width = len(grid[0]) if len(grid) > 1 else 0
    if width < 2 or set(map(len, grid[:-1])) != {width} or len(grid[-1]) not in (width - 1, width):
        raise DataError(
            "a grid needs rows of one length that end with their sums, "
            "and then the sums of the columns, as in 3744/5487/1359/947"
        )
    rows, columns = _wrong_lines(grid)
    if rows or columns:
        # A wrong sum may show in one direction only.
        row, column = min(rows, default=len(grid) - 1), min(columns, default=width - 1)
        given = grid[row][column]
        repaired = [line.copy() for line in grid]
        for digit in range(10):
            repaired[row][column] = digit
            if _wrong_lines(repaired) == ([], []):
                return Checked(repaired, rows, columns, Repair(row, column, given, digit))
    return Checked(grid, rows, columns, None)


def _wrong_lines(grid: Grid) -> tuple[list[int], list[int]]:
    """The rows and the columns that do not end with their sum."""
    rows = [row for row in grid if len(row) == len(grid[0])]
    columns = zip(*grid, strict=False)  # without the corner, the last column has no sum
    return (
        [at for at, row in enumerate(rows) if sum(row[:-1]) % 10 != row[-1]],
        [at for at, column in enumerate(columns) if sum(column[:-1]) % 10 != column[-1]],
    )
