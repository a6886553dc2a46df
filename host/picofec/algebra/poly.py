"""Polynomials over GF(2), as integers: bit i is the coefficient of x^i."""

import re

from picofec.errors import InputError, quote

MAX_DEGREE = 2048

# The customary primitive polynomial of each degree.
PRIMITIVE = {2: 0b111, 3: 0b1011, 4: 0b10011, 5: 0b100101, 6: 0b1000011, 7: 0b10001001, 8: 0x11D}


def degree(p: int) -> int:
    return p.bit_length() - 1


def multiply(a: int, b: int) -> int:
    """
    >>> bin(multiply(0b11, 0b11))
    '0b101'
    """
    product = 0
    for power in range(b.bit_length()):
        if b >> power & 1:
            product ^= a << power
    return product


def divide(a: int, b: int) -> tuple[int, int]:
    """The quotient and the remainder.

    >>> [bin(p) for p in divide(0b101101, 0b1101)]
    ['0b110', '0b11']
    """
    quotient = 0
    while (shift := degree(a) - degree(b)) >= 0:
        quotient |= 1 << shift
        a ^= b << shift
    return quotient, a


def remainder(a: int, b: int) -> int:
    return divide(a, b)[1]


def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, remainder(a, b)
    return a


def powers_of_x(modulus: int, count: int) -> list[int]:
    """The remainders of x^0, x^1, and so on."""
    found = [remainder(1, modulus)]
    for _ in range(count - 1):
        value = found[-1] << 1
        found.append(min(value, value ^ modulus))
    return found[:count]


def reflect(value: int, width: int) -> int:
    """`width` bits in the opposite order."""
    return int(f"{value:0{width}b}"[::-1], 2)


def parse(text: str) -> int:
    """From coefficients, highest first, from hex, or from terms.

    >>> parse("110101") == parse("0x35") == parse("x^5 + x^4 + x^2 + 1")
    True
    """
    compact = re.sub(r"[\s_]", "", text.lower())
    if re.fullmatch(r"(0b)?[01]+|0x[0-9a-f]+", compact):
        p = int(compact, 16 if compact.startswith("0x") else 2)
    else:
        p = 0
        for term in compact.split("+"):
            match = re.fullmatch(r"1|x(?:(?:\^|\*\*)?([0-9]{1,4}))?", term)
            if not match:
                raise InputError(
                    f"{quote(text)} is not a polynomial. Write it as 1011, 0xb or x^3+x+1"
                )
            power = 0 if term == "1" else int(match[1] or 1)
            if p >> power & 1:
                raise InputError(f"{quote(text)} has the term {term} twice")
            p |= 1 << power
    if not 1 <= degree(p) <= MAX_DEGREE:
        raise InputError(f"the degree of {quote(text)} must be from 1 to {MAX_DEGREE}")
    return p


def show(p: int) -> str:
    """
    >>> show(0b1011)
    'x^3+x+1'
    """
    names = {0: "1", 1: "x"}
    terms = [names.get(i, f"x^{i}") for i in range(degree(p), -1, -1) if p >> i & 1]
    return "+".join(terms) or "0"
