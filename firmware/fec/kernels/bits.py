"""Bit strings in byte buffers. Bit 0 is the top bit of byte 0. No kernel checks bounds."""

from fec.kernels import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8

_core = load("core")
clear, copy, find, mark = _core.clear, _core.copy, _core.find, _core.mark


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
def byte_at(buf: ptr8, at: int) -> int:
    """`buf[at]`, for a caller's buffer, whose items may be wider."""
    return buf[at]


@micropython.viper
def flip(buf: ptr8, at: int) -> object:
    buf[at >> 3] = buf[at >> 3] ^ (128 >> (at & 7))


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
    buf = bytearray(b"0123456789ab")
    clear(buf, 10)
    copy_start(buf, b"\0\x1f", 11)
    return skip_zeros(buf, 1, 12) == 10
