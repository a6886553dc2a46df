"""The work of `fec.packets`. It takes 32 bits in parts, which suits every size of word."""

from array import array

from fec import DETECTED, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8, ptr16

_SYNC_HIGH = const(0x8DB4)
_SYNC_LOW = const(0xE8D2)
# The length field of length 0, and then what each bit of a length adds to it, by halves.
_FIELDS = array(
    "H",
    (0x7D5C, 0x8DFC, 0x002C, 0x4DAB, 0x0058, 0x9B55, 0x00B1, 0x36A9, 0x0162, 0x6D51)
    + (0x02C4, 0xDAA1, 0x0589, 0xB541, 0x0B13, 0x6A81, 0x1626, 0xD501, 0x2C4D, 0xAA01)
    + (0x589B, 0x5401, 0xB136, 0xA801, 0x0001, 0x1F5F, 0x0002, 0x3EBD),
)
# The bits of a length, in falling order of what they add. No two of those have the same top bit.
_FALLING = bytes((10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 12, 11))
_LENGTH_BITS = const(13)
_ONES = bytes(bin(byte).count("1") for byte in range(256))
_HEADER = const(8)
_CRC = const(4)
_NUMBERED = const(0x5A)  # the mark on each byte of the CRC of a Port's own packet
_NO_WRAP = const(0xFFFF)

# Wrong bits in the sync word, and as many again in the length field:
_TOLERANCE = const(6)  # that still pass for a header
_LOCK_TOLERANCE = const(2)  # with which the receiver locks on to it
_CORRECTABLE = const(3)  # wrong bits in a length field, with which no other length is as near

# An entry of `due` is a length, with one of these.
_ANNOUNCED = const(0x4000)
_GUESSED = const(0x8000)

# A receiver's state. The boundary is where the current packet starts, or the next one should.
_MASK = const(0)  # the size of the ring, less one
_LONGEST = const(1)  # of the lengths
_NOW = const(2)  # where in the ring the next byte goes
_AGE = const(3)  # the bytes since the boundary, up to the size of the ring
_LOCKED = const(4)  # whether the header at the boundary was within _LOCK_TOLERANCE
_LAST_LENGTH = const(5)  # that of the last payload, as an entry of `due`; 0 before the first
_ERRORS = const(6)  # in the length field that was read last
_BEYOND = const(7)  # whether that was the error-free field of a length beyond the longest


def new_state(ring_size: int, longest: int) -> "array[int]":
    return array("H", (ring_size - 1, longest, 0, 0, 0, 0, 0, 0))


@micropython.viper
def receive(framer: object, handler: object, chunk: ptr8, size: int) -> object:
    """The receiver of docs/formats/packets.md. `due` has what to try, by where it ends."""
    parts: Any = framer
    state_buffer, ring_buffer, due_buffer = parts._stream
    state = ptr16(state_buffer)
    ring = ptr8(ring_buffer)
    due = ptr16(due_buffer)
    ones = ptr8(_ONES)
    mask = state[_MASK]
    now = state[_NOW]
    at = 0
    while at < size:
        ring[now] = chunk[at]
        at += 1
        now = (now + 1) & mask
        state[_NOW] = now
        if state[_AGE] <= mask:
            state[_AGE] = state[_AGE] + 1

        entry = due[now]
        if entry:
            due[now] = 0
            attempt(framer, handler, entry, 0)

        errors = ones[ring[(now - 8) & mask] ^ (_SYNC_HIGH >> 8)]
        errors += ones[ring[(now - 7) & mask] ^ (_SYNC_HIGH & 255)]
        if errors <= _TOLERANCE:
            errors += ones[ring[(now - 6) & mask] ^ (_SYNC_LOW >> 8)]
            errors += ones[ring[(now - 5) & mask] ^ (_SYNC_LOW & 255)]
        if errors > _TOLERANCE and state[_AGE] != _HEADER:
            continue
        sizes = ptr16(parts._sizes)
        length = int(read_length(state_buffer, ring_buffer))
        end = (now + sizes[length]) & mask
        if state[_BEYOND] and not errors:
            parts._pass_over()
        if errors < state[_ERRORS]:
            errors = state[_ERRORS]
        if errors <= (_LOCK_TOLERANCE if state[_LOCKED] else _TOLERANCE):
            due[end] = length | _ANNOUNCED
            gap = 0 if state[_LOCKED] else state[_AGE] - 2 * _HEADER
            state[_AGE] = _HEADER
            if gap >= sizes[0] and gap <= sizes[state[_LONGEST]]:
                attempt_gap(framer, handler, gap)
            state[_LOCKED] = 1 if errors <= _LOCK_TOLERANCE else 0

        if state[_AGE] == _HEADER and not state[_LOCKED]:
            if not due[end]:
                due[end] = length | _GUESSED
            end = (now + sizes[state[_LAST_LENGTH] & (_ANNOUNCED - 1)]) & mask
            if not due[end]:
                due[end] = state[_LAST_LENGTH]


@micropython.viper
def attempt_gap(framer: object, handler: object, size: int) -> object:
    """Try the body of `size` bytes that ended where a header started, as the longest it can be."""
    parts: Any = framer
    sizes = ptr16(parts._sizes)
    length = int(parts.max_payload)
    while sizes[length] > size:
        length -= 1
    if sizes[length] == size:
        attempt(framer, handler, length | _GUESSED, _HEADER)


