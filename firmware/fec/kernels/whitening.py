"""Scramblers, a bit at a time. A plan is an array of the words below."""

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32

_LOW_FIRST = const(0)  # 1 if each byte, and a last partial one, is taken low bit first
# For a register:
_TAPS = const(1)  # bit i is set for a delay of i + 1
_STATE = const(2)  # bit i is what the bits so far add to the one i steps ahead
_WAY = const(3)
# For a mask:
_PERIOD = const(1)
_MASK = const(2)  # and on: MASK_WORD of its bits in each, the first lowest

MASK_WORD = const(16)
# The ways, by what enters the register:
ADD = const(0)  # its own output
DIVIDE = const(1)  # the bit that is written
MULTIPLY = const(2)  # the bit that is read
SPREAD = const(3)  # the same, with OR for XOR, which is how erasures spread
_CLEAN = const(0)


@micropython.viper
def by_register(out: ptr8, data: ptr8, plan: ptr32, length: int) -> int:
    taps = plan[_TAPS]
    state = plan[_STATE]
    way = plan[_WAY]
    low_first = plan[_LOW_FIRST]
    at = 0
    while length > 0:
        count = 8 if length > 8 else length
        bit = 256 >> count if low_first else 128
        given = data[at]
        made = 0
        for _ in range(count):
            read = 1 if given & bit else 0
            if way == SPREAD:
                written = (state & 1) | read
                state = (state >> 1) | (taps if read else 0)
            else:
                written = (state & 1) ^ read
                enters = state & 1 if way == ADD else written if way == DIVIDE else read
                state = (state >> 1) ^ (taps if enters else 0)
            if written:
                made |= bit
            bit = bit << 1 if low_first else bit >> 1
        out[at] = made
        at += 1
        length -= 8
    return _CLEAN


@micropython.viper
def by_mask(out: ptr8, data: ptr8, plan: ptr32, length: int) -> int:
    period = plan[_PERIOD]
    low_first = plan[_LOW_FIRST]
    phase = 0
    at = 0
    while length > 0:
        count = 8 if length > 8 else length
        bit = 256 >> count if low_first else 128
        made = data[at] & (0xFF00 >> count)
        for _ in range(count):
            if plan[_MASK + (phase >> 4)] >> (phase & (MASK_WORD - 1)) & 1:
                made ^= bit
            phase = phase + 1 if phase + 1 < period else 0
            bit = bit << 1 if low_first else bit >> 1
        out[at] = made
        at += 1
        length -= 8
    return _CLEAN


def passes() -> bool:
    from array import array

    first, second = bytearray(2), bytearray(2)
    by_register(first, b"\0\0", array("i", (0, 0b110, 0b001, ADD)), 14)
    by_mask(second, first, array("i", (1, 3, 0b001)), 14)
    return first + second == b"\xb9\x70\xf0\x38"
