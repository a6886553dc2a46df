"""Arithmetic in GF(2^m) by logarithms. `exp` is twice the order long, so a sum needs no modulo.

A locator's coefficients go lowest power first.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

IN_THUMB = ("next_root",)


@micropython.viper
def tabulate(exp: ptr8, log: ptr8, modulus: int, alpha: int, order: int) -> int:
    """Fill the tables. 1 if the powers of alpha are all the elements but zero, else 0."""
    value = 1
    for power in range(order):
        if power and value == 1:
            return 0
        exp[power] = value
        exp[power + order] = value
        log[value] = power
        product = 0
        rest = alpha
        while rest:
            if rest & 1:
                product ^= value
            rest >>= 1
            value <<= 1
            if value > order:
                value ^= modulus
        value = product
    return 1 if value == 1 else 0


@micropython.viper
def expand(locator: ptr8, exp: ptr8, log: ptr8, powers: ptr8, count: int, size: int) -> object:
    for i in range(size):
        locator[i] = 0 if i else 1
    for factor in range(count):
        i = factor + 1
        while i:
            if locator[i - 1]:
                locator[i] = locator[i] ^ exp[log[locator[i - 1]] + powers[factor]]
            i -= 1


@micropython.viper
def berlekamp_massey(
    locator: ptr8,
    exp: ptr8,
    log: ptr8,
    spare: ptr8,
    syndromes: ptr8,
    count: int,
    erasures: int,
    order: int,
) -> int:
    """Extend the locator of the erasures to the errors too, and return its length."""
    for j in range(count + 1):
        spare[j] = locator[j]
    length = erasures
    shift = 1  # `spare` stands for itself times x^shift, divided by alpha^scale
    scale = 0
    for i in range(erasures, count):
        discrepancy = syndromes[i]
        for j in range(1, length + 1):
            if locator[j] and syndromes[i - j]:
                discrepancy ^= exp[log[locator[j]] + log[syndromes[i - j]]]
        if discrepancy:
            factor = log[discrepancy] - scale
            if factor < 0:
                factor += order
            longer = 2 * length <= i + erasures
            if longer:
                length = i + 1 + erasures - length
            j = length
            while j >= 0:
                before = locator[j]
                if j >= shift and spare[j - shift]:
                    locator[j] = before ^ exp[log[spare[j - shift]] + factor]
                if longer:
                    spare[j] = before
                j -= 1
            if longer:
                shift = 0
                scale = log[discrepancy]
        shift += 1
    return length


@micropython.viper
def next_root(terms: ptr8, exp: ptr8, limit: int, order: int) -> int:
    """Chien's search: step on until the terms add up to 1. How many steps it took, or limit + 1.

    terms[0] is their number. Each is a logarithm and then what a step adds to it.
    """
    for steps in range(1, limit + 1):
        total = 1
        at = 2 * terms[0]
        while at:
            term = terms[at - 1] + terms[at]
            if term >= order:
                term -= order
            terms[at - 1] = term
            total ^= exp[term]
            at -= 2
        if total == 0:
            return steps
    return limit + 1


@micropython.viper
def locate(field: object, n: int, erasures: int) -> int:
    """`Field.locate`."""
    parts: Any = field
    exp, log, syndromes, locator, spare, positions = parts.buffers
    count = int(parts.count)
    order = int(parts.order)
    expand(locator, exp, log, positions, erasures, count + 1)
    length = int(berlekamp_massey(locator, exp, log, spare, syndromes, count, erasures, order))
    if 2 * length - erasures > count:
        return -1

    terms = ptr8(spare)
    coefficients = ptr8(locator)
    logs = ptr8(log)
    at = 0
    for j in range(1, length + 1):  # at x = alpha, from where a step goes to 1, 1 / alpha, ...
        if coefficients[j]:
            term = logs[coefficients[j]] + j
            terms[at + 1] = term - order if term >= order else term
            terms[at + 2] = order - j
            at += 2
    terms[0] = at >> 1
    powers = ptr8(positions)
    power = -1
    for found in range(length):
        power += int(next_root(spare, exp, n - 1 - power, order))
        if power >= n:
            return -1
        powers[found] = power
    return length


def __getattr__(name: str) -> "Any":
    """`at_roots` is in `binary`, which only BCH codes pay for."""
    if name != "at_roots":
        raise AttributeError(name)
    from fec.kernels import load

    return load("binary").at_roots


def passes() -> bool:
    """The syndromes of x^5 + x^2 in GF(8)."""
    exp, log, locator, spare = (bytearray(size) for size in (14, 8, 5, 5))
    tabulate(exp, log, 0b1011, 2, 7)
    expand(locator, exp, log, spare, 0, 5)
    length = berlekamp_massey(locator, exp, log, spare, b"\3\5\7\7", 4, 0, 7)
    terms = bytearray((2, log[locator[1]], 6, log[locator[2]], 5))
    steps = [next_root(terms, exp, limit, 7) for limit in (6, 1, 6)]
    return length == 2 and steps == [2, 2, 2]
