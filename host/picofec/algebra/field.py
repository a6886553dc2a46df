"""The finite fields GF(2^m), for m up to 8, on arrays of elements."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.algebra import poly
from picofec.errors import InputError

Elements = NDArray[np.uint8]


class Field:
    """Polynomials modulo `modulus`. Adding is XOR. Every element but 0 is a power of `alpha`.

    >>> int(Field(0b1011).multiply(0b110, 0b011))
    1
    """

    def __init__(self, modulus: int, alpha: int = 2) -> None:
        self.order = (1 << poly.degree(modulus)) - 1
        powers = [1]
        for _ in range(self.order - 1):
            powers.append(poly.remainder(poly.multiply(powers[-1], alpha), modulus))
        if len({*powers} - {0}) != self.order:
            raise InputError(
                f"the powers of {alpha} modulo {modulus:#x} are only {len({*powers} - {0})} of "
                f"{self.order} elements. The polynomial must be irreducible, and the generator "
                "primitive for it: 0x11d and 0x187 go with 2, and 0x11b with 3"
            )
        self._powers: Elements = np.array(powers, np.uint8)
        logs = np.arange(self.order)
        products = np.zeros((256, 256), np.uint8)
        products[np.ix_(self._powers, self._powers)] = self.power(logs[:, None] + logs)
        self._products = products.ravel()
        self._inverses = np.zeros(256, np.uint8)
        self._inverses[self._powers] = self.power(-logs)

    def power(self, exponents: ArrayLike) -> Elements:
        """Those powers of alpha."""
        return np.asarray(self._powers.take(np.asarray(exponents) % self.order), np.uint8)

    def multiply(self, a: ArrayLike, b: ArrayLike) -> Elements:
        pairs = np.asarray(a, np.uint16) << 8 | np.asarray(b, np.uint16)
        return np.asarray(self._products.take(pairs))

    def divide(self, a: Elements, b: Elements) -> Elements:
        """Dividing by 0 gives 0."""
        return self.multiply(a, self._inverses.take(b))

    @cached_property
    def times(self) -> list[bytes]:
        """For each element, the table with which `bytes.translate` multiplies by it."""
        return [row.tobytes() for row in self._products.reshape(256, 256)]

    @cached_property
    def inverses(self) -> bytes:
        """That of each element, and 0 for 0."""
        return self._inverses.tobytes()

    def with_roots(self, exponents: list[int]) -> Elements:
        """The monic polynomial whose roots are those powers of alpha, highest power first."""
        product = np.ones(1, np.uint8)
        for root in self.power(exponents):
            product = np.pad(product, (0, 1)) ^ np.pad(self.multiply(product, root), (1, 0))
        return product


@lru_cache(maxsize=16)
def field(modulus: int, alpha: int = 2) -> Field:
    return Field(modulus, alpha)


class FieldMatrix:
    """A constant matrix that many row vectors are multiplied by.

    Each row's multiples by every low and every high nibble are worked out ahead, and are then
    added up eight elements at a time.
    """

    _CHUNK = 1 << 17  # words looked up at a time, so that they stay in the cache
    # For each element, where the multiples by its low and its high nibble stand among a row's.
    _NIBBLES = np.array([(element & 15, 16 + (element >> 4)) for element in range(256)])

    def __init__(self, field: Field, matrix: Elements) -> None:
        rows, self._columns = matrix.shape
        nibbles = np.outer([1, 16], range(16))[None, :, :, None]
        padded = np.pad(matrix, ((0, 0), (0, -self._columns % 8)))[:, None, None, :]
        multiples = np.ascontiguousarray(field.multiply(nibbles, padded))
        self._multiples = multiples.reshape(32 * rows, -1).view(np.uint64)
        self._starts = 32 * np.arange(rows)[:, None]  # of each row's multiples

    def __call__(self, vectors: Elements) -> Elements:
        """The product of each row of `vectors`. Short vectors count as ending in zeros."""
        starts = self._starts[: vectors.shape[1]]
        if len(vectors) == 1:  # numpy adds up a few long rows sooner than many short ones
            picks = starts + self._NIBBLES.take(vectors[0], axis=0)
            terms = np.ascontiguousarray(self._multiples.take(picks.ravel(), axis=0).T)
            total: NDArray[np.uint64] = np.bitwise_xor.reduce(terms, axis=1)
            return total.view(np.uint8)[None, : self._columns]
        words = self._multiples.shape[1]
        sums = np.empty((len(vectors), words), np.uint64)
        step = max(1, self._CHUNK // (2 * words * len(starts)))
        for at in range(0, len(vectors), step):
            part = vectors[at : at + step].T
            picks = np.concatenate([starts + (part & 15), starts + 16 + (part >> 4)])
            sums[at : at + step] = np.bitwise_xor.reduce(self._multiples.take(picks, axis=0))
        return sums.view(np.uint8)[:, : self._columns]
