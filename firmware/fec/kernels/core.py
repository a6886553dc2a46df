"""What most codes do with bit strings. Bit 0 is the top bit of byte 0. No kernel checks bounds."""

from fec.kernels import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8

_masks = load("masks")
clear, find, mark = _masks.clear, _masks.find, _masks.mark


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


def passes() -> bool:
    buf = bytearray(b"\xff\x00\xff")
    copy(buf, b"\x12\x34\x56", 14, 5, 3)
    return buf == b"\xfc\x8d\x1f" and find(buf, 6, 24) == 8
