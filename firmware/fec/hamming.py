"""Hamming codes, and SECDED: Hamming with an overall parity bit."""

from fec import borrow
from fec.code import Code, NoProgram, flag
from fec.tabled import TabledCode


class Hamming(TabledCode):
    """Corrects one error in a block of n bits. k is at most 247, and on PIO at most 26.

    The `positional` layout has its check bits at positions 1, 2, 4, ...; the `cyclic` one has the
    message and then the remainder. They are one code in two orders: each position number, read as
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
        if layout not in ("positional", "cyclic"):
            raise ValueError("layout must be positional or cyclic")
        self.pads_front = layout == "cyclic"
        if flag("odd", odd) and self.pads_front:
            raise ValueError("odd parity is for the groups of the positional layout")
        super().__init__(n, k, 3 + extra)
        algebra = borrow("fec._parts.columns")
        generator = algebra.PRIMITIVE[r]
        columns = algebra.falling(generator, k + r) if self.pads_front else range(1, k + r + 1)
        columns, checks = algebra.systematic(columns, r, extra)
        # The group of the last bit has the r ones that make the others odd in it.
        syndrome = ((1 << r) - 1) << extra | (extra and ~r & 1) if odd else 0

        def on_pio() -> Code:
            if r > 5:
                raise NoProgram("a Hamming block must fit a 32-bit word, so k is at most 26")
            from fec._parts import mapped

            return mapped.hamming(self, generator, columns, checks, syndrome)

        self._other = self._on_pio(engine, on_pio)
        if not self._other:
            self._tabulate(columns, checks, syndrome)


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
