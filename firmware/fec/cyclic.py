"""Cyclic codes from a generator polynomial, and the Golay codes."""

from fec import cosets
from fec.code import degree, flag
from fec.polynomial import PolynomialCode, remainders


class Cyclic(PolynomialCode):
    """The message and then its remainder modulo g, which divides x^n + 1. n is at most 255.

    It decodes to the nearest codeword, with up to 14 check bits. With `detect` it corrects
    nothing, and g can have any degree. `shorten` leaves out so many leading message bits.
    """

    pads_front = True
    extended = False

    def __init__(
        self, n: int, g: int, shorten: int = 0, detect: bool = False, engine: str = "cpu"
    ) -> None:
        r, detect = degree(g), flag("detect", detect)
        if g < 0 or not (0 < r < n - shorten <= n <= 255 and remainders(g, n + 1)[n] == 1):
            raise ValueError("g must divide x^n + 1 and leave a message bit, and n be at most 255")
        if not detect:
            cosets.require_room(r + self.extended)
        super().__init__(g, list(range(n - shorten - 1, -1, -1)), self.extended, 2, engine)
        if not detect:
            self._columns = columns = self._error_syndromes()
            self._leaders, self.distance = cosets.leaders(columns, r + self.extended)


class Golay(Cyclic):
    """Corrects three errors in 23 bits. With a parity bit, n = 24, it also detects four."""

    def __init__(self, n: int = 24, g: int = 0b101011100011, engine: str = "cpu") -> None:
        if n not in (23, 24) or degree(g) != 11:
            raise ValueError("n must be 23 or 24, and g of degree 11")
        self.extended = n == 24
        super().__init__(23, g, engine=engine)
