"""The bit loops of BCH codes. `exp` is the table of `galois`."""

from fec.kernels import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

_locate = load("galois").locate


@micropython.viper
def at_roots(
    sums: ptr8, exp: ptr8, bits: ptr8, at: int, end: int, lowest: int, count: int, order: int
) -> object:
    """A binary polynomial at alpha, alpha^2, ..., alpha^count. Its last bit is x^lowest."""
    for i in range(count):
        sums[i] = 0
    while end > at:
        end -= 1
        if bits[end >> 3] & (128 >> (end & 7)):
            power = lowest
            for i in range(count):
                sums[i] = sums[i] ^ exp[power]
                power += lowest
                if power >= order:
                    power -= order
        lowest = lowest + 1 if lowest + 1 < order else 0


@micropython.viper
def correct(tools: object, out: ptr8, remainder: object, at: int, start: int, end: int) -> int:
    """See `blocks.decode_frame`."""
    parts: Any = tools
    field, checks = parts
    exp, _, syndromes, _, _, powers = field.buffers
    r = int(checks)
    at_roots(syndromes, exp, remainder, 8 * at, 8 * at + r, 0, field.count, field.order)
    found = int(_locate(field, end - start + r, 0))
    wrong = ptr8(powers)
    for i in range(found):
        if wrong[i] >= r:
            position = end + r - 1 - wrong[i]
            out[position >> 3] = out[position >> 3] ^ (128 >> (position & 7))
    return found


def passes() -> bool:
    """x^5 + x^2 in GF(8)."""
    sums = bytearray(4)
    at_roots(sums, b"\1\2\4\3\6\7\5", b"\x24", 0, 8, 0, 4, 7)
    return sums == b"\3\5\7\7"
