"""GF(2^m) for m up to 8, and the algebraic decoding that BCH and Reed-Solomon codes share."""

from fec import kernels
from fec.code import degree

galois = kernels.load("galois")


class Field:
    """Tables of the powers of `alpha` modulo `modulus`, twice over, and of their logarithms.

    It also has room to decode one word with `count` syndromes.
    """

    def __init__(self, modulus: int, alpha: int, count: int) -> None:
        self.order = (1 << degree(modulus)) - 1
        self.exp, self.log = bytearray(2 * self.order), bytearray(self.order + 1)
        if not galois.tabulate(self.exp, self.log, modulus, alpha, self.order):
            raise ValueError("the generator is not primitive for this polynomial")
        self.count = count
        self.syndromes = bytearray(count)
        self.locator, self.spare = bytearray(count + 1), bytearray(2 * count + 1)
        self.powers = bytearray(count + 1)  # those of x at which a word is erased, and then wrong
        # For the kernels: unpacking all of them costs less than one attribute.
        self.buffers = self.exp, self.log, self.syndromes, self.locator, self.spare, self.powers

    def with_roots(self, count: int) -> bytearray:
        """The product of (1 + alpha^p x) over the first `count` of `powers`, lowest power first."""
        galois.expand(self.locator, self.exp, self.log, self.powers, count, self.count + 1)
        return self.locator

    # locate(n, erasures): from `syndromes` and the erased `powers`, list in `powers` all that are
    # wrong below n. It returns how many, or -1 to give up.
    locate = galois.locate
