"""GF(2^m) for m up to 13, and the search for a binary code's errors in it."""

from array import array

from fec import kernels
from fec.code import degree

_wide = kernels.load("wide")


class WideField:
    """Tables of the powers of x modulo `modulus` and of their logarithms: 4 bytes an element.

    It also has room to decode one word with up to t errors.
    """

    def __init__(self, modulus: int, t: int) -> None:
        self._order, self._t = (1 << degree(modulus)) - 1, t
        self._exp, self._log = _elements(self._order), _elements(self._order + 1)
        if not _wide.tabulate(self._exp, self._log, modulus, self._order):
            raise ValueError("prim is not a primitive polynomial")
        self._syndromes, self._locator, self._spare = (_elements(2 * t + 1) for _ in range(3))
        self.wrong = _elements(t)  # powers of x

    def with_roots(self, powers: list[int]) -> list[int]:
        """The monic polynomial whose roots are those powers of alpha, highest power first."""
        product = [1] + [0] * len(powers)
        for count, power in enumerate(powers):
            for i in range(count, -1, -1):
                if product[i]:
                    product[i + 1] ^= self._exp[(self._log[product[i]] + power) % self._order]
        return product

    def locate(self, remainder: bytearray, at: int, r: int, n: int) -> int:
        """List the `wrong` bits of a word of n, from its remainder of r bits at byte `at`.

        It returns how many they are, or -1 to give up.
        """
        exp, log, order = self._exp, self._log, self._order
        count = 2 * self._t
        locator, spare, syndromes = self._locator, self._spare, self._syndromes
        _wide.at_roots(syndromes, exp, remainder, at, r, count, order)
        length: int = _wide.berlekamp_massey(locator, exp, log, spare, syndromes, count, order)
        if length > self._t:
            return -1
        found = _wide.find_roots(spare, exp, log, locator, self.wrong, length, n, order)
        return length if found else -1


def _elements(count: int) -> "array[int]":
    """Room for so many. Making it from bytes would take twice the RAM for a moment."""
    return array("H", range(count))
