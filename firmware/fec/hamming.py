"""Hamming codes, and SECDED: Hamming with an overall parity bit."""

from fec.code import NoProgram, flag
from fec.polynomial import PRIMITIVE, PolynomialCode, remainders


class Hamming(PolynomialCode):
    """Corrects one error in a block of n bits. k is at most 247, and on PIO at most 26.

    The `positional` layout has its check bits at places 1, 2, 4, ...; the `cyclic` one has the
    message and then the remainder. They are one code in two orders: each place number, read as
    a polynomial, is some power of x modulo a primitive polynomial. With `odd`, each check bit
    of the positional layout makes its group odd instead of even.

    >>> Hamming(7, 4).encode(b"\\x90", 4)
    bytearray(b'2')
    """

    extended = False

    def __init__(
        self,
        n: int = 7,
        k: int = 4,
        layout: str = "positional",
        engine: str = "cpu",
        odd: bool = False,
    ) -> None:
        extra = int(self.extended)
        r = 2
        while r < 8 and (1 << r) < k + r + 1:
            r += 1
        if not 1 <= k <= 247 or n != k + r + extra:
            raise ValueError("k must be 1 to 247, and n must be %d for k=%d" % (k + r + extra, k))
        if layout == "cyclic":
            self.pads_front = True
            powers = list(range(k + r - 1, -1, -1))
        elif layout == "positional":
            residue = remainders(PRIMITIVE[r], (1 << r) - 1)
            powers = [residue.index(place) for place in range(1, k + r + 1)]
        else:
            raise ValueError("layout must be positional or cyclic")
        offset = 0
        if flag("odd", odd):
            if self.pads_front:
                raise ValueError("odd parity is for the groups of the positional layout")
            offset = sum(1 << (n - (1 << i)) for i in range(r))
            if extra and not r & 1:  # the group of the last bit has those r ones in it
                offset |= 1
        if r > 5:
            if engine == "pio":
                raise NoProgram("a Hamming block must fit a 32-bit word, so k is at most 26")
            if engine == "auto":
                engine = "cpu"
        super().__init__(PRIMITIVE[r], powers, self.extended, 3 + extra, engine, offset)
        self._correct_one(self._error_syndromes(), r + extra)


class Secded(Hamming):
    """Corrects one error in a block and detects two."""

    extended = True

    def __init__(
        self,
        n: int = 13,
        k: int = 8,
        layout: str = "positional",
        engine: str = "cpu",
        odd: bool = False,
    ) -> None:
        super().__init__(n, k, layout, engine, odd)
