"""The share of typing errors that a scheme catches, counted exactly."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations
from statistics import mean

from picofec.check_digits.weighted import ALPHANUMERIC, DIGITS, Scheme


@dataclass(frozen=True)
class Detection:
    """Every position is as likely as any other, and so is every pair of different characters."""

    length: int
    single_errors: Fraction
    adjacent_swaps: Fraction


@dataclass(frozen=True)
class SchemeProperties:
    """How a scheme computes its check digit, and the shares of typing errors that it catches.

    >>> from picofec.check_digits import check_digit
    >>> check_digit("isbn10").adjacent_swaps
    1.0
    """

    scheme: str
    length: int  # with the check digit
    weights: tuple[int, ...]
    modulus: int
    complement: bool  # the digit is what the sum lacks to a multiple, and not the remainder
    single_errors: float
    adjacent_swaps: float
    single_errors_with_letters: float | None = None  # if the scheme has letters
    adjacent_swaps_with_letters: float | None = None


def describe(scheme: Scheme) -> SchemeProperties:
    kinds = [detection(scheme)]
    if scheme.letters:
        kinds.append(detection(scheme, letters=True))
    shares = [float(share) for kind in kinds for share in (kind.single_errors, kind.adjacent_swaps)]
    length = kinds[0].length
    weights = scheme.weights_for(length - scheme.check_width)
    return SchemeProperties(
        scheme.spec, length, weights, scheme.modulus, scheme.complement, *shares
    )


def detection(scheme: Scheme, length: int | None = None, *, letters: bool = False) -> Detection:
    """For numbers of this length, check digit included, that are made of digits or also `letters`.

    >>> from picofec.check_digits import scheme
    >>> detection(scheme("isbn13"))
    Detection(length=13, single_errors=Fraction(1, 1), adjacent_swaps=Fraction(8, 9))
    """
    width = scheme.check_width
    length = length or max(scheme.lengths, default=len(scheme.weights) + width)
    weights = scheme.weights_for(length - width)
    alphabet = ALPHANUMERIC if letters else DIGITS
    changes = Counter(new - old for old, new in permutations(alphabet.values(), 2))

    @cache
    def caught(factor: int) -> Fraction:
        """The sum moves by the change of a value times this factor."""
        seen = sum(count for change, count in changes.items() if change * factor % scheme.modulus)
        return Fraction(seen, changes.total())

    always = [Fraction(1)]  # what changes the check digits alone
    singles = [caught(weight) for weight in weights] + always * width
    swaps = [caught(left - right) for left, right in pairwise(weights)] + always * (width - 1)
    swaps.append(_swaps_with_check(scheme, weights[-1], alphabet))
    return Detection(length, mean(singles), mean(swaps))


def _swaps_with_check(scheme: Scheme, weight: int, alphabet: dict[str, int]) -> Fraction:
    """The share caught where the last character changes places with the first check digit."""
    caught = []
    for total in range(scheme.modulus):
        check = scheme.check_for(total)
        for last, value in alphabet.items():
            if check and check[0] != last:
                moved = alphabet.get(check[0])
                due = None if moved is None else scheme.check_for(total + weight * (moved - value))
                caught.append(due != last + check[1:])
    return Fraction(sum(caught), len(caught))
