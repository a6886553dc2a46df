"""Matrices over GF(2) that multiply packed bit strings at table speed."""

from array import array

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_linear = kernels.load("linear")
_LANE = 24


class Matrix:
    """The map v -> v * rows + constant. A row is an integer of `width` bits, first bit highest.

    A small matrix is looked up a byte at a time, a large one by nibbles. Tables that would hold
    only zeros are left out, so one that mostly moves bits stays small.
    """

    def __init__(self, rows: list[int], width: int, constant: int = 0) -> None:
        lanes = (width + _LANE - 1) // _LANE
        step = 8 if len(rows) * lanes <= 32 else 4
        spare = lanes * _LANE - width
        terms = []
        for lane in range(lanes):
            shift = _LANE * (lanes - 1 - lane)
            parts = [(row << spare) >> shift & 0xFFFFFF for row in rows]
            groups = [(at, parts[at : at + step]) for at in range(0, len(rows), step)]
            terms.append([group for group in groups if any(group[1])])

        size = 3 + sum(2 + sum(2 + (1 << len(basis)) for _, basis in lane) for lane in terms)
        plan = self._plan = array("I", range(size))  # sized at once: growing would copy it
        plan[0], plan[1], plan[2] = len(rows), width, lanes
        cursor = 3
        for lane, groups in enumerate(terms):
            plan[cursor] = (constant << spare) >> _LANE * (lanes - 1 - lane) & 0xFFFFFF
            plan[cursor + 1] = len(groups)
            cursor += 2
            for at, basis in groups:
                plan[cursor], plan[cursor + 1], plan[cursor + 2] = at, len(basis), 0
                cursor += 2
                for bit, part in enumerate(reversed(basis)):
                    plan[cursor + (1 << bit)] = part
                _linear.span(plan, cursor, 1 << len(basis))
                cursor += 1 << len(basis)

    def apply(self, dst: "Buffer", dst_at: int, src: "Readable", src_at: int, count: int) -> None:
        """XOR the images of `count` vectors into dst. Both lie packed from the given bits on."""
        _linear.multiply(dst, src, self._plan, dst_at, src_at, count)

    def close(self) -> None:
        """A matrix holds no hardware."""


def mover(targets: "list[int | None]", width: int) -> Matrix:
    """The matrix that only moves bits: bit i goes to place targets[i], or nowhere for None."""
    return Matrix([0 if at is None else 1 << (width - 1 - at) for at in targets], width)
