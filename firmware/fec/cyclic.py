"""Cyclic codes from a generator polynomial, and the Golay codes."""

from fec import cosets
from fec._parts.columns import falling, remainders, systematic
from fec.code import degree, flag
from fec.tabled import TabledCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.polynomial import PolynomialCode


class Cyclic(TabledCode):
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
        n, extra = n - shorten, int(self.extended)
        if not detect:
            cosets.require_room(r + extra)
        super().__init__(n + extra, n - r, 2)

        def as_maps(engine: str) -> "PolynomialCode":
            from fec._parts import mapped

            return mapped.cyclic(g, n, self.extended, detect, engine)

        other = self._on_pio(engine, lambda: as_maps("pio"))
        if not other and r + extra > cosets.MAX_CHECK_BITS:
            other = as_maps("cpu")
        if other:
            self._other, self.distance = other, other.distance
            return
        columns, checks = systematic(falling(g, n), r, extra)
        leaders = None
        if not detect:
            leaders, self.distance = cosets.leaders(columns, r + extra)
        self._tabulate(columns, checks, 0, leaders)


class Golay(Cyclic):
    """Corrects three errors in 23 bits. With a parity bit, n = 24, it also detects four."""

    def __init__(self, n: int = 24, g: int = 0b101011100011, engine: str = "cpu") -> None:
        if n not in (23, 24) or degree(g) != 11:
            raise ValueError("n must be 23 or 24, and g of degree 11")
        self.extended = n == 24
        super().__init__(23, g, engine=engine)
