"""The fields GF(2^m) whose elements need more than a byte. They multiply by logarithms."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.algebra import poly

WideElements = NDArray[np.uint16]


class WideField:
    """Polynomials modulo a primitive one of degree up to 16, with x as alpha. See `Field`.

    >>> gf = WideField(0x201B)
    >>> hex(gf.multiply(gf.power(12), 2))
    '0x1b'
    """

    def __init__(self, modulus: int) -> None:
        self.order = order = (1 << poly.degree(modulus)) - 1
        powers = np.array(poly.powers_of_x(modulus, order), np.uint16)
        # Any sum of two logarithms is an index. That of 0 is so large that its sums find zeros.
        self._powers = np.concatenate([powers, powers, np.zeros(2 * order + 1, np.uint16)])
        self._logs = np.full(order + 1, 2 * order)
        self._logs[powers] = range(order)

    def power(self, exponents: ArrayLike) -> WideElements:
        """Those powers of alpha."""
        return self.antilog(np.asarray(exponents) % self.order)

    def log(self, elements: ArrayLike) -> NDArray[np.int64]:
        return np.asarray(self._logs.take(np.asarray(elements)))

    def antilog(self, sums: ArrayLike) -> WideElements:
        """The product of two elements, from the sum of their `log`s."""
        return np.asarray(self._powers.take(np.asarray(sums)))

    def multiply(self, a: ArrayLike, b: ArrayLike) -> WideElements:
        return self.antilog(self.log(a) + self.log(b))

    def divide(self, a: ArrayLike, b: ArrayLike) -> WideElements:
        """No element of `b` may be 0."""
        return self.multiply(a, self.power(-self.log(b)))


@lru_cache(maxsize=16)
def wide_field(modulus: int) -> WideField:
    return WideField(modulus)


class WideMatrix:
    """A constant matrix that many row vectors are multiplied by."""

    _CHUNK = 1 << 16  # elements of the product that are summed at a time, to stay in the cache

    def __init__(self, field: WideField, matrix: WideElements) -> None:
        self._field, self._logs = field, field.log(matrix)

    def __call__(self, vectors: NDArray[np.uint8] | WideElements) -> WideElements:
        """The product of each row of `vectors`."""
        columns = self._logs.shape[1]
        products = np.zeros((len(vectors), columns), np.uint16)
        step = max(1, self._CHUNK // columns)
        for at in range(0, len(vectors), step):
            factors = self._field.log(vectors[at : at + step])
            for factor, row in zip(factors.T, self._logs, strict=True):
                products[at : at + step] ^= self._field.antilog(factor[:, None] + row)
        return products
