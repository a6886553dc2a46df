"""CRC registers, kept as bytes with the one that leaves next in front.

In that order a reflected and a plain CRC take the same step; only their tables differ.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32, uint


@micropython.viper
def wide(register: ptr8, table: ptr8, data: ptr8, size: int, width: int) -> object:
    """Run `size` bytes through a register of `width` bytes, with as many in each table entry."""
    for i in range(size):
        entry = (register[0] ^ data[i]) * width
        for j in range(width - 1):
            register[j] = register[j + 1] ^ table[entry + j]
        register[width - 1] = table[entry + width - 1]


@micropython.viper
def span_wide(table: ptr8, width: int) -> object:
    """Complete a table for `wide` from its entries 1, 2, 4, ..., 128."""
    for i in range(3, 256):
        rest = i & (i - 1)
        if rest:
            for j in range(width):
                table[i * width + j] = table[rest * width + j] ^ table[(i ^ rest) * width + j]


@micropython.viper
def step(register: ptr8, poly: ptr8, width: int, bit: int) -> object:
    """Run one bit through a reflected register of `width` bytes."""
    feedback = 255 if (register[0] ^ bit) & 1 else 0
    for j in range(width):
        above = register[j + 1] & 1 if j + 1 < width else 0
        register[j] = ((register[j] >> 1) | (above << 7)) ^ (poly[j] & feedback)


@micropython.viper
def walk(register: ptr8, poly: ptr8, target: ptr8, width: int, limit: int) -> int:
    """Shift zeros into a reflected register until it equals `target`: the steps, or `limit`."""
    for steps in range(limit):
        differs = 0
        feedback = 255 if register[0] & 1 else 0
        for j in range(width):
            differs |= register[j] ^ target[j]
            above = register[j + 1] & 1 if j + 1 < width else 0
            register[j] = ((register[j] >> 1) | (above << 7)) ^ (poly[j] & feedback)
        if differs == 0:
            return steps
    return limit


@micropython.viper
def mirror(buf: ptr8, size: int) -> object:
    """Reverse the bits within each byte."""
    for i in range(size):
        byte = buf[i]
        byte = ((byte & 0x0F) << 4) | (byte >> 4)
        byte = ((byte & 0x33) << 2) | ((byte >> 2) & 0x33)
        buf[i] = ((byte & 0x55) << 1) | ((byte >> 1) & 0x55)


@micropython.viper
def xor(dst: ptr8, src: ptr8, size: int) -> object:
    for i in range(size):
        dst[i] = dst[i] ^ src[i]


@micropython.viper
def to_word(word: ptr32, register: ptr8) -> object:
    """Four bytes as a little-endian word, without the big integer that Python would allocate."""
    word[0] = register[0] | (register[1] << 8) | (register[2] << 16) | (register[3] << 24)


@micropython.viper
def from_word(register: ptr8, words: ptr32, index: int) -> object:
    value = words[index + 0]
    for i in range(4):
        register[i] = (value >> (8 * i)) & 255


@micropython.viper
def top_first(dst: ptr8, words: ptr32, index: int) -> object:
    """`from_word`, with the bytes in the other order."""
    value = words[index + 0]
    for i in range(4):
        dst[i] = (value >> (24 - 8 * i)) & 255


@micropython.viper
def finished(word: ptr32, closing: ptr32) -> uint:
    """word[0] >> closing[0] ^ closing[1], which in Python would take three big integers."""
    return uint(word[0]) >> uint(closing[0]) ^ uint(closing[1])


def __getattr__(name: str) -> object:
    if name == "IN_THUMB":
        return ()
    from fec.kernels import retired_kernel

    return retired_kernel(name, ("narrow", "put_value", "reverse"))


def passes() -> bool:
    register = bytearray(4)
    from_word(register, array("I", (0, 0xF0000201)), 1)
    wide(register, b"\0\0\0\0\x10\x20\x30\x90", b"\0", 1, 4)
    mirror(register, 4)
    return register == b"\x48\x04\x03\x09"
