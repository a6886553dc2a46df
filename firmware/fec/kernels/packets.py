"""The byte loops of `fec.packets`. They take 32 bits by bytes, which suits every size of word."""

from array import array

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr16

SYNC = b"\x8d\xb4\xe8\xd2"
# The length field of length 0, and then what each bit of a length adds to it, by halves.
_FIELDS = array(
    "H",
    (0x7D5C, 0x8DFC, 0x002C, 0x4DAB, 0x0058, 0x9B55, 0x00B1, 0x36A9, 0x0162, 0x6D51)
    + (0x02C4, 0xDAA1, 0x0589, 0xB541, 0x0B13, 0x6A81, 0x1626, 0xD501, 0x2C4D, 0xAA01)
    + (0x589B, 0x5401, 0xB136, 0xA801, 0x0001, 0x1F5F, 0x0002, 0x3EBD),
)
_ONES = bytes(bin(byte).count("1") for byte in range(256))
_HEADER = const(8)
_TOLERANCE = const(6)  # wrong bits in the sync word, and as many again in the length field
_UNRIVALLED = const(3)  # wrong bits in a length field: no other is as near

# A receiver's state. `fec.packets` has the same names.
_NOW = const(0)  # where in the ring the next byte goes
_AGE = const(1)  # the bytes since the boundary, up to the size of the ring
_MASK = const(2)  # the size of the ring, less one
_LONGEST = const(3)  # of the lengths
_DUE = const(4)  # what `hunt` has found in `due`
_FOUND = const(5)  # whether it has found a header
_LENGTH = const(6)  # that of the last field read
_ERRORS = const(7)  # and its wrong bits


@micropython.viper
def hunt(state: ptr16, ring: ptr8, due: ptr16, chunk: ptr8, at: int, end: int) -> int:
    """Move bytes of the chunk to the ring, and return where it stopped: at `end`, or where
    something is due, a sync word has come, or a header should have.
    """
    ones = ptr8(_ONES)
    sync = ptr8(SYNC)
    now = state[_NOW]
    age = state[_AGE]
    mask = state[_MASK]
    synced = 0
    while at < end:
        ring[now] = chunk[at]
        at += 1
        age += 1
        now = (now + 1) & mask
        errors = ones[ring[(now - 8) & mask] ^ sync[0]] + ones[ring[(now - 7) & mask] ^ sync[1]]
        if errors <= _TOLERANCE:
            errors += ones[ring[(now - 6) & mask] ^ sync[2]]
            if errors + ones[ring[(now - 5) & mask] ^ sync[3]] <= _TOLERANCE:
                synced = 1
                break
        if due[now] or age == _HEADER:
            break
    state[_NOW] = now
    state[_AGE] = age if age <= mask else mask + 1
    state[_DUE] = due[now]
    due[now] = 0
    state[_FOUND] = synced
    return at


@micropython.viper
def read_length(state: ptr16, ring: ptr8) -> int:
    """Find the length whose field is nearest to the last four bytes. 1 if it is near enough."""
    ones = ptr8(_ONES)
    fields = ptr16(_FIELDS)
    now = state[_NOW]
    mask = state[_MASK]
    high = fields[0] ^ (ring[(now - 4) & mask] << 8) ^ ring[(now - 3) & mask]
    low = fields[1] ^ (ring[(now - 2) & mask] << 8) ^ ring[(now - 1) & mask]
    fewest = 33
    length = 0
    while True:  # `high` and `low` have the bits that are wrong if this is the length
        errors = ones[high >> 8] + ones[high & 255] + ones[low >> 8] + ones[low & 255]
        if errors < fewest:
            fewest = errors
            state[_LENGTH] = length
        if fewest <= _UNRIVALLED or length == state[_LONGEST]:
            break
        changed = length ^ (length + 1)
        length += 1
        row = 0
        while changed:
            row += 2
            high ^= fields[row]
            low ^= fields[row + 1]
            changed >>= 1
    state[_ERRORS] = fewest
    return 1 if fewest <= _TOLERANCE else 0


@micropython.viper
def write_header(out: ptr8, length: int) -> object:
    fields = ptr16(_FIELDS)
    sync = ptr8(SYNC)
    for half in range(2):
        value = fields[half]
        for bit in range(13):
            if (length >> bit) & 1:
                value ^= fields[2 + 2 * bit + half]
        out[4 + 2 * half] = value >> 8
        out[5 + 2 * half] = value & 255
    for i in range(4):
        out[i] = sync[i]


@micropython.viper
def whiten(dst: ptr8, src: ptr8, to: int, at: int, mask: int, size: int, length: int) -> object:
    """Copy the body for a payload of `length` bytes, XOR its sequence. `at` wraps at `mask`."""
    x = 0xE000 + length
    end = to + size
    while to < end:
        x ^= (x << 7) & 0xFFFF
        x ^= x >> 9
        x ^= (x << 8) & 0xFFFF
        dst[to] = (src[at & mask] ^ x) & 255
        to += 1
        at += 1


@micropython.viper
def mark(message: ptr8, at: int) -> object:
    """Turn the CRC at `at` into that of a numbered packet, or back."""
    for i in range(at, at + 4):
        message[i] = message[i] ^ 0x5A


def passes() -> bool:
    header, ring, due = bytearray(8), bytearray(16), array("H", bytearray(32))
    state = array("H", (12, 9, 15, 300, 0, 0, 0, 0))
    write_header(header, 261)
    header[7] ^= 15
    found = hunt(state, ring, due, header + b"..", 0, 10) == 8 and read_length(state, ring)
    whiten(header, ring, 1, 15, 15, 2, 0)
    return bool(found) and list(state[5:]) == [1, 261, 4] and header[:4].hex() == "8da275d2"