@micropython.viper
def attempt(framer: object, handler: object, entry: int, ago: int) -> object:
    """Deliver the packet that ended `ago` bytes ago, if it is good."""
    parts: Any = framer
    state_buffer, ring, _ = parts._stream
    state = ptr16(state_buffer)
    word, message = parts._word, parts._arrived
    length = entry & (_ANNOUNCED - 1)
    size = ptr16(parts._sizes)[length]
    mask = state[_MASK]
    whiten(word, ring, 0, (state[_NOW] - ago - size) & mask, mask, size, length)
    status = parts.code.decode_into(message, word, 8 * (length + _CRC))
    mark = -1 if status == DETECTED else int(append_crc(message, message, length, 0))
    if mark == 0 or mark == _NUMBERED:
        state[_AGE] = ago
        state[_LOCKED] = 0
        state[_LAST_LENGTH] = length | _GUESSED
        parts._deliver(parts.on_numbered if mark else handler, length, status)
    elif entry & _ANNOUNCED:
        if state[_LOCKED] and state[_AGE] == _HEADER + size:  # its end is known all the same
            state[_AGE] = 0
            state[_LOCKED] = 0
        parts._lose()


@micropython.viper
def send(framer: object, out: object, payload: object, length: int, numbered: bool) -> object:
    """Write a packet."""
    parts: Any = framer
    word, message = parts._word, parts._message
    append_crc(message, payload, length, _NUMBERED if numbered else 0)
    parts.code.encode_into(word, message, 8 * (length + _CRC))
    write_header(out, length)
    whiten(out, word, _HEADER, 0, _NO_WRAP, ptr16(parts._sizes)[length], length)


@micropython.viper
def read_length(state: ptr16, ring: ptr8) -> int:
    """The length whose field is nearest to the last four bytes; the least, if several are."""
    ones = ptr8(_ONES)
    fields = ptr16(_FIELDS)
    now = state[_NOW]
    mask = state[_MASK]
    high = fields[0] ^ (ring[(now - 4) & mask] << 8) ^ ring[(now - 3) & mask]
    low = fields[1] ^ (ring[(now - 2) & mask] << 8) ^ ring[(now - 1) & mask]

    # A field whose top bits are right gives its length away, with no search.
    falling = ptr8(_FALLING)
    wrong_high = high
    wrong_low = low
    length = 0
    for i in range(_LENGTH_BITS):
        row = 2 + 2 * falling[i]
        if (wrong_high ^ fields[row]) < wrong_high:  # the row's top bit is set
            wrong_high ^= fields[row]
            wrong_low ^= fields[row + 1]
            length |= 1 << falling[i]
    errors = ones[wrong_high >> 8] + ones[wrong_high & 255]
    errors += ones[wrong_low >> 8] + ones[wrong_low & 255]
    state[_BEYOND] = 1 if errors == 0 and length > state[_LONGEST] else 0
    if errors <= _CORRECTABLE and length <= state[_LONGEST]:
        state[_ERRORS] = errors
        return length

    fewest = 33
    nearest = 0
    length = 0
    while True:  # `high` and `low` have the bits that are wrong if this is the length
        errors = ones[high >> 8] + ones[high & 255] + ones[low >> 8] + ones[low & 255]
        if errors < fewest:
            fewest = errors
            nearest = length
        if fewest <= _CORRECTABLE or length == state[_LONGEST]:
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
    return nearest


@micropython.viper
def write_header(out: ptr8, length: int) -> object:
    fields = ptr16(_FIELDS)
    for half in range(2):
        value = fields[half]
        for bit in range(_LENGTH_BITS):
            if (length >> bit) & 1:
                value ^= fields[2 + 2 * bit + half]
        sync = _SYNC_LOW if half else _SYNC_HIGH
        out[2 * half] = sync >> 8
        out[1 + 2 * half] = sync & 255
        out[4 + 2 * half] = value >> 8
        out[5 + 2 * half] = value & 255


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
def tabulate(table: ptr16) -> object:
    """The table of zlib's CRC-32, each entry as its low half and its high half."""
    for byte in range(256):
        low = byte
        high = 0
        for _ in range(8):
            leaving = low & 1
            low = (low >> 1) | ((high & 1) << 15)
            high >>= 1
            if leaving:
                low ^= 0x8320
                high ^= 0xEDB8
        table[2 * byte] = low
        table[2 * byte + 1] = high


@micropython.viper
def append_crc(message: ptr8, payload: ptr8, length: int, mark: int) -> int:
    """Write a payload and its CRC, each byte of which is XOR `mark`. The two may be one buffer.

    It returns the mark of the CRC that stood there before, or -1 if that was no CRC of it.
    `fec.crc` would take twice the RAM of the whole framer, and `binascii.crc32` allocates.
    """
    table = ptr16(_CRC_TABLE)
    low = 0xFFFF
    high = 0xFFFF
    for i in range(length):
        byte = payload[i]
        message[i] = byte
        entry = ((low ^ byte) & 255) << 1
        low = table[entry] ^ (low >> 8) ^ ((high & 255) << 8)
        high = table[entry + 1] ^ (high >> 8)
    before = (message[length] ^ low ^ 255) & 255
    for i in range(length, length + 4):
        byte = (low & 255) ^ 255
        if message[i] ^ byte != before:
            before = -1
        message[i] = byte ^ mark
        low = (low >> 8) | ((high & 255) << 8)
        high >>= 8
    return before


_CRC_TABLE = array("H", bytearray(1024))
tabulate(_CRC_TABLE)


def passes() -> bool:
    ring, state, message = bytearray(8), new_state(8, 300), bytearray(13)
    write_header(ring, 261)
    ring[7] ^= 15
    header = read_length(state, ring), state[_ERRORS]
    marks = append_crc(message, b"123456789", 9, 1), append_crc(message, message, 9, 0)
    whiten(message, ring, 7, 7, 7, 2, 0)
    return header == (261, 4) and marks == (-1, 1) and message[7:].hex() == "80a92639f4cb"
