"""Hamming codes, and SECDED: Hamming with an overall parity bit."""

from itertools import count
from typing import Any, ClassVar, Self

from picofec.algebra import matrix, poly
from picofec.algebra.bits import binary
from picofec.codes.polynomial import by_division
from picofec.codes.syndrome import SyndromeCode, extended
from picofec.errors import InputError
from picofec.spec import Spec

MAX_DATA_BITS = 247
LAYOUTS = ("positional", "cyclic")


def check_bits(k: int) -> int:
    """The fewest check bits r whose 2^r syndromes can name each of k + r bits, or none."""
    return next(r for r in count(2) if 2**r >= k + r + 1)


def require_size(family: str, n: int, k: int, extra: int) -> None:
    """Refuse an (n, k) other than that of a Hamming code with `extra` more check bits."""
    if not 1 <= k <= MAX_DATA_BITS:
        raise InputError(f"{family}:{n},{k} does not exist: k must be from 1 to {MAX_DATA_BITS}")
    r = check_bits(k) + extra
    if n != k + r:
        swapped = 1 <= n <= MAX_DATA_BITS and k == n + check_bits(n) + extra
        raise InputError(
            f"{family}:{n},{k} does not exist: {k} data bits need {r} check bits. "
            f"Did you mean {family}:{f'{k},{n}' if swapped else f'{k + r},{k}'}?"
        )


class Hamming(SyndromeCode):
    """Corrects one error in a block.

    In the positional layout, column j of H is the number j, so the syndrome spells the place of
    the error, counted from 1, and the check bits stand at places 1, 2, 4, and so on. In the
    cyclic layout the message is followed by its remainder modulo a primitive polynomial.

    >>> from picofec import Bits
    >>> str(Hamming(7, 4).encode(Bits("1001"))), str(Hamming(7, 4, "cyclic").encode(Bits("1001")))
    ('0011001', '1001110')
    """

    family, example = "hamming", "hamming:7,4"
    extra: ClassVar[int] = 0  # overall parity bits

    def __init__(self, n: int, k: int, layout: str = "positional") -> None:
        require_size(self.family, n, k, self.extra)
        r = check_bits(k)
        if layout == "cyclic":
            generator, check = by_division(poly.PRIMITIVE[r], k + r)
            places = list(range(k))
        else:
            check = binary(range(1, k + r + 1), r).T
            generator = matrix.null_space(check)
            places = [place - 1 for place in range(1, k + r + 1) if place.bit_count() > 1]
        if self.extra:
            generator, check = extended(generator, check)
        super().__init__(generator, check, 3 + self.extra, places)
        self.layout, self.pads_front = layout, layout == "cyclic"
        self.spec = f"{self.family}:{n},{k}" + ",layout=cyclic" * self.pads_front

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        n, k = (spec.integer(key, 0, 9999, positional=True) for key in "nk")
        return cls(n, k, spec.choice("layout", LAYOUTS))

    def parameters(self) -> dict[str, Any]:
        return {"n": self.n, "k": self.k, "layout": self.layout}


class Secded(Hamming):
    """Hamming with an overall parity bit: corrects one error in a block and detects two.

    >>> from picofec import Bits
    >>> Secded(8, 4).decode(Bits("00110011").flip(2, 5)).status
    <Status.DETECTED: 'detected'>
    """

    family, example = "secded", "secded:72,64"
    extra = 1
