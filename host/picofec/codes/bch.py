"""Binary narrow-sense BCH codes."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import locator, matrix, poly
from picofec.algebra.bits import BitArray, BitsLike, BoolArray, read
from picofec.algebra.field import Field, FieldMatrix, field
from picofec.algebra.wide_field import WideField, WideMatrix, wide_field
from picofec.codes import bch_design
from picofec.codes.bch_design import MAX_LENGTH as MAX_LENGTH
from picofec.codes.bch_design import designs as designs
from picofec.codes.geometry import Shape
from picofec.codes.polynomial import field_polynomial, remainders
from picofec.codes.received import before_filling
from picofec.codes.syndrome import SyndromeCode, extended_check
from picofec.parsing.spec import Spec, spell

MAX_DENSE = 256  # bits in a block for which G is used, and whose weights are counted
_MOST_ADVISED = 64  # check bits: a board's tables grow with them


class Bch(SyndromeCode):
    """Corrects t errors in up to 8,191 bits, by algebra rather than by table.

    A length other than 2^m - 1 is shortened: from the field of `prim`, or else from the least that
    has so many check bits. `extend` adds an even parity bit, which the argument n does not count.
    `nand` adds to the check bits the mask by which all ones, as in erased flash, is a codeword.

    >>> Bch(15, 7).t, Bch(40, 28).t, Bch(4200, 4096).t
    (2, 2, 8)
    >>> pocsag = Bch(31, 21, extend=True)
    >>> pocsag.n, pocsag.distance
    (32, 6)
    """

    family, example = "bch", "bch:15,7"
    selftest_specs = (
        *("bch:63,45", "bch:80,59", "bch:30,18"),  # the last, from a larger field
        "bch:67,40,prim=0x211,extend,nand",
        "bch:40,26,extend",
    )
    bench_spec, effort = "bch:255,223", 5
    distance_is_exact = False
    polynomial: int
    pads_front = True

    def __init__(
        self, n: int, k: int, prim: int | None = None, extend: bool = False, nand: bool = False
    ) -> None:
        self.prim, self.t, self.polynomial = design = bch_design.require(n, k, prim)
        self.extend, self.nand = bool(extend), bool(nand)
        own_field = design != bch_design.find(n, k)
        flags = {"extend": self.extend, "nand": self.nand}
        self.spec = spell(f"bch:{n},{k}", prim=own_field and f"{self.prim:#x}", **flags)
        options = {"prim": own_field and self.prim, **flags}
        used = {name: value for name, value in options.items() if value}
        self._parameters = {"n": n, "k": k, **used}
        self.is_wide = poly.degree(self.prim) > bch_design.NARROW
        if used or self.is_wide:
            self.since = "0.2.0"

        # SyndromeCode's constructor wants G, which for a flash sector has 17 million entries.
        self.n, self.k, self.places = n + self.extend, k, list(range(k))
        self.distance = 2 * self.t + 1 + self.extend
        rests = remainders(self.polynomial, n)
        self.check, self._parities = np.ascontiguousarray(rests.T), rests[:k]
        if extend:
            self.check = extended_check(self.check)
            evening = 1 ^ np.bitwise_xor.reduce(self._parities, axis=1, keepdims=True)
            self._parities = np.hstack([self._parities, evening])
        self.offset = np.zeros(self.n, np.uint8)
        if nand:
            self.offset[k:] = 1 ^ np.bitwise_xor.reduce(self._parities)
            self.filler = 1  # so that a short block of ones is a codeword too

        self.field: Field | WideField = (wide_field if self.is_wide else field)(self.prim)
        # At a root of the generator, a word and its remainder have the same value.
        at_roots = np.outer(np.arange(n - k - 1, -1, -1), np.arange(1, 2 * self.t + 1))
        self._at_roots = _powers(self.field, at_roots)
        exponents = -np.outer(range(self.t + 1), np.arange(n - 1, -1, -1))
        self._at_inverse_locators = _powers(self.field, exponents)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        extend, nand = spec.flag("extend"), spec.flag("nand")
        n, k = spec.sizes()
        return cls(n, k, field_polynomial(spec), extend, nand)

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        for m in range(4, 9):
            for r, (t, _) in designs(m).items():
                if t > 1 and r <= _MOST_ADVISED:
                    yield Shape(r, 2 * t + 1, range(max(2, 2 ** (m - 1) - r), 2**m - r))

    def parameters(self) -> dict[str, Any]:
        return self._parameters

    @cached_property
    def generator(self) -> BitArray:  # type: ignore[override]
        """G, which a block beyond `MAX_DENSE` is coded without."""
        return np.hstack([np.eye(self.k, dtype=np.uint8), self._parities])

    def is_blank(self, word: BitsLike, length: int | None = None) -> bool:
        """Whether a word is erased flash: all ones, but for at most t bits in each block.

        Without `nand`, ask this before decoding, which may take such a word for other data.

        Args:
            word: As it was read. Bytes may end in filling, which does not count.
            length: The bits in the message, as for `decode`.

        >>> sector = Bch(4148, 4096)
        >>> sector.is_blank(b"\\xf0" + b"\\xff" * 518), sector.is_blank(b"\\xe0" + b"\\xff" * 518)
        (True, False)
        """
        bits, in_bytes = read(word)
        if in_bytes:  # `decode` would warn of a filling of ones
            bits, length = before_filling(self, bits, length, "`length=`")
        received, _ = self.as_received(bits, length, ())
        zeros = np.flatnonzero(received.bits == 0)
        return bool((np.bincount(zeros // self.n) <= self.t).all())

    def weights(self, bits: int) -> list[int] | None:
        return super().weights(bits) if bits <= MAX_DENSE else None

    def locate(self, syndromes: BitArray) -> tuple[BitArray, BoolArray]:
        values = self._at_roots(syndromes[:, : poly.degree(self.polynomial)])
        one = locator.of_erasures(self.field, values[:, :0], self.t + 1)
        no_erasures = np.zeros(len(values), np.int64)
        found, length = locator.berlekamp_massey(self.field, values, one, no_erasures, step=2)
        wrong = self._at_inverse_locators(found) == 0
        failed = wrong.sum(axis=1) != length
        if self.extend:  # the parity bit is wrong too, if those errors do not explain the parity
            last = length % 2 != syndromes[:, -1]
            wrong = np.column_stack([wrong, last])
            failed |= length + last > self.t
        wrong[failed] = False
        return wrong.view(np.uint8), failed

    def _multiply(self, messages: BitArray) -> BitArray:
        if self.n <= MAX_DENSE:
            return super()._multiply(messages)
        checks = matrix.multiply(messages, self._parities) ^ self.offset[self.k :]
        return np.hstack([messages, checks])


def _powers(
    gf: Field | WideField, exponents: NDArray[np.int64]
) -> Callable[[NDArray[Any]], NDArray[Any]]:
    """What multiplies vectors by the matrix of those powers of alpha."""
    if isinstance(gf, WideField):
        return WideMatrix(gf, gf.power(exponents))
    return FieldMatrix(gf, gf.power(exponents))
