"""Codes whose words are the multiples of a polynomial: cyclic, Golay, BCH and cyclic Hamming."""

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, Bits
from picofec.codes.bch import Bch
from picofec.codes.cyclic import Cyclic, Golay
from picofec.codes.hamming import Hamming, check_bits
from picofec.explain import algebraic, factors, linear
from picofec.explain.division import long_division, shift_register
from picofec.explain.explainer import BlockExplainer
from picofec.explain.page import Page, counted, digits

PolynomialCode = Cyclic | Golay | Bch | Hamming


def generator_of(code: PolynomialCode) -> int:
    """That of a positional Hamming code divides its words once they are put in another order."""
    return code.polynomial or poly.PRIMITIVE[check_bits(code.k)]


class CyclicExplainer(BlockExplainer[PolynomialCode]):
    def __init__(self, page: Page, code: PolynomialCode) -> None:
        super().__init__(page, code)
        self.g = generator_of(code)
        self.r = poly.degree(self.g)
        self.divided = code.k + self.r  # all bits but an overall parity bit

    def describe(self) -> None:
        code = self.code
        self.page.say(
            "Bits are the coefficients of a polynomial, highest power first, and adding is XOR. "
            f"A codeword is {code.k} message bits and then {self.r} check bits, which make it a "
            f"multiple of g(x) = {poly.show(self.g)}, or {self.g:b}."
            + (" A last bit makes the number of ones even." if code.n > self.divided else "")
        )
        factors.place_generator(self.page, self.g)

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        dividend = Bits.from_array(message) + Bits.from_int(0, self.r)
        self.page.say(f"Append {self.r} zeros, which multiplies by x^{self.r}, and divide by g.")
        remainder = long_division(self.page, dividend, self.g)
        shift_register(self.page, dividend, self.g)
        ending = f", and the parity bit {word[-1]} follows" if len(word) > self.divided else ""
        self.page.say(f"The remainder {remainder} takes the place of the zeros{ending}.")

    def decode_block(self, word: BitArray) -> None:
        page, code = self.page, self.code
        page.say(f"Divide the {self.divided} bits by g. A codeword would leave 0.")
        long_division(page, Bits.from_array(word[: self.divided]), self.g)
        if len(word) > self.divided:
            page.say(f"The parity of all {len(word)} bits, {word.sum() % 2}, is put behind that.")
        syndrome = code.syndromes(word[None])[0]
        page.say(f"So the syndrome is {digits(syndrome)}. It depends on the error alone.")
        if syndrome.any():
            self.locate(word, syndrome)
        self.conclude(word)

    def locate(self, word: BitArray, syndrome: BitArray) -> None:
        linear.look_up(self.page, self.code, syndrome)


class BchExplainer(CyclicExplainer):
    code: Bch

    def describe(self) -> None:
        super().describe()
        field, t = self.code.field, self.code.t
        self.page.say(
            f"Let a be a root of {poly.show(poly.PRIMITIVE[field.order.bit_length()])} in "
            f"GF({field.order + 1}). This g is the least polynomial with the roots a^1 to "
            f"a^{2 * t}, and so the code corrects {counted(t, 'error')} in a block."
        )

    def locate(self, word: BitArray, syndrome: BitArray) -> None:
        algebraic.locate(self.page, self.code.field, word, list(range(1, 2 * self.code.t + 1)))
