"""Blocks on the CPU: a copy of the message, and a shift register for the remainder."""

import struct

from fec import kernels
from fec.code import degree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Kernel, Readable

_blocks = kernels.load("blocks")
_HEADER = "<7I"  # of a plan: see `fec.kernels.frames`


class Copy:
    """The map that takes the first k bits of each block of `bits_in` to one of `bits_out`."""

    def __init__(self, k: int, bits_in: int, bits_out: int) -> None:
        self._shape = k, bits_in, bits_out

    def apply(self, dst: "Buffer", dst_at: int, src: "Readable", src_at: int, count: int) -> None:
        k, bits_in, bits_out = self._shape
        _blocks.copy_each(dst, src, k, dst_at, bits_out, src_at, bits_in, count)

    def close(self) -> None:
        """It holds no hardware."""


class Divider:
    """The map that ends each output block of `width` bits with x^r times its input, modulo a
    generator of r bits, for input blocks of `length` bits. `table` is from `feedback_table`.
    """

    def __init__(self, table: "Readable", length: int, r: int, width: int) -> None:
        self._table, self._length, self._r, self._width = table, length, r, width
        self._block = bytearray((length + 7) >> 3)  # zeros in front change no remainder
        self._register = bytearray(len(table) >> 5)

    def apply(self, dst: "Buffer", dst_at: int, src: "Readable", src_at: int, count: int) -> None:
        _blocks.divide_each(self, dst, src, dst_at, src_at, count)

    def close(self) -> None:
        """It holds no hardware."""


class FrameDivider:
    """The kernels for whole frames of blocks that have k message bits and r check bits.

    They decline a length that has any of the bits of `unwanted`. `table` is from `feedback_table`;
    the attribute is the copy in the plan, for a `Divider` to share.
    """

    def __init__(self, table: bytearray, k: int, r: int, unwanted: int) -> None:
        row = len(table) >> 5
        header = struct.pack(_HEADER, k, r, row, unwanted, 0, 0, 0)
        self._plan, self._k, self._r = bytearray(header + bytes(row) + table), k, r
        self.table = memoryview(self._plan)[-len(table) :]

    def kernels(
        self, correct: object, tools: object
    ) -> "tuple[Kernel, object, Kernel, object, int]":
        """The arguments of `Code._use`. See `blocks.decode_frame` for these."""
        divide = kernels.fastest("frames").divide_frame
        way = divide, self._plan, self._k, correct, tools
        return divide, self._plan, _blocks.decode_frame, way, self._r


def binary_table(generator: int) -> bytearray:
    """The feedback table of a polynomial over GF(2)."""
    r = degree(generator)
    units, unit = [], generator ^ 1 << r
    for _ in range(8):
        units.append((unit << (-r & 7)).to_bytes((r + 7) >> 3, "big"))
        unit = unit << 1 ^ (generator if unit >> (r - 1) else 0)
    return feedback_table(units)


def feedback_table(units: list[bytes]) -> bytearray:
    """What a register gets when a byte leaves it, from that for the bytes 1, 2, 4, ..., 128."""
    row = (len(units[0]) + 3) & -4
    table = bytearray(32 * row)
    for bit, unit in enumerate(units):
        at = row * (1 << bit if bit < 4 else 16 + (1 << (bit - 4)))
        table[at : at + len(unit)] = unit
    _blocks.span_nibbles(table, row)
    return table
