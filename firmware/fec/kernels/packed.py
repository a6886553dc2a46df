"""Reed-Solomon frames whose symbols have m < 8 bits, packed top bit first.

A plan is from `_parts.small_symbols`. In a short last block, the first symbol may have fewer bits.
"""

from fec import const
from fec.kernels import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

_divide, _locate, _mark = load("blocks").divide, load("galois").locate, load("bits").mark

_CLEAN = const(0)
_CORRECTED = const(1)
_DETECTED = const(2)
_NONE = None  # viper cannot compare an object with the literal


@micropython.viper
def unpack(symbols: ptr8, src: ptr8, at: int, length: int, m: int) -> int:
    """Read `length` bits from bit `at` on, and return how many symbols they make."""
    end = at + length
    width = (length - 1) % m + 1
    count = 0
    while at < end:
        reach = (at & 7) + width
        window = src[at >> 3] << 8
        if reach > 8:
            window |= src[(at >> 3) + 1]
        symbols[count] = (window >> (16 - reach)) & ((1 << width) - 1)
        count += 1
        at += width
        width = m
    return count


@micropython.viper
def pack(dst: ptr8, symbols: ptr8, at: int, length: int, m: int) -> object:
    """Undo `unpack`, at the end of what dst holds. A last partial byte is filled with zeros."""
    end = at + length
    width = (length - 1) % m + 1
    count = 0
    while at < end:
        reach = (at & 7) + width
        window = symbols[count] << (16 - reach)
        dst[at >> 3] = (dst[at >> 3] if at & 7 else 0) | (window >> 8)
        if reach > 8:
            dst[(at >> 3) + 1] = window & 255
        count += 1
        at += width
        width = m


@micropython.viper
def encode_frame(out: object, data: object, plan: object, length: int) -> int:
    parts: Any = plan
    symbols, register, table = parts.buffers
    sizes = parts.sizes
    k = int(sizes[0])
    r = int(sizes[1])
    m = int(sizes[2])
    done = 0
    to = 0
    while done < length:
        size = k if k < length - done else length - done
        count = int(unpack(symbols, data, done, size, m))
        _divide(register, table, symbols, (count << 8) | ((r + 3) >> 2))
        pack(out, symbols, to, size, m)
        pack(out, register, to + size, r * m, m)
        done += size
        to += size + r * m
    return _CLEAN


@micropython.viper
def add_checks(register: ptr8, symbols: ptr8, first: int, r: int) -> int:
    """Turn the checks that a message is due into the word's remainder. 0 if that is 0."""
    differences = 0
    for i in range(r):
        register[i] = register[i] ^ symbols[first + i]
        differences |= register[i]
    return differences


@micropython.viper
def list_erased(powers: ptr8, marks: ptr8, n: int, room: int) -> int:
    """Count the marked symbols among n, and list their powers of x while there is room."""
    count = 0
    for i in range(n):
        if marks[i]:
            if count < room:
                powers[count] = n - 1 - i
            count += 1
    return count


@micropython.viper
def evaluate(exp: ptr8, log: ptr8, terms: ptr8, at: int, step: int, count: int, x: int) -> int:
    """By Horner's rule at alpha^x, from `count` terms that start at `at` with the highest."""
    total = 0
    while count:
        total = (exp[log[total] + x] if total else 0) ^ terms[at]
        at += step
        count -= 1
    return total


@micropython.viper
def correct(plan: object, n: int, erasures: int) -> int:
    """Correct the n unpacked symbols, whose remainder is in the register. 0 to give up."""
    parts: Any = plan
    block, remainder, _ = parts.buffers
    field = parts.field
    exps, logs, values, locator, _, positions = field.buffers
    exp = ptr8(exps)
    log = ptr8(logs)
    symbols = ptr8(block)
    syndromes = ptr8(values)
    coefficients = ptr8(locator)
    powers = ptr8(positions)
    r = int(field.count)
    order = int(field.order)
    fcr = int(parts.fcr)
    for i in range(r):
        syndromes[i] = int(evaluate(exps, logs, remainder, 0, 1, r, (fcr + i) % order))
    count = int(_locate(field, n, erasures))
    if count < 0:
        return 0

    i = count  # Forney's formula. The syndromes turn into the evaluator
    while i:
        i -= 1
        for j in range(1, i + 1):
            if coefficients[j] and syndromes[i - j]:
                syndromes[i] = syndromes[i] ^ exp[log[coefficients[j]] + log[syndromes[i - j]]]
    odd_terms = (count + 1) >> 1  # of the locator. They make its derivative, a polynomial in x^2
    for wrong in range(count):
        x = order - powers[wrong]  # the inverse of the position
        above = int(evaluate(exps, logs, values, count - 1, -1, count, x))
        below = int(evaluate(exps, logs, locator, 2 * odd_terms - 1, -2, odd_terms, 2 * x % order))
        if above:
            at = n - 1 - powers[wrong]
            error = exp[(log[above] + order - log[below] + (fcr + order - 1) * x) % order]
            symbols[at] = symbols[at] ^ error
    return 1


@micropython.viper
def decode(
    plan: object, out: object, word: object, length: int, erased: object, lost: object
) -> int:
    """`Plan.decode`. `out` need not be zeroed."""
    parts: Any = plan
    symbols, register, table = parts.buffers
    sizes = parts.sizes
    k = int(sizes[0])
    r = int(sizes[1])
    m = int(sizes[2])
    status = _CLEAN
    done = 0
    at = 0
    while done < length:
        size = k if k < length - done else length - done
        sent = size + r * m
        erasures = 0
        if erased is not _NONE:
            n = int(unpack(symbols, erased, at, sent, m))
            erasures = int(list_erased(parts.field.powers, symbols, n, r))
        n = int(unpack(symbols, word, at, sent, m))
        _divide(register, table, symbols, ((n - r) << 8) | ((r + 3) >> 2))
        if int(add_checks(register, symbols, n - r, r)) | erasures:
            corrected = int(correct(plan, n, erasures)) if erasures <= r else 0
            in_padding = ptr8(symbols)[0] >> ((size - 1) % m + 1)
            if corrected == 0 or in_padding:
                status = _DETECTED
                unpack(symbols, word, at, size, m)
                if lost is not _NONE:
                    _mark(lost, done, size)
            elif status == _CLEAN:
                status = _CORRECTED
        pack(out, symbols, done, size, m)
        done += size
        at += sent
    return status


@micropython.viper
def decode_frame(out: object, word: object, plan: object, length: int) -> int:
    return int(decode(plan, out, word, length, _NONE, _NONE))


def passes() -> bool:
    """The bits 11 010 110, from bit 3 on, and those symbols at the root 1."""
    symbols, out = bytearray(3), bytearray(b"\xe0\xff")
    count = unpack(symbols, b"\x1a\xdf", 3, 8, 3)
    pack(out, symbols, 3, 8, 3)
    exp, log = bytes(range(1, 8)), b"\0" + bytes(range(7))  # any matching pair will do
    return out == b"\xfa\xc0" and evaluate(exp, log, symbols, 2, -1, count, 0) == 0b111
