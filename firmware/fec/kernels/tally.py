"""Counting and adding bit strings. Bit 0 is the top bit of byte 0. No kernel checks bounds."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def add(dst: ptr8, src: ptr8, at: int, size: int) -> object:
    """XOR `size` bytes of src into dst, from its byte `at` on."""
    for i in range(size):
        dst[at + i] = dst[at + i] ^ src[i]


@micropython.viper
def parity(buf: ptr8, at: int, end: int) -> int:
    """That of the bytes from `at` up to `end`."""
    total = 0
    while at < end:
        total ^= buf[at]
        at += 1
    total ^= total >> 4
    total ^= total >> 2
    return (total ^ (total >> 1)) & 1


@micropython.viper
def mostly_ones(buf: ptr8, length: int, block: int, most: int) -> int:
    """1 if each `block` bits among the first `length` have at most `most` zeros, else 0."""
    at = 0
    while at < length:
        end = at + block if at + block < length else length
        zeros = 0
        while at < end:
            if at & 7 == 0 and at + 8 <= end and buf[at >> 3] == 255:
                at += 8
                continue
            if buf[at >> 3] & (128 >> (at & 7)) == 0:
                zeros += 1
                if zeros > most:
                    return 0
            at += 1
    return 1


def passes() -> bool:
    buf = bytearray(b"\xff\xf0\x0f")
    add(buf, b"\x0f\xe0", 1, 2)
    return (parity(buf, 0, 3), mostly_ones(buf, 24, 12, 1), mostly_ones(buf, 24, 12, 0)) == (
        1,
        1,
        0,
    )
