"""Bit strings in byte buffers. Bit 0 is the top bit of byte 0. No kernel checks bounds."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8

IN_THUMB = ("clear", "skip_zeros", "copy_start")


@micropython.viper
def clear(buf: ptr8, size: int) -> object:
    """Zero the first `size` bytes."""
    while size > 0:
        size -= 1
        buf[size] = 0


@micropython.viper
def skip_zeros(buf: ptr8, at: int, end: int) -> int:
    """The first byte from `at` up to `end` that is not zero, or `end` if there is none."""
    while at < end and buf[at] == 0:
        at += 1
    return at


@micropython.viper
def copy_start(dst: ptr8, src: ptr8, length: int) -> object:
    """Copy the first `length` bits, and fill a last partial byte with zeros."""
    size = length >> 3
    for i in range(size):
        dst[i] = src[i]
    if length & 7:
        dst[size] = src[size] & (0xFF00 >> (length & 7))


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
def byte_at(buf: ptr8, at: int) -> int:
    """`buf[at]`, for a caller's buffer, whose items may be wider."""
    return buf[at]


@micropython.viper
def flip(buf: ptr8, at: int) -> object:
    buf[at >> 3] = buf[at >> 3] ^ (128 >> (at & 7))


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


@micropython.viper
def fill_where(buf: ptr8, mask: ptr8, size: int, byte: int) -> object:
    """Give the bits that are set in `mask` the value they have in `byte`."""
    for i in range(size):
        buf[i] = (buf[i] & (mask[i] ^ 255)) | (byte & mask[i])


@micropython.viper
def distance(a: ptr8, b: ptr8, ignored: ptr8, size: int) -> int:
    """How many bits differ between a and b, leaving out those set in `ignored`."""
    count = 0
    for i in range(size):
        rest = (a[i] ^ b[i]) & (ignored[i] ^ 255)
        while rest:
            rest &= rest - 1
            count += 1
    return count


@micropython.viper
def squeeze(dst: ptr8, block: ptr8, kept: ptr8, n: int, dst_at: int) -> object:
    """Write those of a block's n bits that are set in `kept` to the zeroed dst, with no gaps."""
    i = 0
    while i < n:
        wanted = kept[i >> 3]
        if i & 7 == 0 and (wanted == 0 or (wanted == 255 and dst_at & 7 == 0)):
            if wanted:
                dst[dst_at >> 3] = block[i >> 3]
                dst_at += 8
            i += 8
            continue
        bit = 128 >> (i & 7)
        if wanted & bit:
            if block[i >> 3] & bit:
                dst[dst_at >> 3] = dst[dst_at >> 3] | (128 >> (dst_at & 7))
            dst_at += 1
        i += 1


@micropython.viper
def spread(block: ptr8, src: ptr8, kept: ptr8, n: int, src_at: int) -> object:
    """Undo `squeeze`, into a zeroed block."""
    i = 0
    while i < n:
        wanted = kept[i >> 3]
        if i & 7 == 0 and (wanted == 0 or (wanted == 255 and src_at & 7 == 0)):
            if wanted:
                block[i >> 3] = src[src_at >> 3]
                src_at += 8
            i += 8
            continue
        bit = 128 >> (i & 7)
        if wanted & bit:
            if src[src_at >> 3] & (128 >> (src_at & 7)):
                block[i >> 3] = block[i >> 3] | bit
            src_at += 1
        i += 1


def passes() -> bool:
    buf = bytearray(b"\xff\x00\xff")
    copy(buf, b"\x12\x34\x56", 14, 5, 3)
    long = bytearray(b"0123456789ab")
    clear(long, 10)
    copy_start(long, b"\0\x1f", 11)
    return buf == b"\xfc\x8d\x1f" and find(buf, 6, 24) == 8 and skip_zeros(long, 1, 12) == 10
