"""Finding a binary code's errors in GF(2^m), with 16 bits for an element.

`exp` has each power of alpha once, to save RAM, so a sum of logarithms is reduced modulo the order.
A locator's coefficients go lowest power first.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr16


@micropython.viper
def tabulate(exp: ptr16, log: ptr16, modulus: int, order: int) -> int:
    """Fill the tables. 1 if the powers of x are all the elements but zero, else 0."""
    value = 1
    for power in range(order):
        if power and value == 1:
            return 0
        exp[power] = value
        log[value] = power
        value <<= 1
        if value > order:
            value ^= modulus
    return 1 if value == 1 else 0


@micropython.viper
def at_roots(
    sums: ptr16, exp: ptr16, bits: ptr8, at: int, length: int, count: int, order: int
) -> object:
    """The polynomial of `length` bits from byte `at` on, at alpha, alpha^2, ..., alpha^count."""
    for i in range(count):
        sums[i] = 0
    for position in range(length):
        if bits[at + (position >> 3)] & (128 >> (position & 7)):
            step = length - 1 - position
            power = 0
            for i in range(count):
                power += step
                if power >= order:
                    power -= order
                sums[i] = sums[i] ^ exp[power]


@micropython.viper
def berlekamp_massey(
    locator: ptr16, exp: ptr16, log: ptr16, spare: ptr16, syndromes: ptr16, count: int, order: int
) -> int:
    """Find the locator, and return its length. Every second discrepancy of a binary code is 0."""
    for j in range(count + 1):
        locator[j] = 0 if j else 1
        spare[j] = locator[j]
    length = 0
    shift = 1  # `spare` stands for itself times x^shift, divided by alpha^scale
    scale = 0
    for i in range(0, count, 2):
        discrepancy = syndromes[i]
        for j in range(1, length + 1):
            if locator[j] and syndromes[i - j]:
                discrepancy ^= exp[(log[locator[j]] + log[syndromes[i - j]]) % order]
        if discrepancy:
            factor = log[discrepancy] + order - scale
            longer = 2 * length <= i
            if longer:
                length = i + 1 - length
            j = length
            while j >= 0:
                before = locator[j]
                if j >= shift and spare[j - shift]:
                    locator[j] = before ^ exp[(log[spare[j - shift]] + factor) % order]
                if longer:
                    spare[j] = before
                j -= 1
            if longer:
                shift = 0
                scale = log[discrepancy]
        shift += 2
    return length


@micropython.viper
def find_roots(
    terms: ptr16,
    exp: ptr16,
    log: ptr16,
    locator: ptr16,
    wrong: ptr16,
    length: int,
    n: int,
    order: int,
) -> int:
    """List in `wrong` each p below n for which alpha^-p is a root. 1 if there are `length`, else 0.

    It is Chien's search, but each root is divided out of the locator. So the steps get cheaper,
    and the last root needs no search. A term is a logarithm, and then what a step takes from it.
    """
    power = 0
    while length > 1:
        end = 0
        for j in range(1, length + 1):
            if locator[j]:
                terms[end] = (log[locator[j]] + j * (order - power)) % order
                terms[end + 1] = j
                end += 2
        total = 1
        while total:
            if power == n:
                return 0
            power += 1
            total = 1
            at = 0
            while at < end:
                term = terms[at]
                total ^= exp[term]
                term -= terms[at + 1]
                if term < 0:
                    term += order
                terms[at] = term
                at += 2
        length -= 1
        wrong[length] = power - 1
        for j in range(1, length + 1):
            if locator[j - 1]:
                locator[j] = locator[j] ^ exp[(log[locator[j - 1]] + power - 1) % order]
    if length:
        last = log[locator[1]]
        if locator[1] == 0 or last < power or last >= n:
            return 0
        wrong[0] = last
    return 1


def passes() -> bool:
    """Two errors, at x^5 and x^2, in GF(8)."""
    exp, log, sums, locator, spare, wrong = (array("H", range(8)) for _ in range(6))
    tabulate(exp, log, 0b1011, 7)
    at_roots(sums, exp, b"\x90", 0, 6, 4, 7)
    length = berlekamp_massey(locator, exp, log, spare, sums, 4, 7)
    found = find_roots(spare, exp, log, locator, wrong, length, 7, 7)
    return (found, length, wrong[0], wrong[1]) == (1, 2, 5, 2)
