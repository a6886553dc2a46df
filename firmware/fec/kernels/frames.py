"""Divides every block of a frame by a generator, and copies the message on the way.

A block is up to k message bits and then r check bits; only the last may be short. The plan is a
header of little-endian words, the register, and the feedback table of `blocks`.
"""

from fec import CLEAN, DECLINED, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8

# The header, in bytes. The Thumb version uses the rest of it.
_K = const(0)
_R = const(4)
_ROW = const(8)  # bytes in the register, and in a row of the table
_UNWANTED = const(12)  # a length that has any of these bits is declined
_DONE = const(16)  # the message bits before the next block
_REGISTER = const(28)

# An order is a length, to encode; or with these, to decode.
_CHECK = const(1 << 28)
_GO_ON = const(1 << 29)  # after the block at which the last call stopped
_STOPPED = const(4)


@micropython.viper
def divide_frame(out: ptr8, source: ptr8, plan: ptr8, order: int) -> int:
    """CLEAN once the frame is through, or DECLINED.

    Decoding stops after a block that is no codeword. The register then has the block's remainder,
    and the result is _STOPPED plus the message bits so far.
    """
    if order & int(word_at(plan, _UNWANTED)):
        return int(DECLINED)
    k = plan[_K] | (plan[_K + 1] << 8)
    r = plan[_R] | (plan[_R + 1] << 8)
    row = plan[_ROW] | (plan[_ROW + 1] << 8)
    table = _REGISTER + row
    length = order & (_CHECK - 1)
    done = int(word_at(plan, _DONE)) if order & _GO_ON else 0
    to = done
    at = done + done // k * r
    while done < length:
        for j in range(_REGISTER, table):
            plan[j] = 0
        size = k if k < length - done else length - done
        done += size
        left = size + r
        check = _REGISTER
        remainder = 0
        while left:
            in_message = left > r
            width = 8 if left > 8 else left
            if in_message:  # odd bits go first, since zeros in front change no remainder
                width = ((left - r - 1) & 7) + 1
            left -= width

            if in_message or order & _CHECK:
                bits = source[at >> 3] << 8
                if (at & 7) + width > 8:
                    bits |= source[(at >> 3) + 1]
                bits = (bits >> (16 - (at & 7) - width)) & ((1 << width) - 1)
                at += width
            else:
                bits = plan[check] >> (8 - width)

            if in_message or not order & _CHECK:
                window = bits << (16 - (to & 7) - width)
                out[to >> 3] = (out[to >> 3] if to & 7 else 0) | (window >> 8)
                if (to & 7) + width > 8:
                    out[(to >> 3) + 1] = window & 255
                to += width

            if in_message:
                bits ^= plan[_REGISTER]
                low = table + (bits & 15) * row
                high = table + (16 + (bits >> 4)) * row
                for j in range(row):
                    above = plan[_REGISTER + j + 1] if j + 1 < row else 0
                    plan[_REGISTER + j] = above ^ plan[low + j] ^ plan[high + j]
            else:
                plan[check] = plan[check] ^ (bits << (8 - width))
                remainder |= plan[check]
                check += 1
        if remainder:
            for j in range(4):
                plan[_DONE + j] = (done >> (8 * j)) & 255
            return _STOPPED + done
    return int(CLEAN)


@micropython.viper
def word_at(plan: ptr8, at: int) -> int:
    """A word of the header."""
    return plan[at] | (plan[at + 1] << 8) | (plan[at + 2] << 16) | (plan[at + 3] << 24)


def passes() -> bool:
    """x + 1 as the generator gives each block of three bits its even parity."""
    plan, word, out = bytearray(_REGISTER + 33), bytearray(2), bytearray(1)
    plan[_K], plan[_R], plan[_ROW] = 3, 1, 1
    for i in range(32):
        plan[_REGISTER + 1 + i] = (bin(i & 15).count("1") & 1) << 7
    divide_frame(word, b"\x2f", plan, 8)
    stop = divide_frame(out, b"\x37\xc0", plan, 8 | _CHECK)
    return word == b"\x36\xc0" and out == b"\x2c" and stop == _STOPPED + 6
