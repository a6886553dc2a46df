"""The weighted sum behind a check digit."""

from itertools import cycle, islice

from picofec.check_digits import Scheme, Working, isbn_scheme
from picofec.errors import DataError, LimitError
from picofec.explain.page import Page

MAX_CHARACTERS = 100
_EXAMPLE = "349961210"  # repeated or cut to length


def explain(scheme: Scheme, number: str | None) -> Page:
    """A number that lacks only its check digit is completed, where its length shows that."""
    if scheme.spec == "isbn" and number:
        scheme = isbn_scheme(number)
    working = _example(scheme) if number is None else _working(scheme, number)
    if len(working.number) > MAX_CHARACTERS:
        raise LimitError(f"explain shows numbers of up to {MAX_CHARACTERS} characters")
    page = Page(scheme.spec)
    page.heading(f"The check digit of {scheme.spec}")
    letters = " The letters A to Z count 10 to 35, and the filler < counts 0."
    page.say(
        "Multiply each character before the check digit by the weight of its place, and add up."
        + (letters if scheme.letters else "")
    )
    rows = zip(working.characters, working.values, working.weights, working.products, strict=True)
    page.table(["character", "value", "weight", "product"], [*rows, ("", "", "sum", working.sum)])
    modulus, remainder = working.modulus, working.remainder
    rule = "that remainder"
    if working.complement:
        rule = f"what the sum lacks to a multiple of {modulus}: {-remainder % modulus}"
    page.say(
        f"{working.sum} = {working.sum // modulus} * {modulus} + {remainder}. The check digit is "
        f"{rule}{', which is written X' if working.expected == 'X' else ''}."
    )
    page.heading("Result")
    if working.fault:
        page.say(f"{working.number} is invalid: {working.fault}.")
    elif working.given is None:
        page.say(
            f"With its check digit {working.expected}, it is {working.number}{working.expected}."
        )
    else:
        page.say(f"{working.number} is valid: its check digit is {working.given}, as is due.")
    page.result = {
        "sum": working.sum,
        "expected": working.expected,
        "given": working.given,
        "valid": not working.fault,
    }
    return page


def _working(scheme: Scheme, number: str) -> Working:
    try:
        return scheme.working(number)
    except DataError as error:
        try:
            return scheme.working(number, has_check=False)
        except DataError:
            raise error from None


def _example(scheme: Scheme) -> Working:
    length = max(scheme.lengths, default=10) - scheme.check_width
    start = scheme.prefixes[0] if scheme.prefixes else ""
    return scheme.working("".join(islice(cycle(start + _EXAMPLE), length)), has_check=False)
