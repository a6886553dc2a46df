"""Cyclic codes from a generator polynomial, and the Golay codes."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, BoolArray
from picofec.codes.cosets import TableCode
from picofec.codes.geometry import Shape
from picofec.codes.polynomial import by_division
from picofec.codes.syndrome import extended
from picofec.errors import InputError
from picofec.parsing.spec import UNBOUNDED, Spec, spell

MAX_LENGTH = 255
GOLAY = 0b101011100011, 0b110001110101  # the factors of x^23 + 1, besides x + 1


class Cyclic(TableCode):
    """The multiples of a polynomial that divides x^n + 1, decoded by a syndrome table.

    `shorten` leaves out so many leading message bits. With `detect`, nothing is corrected, and so
    no table limits the degree.

    >>> from picofec import Bits
    >>> str(Cyclic(7, 0b1011).encode(Bits("1001")))
    '1001110'
    """

    family, example = "cyclic", "cyclic:7,g=1011"
    selftest_specs = (
        "cyclic:15,g=10011,shorten=2",
        "cyclic:31,g=1111001011010100100101,detect",  # too long for PIO's program for words
    )
    polynomial: int
    pads_front = True

    def __init__(self, n: int, g: int, shorten: int = 0, detect: bool = False) -> None:
        r = poly.degree(g)
        if r >= n or poly.remainder(1 << n | 1, g):
            raise InputError(f"{poly.show(g)} is no proper divisor of x^{n}+1{_hint(n, g)}")
        if shorten >= n - r:
            raise InputError(
                f"the code has {n - r} message bits, so shorten must be less than that"
            )
        self.polynomial, self.detect, self.distance_is_exact = g, detect, not detect
        self._parameters = {"n": n, "g": g, "shorten": shorten, "detect": detect}
        self.spec = spell(f"cyclic:{n},g={g:b}", shorten=shorten or False, detect=bool(detect))
        super().__init__(*by_division(g, n - shorten), list(range(n - shorten - r)))

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        detect = spec.flag("detect")
        n, g = spec.integer("n", 2, MAX_LENGTH, positional=True), poly.parse(spec.need("g"))
        full = n - poly.degree(g)
        if spec.has("k") and full > 0:
            return cls(n, g, full - spec.integer("k", 1, full), detect)
        if spec.values == [str(full)]:  # as in (n, k)
            spec.values.clear()
        return cls(n, g, spec.integer("shorten", 0, UNBOUNDED, default=0), detect)

    def parameters(self) -> dict[str, Any]:
        return self._parameters

    def locate(self, syndromes: BitArray) -> tuple[BitArray, BoolArray]:
        if self.detect:
            return np.zeros((len(syndromes), self.n), np.uint8), np.ones(len(syndromes), bool)
        return super().locate(syndromes)

    def correctable(self, bits: int) -> NDArray[np.int64] | None:
        return None if self.detect else super().correctable(bits)

    def _distance(self) -> int:
        return 2 if self.detect else super()._distance()


def _hint(n: int, g: int) -> str:
    powers = poly.powers_of_x(g, MAX_LENGTH + 1)
    if poly.degree(g) < n and 1 in powers[n:]:
        full = powers.index(1, n)
        return f". Did you mean cyclic:{full},g={g:b},shorten={full - n}?"
    return f". For division at any length, use crc:g={g:b}"


class Golay(TableCode):
    """Corrects three errors in 23 bits. With a parity bit, 24, it also detects four.

    >>> Golay(23).distance, Golay(24).distance
    (7, 8)
    """

    family, example = "golay", "golay:24"
    firmware_module, effort = "cyclic", 3
    selftest_specs = "golay:23,g=110001110101", "golay:24"
    polynomial: int
    pads_front = True

    def __init__(self, n: int, g: int = GOLAY[0]) -> None:
        if g not in GOLAY:
            raise InputError("the generator of a Golay code is {:b} or {:b}".format(*GOLAY))
        self.polynomial, self.spec = g, spell(f"golay:{n}", g=g != GOLAY[0] and f"{g:b}")
        matrices = by_division(g, 23)
        super().__init__(*(extended(*matrices) if n == 24 else matrices), list(range(12)))

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        spec.unpack()
        n = spec.integer("n", 23, 24, positional=True)
        spec.integer("k", 12, 12, default=12, positional=True)
        return cls(n, poly.parse(text) if (text := spec.take("g")) else GOLAY[0])

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        yield Shape(11, 7, range(12, 13))
        yield Shape(12, 8, range(12, 13))

    @classmethod
    def spec_of(cls, n: int, k: int) -> str:
        return f"golay:{n}"

    def parameters(self) -> dict[str, Any]:
        return {"n": self.n, "g": self.polynomial}
