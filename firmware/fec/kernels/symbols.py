"""The byte loops of Reed-Solomon codes. `exp` and `log` are the tables of `galois`."""

from fec.kernels import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

_locate = load("galois").locate


@micropython.viper
def evaluate(
    values: ptr8, exp: ptr8, log: ptr8, remainder: ptr8, at: int, r: int, root: int, lowest: int
) -> object:
    """A remainder of r bytes, the last at x^lowest, at r powers of alpha from `root` on."""
    for i in range(r):
        values[i] = 0
    end = at + r
    while end > at:
        end -= 1
        if remainder[end]:
            power = log[remainder[end]] + lowest * root
            while power > 255:
                power = (power & 255) + (power >> 8)
            i = 0
            while i < r:
                values[i] = values[i] ^ exp[power]
                power += lowest
                if power > 255:
                    power -= 255
                i += 1
        lowest += 1


@micropython.viper
def forney(
    block: ptr8,
    exp: ptr8,
    log: ptr8,
    locator: ptr8,
    syndromes: ptr8,
    powers: ptr8,
    count: int,
    end: int,
    r: int,
    fcr: int,
) -> object:
    """Correct the `count` bytes at those powers of x, in a message that stops at byte `end`.

    The r check bytes need not be there. The syndromes turn into the evaluator.
    """
    i = count
    while i:
        i -= 1
        for j in range(1, i + 1):
            if locator[j] and syndromes[i - j]:
                syndromes[i] = syndromes[i] ^ exp[log[locator[j]] + log[syndromes[i - j]]]
    for wrong in range(count):
        if powers[wrong] < r:
            continue
        inverse = 255 - powers[wrong]
        above = 0  # the evaluator at the inverse of the position
        below = 0  # and the locator's odd terms there
        power = 0
        for j in range(count):
            if syndromes[j]:
                above ^= exp[log[syndromes[j]] + power]
            power += inverse
            if power >= 255:
                power -= 255
            if j & 1 == 0 and locator[j + 1]:
                below ^= exp[log[locator[j + 1]] + power]
        if above:
            power = log[above] + 255 - log[below] + fcr * inverse
            while power > 255:
                power = (power & 255) + (power >> 8)
            at = end + r - 1 - powers[wrong]
            block[at] = block[at] ^ exp[power]


@micropython.viper
def correct(tools: object, out: object, remainder: object, at: int, start: int, end: int) -> int:
    """See `blocks.decode_frame`."""
    parts: Any = tools
    field, r, fcr = parts
    exp, log, syndromes, locator, _, powers = field.buffers
    evaluate(syndromes, exp, log, remainder, at, r, fcr, 0)
    found = int(_locate(field, ((end - start) >> 3) + int(r), 0))
    if found > 0:
        forney(out, exp, log, locator, syndromes, powers, found, end >> 3, r, fcr)
    return found


def passes() -> bool:
    """With one check byte and the root 1, the syndrome is the error itself."""
    exp, log = bytes(range(1, 256)) * 2, b"\0" + bytes(range(255))  # any matching pair will do
    values, message = bytearray(1), bytearray(2)
    evaluate(values, exp, log, b".\x5a", 1, 1, 0, 0)
    forney(message, exp, log, b"\1\2", values, b"\1", 1, 2, 1, 0)
    return message == b"\0\x5a"
