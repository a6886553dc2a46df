"""A CRC of up to 32 bits in one call, for any number of message bits.

A plan is an array of words: the three jobs, a header, a table of 256 entries, and `_SWAP`. The
kernel is given a view that starts at the job to do, so that all three share the table. The register
is reflected and lies at the bottom of a word if `refin`; else it is plain and lies at the top.

`crc_narrow_thumb` has the Thumb version, for plans whose `_SWAP` is 0.
"""

from array import array

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32, uint

_ENCODE = const(0)
_COMPUTE = const(2)
_EMPTY = const(3)  # the CRC of no bits
_XOROUT = const(4)
_SPARE = const(5)  # 32 less the width
_REFIN = const(6)
_REFOUT = const(7)
_LOW_FIRST = const(8)  # whether the CRC is sent low byte first, or else top bit first
_SENT = const(9)  # left by the kernel: the CRC that the message should have, as it is sent
_TABLE = const(10)
_SWAP = const(266)  # the bytes in a word of the message, less 1: XOR with it reverses their order

_DETECTED = const(2)


@micropython.viper
def run_crc(out: ptr8, source: ptr8, plan: ptr32, length: int) -> uint:
    """Copy the message, and append its CRC or compare it with the one that follows.

    To compute is to return the CRC. `out` is then no buffer, but the CRC of the bytes before.
    """
    job = plan[0]
    size = length >> 3
    tail = length & 7
    table = _TABLE - job
    spare = plan[_SPARE - job]
    xorout = uint(plan[_XOROUT - job])
    refin = plan[_REFIN - job]
    refout = plan[_REFOUT - job]
    word = uint(0xFFFF) << 16 | 0xFFFF
    last = source[size] & (0xFF00 >> tail) if tail else 0

    register = (uint(out) if job == _COMPUTE else uint(plan[_EMPTY - job])) ^ xorout
    if not refout:
        register <<= spare
    if refin != refout:
        rest = register
        for _ in range(32):
            register = (register << 1 | rest & 1) & word
            rest >>= 1

    swap = plan[_SWAP - job]
    in_words = size - (size & swap) if swap else 0
    if refin:
        for i in range(in_words):
            register = register >> 8 ^ plan[table + ((register ^ source[i ^ swap]) & 255)]
        for i in range(in_words, size):
            register = register >> 8 ^ plan[table + ((register ^ source[i]) & 255)]
        register = register >> tail ^ plan[table + ((register << (8 - tail) ^ last) & 255)]
    else:
        for i in range(in_words):
            register = register << 8 & word ^ plan[table + (register >> 24 ^ source[i ^ swap])]
        for i in range(in_words, size):
            register = register << 8 & word ^ plan[table + (register >> 24 ^ source[i])]
        register = register << tail & word ^ plan[table + ((register >> 24 ^ last) >> (8 - tail))]

    if refin != refout:
        rest = register
        for _ in range(32):
            register = (register << 1 | rest & 1) & word
            rest >>= 1
    value = (register if refout else register >> spare) ^ xorout
    if job == _COMPUTE:
        return value

    sent = value << spare
    if plan[_LOW_FIRST - job]:
        sent = uint(0)
        for at in range(0, 32 - spare, 8):
            unused = spare & 7 if at + 8 > 32 - spare else 0
            sent |= (value >> at & 255) << (24 - at + unused)
    plan[_SENT - job] = sent

    for i in range(size):
        out[i] = source[i]
    if tail:
        out[size] = last
    byte = last | int(sent >> 24) >> tail
    left = tail + 32 - spare
    sent = sent << (8 - tail) & word
    while left > 0:
        if job == _ENCODE:
            out[size] = byte
        elif (source[size] ^ byte) >> (8 - left if left < 8 else 0):
            return uint(_DETECTED)
        byte = int(sent >> 24)
        sent = sent << 8 & word
        size += 1
        left -= 8
    return uint(0)


def passes() -> bool:
    """On x^8 + 1, whose CRC is the XOR of the bytes."""
    table = [byte << 24 for byte in range(256)]
    plan = array("I", [0, 1, 2, 0x80, 0, 24, 0, 0, 0, 0] + table + [0])
    word = bytearray(3)
    run_crc(word, b"\x12\x34", plan, 16)
    return word == b"\x12\x34\xa6" and run_crc(0xA6, b"\x0f", memoryview(plan)[2:], 8) == 0xA9
