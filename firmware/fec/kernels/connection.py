"""The byte loops of packet format 2."""

from array import array

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr16

SYNC_HIGH = const(0x93)
SYNC_LOW = const(0x6C)
_PART_TOLERANCE = const(3)  # wrong bits in the sync word, and in the field with its check
_TOLERANCE = const(4)  # in both together
_SEED = const(0xACE1)
_HALF = const(12)  # bits of the field, and of its check
_NONE = const(-1)
_ONES = bytes(bin(byte).count("1") for byte in range(256))
# What each bit of a field adds to its Golay check, from bit 0 up. Then the inverse of that matrix,
# which is its transpose.
_MATRICES = array(
    "H",
    (0x8EB, 0x93E, 0xA97, 0xDC6, 0x367, 0x6CD, 0xD99, 0x3DA, 0x7B4, 0xF68, 0x63B, 0xC75)
    + (0xC75, 0x49F, 0x93E, 0x6E3, 0xDC6, 0xF13, 0xAB9, 0x1ED, 0x3DA, 0x7B4, 0xF68, 0xA4F),
)


@micropython.viper
def times(vector: int, first_row: int) -> int:
    """A vector times one of the matrices. With `first_row` 0, that is a field's check."""
    rows = ptr16(_MATRICES)
    product = 0
    for bit in range(_HALF):
        if vector >> bit & 1:
            product ^= rows[first_row + bit]
    return product


@micropython.viper
def split(syndrome: int, first_row: int) -> int:
    """Explain a syndrome by at most one row, and so few other bits that there are three in all.

    The result has the number of errors from bit 24, the row's bit from 12, and the other bits.
    """
    rows = ptr16(_MATRICES)
    ones = ptr8(_ONES)
    for row in range(_HALF + 1):
        rest = syndrome ^ rows[first_row + row] if row < _HALF else syndrome
        errors = ones[rest & 0xFF] + ones[rest >> 8] + (1 if row < _HALF else 0)
        if errors <= _PART_TOLERANCE:
            return errors << 24 | ((1 << row) & 0xFFF) << _HALF | rest
    return _NONE


@micropython.viper
def find(found: object, data: ptr8, at: int, end: int) -> object:
    """Append each header that starts from `at` and before `end`: position, field and errors."""
    ones = ptr8(_ONES)
    while at < end:
        in_sync = ones[data[at] ^ SYNC_HIGH] + ones[data[at + 1] ^ SYNC_LOW]
        if in_sync <= _PART_TOLERANCE:
            field = data[at + 2] << 4 | data[at + 3] >> 4
            syndrome = int(times(field, 0)) ^ ((data[at + 3] & 15) << 8 | data[at + 4])
            error = int(split(syndrome, 0))
            wrong = error >> _HALF
            if error < 0:  # at most one of the three is in the check, then
                error = int(split(times(syndrome, _HALF), _HALF))
                wrong = error
            if error >= 0 and in_sync + (error >> 24) <= _TOLERANCE:
                header = at, field ^ (wrong & 0xFFF), in_sync + (error >> 24)
                found.append(header)  # type: ignore[attr-defined]
        at += 1


@micropython.viper
def whiten(data: ptr8, at: int, end: int) -> object:
    x = _SEED
    while at < end:
        x ^= (x << 7) & 0xFFFF
        x ^= x >> 9
        x ^= (x << 8) & 0xFFFF
        data[at] = (data[at] ^ x) & 0xFF
        at += 1


@micropython.viper
def feedback(table: ptr8, generator: ptr8, exp: ptr8, log: ptr8, checks: int, row: int) -> object:
    """Fill a table of zeros for `blocks.divide`. No coefficient of these generators is zero."""
    for i in range(32):
        if i & 15:
            factor = log[i if i < 16 else (i & 15) << 4]
            for j in range(checks):
                table[i * row + j] = exp[factor + log[generator[j + 1]]]


@micropython.viper
def subtract(remainder: ptr8, word: ptr8, at: int, checks: int) -> int:
    """Take a word's check bytes from those that it should have. 0 if nothing is left."""
    rest = 0
    for i in range(checks):
        remainder[i] = remainder[i] ^ word[at + i]
        rest |= remainder[i]
    return rest


def passes() -> bool:
    """A header with three wrong bits in its field, and the first bytes of the whitening."""
    found: list[tuple[int, int, int]] = []
    find(found, b".\x93\x6c\x51\x9b\xfd", 0, 2)
    zeros = bytearray(2)
    whiten(zeros, 0, 2)
    return found == [(1, 0x408, 3)] and zeros == b"\x0f\xa5"
