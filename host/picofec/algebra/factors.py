"""The factors and the period of a polynomial over GF(2)."""

from collections import Counter
from functools import cache
from itertools import count
from math import gcd, lcm

from picofec.algebra import poly
from picofec.errors import LimitError

MAX_PERIOD_DEGREE = 128  # of an irreducible factor whose period is too long to step through
_SMALL_PRIMES = 2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41
_X = 0b10


def factor(p: int) -> list[int]:
    """The irreducible factors, least first, each as often as it divides p.

    >>> [poly.show(f) for f in factor(1 << 7 | 1)]
    ['x+1', 'x^3+x+1', 'x^3+x^2+1']
    """
    found: list[int] = []
    power, degree = _X, 0
    while poly.degree(p) >= 2 * (degree := degree + 1):
        # x^(2^d) + x is the product of the irreducibles whose degree divides d.
        power = _square(power, p)
        for irreducible in _split(poly.gcd(p, power ^ _X), degree):
            while not poly.remainder(p, irreducible):
                found.append(irreducible)
                p = poly.divide(p, irreducible)[0]
    return sorted([*found, p] if p > 1 else found)


def show(factors: list[int]) -> str:
    """
    >>> show(factor(0b1001 << 2))
    '(x)^2 (x+1) (x^2+x+1)'
    """
    times = Counter(factors)
    return " ".join(f"({poly.show(f)})" + (f"^{n}" if n > 1 else "") for f, n in times.items())


def period(p: int) -> int | None:
    """The least n for which p divides x^n + 1. If x divides p, there is none.

    >>> period(0b110101), period(0x104C11DB7) == 2**32 - 1
    (15, True)
    """
    if not p & 1:
        return None
    times = Counter(factor(p))
    return lcm(*map(_order, times)) << (max(times.values(), default=1) - 1).bit_length()


def power_of_x(exponent: int, modulus: int) -> int:
    """The remainder of x to that power."""
    power = 1
    for bit in f"{exponent:b}":
        power = poly.remainder(_square(power, modulus) << int(bit), modulus)
    return power


def _square(p: int, modulus: int) -> int:
    return poly.remainder(int("0".join(f"{p:b}"), 2), modulus)


def _split(product: int, degree: int) -> list[int]:
    """The factors of a product of distinct irreducibles that all have that degree.

    Modulo each of them a trace is 0 or 1, and for any two, the trace of some x^i differs.
    """
    parts = [product] if product > 1 else []
    powers = count(1, 2)  # a square has the trace of its root
    while len(parts) * degree < poly.degree(product):
        trace = term = poly.remainder(1 << next(powers), product)
        for _ in range(degree - 1):
            term = _square(term, product)
            trace ^= term
        halves = (poly.gcd(part, trace ^ bit) for part in parts for bit in (0, 1))
        parts = [half for half in halves if half > 1]
    return parts


def _order(irreducible: int) -> int:
    """The period of an irreducible of degree d, which divides 2^d - 1."""
    if 1 in (powers := poly.powers_of_x(irreducible, poly.MAX_DEGREE + 1))[1:]:
        return powers.index(1, 1)
    if (degree := poly.degree(irreducible)) > MAX_PERIOD_DEGREE:
        raise LimitError(
            f"the polynomial has an irreducible factor of degree {degree}, and picofec finds "
            f"long periods up to degree {MAX_PERIOD_DEGREE}"
        )
    order = (1 << degree) - 1
    for prime in _mersenne_factors(degree):
        while order % prime == 0 and power_of_x(order // prime, irreducible) == 1:
            order //= prime
    return order


@cache
def _mersenne_factors(d: int) -> frozenset[int]:
    """The primes that divide 2^d - 1. Those of 2^e - 1 are among them, for each divisor e."""
    primes = {prime for e in range(2, d) if d % e == 0 for prime in _mersenne_factors(e)}
    rest = (1 << d) - 1
    primes |= {prime for prime in _SMALL_PRIMES if rest % prime == 0}
    for prime in primes:
        while rest % prime == 0:
            rest //= prime
    return frozenset(primes | _prime_factors(rest, d))


def _prime_factors(n: int, d: int) -> set[int]:
    """Pollard's rho. Each factor is 1 modulo d, so raising to the d-th power closes it sooner."""
    if n == 1 or _is_prime(n):
        return {n} - {1}
    divisor, constant = n, 0
    while divisor == n:
        slow, fast, divisor, constant = 3, 3, 1, constant + 1
        while divisor == 1:
            slow = pow(slow, 2 * d, n) + constant
            fast = pow(pow(fast, 2 * d, n) + constant, 2 * d, n) + constant
            divisor = gcd(slow - fast, n)
    return _prime_factors(divisor, d) | _prime_factors(n // divisor, d)


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, for an n that has no small factor."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return all(
        pow(base, odd, n) == 1 or any(pow(base, odd << i, n) == n - 1 for i in range(twos))
        for base in _SMALL_PRIMES
    )
