"""The single parity bit, and the parity grid."""

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.codes.parity import Parity
from picofec.codes.parity2d import Parity2d
from picofec.explain.explainer import BlockExplainer
from picofec.explain.page import PARITIES, digits, listed


class ParityExplainer(BlockExplainer[Parity]):
    def describe(self) -> None:
        self.page.say(
            f"After {self.code.k} message bits comes one that makes the number of ones "
            f"{PARITIES[self.code.odd]}. Any odd number of errors shows, and no even number."
        )

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.values({"block": digits(message), "ones": message.sum(), "parity bit": word[-1]})

    def decode_block(self, word: BitArray) -> None:
        ones, due = int(word.sum()), PARITIES[self.code.odd]
        count = f"{ones}, which is {PARITIES[ones % 2]}; a codeword's is {due}"
        self.page.values({"block": digits(word), "ones": count})
        self.conclude(word)


class GridExplainer(BlockExplainer[Parity2d]):
    def describe(self) -> None:
        code, given = self.code, self.code.parameters()
        self.page.say(
            f"The message fills a grid of {code.rows} by {code.columns}, row by row. A bit after "
            f"each row makes its number of ones {PARITIES[given['odd_rows']]}, and a bit below "
            f"each column makes that column's {PARITIES[given['odd_columns']]}. The corner is the "
            "bit below the column of row parities. The grid is sent row by row."
        )

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.figure(self._grid(word, []))

    def decode_block(self, word: BitArray) -> None:
        code = self.code
        differences = (word ^ code.offset).reshape(code.rows + 1, -1)
        rows, columns = (np.flatnonzero(differences.sum(axis) % 2).tolist() for axis in (1, 0))
        marks = [" ^" if at in columns else "  " for at in range(code.columns + 1)]
        self.page.say("Check every row and every column. The arrows mark those that are wrong.")
        below = ["".join(marks[:-1])[1:] + "  " + marks[-1]] if columns else []
        self.page.figure([*self._grid(word, rows), *below])
        self.page.say(
            f"Wrong rows, counted from 0: {listed(rows)}. Wrong columns: {listed(columns)}."
            + (" The error is where they cross." if len(rows) == len(columns) == 1 else "")
        )
        self.conclude(word)

    def _grid(self, word: BitArray, marked: list[int]) -> list[str]:
        lines = [
            f"{' '.join(digits(row[:-1]))} | {row[-1]}" + ("  <" if at in marked else "")
            for at, row in enumerate(word.reshape(self.code.rows + 1, -1))
        ]
        return [*lines[:-1], "--" * self.code.columns + "+--", lines[-1]]
