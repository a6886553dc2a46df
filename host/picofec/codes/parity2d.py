"""Parity over the rows and the columns of a grid."""

import re
from typing import Any, Self

import numpy as np

from picofec.algebra.bits import BitArray, BoolArray
from picofec.codes.syndrome import SyndromeCode, systematic
from picofec.parsing.spec import Spec, spell

MAX_LENGTH = 512
_PARITIES = ("even", "odd")


class Parity2d(SyndromeCode):
    """A grid with a parity bit after each row, and a last row of column parities. Repairs one bit.

    The corner is the parity of the column of row parities.

    >>> from picofec import Bits
    >>> str(Parity2d(2, 2).encode(Bits("10 11")))
    '101110011'
    """

    family, example = "parity2d", "parity2d:7x7"
    selftest_specs = "parity2d:4x7,columns=odd", "parity2d:3x4,rows=odd"

    def __init__(
        self, rows: int, columns: int, odd_rows: bool = False, odd_columns: bool = False
    ) -> None:
        (down, down_sum), (across, across_sum) = (
            systematic(np.ones((size, 1), np.uint8)) for size in (rows, columns)
        )
        row_sums = np.kron(np.eye(rows + 1, dtype=np.uint8), across_sum)
        column_sums = np.kron(down_sum, np.eye(columns + 1, dtype=np.uint8))
        places = [row * (columns + 1) + column for row, column in np.ndindex(rows, columns)]
        # The last column's sum follows from all the others.
        check = np.vstack([row_sums, column_sums[:-1]]).astype(np.uint8)
        super().__init__(np.kron(down, across).astype(np.uint8), check, 4, places)
        grid = self.offset.reshape(rows + 1, columns + 1)
        grid[:-1, -1] = odd_rows
        grid[-1] = (grid.sum(axis=0) + odd_columns) % 2
        self.rows, self.columns = rows, columns
        self._odd = {"odd_rows": odd_rows, "odd_columns": odd_columns}
        odd = {"rows": bool(odd_rows) and "odd", "columns": bool(odd_columns) and "odd"}
        self.spec = spell(f"parity2d:{rows}x{columns}", **odd)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        size = spec.need("the size", positional=True)
        match = re.fullmatch(r"([1-9][0-9]{0,49})\s*[x*]\s*([1-9][0-9]{0,49})", size)
        if not match:
            spec.refuse(f"the size is rows x columns, as in {cls.example}")
        rows, columns = int(match[1]), int(match[2])
        if (rows + 1) * (columns + 1) > MAX_LENGTH:
            spec.refuse(f"with its parities, the grid can have at most {MAX_LENGTH} bits")
        odd = (spec.choice(key, _PARITIES) == "odd" for key in ("rows", "columns"))
        return cls(rows, columns, *odd)

    def parameters(self) -> dict[str, Any]:
        return {"rows": self.rows, "columns": self.columns, **self._odd}

    def locate(self, syndromes: BitArray) -> tuple[BitArray, BoolArray]:
        """The error is where the one wrong row crosses the one wrong column."""
        rows, columns = np.hsplit(syndromes, [self.rows + 1])
        columns = np.hstack([columns, np.bitwise_xor.reduce(syndromes, axis=1, keepdims=True)])
        single = (rows.sum(axis=1) == 1) & (columns.sum(axis=1) == 1)
        errors = (rows * single[:, None])[:, :, None] & columns[:, None, :]
        return errors.reshape(len(syndromes), self.n).astype(np.uint8), ~single
