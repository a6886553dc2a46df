"""Codes whose codewords are the multiples of a polynomial."""

from fec._parts.columns import PRIMITIVE as PRIMITIVE
from fec._parts.columns import remainders as remainders
from fec.code import degree, parity
from fec.syndrome import SyndromeCode, syndrome_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

LONGEST_BY_MATRIX = 64  # bits; beyond that, a shift register takes far less RAM


class PolynomialCode(SyndromeCode):
    """Bit i of a block is the coefficient of x^powers[i]; the lowest powers are the check bits.

    A code that `pads_front` has its powers in falling order.
    An `extended` code has one more bit, last, which makes the weight of every codeword even.
    The syndrome of a word w is x^r w(x) modulo the generator, which is what a CRC register
    holds after reading w, followed in an extended code by the parity of w.
    `offset` is added to every codeword, as odd parity needs; a code that `pads_front` has none.
    """

    def __init__(
        self,
        generator: int,
        powers: list[int],
        extended: bool,
        distance: int,
        engine: str,
        offset: int = 0,
    ) -> None:
        r, extra = degree(generator), int(extended)
        n = len(powers) + extra
        k = len(powers) - r
        positions = range(k) if self.pads_front else [at for at, p in enumerate(powers) if p >= r]
        super().__init__(n, k, distance, positions, r + extra)
        self._generator, self._powers = generator, powers

        def on_pio() -> bool:
            from fec.pio import passes

            odd_rows = [row & 1 for row in self._rows(positions)] if extended else None
            expected = syndrome_of(offset, self._error_syndromes()) if offset else 0
            self._encoders, self._checkers = passes.for_polynomial(
                generator, powers, odd_rows, offset, expected
            )
            return True

        on_cpu = not self._on_pio(engine, on_pio)
        if n > LONGEST_BY_MATRIX and self.pads_front and not extended:
            from fec.division import Copy, Divider, binary_table

            self._reader = Copy(k, n, k)
            if on_cpu:
                table = binary_table(generator)
                self._encoders = Copy(k, k, n), Divider(table, k, r, n)
                self._checkers = (Divider(table, n, r, 8 * self._stride),)
        else:
            self._read_at(positions)
            if on_cpu:
                self._use_tables(self._rows(positions), self._error_syndromes(), offset)

    def _error_syndromes(self) -> list[int]:
        """That of an error at each position."""
        r, extra = degree(self._generator), self.n - len(self._powers)
        residue = remainders(self._generator, max(self._powers) + r + 1)
        return [residue[power + r] << extra | extra for power in self._powers] + [1] * extra

    def _rows(self, positions: "Sequence[int]") -> "Iterator[int]":
        """The codeword of each single message bit."""
        n, powers = self.n, self._powers
        residue, extra = remainders(self._generator, max(powers) + 1), n - len(powers)
        checks = [1 << (n - 1 - powers.index(power)) for power in range(len(powers) - self.k)]
        for at in positions:
            rest = residue[powers[at]]
            row = 1 << (n - 1 - at) | (extra and parity(rest) ^ 1)
            if self.pads_front:
                yield row | rest << extra
            else:  # the check bits lie scattered
                yield row | sum(check for bit, check in enumerate(checks) if rest >> bit & 1)
