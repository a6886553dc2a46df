"""Matrices over GF(2) that multiply packed bit strings at table speed."""

import sys
from array import array
from builtins import any, len, min

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

_linear = kernels.load("linear")
_LANE = 24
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
        packed, height = _pack(rows, width)
        small = (height <= 32 and width <= 32) or (height <= 72 and width <= 8)
        step = min(height, 8 if small else 4 if height * width <= _MAX_BY_NIBBLES else 2)
        plan = self._plan = array("H", (height, width, 1 << step))
        terms = 0
        for bits, parts, offset in _lanes(packed, width, constant):
            starts = [
                at
                for at in range(0, height, step)
                if (offset and not at) or any(parts[at : at + step])
            ]
            plan.extend(array("H", (bits, len(starts))))
            for at in starts:
                plan.extend(array("H", (at, min(step, height - at))))
            terms += len(starts)

        # A second pass fills the tables: keeping the lanes would take more RAM than they do.
        tables = self._tables = array("I", range(_linear.HEADER + (terms << step)))
        start = _linear.HEADER
        for _, parts, offset in _lanes(packed, width, constant):
            for at in range(0, height, step):
                basis = parts[at : at + step]
                if offset or any(basis):
                    tables[start] = offset
                    for bit, part in enumerate(reversed(basis)):
                        tables[start + (1 << bit)] = part ^ offset
                    _linear.span(tables, start, 1 << len(basis))
                    start += 1 << step
                    offset = 0  # the lane's first term has carried it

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


def _pack(rows: "Iterable[int]", width: int) -> tuple[bytearray, int]:
    """The rows in whole lanes of bytes, and their number.

    Hundreds of big integers that stay alive would cut the heap into pieces too small for the
    tables. So the rows of a large matrix should come from a generator, and end up in one buffer.
    """
    spare = -width % _LANE
    size = (width + spare) >> 3
    packed = bytearray()
    for row in rows:
        packed.extend((row << spare).to_bytes(size, "big"))
    return packed, len(packed) // size


def _lanes(packed: bytearray, width: int, constant: int) -> "Iterator[tuple[int, list[int], int]]":
    """For each lane: its bits, and that part of every row and of the constant."""
    size = 3 * ((width + _LANE - 1) // _LANE)
    for done in range(0, width, _LANE):
        bits = min(_LANE, width - done)
        parts = [
            (packed[at] << 16 | packed[at + 1] << 8 | packed[at + 2]) >> (_LANE - bits)
            for at in range(done >> 3, len(packed), size)
        ]
        yield bits, parts, constant >> (width - done - bits) & ((1 << bits) - 1)


def mover(targets: "Sequence[int | None]", width: int, constant: int = 0) -> Matrix:
    """The matrix that only moves bits: bit i goes to place targets[i], or nowhere for None."""
    return Matrix((0 if at is None else 1 << (width - 1 - at) for at in targets), width, constant)
