"""Hamming codes, and SECDED: Hamming with an overall parity bit."""

from collections.abc import Iterator
from itertools import count
from typing import Any, ClassVar, Self

from picofec.algebra import matrix, poly
from picofec.algebra.bits import binary
from picofec.codes.geometry import Shape
from picofec.codes.polynomial import by_division
from picofec.codes.syndrome import SyndromeCode, extended
from picofec.errors import InputError
from picofec.parsing.spec import Spec, spell

MAX_DATA_BITS = 247
_LONGEST = 255  # bits in a block that advice tries
LAYOUTS = ("positional", "cyclic")


def check_bits(k: int) -> int:
    """The fewest check bits r whose 2^r syndromes can name each of k + r bits, or none."""
    return next(r for r in count(2) if 2**r >= k + r + 1)


def require_size(family: str, n: int, k: int, extra: int) -> None:
    """Refuse an (n, k) other than that of a Hamming code with `extra` more check bits."""
    if not 1 <= k <= MAX_DATA_BITS:
        raise InputError(f"{family}:{n},{k} does not exist: k must be from 1 to {MAX_DATA_BITS}")
    r = check_bits(k) + extra
    if n == k + r:
        return
    advice = f"Did you mean {family}:{k + r},{k}?"
    if 1 <= n <= MAX_DATA_BITS and k == n + check_bits(n) + extra:
        advice = f"Did you mean {family}:{k},{n}?"
    elif n == k + r + 1 and not extra:
        advice = f"Did you mean secded:{n},{k}? That is {family}:{n - 1},{k} and a parity bit."
    elif n == k + r - 1 and extra:
        advice += f" Or hamming:{n},{k}, which does not detect two errors?"
    raise InputError(
        f"{family}:{n},{k} does not exist: {k} data bits need {r} check bits. {advice}"
    )


class Hamming(SyndromeCode):
    """Corrects one error in a block.

    In the positional layout, column j of H is the number j, so the syndrome is the position of
    the error, counted from 1, and the check bits stand at positions 1, 2, 4, and so on. In the
    cyclic layout the message is followed by its remainder modulo a primitive polynomial.
    With `odd`, each check bit of the positional layout makes its group odd instead of even.

    >>> from picofec import Bits
    >>> str(Hamming(7, 4).encode(Bits("1001"))), str(Hamming(7, 4, "cyclic").encode(Bits("1001")))
    ('0011001', '1001110')
    >>> str(Hamming(7, 4, odd=True).encode(Bits("1001")))
    '1110001'
    """

    family, example = "hamming", "hamming:7,4"
    firmware_module, effort = "hamming", 1
    selftest_specs: ClassVar[tuple[str, ...]] = (
        "hamming:7,4",
        "hamming:31,26,layout=cyclic",
        "hamming:71,64,layout=cyclic",  # a shift register in place of tables
    )
    extra: ClassVar[int] = 0  # overall parity bits

    def __init__(self, n: int, k: int, layout: str = "positional", odd: bool = False) -> None:
        require_size(self.family, n, k, self.extra)
        if odd and layout == "cyclic":
            raise InputError(
                "odd parity is for the groups of the positional layout. Leave out odd or layout"
            )
        r = check_bits(k)
        if layout == "cyclic":
            self.polynomial = poly.PRIMITIVE[r]
            generator, check = by_division(self.polynomial, k + r)
            places = list(range(k))
        else:
            check = binary(range(1, k + r + 1), r).T
            generator = matrix.null_space(check)
            places = [place - 1 for place in range(1, k + r + 1) if place.bit_count() > 1]
        if self.extra:
            generator, check = extended(generator, check)
        super().__init__(generator, check, 3 + self.extra, places)
        self.layout, self.pads_front = layout, layout == "cyclic"
        self.odd = odd
        self.spec = spell(
            f"{self.family}:{n},{k}", layout=self.pads_front and layout, odd=bool(odd)
        )
        if odd:
            self.since = "0.2.0"
            self.offset[[2**i - 1 for i in range(r)]] = 1
            if self.extra:  # its group is the whole block, with those r ones in it
                self.offset[-1] = (r + 1) % 2

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        odd = spec.is_odd()
        n, k = spec.sizes()
        return cls(n, k, spec.choice("layout", LAYOUTS), odd)

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        for r in range(3, check_bits(MAX_DATA_BITS) + 1):
            most = min(2**r - 1, _LONGEST - cls.extra) - r
            yield Shape(r + cls.extra, 3 + cls.extra, range(2 ** (r - 1) - r + 1, most + 1))

    def parameters(self) -> dict[str, Any]:
        odd = {"odd": True} if self.odd else {}  # firmware 0.1 does not know the argument
        return super().parameters() | {"layout": self.layout} | odd

    def character_bits(self) -> int | None:
        return self.n if self.k == 4 else None


class Secded(Hamming):
    """Hamming with an overall parity bit: corrects one error in a block and detects two.

    >>> from picofec import Bits
    >>> Secded(8, 4).decode(Bits("00110011").flip(2, 5)).status
    <Status.DETECTED: 'detected'>
    """

    family, example = "secded", "secded:72,64"
    selftest_specs = "secded:13,8", "secded:12,7,odd", "secded:22,16,layout=cyclic", "secded:72,64"
    extra = 1
