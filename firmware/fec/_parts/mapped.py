"""The tabled codes as linear maps: for PIO, and for syndromes that are too long for a table.

Import it only where it is needed, so that a code with tables takes no RAM for it.
"""

from fec import cosets
from fec._parts.columns import remainders
from fec.code import degree
from fec.polynomial import PolynomialCode
from fec.syndrome import SyndromeCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.tabled import TabledCode


class ParityOnPio(SyndromeCode):
    def __init__(self, k: int, odd: bool) -> None:
        from fec.pio import passes

        self._encoders, self._checkers = passes.for_parity(k, odd)
        super().__init__(k + 1, k, 2, range(k), 1)
        self._read_at(range(k))


class _Falling(PolynomialCode):
    pads_front = True


def hamming(
    like: "TabledCode", generator: int, columns: list[int], checks: list[int], odd: int
) -> PolynomialCode:
    """On PIO. Each column, read as a polynomial, is some power of x modulo the generator."""
    r = len(checks)
    extra = r - degree(generator)  # 1 for the overall parity bit of SECDED
    residues = remainders(generator, (1 << (r - extra)) - 1)
    powers = [residues.index(column >> extra) for column in columns[: like.n - extra]]
    offset = sum((odd >> bit & 1) << (like.n - 1 - position) for bit, position in enumerate(checks))
    make = _Falling if like.pads_front else PolynomialCode
    code = make(generator, powers, bool(extra), like.distance, "pio", offset)
    code._correct_one(code._error_syndromes(), r)
    return code


def cyclic(g: int, n: int, extended: bool, detect: bool, engine: str) -> PolynomialCode:
    """`n` leaves out the bit that extends it."""
    code = _Falling(g, list(range(n - 1, -1, -1)), extended, 2, engine)
    if not detect:
        code._columns = columns = code._error_syndromes()
        code._leaders, code.distance = cosets.leaders(columns, code.n - code.k)
    return code
