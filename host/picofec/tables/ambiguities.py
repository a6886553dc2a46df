"""Numbers that may be no data: a header of years, numbered rows, a long form's keys, totals.

Each test here weighs the evidence, and `Layout.settle` makes of that a reading, a warning or a
refusal. Probabilities prove their reading by their sum, so most ambiguities concern counts.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from picofec.errors import InputError, warn
from picofec.parsing.rows import TOTAL, is_counter, is_series
from picofec.tables.numbers import number

Cells = Sequence[str]

_YEARS, _NEAR_YEARS = range(1900, 2101), range(1000, 4001)
_ROUNDING = 1e-5
_SMALL = 10  # counts below this often add up by chance
_VARIABLE = re.compile(
    r"(grade|year|age|dose|size|class|group|category|level|value|label|name|sent|outcome|"
    r"jahr|klasse|gruppe)s?",
    re.IGNORECASE,
)


class Evidence(IntEnum):
    NONE = 0
    FAINT = 1  # read as data, with a warning
    EVEN = 2  # refused
    STRONG = 3  # not read as data, with a warning
    CERTAIN = 4


@dataclass(frozen=True)
class Layout:
    """What is known of a table. What is None is worked out, or refused if it is ambiguous.

    header: the first row names the columns, though it holds numbers
    labels: the first column names the rows, though it holds numbers
    totals: the last row, the last column, or both are sums
    long: each row holds an x, a y and their count, or else one observed pair
    """

    header: bool | None = None
    labels: bool | None = None
    totals: bool | None = None
    long: bool | None = None

    def settle(self, flag: str, evidence: Evidence, subject: str, role: str) -> bool:
        """Whether `subject` has the `role` that `flag` stands for."""
        if (known := getattr(self, flag)) is not None:
            return bool(known)
        if evidence is Evidence.EVEN:
            raise InputError(
                f"{subject} may be {role}. If so, give `{flag}=True`; if not, give `{flag}=False`"
            )
        if evidence is Evidence.FAINT:
            warn(f"{subject} was read as data. If it is {role}, give `{flag}=True`")
        if evidence is Evidence.STRONG:
            warn(f"{subject} was read as {role}. If it is not, give `{flag}=False`")
        return evidence >= Evidence.STRONG


def is_one(sums: Sequence[float]) -> bool:
    """Whether rows with these sums hold probabilities: as a whole, or each by itself."""
    return abs(sum(sums) - 1) < _ROUNDING or all(abs(each - 1) < _ROUNDING for each in sums)


def sums_to_one(rows: Sequence[Cells]) -> bool:
    return is_one([sum(number(cell) or 0 for cell in row) for row in rows])


def by_sums(evidence: Evidence, kept: Sequence[Cells], dropped: Sequence[Cells]) -> Evidence:
    """The evidence for probabilities, given the table with the ambiguous part and without it."""
    if not Evidence.NONE < evidence < Evidence.STRONG:
        return evidence
    if sums_to_one(kept):
        return Evidence.FAINT if evidence is Evidence.EVEN else Evidence.NONE
    return Evidence.STRONG if sums_to_one(dropped) else Evidence.NONE


def is_ordered(line: Cells) -> bool:
    """Whether the cells are numbers that rise or fall, as those of a heading do."""
    steps = _steps([cell for cell in line if not TOTAL.fullmatch(cell)])
    return steps is not None and (all(s > 0 for s in steps) or all(s < 0 for s in steps))


def are_years(line: Cells) -> bool:
    return bool(line) and all(_is_in(cell, _YEARS) for cell in line)


def of_names(line: Cells, others: Sequence[Cells], labels: Cells | None) -> Evidence:
    """That a first row or column names the others. `labels` are its own and then theirs."""
    if not others or not line or (labels and TOTAL.fullmatch(labels[0])):
        return Evidence.NONE
    if labels and len(line) > 1 and (TOTAL.fullmatch(line[-1]) or _are_ranges(line)):
        return Evidence.STRONG
    line = line if line[-1] else line[:-1]  # above totals that have no title
    if not line or not is_ordered(line):
        return Evidence.NONE
    is_named = bool(labels and _VARIABLE.fullmatch(labels[0]))
    is_alike = is_series(labels or ())
    is_odd = bool(labels and is_series(labels[1:]) and not is_alike)
    cells = [cell for other in others for cell in other]
    are_successive = len(line) > 2 and set(_steps(line) or ()) in ({1}, {-1})
    if are_years(line) and (are_successive or not any(_is_in(c, _NEAR_YEARS) for c in cells)):
        if is_named or is_odd or (labels and len(line) > 1 and not is_alike):
            return Evidence.STRONG
        return Evidence.EVEN if len(line) > 1 else Evidence.FAINT
    if len(line) < 2 or is_alike:
        return Evidence.NONE
    is_run = _is_run(line) and not any(map(_is_run, others))
    if not labels:
        is_index = is_run and is_counter(line) and len(others) > 1
        return Evidence.FAINT if is_index else Evidence.NONE
    rises = (_steps(line) or [0])[0] > 0
    if (is_named and rises) or (is_odd and is_run):
        return Evidence.STRONG
    alone_not_whole = all(map(str.isdecimal, cells)) and not all(map(str.isdecimal, line))
    if (
        (is_run and rises and (len(line) > 2 or is_counter(line)))
        or is_named
        or (is_odd and rises)
        or alone_not_whole
    ):
        return Evidence.EVEN
    return Evidence.FAINT if rises or is_run else Evidence.NONE


def of_long_form(xs: Cells, ys: Cells, weights: Cells, title: str | None, alone: bool) -> Evidence:
    """That two columns are keys to a third.

    `title` is the third's, if that names it as counts. It is `alone` if there is no fourth.
    """
    # A lone n or p may as well be a symbol of a table that is not in long form.
    is_named = title is not None and len(title) > 1
    if not is_named and not all(key.isdecimal() or number(key) is None for key in (*xs, *ys)):
        return Evidence.NONE
    down, across, pairs = len(set(xs)), len(set(ys)), len(set(zip(xs, ys, strict=True)))
    both_repeat = 1 < down < len(xs) and 1 < across < len(ys)
    are_words = all(any(number(key) is None for key in keys) for keys in (xs, ys))
    is_complete = both_repeat and len(xs) == pairs == down * across
    if title and (
        is_complete or (is_named and both_repeat) or (are_words and (alone or both_repeat))
    ):
        return Evidence.CERTAIN if alone else Evidence.STRONG
    if both_repeat and are_words and alone:
        return Evidence.STRONG
    is_sparse = both_repeat and alone and pairs == len(xs)
    if is_complete or (is_named and alone) or (title and is_sparse):
        return Evidence.EVEN
    # A long form that omits pairs would omit those of weight zero.
    return Evidence.FAINT if is_sparse and all(map(number, weights)) else Evidence.NONE


def of_observations(rows: Sequence[Cells]) -> Evidence:
    """That rows of two cells are observed pairs: there are many, and they repeat."""
    distinct = len(set(map(tuple, rows)))
    return Evidence.EVEN if len(rows) >= max(6, 1.5 * distinct) else Evidence.NONE


def of_totals(
    lines: Sequence[Sequence[float]], labels: Cells | None, counts: bool
) -> tuple[int, Evidence]:
    """Which row or column may be the total of the others, and the evidence that it is."""
    if not (last := len(lines) - 1):
        return 0, Evidence.NONE
    named = [n for n, label in enumerate(labels or ()) if TOTAL.fullmatch(label)]
    at = named[-1] if named else last
    tolerance = 1e-3 if named or not counts else 1e-9  # probabilities are rounded
    adds_up = all(
        math.isclose(sum(values) - values[at], values[at], rel_tol=tolerance)
        for values in zip(*lines, strict=True)
    )
    if labels and named:
        if adds_up and at in (0, last):
            return at, Evidence.CERTAIN if at == last else Evidence.STRONG
        may_be_a_symbol = at != last or labels[at].lower() in ("all", "sum", "\u03c3")
        return at, Evidence.FAINT if may_be_a_symbol else Evidence.EVEN
    if not adds_up or last < 2 or not any(lines[at]):
        return at, Evidence.NONE
    if labels and not labels[at]:
        return at, Evidence.STRONG
    by_chance = is_series(labels or ()) or (counts and max(lines[at]) < _SMALL)
    if len(lines[at]) > 1:
        return at, Evidence.FAINT if by_chance else Evidence.EVEN
    are_percentages = sum(value for (value,) in lines) == 100  # such as 20, 30 and 50
    is_telling = last > 2 or (labels and not are_percentages)
    return at, Evidence.FAINT if is_telling and not by_chance else Evidence.NONE


def _steps(line: Cells) -> list[float] | None:
    values = [value for cell in line if (value := number(cell)) is not None]
    return [b - a for a, b in pairwise(values)] if len(values) == len(line) else None


def _is_run(line: Cells) -> bool:
    """Whole numbers in equal steps. Of two numbers, only a step of 1 is telling."""
    steps = _steps(line) if all(map(str.isdecimal, line)) else None
    return bool(steps and steps[0] and len(set(steps)) == 1 and (len(steps) > 1 or steps == [1]))


def _is_in(cell: str, numbers: range) -> bool:
    return len(cell) == 4 and cell.isdecimal() and int(cell) in numbers


def _are_ranges(line: Cells) -> bool:
    """Such as 18-25, 65+ or a date."""
    return all(re.fullmatch(r"\d[\d.]*([-\u2013][\d.-]+|\+)", cell) for cell in line)
