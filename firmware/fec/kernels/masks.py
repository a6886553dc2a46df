"""Masks of erased and lost bits, which every code handles. No kernel checks bounds.

Bit 0 is the top bit of byte 0.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def clear(buf: ptr8, size: int) -> object:
    """Zero the first `size` bytes."""
    while size > 0:
        size -= 1
        buf[size] = 0


@micropython.viper
def mark(buf: ptr8, at: int, length: int) -> object:
    """Set `length` bits from bit `at` on."""
    end = at + length
    while at < end:
        if at & 7 == 0 and end - at >= 8:
            buf[at >> 3] = 255
            at += 8
        else:
            buf[at >> 3] = buf[at >> 3] | (128 >> (at & 7))
            at += 1


@micropython.viper
def find(buf: ptr8, at: int, end: int) -> int:
    """The first set bit from `at` up to `end`, or `end` if there is none."""
    while at < end:
        rest = (buf[at >> 3] << (at & 7)) & 255
        if rest:
            while rest < 128:
                rest <<= 1
                at += 1
            return at if at < end else end
        at = (at | 7) + 1
    return end


def passes() -> bool:
    buf = bytearray(b"\xff\xff\xff")
    clear(buf, 3)
    mark(buf, 6, 11)
    return buf == b"\x03\xff\x80" and find(buf, 2, 24) == 6
