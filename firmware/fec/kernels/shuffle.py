"""A block interleaver. A plan is an array of the words below."""

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32

_DEPTH = const(0)
_SYMBOL = const(1)  # bits
_BACK = const(2)  # 0 for rows to columns, 1 for columns to rows
_CLEAN = const(0)


@micropython.viper
def transpose(out: ptr8, data: ptr8, plan: ptr32, length: int) -> int:
    """Move each symbol between position `at` in the rows and position `sent` in the columns.

    Bits that do not make a whole symbol stay where they are.
    """
    symbol = plan[_SYMBOL]
    stride = plan[_DEPTH] * symbol
    back = plan[_BACK]
    if length & 7:
        out[length >> 3] = 0
    at = 0
    row = 0
    sent = 0
    while at < length:
        count = symbol
        if at + symbol > length:
            count = length - at
            sent = at
        elif sent + symbol > length:
            row += symbol
            sent = row
        source = sent if back else at
        to = at if back else sent
        at += count
        sent += stride
        while count >= 8 and (source | to) & 7 == 0:
            out[to >> 3] = data[source >> 3]
            source += 8
            to += 8
            count -= 8
        while count:
            bit = 128 >> (to & 7)
            is_set = data[source >> 3] & (128 >> (source & 7))
            out[to >> 3] = (out[to >> 3] | bit) ^ (0 if is_set else bit)
            source += 1
            to += 1
            count -= 1
    return _CLEAN


def passes() -> bool:
    from array import array

    out = bytearray(1)
    transpose(out, b"\xe0", array("i", (3, 1, 0)), 7)
    return out == b"\x92"
