"""The quotient and the product of two polynomials over GF(2)."""

from picofec.algebra import poly
from picofec.algebra.bits import Bits
from picofec.explain import division, factors
from picofec.explain.page import Page


def quotient(dividend: int, divisor: int) -> Page:
    page = Page(f"({poly.show(dividend)}) / ({poly.show(divisor)})")
    page.heading("Long division")
    page.say(
        "Coefficients are bits, so subtracting is XOR. Multiply the divisor g by the power of x "
        "that cancels the highest term, and subtract that. Stop when what is left has a lower "
        "degree than g."
    )
    whole, remainder = poly.divide(dividend, divisor)
    rows, left = [("", "", poly.show(dividend))], dividend
    for power in _powers(whole):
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


def product(one: int, other: int) -> Page:
    """The multiplication, and then all that is said of any polynomial."""
    whole = poly.multiply(one, other)
    about, page, width = factors.explain(whole), Page(poly.show(whole)), whole.bit_length()
    page.heading("Long multiplication")
    page.say(f"Shift {one:b} to each 1 of {other:b}, and add the rows by XOR, with no carry.")
    rows = [f"{one:b}".rjust(width - power) for power in _powers(other)]
    page.figure([*rows, "-" * width, f"{whole:b}  product"])
    page.sections += about.sections
    page.result = about.result | {"product": f"{whole:b}"}
    return page


def _powers(p: int) -> list[int]:
    return [power for power in reversed(range(p.bit_length())) if p >> power & 1]
