"""Reed-Solomon codes: the generator, the check symbols and the syndromes."""

import numpy as np

from picofec.algebra import dual_basis, poly
from picofec.algebra.bits import BitArray
from picofec.algebra.field import Elements
from picofec.codes.reed_solomon import ReedSolomon
from picofec.explain import algebraic
from picofec.explain.explainer import BlockExplainer


class ReedSolomonExplainer(BlockExplainer[ReedSolomon]):
    @property
    def _roots(self) -> list[int]:
        first = self.code.parameters()["fcr"]
        return list(range(first, first + self.code.distance - 1))

    @property
    def _unit(self) -> str:
        return "byte" if self.code.symbol_bits == 8 else "symbol"

    def describe(self) -> None:
        code, given, roots, unit = self.code, self.code.parameters(), self._roots, self._unit
        each = "byte" if code.symbol_bits == 8 else f"symbol of {code.symbol_bits} bits"
        self.page.say(
            f"Each {each} is an element of GF({2**code.symbol_bits}): a polynomial modulo "
            f"{poly.show(given['prim'])}. "
            f"All but 0 are powers of a = {given['generator']}. A codeword is {given['k']} message "
            f"{unit}s and {len(roots)} check {unit}s. As coefficients, highest power first, they "
            f"make a multiple of g, whose roots are a^{roots[0]} to a^{roots[-1]}:"
        )
        self.page.values({"g, in hex": _hex(code.polynomial)})
        if code.dual:
            self.page.say(
                "Bytes are given and sent in Berlekamp's dual basis: bit i of the byte for an "
                f"element z, from the top, is the trace of x^({dual_basis.STEP} i) z. The trace of "
                "y is y + y^2 + y^4 + ... + y^128, which is 0 or 1. The working is in the "
                "conventional basis, as g is."
            )
        if code.textbook_hint:
            self.page.say(f"{code.textbook_hint}.")

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.say(
            f"The check {self._unit}s are the remainder of x^{len(self._roots)} m(x) divided by g."
        )
        checks = word[len(message) :]
        self.page.values(self._rows("m", message) | self._rows("remainder", checks))

    def decode_block(self, word: BitArray) -> None:
        page, unit = self.page, self._unit
        (came,) = self.code.elements(word[None])
        page.values(self._rows("w, in hex", word))
        algebraic.locate(page, self.code.field, came, self._roots)
        repaired, (failed,) = self.code.correct(word[None])
        if failed or (repaired == word).all():
            self.conclude(word)
            return
        page.say(f"Those positions count {unit}s. Forney's formula gives the error in each:")
        (due,) = self.code.elements(repaired)
        rows = (
            (at, f"{came[at]:02x}", f"{came[at] ^ due[at]:02x}", f"{due[at]:02x}")
            for at in np.flatnonzero(came != due)
        )
        page.table([unit, "received", "error", "repaired"], rows)

    def _rows(self, name: str, bits: BitArray) -> dict[str, str]:
        """The elements that some symbols stand for, and the symbols too where they differ."""
        sent = {f"{name}, as sent": _hex(np.packbits(bits))} if self.code.dual else {}
        return {name: _hex(self.code.elements(bits[None])), **sent}


def _hex(elements: Elements) -> str:
    return elements.tobytes().hex(" ")
