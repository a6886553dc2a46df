"""Hamming and SECDED in the positional layout: the parity groups and the syndrome."""

from collections.abc import Sequence

import numpy as np

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, numbers
from picofec.codes.hamming import Hamming, check_bits
from picofec.explain.cyclic import generator_of
from picofec.explain.explainer import BlockExplainer
from picofec.explain.page import PARITIES, Page, aligned, digits

_LONGEST_SPACED = 22  # bits, up to which each place has a numbered column


class HammingExplainer(BlockExplainer[Hamming]):
    def __init__(self, page: Page, code: Hamming) -> None:
        super().__init__(page, code)
        self._r = check_bits(code.k)
        # The rows of H, by the check bit that each decides.
        self._groups = {f"p{1 << i}": code.check[self._r - 1 - i] for i in range(self._r)}
        if code.extra:
            self._groups["all"] = code.check[-1]
        # The parity of a group in a codeword, and with one error.
        self._due, self._failing = PARITIES[code.odd], PARITIES[not code.odd]
        self.pio_remark = (
            "The syndrome is the XOR of the places of all ones. Each place number is the remainder "
            f"of some power of x modulo {poly.show(generator_of(code))}. So the board feeds each "
            "bit as that power, and one division does the work of all the groups."
        )

    def describe(self) -> None:
        self.page.say(
            "Number the places from 1. Those that are powers of two hold check bits (p), and the "
            "others the message (m). Group p1 has the places whose number has the 1 set in binary, "
            f"group p2 those with the 2 set, and so on. Each group has an {self._due} number of "
            "ones."
            + (" The last bit does the same for the whole block." if self.code.extra else "")
        )
        places = self.code.places or []
        roles = ["m" if at in places else "p" for at in range(self.code.n)]
        groups = [
            (name, np.where(row, "x", ".").tolist(), "") for name, row in self._groups.items()
        ]
        self._draw([("holds", roles, ""), *groups])

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        places = self.code.places or []
        self.page.say(
            f"Put the message in its places. Each check bit (?) then makes its group {self._due}."
        )
        rows = [("message", [str(bit) if at in places else "?" for at, bit in enumerate(word)], "")]
        for name, group in self._groups.items():
            own = self.code.n - 1 if name == "all" else int(group.argmax())
            cells = np.where(group, word.astype(str), ".").tolist()
            cells[own] = "?"
            rows.append((name, cells, f"ones: {cells.count('1')}, so ? = {word[own]}"))
        self._draw([*rows, ("codeword", list(digits(word)), "")])

    def decode_block(self, word: BitArray) -> None:
        page, code, r = self.page, self.code, self._r
        page.say(
            f"Count the ones in each group again. An {self._failing} count is a 1 in the syndrome."
        )
        rows = [("received", list(digits(word)), "")]
        for name, group in self._groups.items():
            ones = int((group & word).sum())
            cells = np.where(group, word.astype(str), ".").tolist()
            parity = PARITIES[ones % 2]
            rows.append((name, cells, f"ones: {ones}, {parity + ':':5} {int(parity != self._due)}"))
        self._draw(rows)
        syndrome = code.syndromes(word[None])[0]
        place = int(numbers(syndrome[:r]))
        page.say(
            f"Read from p{1 << r - 1} to p1, the syndrome is {digits(syndrome[:r])}, which is "
            f"{place}. {self._meaning(place, block_fails=bool(syndrome[-1]))}"
        )
        self.conclude(word)

    def _meaning(self, place: int, block_fails: bool) -> str:
        """`block_fails` is about the parity of the whole block, which counts in SECDED only."""
        extra, failing = self.code.extra, self._failing
        if not place:
            last_bit = f"Only the whole block is {failing}, so its last bit is wrong."
            return last_bit if extra and block_fails else ""
        if extra and not block_fails:
            return f"Yet the whole block is {self._due}, so there are two errors, or more."
        if place > self.code.n - extra:
            return "The groups have no such place, so there is more than one error."
        whole = f"The whole block is {failing}, as one error leaves it. " if extra else ""
        return (
            f"{whole}Only place {place} lies in just the {failing} groups. "
            f"That is position {place - 1}, counted from 0."
        )

    def _draw(self, rows: Sequence[tuple[str, list[str], str]]) -> None:
        """Rows of a name, a cell for each place, and a remark."""
        places = range(1, self.code.n + 1)
        if len(places) <= _LONGEST_SPACED:
            rows = [("place", list(map(str, places)), ""), *rows]
            width = len(str(places[-1]))
            cells = [" ".join(cell.rjust(width) for cell in row) for _, row, _ in rows]
        else:
            rows = [("place", [f"{place:<8}" for place in places[::8]], ""), *rows]
            cells = ["".join(row).rstrip() for _, row, _ in rows]
        lines = ((name, row, note) for (name, _, note), row in zip(rows, cells, strict=True))
        self.page.figure(aligned(lines))
