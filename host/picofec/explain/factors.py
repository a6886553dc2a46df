"""The factors of a polynomial, and the cyclic codes that those of x^n+1 give."""

from collections import Counter
from math import prod

from picofec.algebra import factors, poly
from picofec.errors import LimitError
from picofec.explain.page import Page

MAX_DEGREE = 255


def explain(p: int) -> Page:
    n = poly.degree(p)
    if n > MAX_DEGREE:
        raise LimitError(f"explain factors polynomials up to degree {MAX_DEGREE}; this has {n}")
    found, page = factors.factor(p), Page(poly.show(p))
    page.heading(f"The factors of {poly.show(p)}")
    page.say(
        "Coefficients are bits, and adding is XOR. Each factor below is irreducible: it has no "
        "factors of its own. Divide them out one by one, until 1 is left."
    )
    rows, left = [], p
    for factor in found:
        left = poly.divide(left, factor)[0]
        rows.append((f"{factor:b}", poly.degree(factor), f"{left:b}"))
    page.table(["factor", "degree", "leaves"], [("", "", f"{p:b}"), *rows])
    if p == 1 << n | 1 and n > 1:
        divisors = prod(times + 1 for times in Counter(found).values())
        page.say(
            f"Each product g of some of them generates a cyclic code of length {n}, with as many "
            f"check bits as its degree. Without 1 and x^{n}+1 itself, the number of such codes is "
            f"{divisors - 2:,}. These have a single factor:"
        )
        codes = ((n - poly.degree(g), f"cyclic:{n},g={g:b}") for g in sorted({*found}))
        page.table(["message bits", "spec"], codes)
    page.heading("Result")
    page.say(f"{poly.show(p)} = {factors.show(found) or 1}")
    page.result["factors"] = [f"{factor:b}" for factor in found]
    return page


def place_generator(page: Page, generator: int) -> None:
    """Show a generator among the factors of the least x^n+1 that it divides."""
    n = factors.period(generator)
    assert n is not None
    page.say(
        f"g divides x^{n}+1, so a rotated codeword of {n} bits is again a codeword. Any product "
        "of these factors would make such a cyclic code:"
    )
    whole, part = (factors.show(factors.factor(p)) for p in (1 << n | 1, generator))
    page.values({f"x^{n}+1": whole, "g(x)": part})
