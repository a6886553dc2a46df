"""The byte loops of the agent's framing. See `fec.kernels` for the rules that they follow."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32

# The state of `scan`: length digits still to come, stuffed bytes still to come, bytes in the frame,
# what to XOR the next byte with, room in the frame, and whether the frame is complete.
DIGITS, LEFT, SIZE, ESCAPE, ROOM, COMPLETE = range(6)

# Control keys that the REPL acts on, the two start bytes and the escape byte.
RESERVED = bytes(byte in b"\x01\x02\x03\x04\x05\r\xf5\xf6\xf7" for byte in range(256))


@micropython.viper
def scan(chunk: ptr8, frame: ptr8, state: ptr32, end: int) -> int:
    """Unstuff chunk[:end] into `frame`. Stop where a frame ends, and return how far it got."""
    digits = state[0]
    left = state[1]
    size = state[2]
    escape = state[3]
    room = state[4]
    state[5] = 0
    at = 0
    while at < end:
        byte = chunk[at]
        at += 1
        if byte == 0xF5:
            digits = 3
            left = 0
            size = 0
            escape = 0
        elif digits:
            digits -= 1
            left = (left << 6) | (byte & 63)
            if byte >> 6 != 1 or left > 2 * room:
                digits = 0
                left = 0
        elif left:
            left -= 1
            if byte == 0xF7:
                escape = 0x40
            elif size < room:
                frame[size] = byte ^ escape
                size += 1
                escape = 0
            else:
                left = 0
                continue
            if left == 0:
                state[5] = 1
                break
    state[0] = digits
    state[1] = left
    state[2] = size
    state[3] = escape
    return at


@micropython.viper
def stuffed_size(data: ptr8, reserved: ptr8, size: int) -> int:
    total = size
    while size:
        size -= 1
        total += reserved[data[size]]
    return total


@micropython.viper
def stuff(out: ptr8, data: ptr8, reserved: ptr8, end: int) -> int:
    """Write data[:end], stuffed, to `out`, and return where it ends."""
    at = 0
    to = 0
    while at < end:
        byte = data[at]
        at += 1
        if reserved[byte]:
            out[to] = 0xF7
            to += 1
            byte ^= 0x40
        out[to] = byte
        to += 1
    return to


def passes() -> bool:
    """Junk, a header with no length, a truncated frame, and then one that `stuff` completes."""
    stream = bytearray(b"?\xf5@@\x80\xf5@@Dcut\xf5@@D....!")
    frame, state = bytearray(3), array("I", (0, 0, 0, 0, 3, 0))
    return (
        stuffed_size(stream, RESERVED, 0) == stuff(frame, stream, RESERVED, 0) == 0
        and scan(stream, frame, state, 0) == 0
        and stuffed_size(b"A\x03\xff", RESERVED, 3) == 4
        and stuff(memoryview(stream)[16:], b"A\x03\xff", RESERVED, 3) == 4
        and stream[16:] == b"A\xf7C\xff!"
        and scan(stream, frame, state, 21) == 20
        and frame == b"A\x03\xff"
        and state[COMPLETE] == 1
    )
