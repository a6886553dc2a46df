"""Reed-Solomon codes: the generator, the check bytes and the syndromes."""

import numpy as np

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, Bits
from picofec.codes.reed_solomon import ReedSolomon
from picofec.explain import algebraic
from picofec.explain.explainer import BlockExplainer


class ReedSolomonExplainer(BlockExplainer[ReedSolomon]):
    @property
    def _roots(self) -> list[int]:
        first = self.code.parameters()["fcr"]
        return list(range(first, first + self.code.distance - 1))

    def describe(self) -> None:
        given, roots = self.code.parameters(), self._roots
        self.page.say(
            f"Each byte is an element of GF(256): a polynomial modulo {poly.show(given['prim'])}. "
            f"All but 0 are powers of a = {given['generator']}. A codeword is {given['k']} message "
            f"bytes and {len(roots)} check bytes. As coefficients, highest power first, they make "
            f"a multiple of g, whose roots are a^{roots[0]} to a^{roots[-1]}:"
        )
        self.page.values({"g, in hex": self.code.polynomial.tobytes().hex(" ")})

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.say(
            f"The check bytes are the remainder of x^{len(self._roots)} m(x) divided by g."
        )
        self.page.values({"m": _hex(message), "remainder": _hex(word[len(message) :])})

    def decode_block(self, word: BitArray) -> None:
        page = self.page
        page.values({"w, in hex": _hex(word)})
        algebraic.locate(page, self.code.field, np.packbits(word), self._roots)
        (repaired,), (failed,) = self.code.correct(word[None])
        if failed or (repaired == word).all():
            self.conclude(word)
            return
        page.say("Those positions count bytes. Forney's formula gives the error in each:")
        came, due = np.packbits(word), np.packbits(repaired)
        rows = (
            (at, f"{came[at]:02x}", f"{came[at] ^ due[at]:02x}", f"{due[at]:02x}")
            for at in np.flatnonzero(came != due)
        )
        page.table(["byte", "received", "error", "repaired"], rows)


def _hex(bits: BitArray) -> str:
    return Bits.from_array(bits).data.hex(" ")
