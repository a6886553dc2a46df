"""Any binary linear code, from its generator matrix or its parity-check matrix."""

import re
from typing import Any, Self

import numpy as np

from picofec import parsing
from picofec.algebra import matrix
from picofec.algebra.bits import BitArray, Bits, stack, unstack
from picofec.codes.cosets import TableCode
from picofec.errors import InputError, quote
from picofec.parsing.spec import Spec, is_list

MAX_LENGTH = 255


def parse_rows(spec: Spec, text: str, what: str, most: int) -> BitArray:
    """Rows of bits with slashes or semicolons between them, or a matrix in brackets."""
    if is_list(text):
        parts = ["".join(row) for row in parsing.bit_rows([text], quote(text))] or [""]
    else:
        parts = text.split("/")
        if len(parts) == 1 and re.search("[01] ?[01]", text):  # else a semicolon parts single bits
            parts = text.rstrip(";").split(";")
    groups = text.split()
    if len(parts) == 1 < len(groups) and {*map(len, groups)} == {len(groups[0])} != {1}:
        spec.warn(f"{quote(text)} is one {what}. For several, write {quote('/'.join(groups))}")
    if len(parts) > most:
        spec.refuse(f"there are {len(parts):,} {what}s, and the limit is {most:,}")
    rows = [Bits(part) for part in parts]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]) or not 1 <= len(row) <= MAX_LENGTH:
            due = f"the first has {len(rows[0])}" if number > 1 else f"not 1 to {MAX_LENGTH}"
            spec.refuse(f"{what} {number}, {quote(str(row))}, has {len(row)} bits, and {due}")
    return stack(rows)


def spell_rows(rows: BitArray) -> str:
    return "/".join(map(str, unstack(rows)))


class Linear(TableCode):
    """Any linear code from G or H, decoded by a syndrome table.

    From H, the check bits stand where H has the columns of an identity matrix, or else as far
    right as they can. A G that holds an identity matrix, in any order of columns, is systematic.

    >>> from picofec import Bits, code
    >>> str(code("linear:G=1101000/0110100/1110010/1010001").encode(Bits("0011")))
    '0100011'
    """

    family, example = "linear", "linear:G=1101000/0110100/1110010/1010001"
    selftest_specs = (
        example,
        "linear:G=1101000/0110100/0011010/0001101",  # not systematic
        "linear:H=11111111/00001111/00110011/01010101",
        "linear:H=011100/101010/110001",
    )

    def __init__(self, rows: BitArray, name: str = "G", check: BitArray | None = None) -> None:
        """`name` says which matrix `rows` is. With G, `check` may be any H of the code."""
        _require_independent(rows, name)
        self._given = name, spell_rows(rows)
        self.spec = "linear:{}={}".format(*self._given)
        n = rows.shape[1]
        if name == "G":
            generator, places = rows, _unit_columns(rows)
            check = matrix.null_space(rows) if check is None else check
        else:
            from_right = list(range(n - 1, -1, -1))
            order = [n - 1 - at for at in _unit_columns(rows[:, ::-1]) or ()] or from_right
            generator, check = matrix.null_space(rows, order), rows
            places = sorted({*range(n)} - {*matrix.reduce(rows, order)[1]})
        super().__init__(generator, check, places)
        # If the code is not systematic, the first k independent positions give the message.
        reduced, self._pivots = matrix.reduce(
            np.hstack([generator, np.eye(self.k, dtype=np.uint8)])
        )
        self._inverse = reduced[:, n:]

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        if spec.has("g") == spec.has("h"):
            spec.refuse(f"give either G or H, with slashes between the rows, as in {cls.example}")
        name = "g" if spec.has("g") else "h"
        return cls(parse_rows(spec, spec.need(name), "row", MAX_LENGTH), name.upper())

    def parameters(self) -> dict[str, Any]:
        name, rows = self._given
        return {name: rows}

    def as_in_textbooks(self) -> Self:
        check = matrix.textbook_check(self.generator) if self._given[0] == "G" else None
        return self if check is None else type(self)(self.generator, check=check)

    def extract(self, words: BitArray) -> BitArray:
        if self.places:
            return super().extract(words)
        return matrix.multiply(words.take(self._pivots, axis=1), self._inverse)


def _require_independent(rows: BitArray, name: str) -> None:
    count, n = rows.shape
    independent = matrix.reduce(rows.T)[1]
    if len(independent) < count:
        first = min({*range(count)} - {*independent}) + 1
        raise InputError(
            f"{name} has {count} rows but rank {len(independent)}: row {first} is zero or a sum of "
            "rows before it. Take it out"
        )
    if count == n:
        raise InputError(f"{name} has as many rows as columns, and a code needs fewer")


def _unit_columns(rows: BitArray) -> list[int] | None:
    """For each row the first column that has a 1 there and nowhere else, if all have one."""
    alone = rows * (rows.sum(axis=0) == 1)
    return alone.argmax(axis=1).tolist() if alone.any(axis=1).all() else None
