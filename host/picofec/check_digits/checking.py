"""Checking or completing a number, a list of them or a grid, under any scheme."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from picofec import parsing
from picofec.check_digits import grid, lists, schemes
from picofec.check_digits.detection import SchemeProperties, describe
from picofec.check_digits.weighted import Scheme
from picofec.errors import DataError, InputError


@dataclass(frozen=True)
class CheckedNumber:
    """The verdict on a number or a grid. It is true if that is valid.

    >>> check_digit("isbn10", "3-499-61210-1").reason
    'the check digit is 1, but 0 is due'
    """

    scheme: str
    input: str  # as it was given
    valid: bool = False
    number: str | None = None  # without its label and hyphens; of a grid, after the repair
    expected: str | None = None  # the check digit that is due
    given: str | None = None  # the check digit that it has
    reason: str | None = None  # why it is invalid
    completed: str | None = None  # with `complete`
    converted: str | None = None  # with `convert`
    line: int | None = None  # its place in a list or a file, from 1
    sums: grid.Checked | None = None  # of a grid: those that fail, and the repair

    def __bool__(self) -> bool:
        return self.valid


@dataclass(frozen=True)
class CheckedList:
    """The verdicts on a list or a file of numbers. It is true if all are valid.

    >>> check_digit("isbn10", ["3-499-61210-0", "3-499-61210-1"]).invalid_lines
    [2]
    """

    scheme: str
    numbers: list[CheckedNumber]
    invalid_lines: list[int]  # from 1

    def __bool__(self) -> bool:
        return not self.invalid_lines


def check_digit(
    scheme: str,
    number: str | Sequence[str] | None = None,
    *,
    complete: bool = False,
    convert: bool = False,
    file: str | Path | None = None,
    column: str | int | None = None,
) -> CheckedNumber | CheckedList | SchemeProperties:
    """Check or complete a number. An invalid one is a result, and no error.

    With neither a number nor a file, the result says which typing errors the scheme catches.

    Args:
        scheme: "isbn", "isbn10", "ean13", "gtin", "pzn", "icao", "grid", or a spec such as
            "weights:7/3/1,mod=10".
        number: As printed, or a list of such numbers. A grid is "374/548/135", or its rows.
        complete: The number lacks its check digit: append it.
        convert: Turn an ISBN-10 into an ISBN-13, or back.
        file: In the place of `number`: one number a line, a CSV table, or a grid.
        column: The file's column of numbers: its title, or its place from 1.

    >>> check_digit("isbn", "ISBN 3-499-14378-X").valid
    True
    >>> check_digit("ean13", "4 010355 75286", complete=True).completed
    '4010355752864'
    """
    texts = [scheme, *number] if isinstance(number, list | tuple) else [scheme, number]
    if not all(isinstance(text, str) for text in (texts if number is not None else [scheme])):
        raise TypeError('a scheme and a number are text, as in check_digit("isbn", "0306406152")')
    name = scheme.strip().lower()
    if number is not None and file is not None:
        raise InputError("give a number or `file=`, not both")
    if column is not None and (file is None or name == schemes.GRID):
        raise InputError("`column=` picks the numbers from the table in `file=`")
    if convert and (complete or not name.startswith("isbn")):
        raise InputError("`convert=True` takes a whole isbn10 or isbn13, with its check digit")
    if number is None and file is None:
        if complete or convert or name == schemes.GRID:
            raise InputError("the number is missing: give a number or `file=`")
        return describe(schemes.scheme(scheme))

    lines = parsing.read_lines(os.fspath(file)) if file is not None else number or ()
    if name == schemes.GRID:
        return _of_grid(number if isinstance(number, str) else "\n".join(lines), complete)
    rule = schemes.scheme(scheme)
    if isinstance(number, str):
        return _of_number(rule, number, complete, convert)
    entries = list(enumerate(lines, 1))
    if file is not None:
        entries = lists.numbers(list(lines), rule.spec, None if column is None else str(column))
    found = {n: replace(_of_number(rule, typed, complete, convert), line=n) for n, typed in entries}
    return CheckedList(rule.spec, list(found.values()), [n for n in found if not found[n].valid])


def _of_number(scheme: Scheme, typed: str, complete: bool, convert: bool) -> CheckedNumber:
    scheme = schemes.isbn_scheme(typed) if convert or scheme.spec == "isbn" else scheme
    found = CheckedNumber(scheme.spec, typed)
    try:
        steps = scheme.working(typed, has_check=not complete)
        found = replace(found, number=steps.number, expected=steps.expected, given=steps.given)
        if complete:
            whole = scheme.complete(typed)
            found = replace(found, number=whole, completed=whole)
        elif convert:
            found = replace(found, converted=schemes.convert_isbn(typed))
    except DataError as error:
        return replace(found, reason=str(error))
    return replace(found, valid=not steps.fault, reason=steps.fault)


def _of_grid(typed: str, complete: bool) -> CheckedNumber:
    try:
        rows = grid.parse(typed)
        sums = grid.check(grid.complete(rows) if complete else rows)
    except DataError as error:
        return CheckedNumber(schemes.GRID, typed, reason=str(error))
    shown = grid.show(sums.grid)
    found = CheckedNumber(schemes.GRID, typed, sums.valid, shown, reason=sums.fault, sums=sums)
    return replace(found, completed=shown) if complete else found
