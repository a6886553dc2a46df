"""Hamming and SECDED in the positional layout: the parity groups and the syndrome."""

from collections.abc import Sequence

import numpy as np

from picofec.algebra.bits import BitArray, numbers
from picofec.codes.hamming import Hamming, check_bits
from picofec.explain.explainer import BlockExplainer
from picofec.explain.page import aligned, digits

_LONGEST_SPACED = 22  # bits, up to which each place has a numbered column


class HammingExplainer(BlockExplainer[Hamming]):
    @property
    def _groups(self) -> dict[str, BitArray]:
        """The rows of H, by the check bit that each decides."""
        r = check_bits(self.code.k)
        groups = {f"p{1 << i}": self.code.check[r - 1 - i] for i in range(r)}
        return groups | ({"all": self.code.check[-1]} if self.code.extra else {})

    def describe(self) -> None:
        self.page.say(
            "Number the places from 1. Those that are powers of two hold check bits (p), and the "
            "others the message (m). Group p1 has the places whose number has the 1 set in binary, "
            "group p2 those with the 2 set, and so on. Each group has an even number of ones."
            + " The last bit does the same for the whole block."
            * self.code.extra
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
            "Put the message in its places. Each check bit (?) then makes its group even."
        )
        rows = [("message", [str(bit) if at in places else "?" for at, bit in enumerate(word)], "")]
        for name, group in self._groups.items():
            own = self.code.n - 1 if name == "all" else int(group.argmax())
            cells = np.where(group, word.astype(str), ".").tolist()
            cells[own] = "?"
            rows.append((name, cells, f"ones: {cells.count('1')}, so ? = {word[own]}"))
        self._draw([*rows, ("codeword", list(digits(word)), "")])

    def decode_block(self, word: BitArray) -> None:
        page, code = self.page, self.code
        page.say("Count the ones in each group again. An odd count is a 1 in the syndrome.")
        rows = [("received", list(digits(word)), "")]
        for name, group in self._groups.items():
            ones = int((group & word).sum())
            cells = np.where(group, word.astype(str), ".").tolist()
            rows.append((name, cells, f"ones: {ones}, {'odd:  1' if ones % 2 else 'even: 0'}"))
        self._draw(rows)
        r = check_bits(code.k)
        syndrome = code.syndromes(word[None])[0]
        place = int(numbers(syndrome[:r]))
        page.say(
            f"Read from p{1 << r - 1} to p1, the syndrome is {digits(syndrome[:r])}, which is "
            f"{place}. {self._meaning(place, odd=bool(syndrome[-1]))}"
        )
        self.conclude(word)

    def _meaning(self, place: int, odd: bool) -> str:
        """`odd` is the parity of the whole block, which counts in SECDED only."""
        extra = self.code.extra
        if not place:
            return "Only the whole block is odd, so its last bit is wrong." * (odd and extra)
        if extra and not odd:
            return "Yet the whole block is even, so there are two errors, or more."
        if place > self.code.n - extra:
            return "The groups have no such place, so there is more than one error."
        return (
            "The whole block is odd, as one error leaves it. "
            * extra
            + f"Only place {place} lies in just the odd groups. That is position {place - 1}, "
            "counted from 0."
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
