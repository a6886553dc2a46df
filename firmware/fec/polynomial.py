"""Codes whose codewords are the multiples of a polynomial."""

from fec.syndrome import SyndromeCode

# A primitive polynomial for each degree from 2 to 8.
PRIMITIVE = {2: 0x7, 3: 0xB, 4: 0x13, 5: 0x25, 6: 0x43, 7: 0x89, 8: 0x11D}


def degree(poly: int) -> int:
    return len(bin(poly)) - 3


def remainders(poly: int, count: int) -> list[int]:
    """x^0, x^1, ... modulo `poly`."""
    top = 1 << degree(poly)
    found, value = [], 1
    for _ in range(count):
        found.append(value)
        value <<= 1
        if value & top:
            value ^= poly
    return found


class PolynomialCode(SyndromeCode):
    """Bit i of a block is the coefficient of x^powers[i]; the lowest powers are the check bits.

    A code that `pads_front` has its powers in falling order.
    An `extended` code has one more bit, last, which makes the weight of every codeword even.
    The syndrome of a word w is x^r w(x) modulo the generator, which is what a CRC register
    holds after reading w, followed in an extended code by the parity of w.
    """

    def __init__(
        self, generator: int, powers: list[int], extended: bool, distance: int, engine: str
    ) -> None:
        r, extra = degree(generator), int(extended)
        n = len(powers) + extra
        places = [at for at, power in enumerate(powers) if power >= r]
        super().__init__(n, len(places), distance, places, r + extra)
        self._read_at(places)

        residue = remainders(generator, max(powers) + r + 1)
        self._columns = [residue[power + r] << extra | extra for power in powers] + [1] * extra
        checks = [1 << (n - 1 - powers.index(power)) for power in range(r)]
        rows = []
        for at in places:
            rest = residue[powers[at]]
            even = extra and bin(rest).count("1") & 1 ^ 1
            if not self.pads_front:  # the check bits lie scattered
                rest = sum(check for bit, check in enumerate(checks) if rest >> bit & 1) >> extra
            rows.append(1 << (n - 1 - at) | rest << extra | even)

        def on_pio() -> bool:
            from fec.pio import passes

            odd_rows = [row & 1 for row in rows] if extended else None
            self._encoders, self._checkers = passes.for_polynomial(generator, powers, odd_rows)
            return True

        if not self._on_pio(engine, on_pio):
            self._use_tables(rows, self._columns)
