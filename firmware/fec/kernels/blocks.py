"""Loops over long blocks. A feedback table has a row for each low nibble, then each high one."""

from fec import const
from fec.kernels import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8

IN_THUMB = ("divide",)
_copy = load("bits").copy

_CLEAN = const(0)
_CORRECTED = const(1)
_DETECTED = const(2)
# As in `frames`.
_REGISTER = const(28)
_CHECK = const(1 << 28)
_GO_ON = const(1 << 29)
_STOPPED = const(4)


@micropython.viper
def divide(register: ptr8, table: ptr8, data: ptr8, shape: int) -> object:
    """Run shape >> 8 bytes through a register of shape & 255 words, which starts as zeros."""
    row = 4 * (shape & 255)
    for j in range(row):
        register[j] = 0
    for i in range(shape >> 8):
        feedback = register[0] ^ data[i]
        low = (feedback & 15) * row
        high = (16 + (feedback >> 4)) * row
        for j in range(row - 1):
            register[j] = register[j + 1] ^ table[low + j] ^ table[high + j]
        register[row - 1] = table[low + row - 1] ^ table[high + row - 1]


@micropython.viper
def span_nibbles(table: ptr8, row: int) -> object:
    """Complete a feedback table from the rows for single bits."""
    for i in range(32):
        bit = i & (0 - i) & 15
        if bit and bit != i & 15:
            for j in range(row):
                table[i * row + j] = table[(i - bit) * row + j] ^ table[((i & 16) + bit) * row + j]


@micropython.viper
def copy_each(
    dst: object,
    src: object,
    k: int,
    dst_at: int,
    dst_step: int,
    src_at: int,
    src_step: int,
    count: int,
) -> object:
    copy = _copy
    while count:
        copy(dst, src, k, dst_at, src_at)
        dst_at += dst_step
        src_at += src_step
        count -= 1


@micropython.viper
def divide_each(
    divider: object, dst: object, src: object, dst_at: int, src_at: int, count: int
) -> object:
    """`Divider.apply`, without the interpreter's cost for each block."""
    parts: Any = divider
    copy, run = _copy, divide
    table, block, register = parts._table, parts._block, parts._register
    length = int(parts._length)
    r = int(parts._r)
    width = int(parts._width)
    shape = (((length + 7) >> 3) << 8) | ((r + 31) >> 5)
    while count:
        copy(block, src, length, (0 - length) & 7, src_at)
        run(register, table, block, shape)
        src_at += length
        dst_at += width
        copy(dst, register, r, dst_at - r, 0)
        count -= 1


@micropython.viper
def decode_frame(out: object, word: object, way: object, length: int) -> int:
    """Run `frames.divide_frame`, and correct each block at which it stops.

    `correct(tools, out, buffer, at, start, end)` finds the block's remainder from byte `at` of the
    buffer on, and its message from bit `start` of `out` to `end`. It returns -1 to give up.
    """
    parts: Any = way
    divide_frame, plan, block, correct, tools = parts
    k = int(block)
    status = _CLEAN
    answer = int(divide_frame(out, word, plan, length | _CHECK))
    while answer >= _STOPPED:
        end = answer - _STOPPED
        if int(correct(tools, out, plan, _REGISTER, (end - 1) // k * k, end)) < 0:
            status = _DETECTED
        elif status == _CLEAN:
            status = _CORRECTED
        if end == length:
            return status
        answer = int(divide_frame(out, word, plan, length | _CHECK | _GO_ON))
    return status if answer == _CLEAN else answer


def passes() -> bool:
    register = bytearray(b"whatever")
    divide(register, bytearray(range(256)), b"\x21\x00\xfe", 3 << 8 | 2)
    return register.hex() == "9090909090900880"
