"""A vector times a matrix over GF(2), by table look-up. `fec.matrix` builds the plan.

The product is worked out in lanes of 24 bits, which leaves room to shift a lane to any bit
position within 31 bits. A plan is an array of words:

    rows, columns, lanes
    for each lane:  its constant, its number of terms
    for each term:  first input bit, number of input bits w, a table of 2^w lanes
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32


@micropython.viper
def multiply(dst: ptr8, src: ptr8, plan: ptr32, dst_at: int, src_at: int, count: int) -> object:
    """XOR the products of `count` vectors, packed from bit `src_at` on, into dst."""
    while count > 0:
        cursor = 3
        to = dst_at
        lanes = plan[2]
        while lanes:
            lane = plan[cursor]
            terms = plan[cursor + 1]
            cursor += 2
            while terms:
                at = src_at + plan[cursor]
                width = plan[cursor + 1]
                reach = (at & 7) + width
                window = src[at >> 3] << 8
                if reach > 8:
                    window |= src[(at >> 3) + 1]
                size = 1 << width
                lane ^= plan[cursor + 2 + ((window >> (16 - reach)) & (size - 1))]
                cursor += 2 + size
                terms -= 1
            lane <<= 7 - (to & 7)
            at = to >> 3
            while lane:  # stops short of the bytes beyond the product
                dst[at] = dst[at] ^ (lane >> 23)
                lane = (lane & 0x7FFFFF) << 8
                at += 1
            to += 24
            lanes -= 1
        src_at += plan[0]
        dst_at += plan[1]
        count -= 1


@micropython.viper
def span(table: ptr32, start: int, size: int) -> object:
    """Complete a table in which the entries at 1, 2, 4, ... are given: the rest are their sums."""
    for i in range(3, size):
        rest = i & (i - 1)
        if rest:
            table[start + i] = table[start + rest] ^ table[start + (i ^ rest)]


def passes() -> bool:
    plan = array("I", (2, 3, 1, 0, 1, 0, 2, 0, 0x600000, 0xA00000, 0))  # rows 101 and 011
    span(plan, 7, 4)
    out = bytearray(2)
    multiply(out, b"\x03\x60", plan, 1, 6, 3)
    return out == b"\x67\x40"
