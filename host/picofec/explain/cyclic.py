"""Codes whose words are the multiples of a polynomial: cyclic, Golay, BCH and cyclic Hamming."""

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, Bits
from picofec.codes.bch import MAX_DENSE, Bch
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
        self.place_generator()

    def place_generator(self) -> None:
        factors.place_generator(self.page, self.g)

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        dividend = Bits.from_array(message) + Bits.from_int(0, self.r)
        self.page.say(f"Append {self.r} zeros, which multiplies by x^{self.r}, and divide by g.")
        remainder = long_division(self.page, dividend, self.g)
        shift_register(self.page, dividend, self.g)
        ending = f", and the parity bit {word[-1]} follows" if len(word) > self.divided else ""
        self.page.say(f"The remainder {remainder} takes the place of the zeros{ending}.")

    def decode_block(self, word: BitArray) -> None:
        page, code, plain = self.page, self.code, self.unmasked(word)
        page.say(f"Divide the {self.divided} bits by g. A codeword would leave 0.")
        long_division(page, Bits.from_array(plain[: self.divided]), self.g)
        if len(word) > self.divided:
            page.say(f"The parity of all {len(word)} bits, {plain.sum() % 2}, is put behind that.")
        syndrome = code.syndromes(word[None])[0]
        page.say(f"So the syndrome is {digits(syndrome)}. It depends on the error alone.")
        if syndrome.any():
            self.locate(plain, syndrome)
        self.conclude(word)

    def unmasked(self, word: BitArray) -> BitArray:
        """The bits that are divided."""
        return word

    def locate(self, word: BitArray, syndrome: BitArray) -> None:
        linear.look_up(self.page, self.code, syndrome)


class BchExplainer(CyclicExplainer):
    code: Bch

    def describe(self) -> None:
        super().describe()
        code = self.code
        self.page.say(
            f"Let a be a root of {poly.show(code.prim)} in GF({code.field.order + 1}). This g is "
            f"the least polynomial with the roots a^1 to a^{2 * code.t}, and so the code corrects "
            f"{counted(code.t, 'error')} in a block."
            + (f" With the parity bit it also detects {code.t + 1}." if code.extend else "")
        )
        if code.nand:
            self.page.say(
                "The check bits are then XORed with a mask: the inverse of those of a message of "
                "all ones. So erased flash, which is all ones, is a codeword."
            )

    def place_generator(self) -> None:
        if not self.code.is_wide:  # else x^n+1 has up to 631 factors
            super().place_generator()

    def encode(self, message: Bits) -> None:
        CyclicExplainer.encode(self._for(len(message)), message)

    def decode(self, word: Bits, length: int) -> None:
        CyclicExplainer.decode(self._for(length), word, length)

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        code, plain = self.code, word ^ self.code.offset
        super().encode_block(message, plain)
        if code.nand:
            self.page.say("XOR the check bits with the mask.")
            rows = {"check bits": plain, "mask": code.offset, "sent": word}
            self.page.values({name: digits(bits[code.k :]) for name, bits in rows.items()})

    def unmasked(self, word: BitArray) -> BitArray:
        code = self.code
        if code.nand:
            self.page.say(f"XOR the check bits with the mask, {digits(code.offset[code.k :])}.")
        return word ^ code.offset

    def locate(self, word: BitArray, syndrome: BitArray) -> None:
        code = self.code
        algebraic.locate(self.page, code.field, word[: self.divided], [*range(1, 2 * code.t + 1)])
        if code.extend:
            self.page.say(
                f"The parity says that an {'odd' if syndrome[-1] else 'even'} number of bits is "
                "wrong. If the errors found do not make it so, the parity bit is one more. "
                f"More than {code.t} in all are not repaired."
            )

    def _for(self, length: int) -> "BchExplainer":
        """That of the shortened code, where a block would be mostly filling."""
        code = self.code
        if code.n <= MAX_DENSE or length >= code.k:
            return self
        self.page.say(
            f"The message has {length} of a block's {code.k:,} bits. The rest is not sent, so it "
            "is worked as one block of a shortened code, with the same g."
        )
        shortened = Bch(length + self.r, length, code.prim, code.extend, code.nand)
        return BchExplainer(self.page, shortened)
