"""Matrices over GF(2) that multiply packed bit strings at table speed."""

from array import array
from builtins import any, len, min

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_linear = kernels.load("linear")
_LANE = 24
_MAX_BY_NIBBLES = 128 * 256  # entries of a matrix; beyond that its tables would take over 16 kB
_MAX_UNROLLED = 256  # terms, which take 10 to 20 bytes of machine code each


class Matrix:
    """The map v -> v * rows + constant. A row is an integer of `width` bits, first bit highest.

    A small matrix is looked up a byte at a time, a large one by nibbles, a huge one by pairs of
    bits. Tables that would hold only zeros are left out, so one that mostly moves bits stays
    small. On an Arm processor the look-ups are also unrolled into machine code, for as many
    vectors as fill whole bytes.
    """

    def __init__(self, rows: list[int], width: int, constant: int = 0) -> None:
        small = (len(rows) <= 32 and width <= 32) or (len(rows) <= 72 and width <= 8)
        step = min(len(rows), 8 if small else 4 if len(rows) * width <= _MAX_BY_NIBBLES else 2)
        plan = self._plan = array("H", (len(rows), width, 1 << step))
        terms = 0
        for bits, parts, _ in _lanes(rows, width, constant):
            starts = [at for at in range(0, len(rows), step) if any(parts[at : at + step])]
            plan.extend(array("H", (bits, len(starts))))
            for at in starts:
                plan.extend(array("H", (at, min(step, len(rows) - at))))
            terms += len(starts)

        # A second pass fills the tables: keeping the lanes would take more RAM than they do.
        tables = self._tables = array("I", range(_linear.HEADER + (terms << step)))
        start = _linear.HEADER
        for _, parts, offset in _lanes(rows, width, constant):
            for at in range(0, len(rows), step):
                basis = parts[at : at + step]
                if any(basis):
                    tables[start] = offset
                    for bit, part in enumerate(reversed(basis)):
                        tables[start + (1 << bit)] = part ^ offset
                    _linear.span(tables, start, 1 << len(basis))
                    start += 1 << step
                    offset = 0  # the lane's first term has carried it

        self._group = 0  # the vectors that the machine code takes at a time, if there is any
        group = 8 // ((len(rows) | width | 8) & -(len(rows) | width | 8))
        if kernels.thumb and group * terms <= _MAX_UNROLLED and len(rows) <= 240:
            code = bytearray(2 * group * (10 * terms + width + 8))
            self._code = code[: 2 * _linear.unroll(code, self._plan, group)]
            tables[0], tables[1] = kernels.thumb.address(self._code) | 1, 4 << step
            self._group, self._run = group, kernels.thumb.run_unrolled

    # apply(dst, dst_at, src, src_at, count) XORs the images of `count` vectors into dst. Both lie
    # packed from the given bits on.
    apply = _linear.apply

    def close(self) -> None:
        """A matrix holds no hardware."""


def _lanes(rows: list[int], width: int, constant: int) -> "Iterator[tuple[int, list[int], int]]":
    """For each lane: its bits, and that part of every row and of the constant.

    Wide rows are cut up as bytes: each shift of a big integer would search the heap for room.
    """
    if width <= _LANE:
        yield width, rows, constant
        return
    spare = -width % _LANE
    size = (width + spare) >> 3
    packed = [(row << spare).to_bytes(size, "big") for row in rows + [constant]]
    for at in range(0, size, 3):
        unused = spare if at + 3 == size else 0
        parts = [(row[at] << 16 | row[at + 1] << 8 | row[at + 2]) >> unused for row in packed]
        offset = parts.pop()
        yield _LANE - unused, parts, offset


def mover(targets: "Sequence[int | None]", width: int) -> Matrix:
    """The matrix that only moves bits: bit i goes to place targets[i], or nowhere for None."""
    return Matrix([0 if at is None else 1 << (width - 1 - at) for at in targets], width)
