"""What all codes do with bit strings. Bit 0 is the top bit of byte 0. No kernel checks bounds."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8

IN_THUMB = ("clear",)


@micropython.viper
def clear(buf: ptr8, size: int) -> object:
    """Zero the first `size` bytes."""
    while size > 0:
        size -= 1
        buf[size] = 0


@micropython.viper
def copy(dst: ptr8, src: ptr8, length: int, dst_at: int, src_at: int) -> object:
    """Overwrite `length` bits of dst, from bit `dst_at` on, with those of src from `src_at`."""
    while length > 0:
        if length >= 8 and dst_at & 7 == 0:  # whole bytes of dst
            to = dst_at >> 3
            at = src_at >> 3
            end = to + (length >> 3)
            if src_at & 7:
                shift = 8 - (src_at & 7)
                window = src[at]
                while to < end:
                    at += 1
                    window = ((window & 255) << 8) | src[at]
                    dst[to] = (window >> shift) & 255
                    to += 1
            while to < end:
                dst[to] = src[at]
                to += 1
                at += 1
            dst_at += length & -8
            src_at += length & -8
            length &= 7
            continue
        room = 8 - (dst_at & 7)
        step = room if room < length else length
        window = src[src_at >> 3] << 8
        if (src_at & 7) + step > 8:
            window |= src[(src_at >> 3) + 1]
        mask = ((1 << step) - 1) << (room - step)
        window >>= 16 - (src_at & 7) - room
        dst[dst_at >> 3] = (dst[dst_at >> 3] & (mask ^ 255)) | (window & mask)
        dst_at += step
        src_at += step
        length -= step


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
    buf = bytearray(b"\xff\x00\xff")
    copy(buf, b"\x12\x34\x56", 14, 5, 3)
    return buf == b"\xfc\x8d\x1f" and find(buf, 6, 24) == 8
