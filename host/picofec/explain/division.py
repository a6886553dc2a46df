"""Division of polynomials over GF(2): on paper, and in a shift register."""

from picofec.algebra import poly
from picofec.algebra.bits import Bits
from picofec.explain.page import ROOM, Page

_WIDEST_BINARY = 40  # bits of a remainder, beyond which two do not fit side by side


def long_division(page: Page, dividend: Bits, divisor: int) -> Bits:
    """Draw the division, and return the remainder."""
    r = poly.degree(divisor)
    quotient, rest = poly.divide(int(dividend), divisor)
    remainder, steps = Bits.from_int(rest, r), len(dividend) - r
    # Where g is subtracted, and from what: the rest so far, with the next bits brought down.
    subtractions = [
        (at, poly.remainder(int(dividend[: at + r]), divisor) << 1 | int(dividend[at + r :][:1]))
        for at in Bits.from_int(quotient, steps).ones()
    ]
    margin = " " * (r + 4)
    if len(margin) + len(dividend) + len("  remainder") > ROOM:
        page.say("The staircase is too wide for the page, so each subtraction of g gets a row.")
        page.values({"dividend": dividend})
        form = f"0{r + 1}b" if r <= _WIDEST_BINARY else "#x"
        rows = ((at, f"{part:{form}}", f"{part ^ divisor:{form}}") for at, part in subtractions)
        page.table(["position", "brought down", "XOR g"], rows)
        page.values({"quotient": f"{quotient:b}", "remainder": remainder})
        return remainder
    lines = [
        f"{margin}{' ' * r}{quotient:0{steps}b}  quotient",
        margin + "-" * len(dividend),
        f"{divisor:b} ) {dividend}",
    ]
    for step, (at, part) in enumerate(subtractions):
        stair = f"{part:b}", f"{divisor:b}", "-" * (r + 1)
        lines += [margin + " " * at + line for line in (stair if step else stair[1:])]
    page.figure([*lines, f"{margin}{' ' * steps}{remainder}  remainder"])
    return remainder


def shift_register(page: Page, dividend: Bits, divisor: int) -> None:
    """The textbook's divider, which holds the remainder of the bits that have entered so far."""
    r = poly.degree(divisor)
    page.say(
        f"A shift register of {r} bits does the same division. Each bit enters at the right. When "
        f"a 1 falls out at the left, the rest of g, {divisor ^ 1 << r:0{r}b}, is XORed in."
    )
    if len((circuit := _circuit(divisor))[-1]) <= ROOM:
        page.figure(circuit)
    rows, register = [], 0
    for step, bit in enumerate(dividend.array().tolist(), 1):
        out, register = poly.divide(register << 1 | bit, divisor)
        rows.append((step, bit, out, f"{register:0{r}b}"))
    page.table(["step", "in", "out", "register"], rows)
    page.say("The bits that fell out are the quotient, and the remainder is left inside.")


def _circuit(divisor: int) -> list[str]:
    """A cell for each power below the highest, behind an XOR gate if the divisor has that term."""
    cells = "+--"
    for power in range(poly.degree(divisor) - 1, -1, -1):
        cells += f"[x^{power}]<-" + ("(+)<-" if divisor >> power & 1 else "")
    gates = [at for at, mark in enumerate(cells) if mark == "+"]
    return [
        "".join("+" if at in gates else "-" for at in range(gates[-1] + 1)),
        "|" + "".join("v" if at in gates else " " for at in range(1, gates[-1] + 1)),
        cells + " in",
    ]
