"""Binary narrow-sense BCH codes."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from picofec.algebra import locator, poly
from picofec.algebra.bits import BitArray, Bits, BoolArray
from picofec.algebra.field import FieldMatrix, field
from picofec.codes.geometry import Shape
from picofec.codes.polynomial import by_division
from picofec.codes.syndrome import SyndromeCode
from picofec.errors import InputError

MAX_LENGTH = 255
_MOST_ADVISED = 64  # check bits: a board's tables grow with them


@cache
def designs(m: int) -> dict[int, tuple[int, int]]:
    """For the codes of length 2^m - 1, by their number of check bits: t and the generator.

    The generator for t errors is the least polynomial that has alpha, ..., alpha^2t as roots.

    >>> {r: (t, bin(g)) for r, (t, g) in designs(4).items()}[8]
    (2, '0b111010001')
    """
    gf = field(poly.PRIMITIVE[m])
    found, generator = {}, 1
    roots: set[int] = set()
    for t in range(1, gf.order // 2 + 1):
        if (power := 2 * t - 1) not in roots:
            conjugates = {(power << i) % gf.order for i in range(m)}
            minimal = int(Bits.from_array(gf.with_roots(list(conjugates))))
            generator, roots = poly.multiply(generator, minimal), roots | conjugates
        found[len(roots)] = t, generator
    return found


class Bch(SyndromeCode):
    """Corrects t errors in up to 255 bits, by algebra rather than by table.

    A length other than 2^m - 1 is shortened from the least m that has so many check bits.

    >>> Bch(15, 7).t, Bch(40, 28).t
    (2, 2)
    """

    family, example = "bch", "bch:15,7"
    selftest_specs = "bch:63,45", "bch:80,59", "bch:30,18"  # the last, from a larger field
    bench_spec, effort = "bch:255,223", 5
    distance_is_exact = False
    polynomial: int
    pads_front = True

    def __init__(self, n: int, k: int) -> None:
        if not 0 < k < n <= MAX_LENGTH or n < 3:
            raise InputError(f"bch:{n},{k} does not exist: it needs 0 < k < n and 3 <= n <= 255")
        least, r = n.bit_length(), n - k
        degrees = [least] if n == 2**least - 1 else range(least, 9)
        m = next((m for m in degrees if r in designs(m)), None)
        if m is None:
            sizes = sorted((abs(other - r), other) for other in designs(least) if other < n)
            near = (f"bch:{n},{n - other} (t={designs(least)[other][0]})" for _, other in sizes[:2])
            raise InputError(f"bch:{n},{k} does not exist. Did you mean {' or '.join(near)}?")
        self.t, self.polynomial = designs(m)[r]
        super().__init__(*by_division(self.polynomial, n), 2 * self.t + 1, list(range(k)))
        self.spec = f"bch:{n},{k}"
        self.field = gf = field(poly.PRIMITIVE[m])
        # At a root of the generator, a word and its remainder have the same value.
        at_roots = np.outer(np.arange(r - 1, -1, -1), np.arange(1, 2 * self.t + 1))
        self._at_roots = FieldMatrix(gf, gf.power(at_roots))
        at_places = -np.outer(range(self.t + 1), np.arange(n - 1, -1, -1))
        self._at_inverse_places = FieldMatrix(gf, gf.power(at_places))

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        for m in range(4, 9):
            for r, (t, _) in designs(m).items():
                if t > 1 and r <= _MOST_ADVISED:
                    yield Shape(r, 2 * t + 1, range(max(2, 2 ** (m - 1) - r), 2**m - r))

    def locate(self, syndromes: BitArray) -> tuple[BitArray, BoolArray]:
        nothing = np.zeros(len(syndromes), np.int64)
        one = locator.of_erasures(self.field, syndromes[:, :0], self.t + 1)
        found, length = locator.berlekamp_massey(
            self.field, self._at_roots(syndromes), one, nothing, step=2
        )
        wrong = self._at_inverse_places(found) == 0
        failed = wrong.sum(axis=1) != length
        wrong[failed] = False
        return wrong.view(np.uint8), failed
