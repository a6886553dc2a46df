"""Any linear code: G, H, the product m G, and the syndrome table."""

import numpy as np

from picofec.algebra.bits import BitArray, binary
from picofec.codes.syndrome import SyndromeCode
from picofec.explain.explainer import BlockExplainer
from picofec.explain.page import Page, digits, listed

MAX_TABLE_BITS = 5  # of a syndrome, up to which the whole table is shown
MAX_MATRIX_ROWS = 32


class LinearExplainer(BlockExplainer[SyndromeCode]):
    def __init__(self, page: Page, code: SyndromeCode) -> None:
        super().__init__(page, code.as_in_textbooks())

    def describe(self) -> None:
        page, code = self.page, self.code
        page.say(
            f"A block of {code.k} message bits m becomes the {code.n} bits m G. Each row of H "
            "marks bits whose sum is 0 in every codeword. Adding is XOR. Two codewords differ in "
            f"at least {code.distance} bits."
        )
        for name, rows in (("G", code.generator), ("H", code.check)):
            if len(rows) > MAX_MATRIX_ROWS:
                page.say(f"{name} has {len(rows)} rows, too many to show.")
            else:
                starts = [f"{name} = ", *["    "] * (len(rows) - 1)]
                page.figure(start + digits(row) for start, row in zip(starts, rows, strict=True))

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.say(f"m G is the sum of the rows of G where m = {digits(message)} has a 1.")
        rows = {f"row {at}": digits(self.code.generator[at]) for at in np.flatnonzero(message)}
        self.page.values(rows | {"m G": digits(word)})

    def decode_block(self, word: BitArray) -> None:
        page, code = self.page, self.code
        syndrome = code.syndromes(word[None])[0]
        page.say(
            "For the syndrome w H^T, keep the bits of w that each row of H marks, and add them."
        )
        marked = ("".join(np.where(row, word.astype(str), ".")) for row in code.check)
        rows = zip((f"row {at}" for at in range(len(syndrome))), marked, syndrome, strict=True)
        page.table(["w", digits(word), "sum"], rows)
        page.say(f"So the syndrome is {digits(syndrome)}. It depends on the error alone.")
        look_up(page, code, syndrome)
        self.conclude(word)


def look_up(page: Page, code: SyndromeCode, syndrome: BitArray) -> None:
    """The syndrome table with one row marked, or just that row if the table is long."""
    r = len(syndrome)
    whole = r <= MAX_TABLE_BITS
    syndromes = binary(range(1, 2**r), r) if whole else syndrome[None]
    if not syndromes.any():
        return
    page.say(
        "The syndrome table holds the error that the decoder assumes: the lightest that would "
        "give each syndrome." + ("" if whole else f" Of its 2^{r} rows, this one applies:")
    )
    rows = [("0" * r, "0" * code.n, "none")] if whole else []
    for each, error, failed in zip(syndromes, *code.locate(syndromes), strict=True):
        repair = digits(error), listed(np.flatnonzero(error))
        rows.append((digits(each), "(not repaired)", "") if failed else (digits(each), *repair))
    pointed = ((*row, "<--" if whole and row[0] == digits(syndrome) else "") for row in rows)
    page.table(["syndrome", "error", "positions", ""], pointed)
