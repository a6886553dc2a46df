"""The quotient and the product of two polynomials over GF(2)."""

import re

from picofec.algebra import poly
from picofec.algebra.bits import Bits
from picofec.errors import InputError
from picofec.explain import division, factors
from picofec.explain.page import Page


def explain(subject: str) -> Page:
    """A / B, A * B, or else one polynomial, which may be written as its factors."""
    if len(parts := re.split(r"/|\bmod\b", subject)) == 2:
        return _quotient(*map(_operand, parts))
    parts = re.split(r"(?<![*])[*](?![*])", re.sub(r"\s", "", subject))
    if len(parts) == 2 and all(parts):
        if re.search("[-+]", re.sub(r"\([^()]*\)", "", subject)):
            raise InputError("put each sum of a product in brackets, as in (x^2+1) * (x+1)")
        return _product(*map(_operand, parts))
    return factors.explain(poly.parse(subject))


def _operand(text: str) -> int:
    bare = re.sub(r"^\(([^()]*)\)$", r"\1", text.strip()).strip()
    if shifted := re.fullmatch(r"(x(?:\^[0-9]+)?) ?\*? ?(\(.*\))", bare):  # x^3(x+1), in encoding
        bare = f"({shifted[1]}){shifted[2]}"
    return 1 if bare == "1" else poly.parse(bare, factors.MAX_DEGREE)


def _quotient(dividend: int, divisor: int) -> Page:
    page = Page(f"({poly.show(dividend)}) / ({poly.show(divisor)})")
    page.heading("Long division")
    page.values({"dividend": poly.show(dividend), "divisor g": poly.show(divisor)})
    page.say(
        "Coefficients are bits, so subtracting is XOR. Multiply the divisor g by the power of x "
        "that cancels the highest term, and subtract that. Stop when what is left has a lower "
        "degree than g."
    )
    whole, remainder = poly.divide(dividend, divisor)
    rows, left = [("", "", poly.show(dividend))], dividend
    for power in poly.exponents(whole):
        left ^= divisor << power
        rows.append((poly.show(1 << power), poly.show(divisor << power), poly.show(left)))
    page.table(["term", "times g", "leaves"], rows)
    if whole:
        page.say("The same, with only the coefficients:")
        division.long_division(page, Bits(f"{dividend:b}"), divisor)
    page.heading("Result")
    found = {"quotient": whole, "remainder": remainder}
    page.values({name: f"{poly.show(p)}, or {p:b}" for name, p in found.items()})
    page.result = {name: f"{p:b}" for name, p in found.items()}
    return page


def _product(one: int, other: int) -> Page:
    """The multiplication, and then all that is said of any polynomial."""
    whole = poly.multiply(one, other)
    about, page, width = factors.explain(whole), Page(poly.show(whole)), whole.bit_length()
    page.heading("Long multiplication")
    page.say(f"Shift {one:b} to each 1 of {other:b}, and add the rows by XOR, with no carry.")
    rows = [f"{one:b}".rjust(width - power) for power in poly.exponents(other)]
    page.figure([*rows, "-" * width, f"{whole:b}  product"])
    page.sections += about.sections
    page.result = about.result | {"product": f"{whole:b}"}
    return page
