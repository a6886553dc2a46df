"""Polynomials over GF(2), as integers: bit i is the coefficient of x^i."""

import re
from functools import reduce

from picofec.errors import InputError, quote
from picofec.parsing import notation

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


def parse(text: str, most: int = MAX_DEGREE, *, lists_descend: bool = False) -> int:
    """From coefficients, highest first, from hex, terms or factors, or from a list of exponents.

    A list of coefficients in brackets is read only if it is known which end comes first.

    >>> {parse(text) for text in ("1001", "0x9", "x³ + 1", "(x+1)(x^2+x+1)", "[3 0]")}
    {9}
    """
    typed = notation.unquoted(notation.plain(text).strip().lower())
    compact = re.sub(r"[\s_]", "", typed)
    compact = re.sub(r"\^[({]([0-9]+)[)}]", r"^\1", compact.replace("**", "^"))
    if re.fullmatch(r"(0b)?[01]+", compact):
        p = int(compact, 2)
    elif digits := notation.hex_digits(compact):
        p = int(digits, 16)
    elif re.fullmatch("0o[0-7]+", compact):
        p = int(compact, 8)
    elif re.fullmatch(r"\[[0-9\s,]+\]", typed):
        p = _listed(re.findall("[0-9]+", typed), text, most, lists_descend)
    elif re.fullmatch(r"(\([^()]+\)\*?){1,64}", compact):
        p = reduce(multiply, (_sum(each, text, most) for each in re.findall(r"\((.+?)\)", compact)))
    else:
        p = _sum(compact, text, most)
    if not 1 <= degree(p) <= most:
        raise _bad_degree(text, most)
    return p


def _sum(terms: str, text: str, most: int) -> int:
    """Over GF(2), minus is plus. Filters are written in z, and convolutional codes in D."""
    variable = next((name for name in "zd" if name in terms and "+" in terms), "x")
    powers = []
    for term in re.split("[-+]", terms):
        if not (match := re.fullmatch(rf"1|{variable}(?:\^?([0-9]+))?", term)):
            raise InputError(f"{quote(text)} is not a polynomial. Write it as 1011, 0xb or x^3+x+1")
        powers.append("0" if term == "1" else match[1] or "1")
    return _with_powers(powers, text, most)


def _listed(items: list[str], text: str, most: int, descend: bool) -> int:
    if not {*items} <= {"0", "1"}:
        return _with_powers(items, text, most)
    down, up = (int("".join(each) or "0", 2) for each in (items, items[::-1]))
    if down != up and not descend:
        raise InputError(
            f"{quote(text)} could be {show(down)} or {show(up)}, since tools differ in which "
            "power they list first. Write the one that you mean"
        )
    return down


def _with_powers(powers: list[str], text: str, most: int) -> int:
    p = 0
    for digits in powers:
        if len(digits) > 9 or (power := int(digits)) > most:
            raise _bad_degree(text, most)
        if p >> power & 1:
            raise InputError(f"{quote(text)} has the term {show(1 << power)} twice")
        p |= 1 << power
    return p


def _bad_degree(text: str, most: int) -> InputError:
    return InputError(f"the degree of {quote(text)} must be from 1 to {most}")


def exponents(p: int) -> list[int]:
    """Those of its terms, the highest first.

    >>> exponents(0b1011)
    [3, 1, 0]
    """
    return [power for power in range(degree(p), -1, -1) if p >> power & 1]


def show(p: int) -> str:
    """
    >>> show(0b1011)
    'x^3+x+1'
    """
    names = {0: "1", 1: "x"}
    terms = [names.get(i, f"x^{i}") for i in exponents(p)]
    return "+".join(terms) or "0"
