"""CRC registers, kept as bytes with the one that leaves next in front.

In that order a reflected and a plain CRC take the same step; only their tables differ.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32, uint

IN_THUMB = ("narrow",)


@micropython.viper
def narrow(data: ptr8, table: ptr32, state: ptr32, size: int) -> object:
    """Run `size` bytes through a register of up to 32 bits, from state[0] to state[1].

    state[2] gets the finished CRC: the register, its bytes reversed and shifted right by
    state[3] - 1 unless that is -1, XOR state[4].
    """
    register = state[0]
    for i in range(size):
        register = table[(register ^ data[i]) & 255] ^ ((register >> 8) & 0xFFFFFF)
    state[1] = register
    shift = state[3] - 1
    if shift >= 0:
        low = ((register & 255) << 8) | ((register >> 8) & 255)
        high = ((register >> 8) & 0xFF00) | ((register >> 24) & 255)
        register = (low << 16) | high
        if shift:
            register = ((low << 15) | (high >> 1)) >> (shift - 1)
    state[2] = register ^ state[4]


@micropython.viper
def wide(register: ptr8, table: ptr8, data: ptr8, size: int, width: int) -> object:
    """The same for a register of `width` bytes, with as many in each table entry."""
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
def reverse(value: uint, width: int) -> uint:
    """The low `width` bits, up to 32, in the opposite order."""
    result = uint(0)
    for _ in range(width):
        result = (result << 1) | (value & 1)
        value >>= 1
    return result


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
def put_value(out: ptr8, state: ptr32, at: int, size: int, low_first: bool) -> object:
    """Write the finished CRC of `narrow` as `size` bytes, in the order in which they are sent."""
    value = state[2]
    for i in range(size):
        out[at + (i if low_first else size - 1 - i)] = (value >> (8 * i)) & 255


@micropython.viper
def finished(word: ptr32, closing: ptr32) -> uint:
    """word[0] >> closing[0] ^ closing[1], which in Python would take three big integers."""
    return uint(word[0]) >> uint(closing[0]) ^ uint(closing[1])


def passes() -> bool:
    table, state = array("I", (0xF0000000, 0x90000000)), array("I", (0x01000102, 0, 0, 5, 1))
    narrow(b"\x03\x01\x00\x00\x90", table, state, 5)
    register = bytearray(4)
    from_word(register, state, 1)
    mirror(register, 4)
    return register == b"\x0f\x0f\x09\x0f" and state[2] == 0x0F0F090E
