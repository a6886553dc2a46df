"""Arithmetic in GF(2^m) by logarithms. `exp` is twice the order long, so a sum needs no modulo.

A locator's coefficients go lowest power first.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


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
def accumulate(sums: ptr8, exp: ptr8, count: int, power: int, stride: int, order: int) -> object:
    """Add alpha^power, alpha^(power + stride), and so on to `count` sums."""
    for i in range(count):
        sums[i] = sums[i] ^ exp[power]
        power += stride
        if power >= order:
            power -= order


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
def chien(
    terms: ptr8, exp: ptr8, log: ptr8, locator: ptr8, powers: ptr8, length: int, n: int, order: int
) -> int:
    """List the p below n for which alpha^-p is a root of the locator, and return how many."""
    for j in range(1, length + 1):
        terms[j] = log[locator[j]] if locator[j] else 255
    found = 0
    for power in range(n):
        if found == length:
            break
        total = 1
        j = length
        while j:
            term = terms[j]
            if term != 255:
                total ^= exp[term]
                terms[j] = term - j if term >= j else term - j + order
            j -= 1
        if total == 0:
            powers[found] = power
            found += 1
    return found


def passes() -> bool:
    exp, log, locator, spare, powers = (bytearray(size) for size in (14, 8, 5, 5, 5))
    syndromes = bytearray(4)
    tabulate(exp, log, 0b1011, 2, 7)
    for wrong in (2, 5):
        accumulate(syndromes, exp, 4, wrong, wrong, 7)
    expand(locator, exp, log, powers, 0, 5)
    length = berlekamp_massey(locator, exp, log, spare, syndromes, 4, 0, 7)
    return chien(spare, exp, log, locator, powers, length, 7, 7) == 2 and powers[:2] == b"\2\5"
