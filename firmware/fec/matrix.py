"""Matrices over GF(2) that multiply packed bit strings at table speed."""

import sys
from array import array
from builtins import len, min

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

_linear = kernels.load("linear")
_LANE = 24
_FIRST_LANE = 3  # where it stands in a plan
_MAX_BY_NIBBLES = 128 * 256  # entries of a matrix; beyond that its tables would take over 16 kB
_MAX_UNROLLED = 256  # terms, which take 10 to 20 bytes of machine code each
# Elsewhere the heap may not be executable, or a cache may hide new code, as on a Cortex-M7.
_HEAP_RUNS = sys.platform == "rp2"


class Matrix:
    """The map v -> v * rows + constant. A row is an integer of `width` bits, first bit highest.

    A small matrix is looked up a byte at a time, a large one by nibbles, a huge one by pairs of
    bits. Tables that would hold only zeros are left out, so one that mostly moves bits stays
    small. On an RP2's Arm processor the look-ups are also unrolled into machine code, for as many
    vectors as fill whole bytes.
    """

    def __init__(self, rows: "Iterable[int]", width: int, constant: int = 0) -> None:
        packed, size = _pack(rows, constant, width)
        height = len(packed) // size - 1
        small = (height <= 32 and width <= 32) or (height <= 72 and width <= 8)
        step = min(height, 8 if small else 4 if height * width <= _MAX_BY_NIBBLES else 2)
        plan = self._plan = array("H", (height, width, 1 << step))
        lanes = [memoryview(packed)[at:] for at in range(0, size, _LANE >> 3)]
        listed = array("H", range(2 * (height // step + 1)))
        terms = 0
        for i, lane in enumerate(lanes):
            count = _linear.list_terms(listed, lane, size, height, step)
            plan.extend(array("H", (min(_LANE, width - i * _LANE), count)))
            plan.extend(listed[: 2 * count])
            terms += count

        tables = self._tables = array("I", range(_linear.HEADER + (terms << step)))
        cursor, start = _FIRST_LANE, _linear.HEADER
        for lane in lanes:
            _linear.tabulate(tables, lane, plan, size, cursor, start)
            count = plan[cursor + 1]
            cursor, start = cursor + 2 + 2 * count, start + (count << step)

        self._group = 0  # the vectors that the machine code takes at a time, if there is any
        group = 8 // ((height | width | 8) & -(height | width | 8))
        if _HEAP_RUNS and kernels.thumb and group * terms <= _MAX_UNROLLED and height <= 240:
            code = bytearray(2 * group * (10 * terms + width + 8))
            self._code = code[: 2 * _linear.unroll(code, self._plan, group)]
            tables[0], tables[1] = kernels.thumb.address(self._code) | 1, 4 << step
            self._group, self._run = group, kernels.thumb.run_unrolled

    # apply(dst, dst_at, src, src_at, count) XORs the images of `count` vectors into dst. Both lie
    # packed from the given bits on.
    apply = _linear.apply

    def close(self) -> None:
        """A matrix holds no hardware."""


def _pack(rows: "Iterable[int]", constant: int, width: int) -> tuple[bytearray, int]:
    """The rows and then the constant, in whole lanes of bytes, and the bytes in each.

    Hundreds of big integers that stay alive would cut the heap into pieces too small for the
    tables. So the rows of a large matrix should come from a generator, and end up in one buffer.
    Kernels take it from there: where the heap is nearly full, garbage costs many collections.
    """
    spare = -width % _LANE
    size = (width + spare) >> 3
    packed = bytearray()
    for row in rows:
        packed.extend((row << spare).to_bytes(size, "big"))
    packed.extend((constant << spare).to_bytes(size, "big"))
    return packed, size


def mover(targets: "Sequence[int | None]", width: int, constant: int = 0) -> Matrix:
    """The matrix that only moves bits: bit i goes to position targets[i], or nowhere for None."""
    return Matrix((0 if at is None else 1 << (width - 1 - at) for at in targets), width, constant)
