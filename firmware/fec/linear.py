"""Any binary linear code, from its generator matrix or its parity-check matrix."""

from fec import cosets
from fec.block import binary_rows
from fec.matrix import Matrix
from fec.syndrome import SyndromeCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class Linear(SyndromeCode):
    """Give G or H as rows of digits with slashes between them: `Linear(G="110/011")`.

    It decodes to the nearest codeword, and a tie is detected. It can have 14 check bits. From H,
    they stand where H has the columns of an identity matrix, or else as far right as they can.
    """

    def __init__(self, G: str | None = None, H: str | None = None, engine: str = "cpu") -> None:
        texts = binary_rows(G or H or "")
        n = len(texts[0])
        if (G and H) or not len(texts) < n <= 255 or any(len(text) != n for text in texts):
            raise ValueError("give G or H, with rows of one length, longer than their number")
        self._on_pio(engine)
        rows = [int(text, 2) for text in texts]
        r = len(rows) if H else n - len(rows)
        cosets.require_room(r)

        if H:
            from_right = range(n - 1, -1, -1)
            checks = rows
            generator, free = _orthogonal(rows, n, _unit_columns(rows, n, from_right) or from_right)
            positions: list[int] | None = free
        else:
            generator, positions = rows, _unit_columns(rows, n, range(n))
            checks = _orthogonal(rows, n, range(n))[0]
        k = len(generator)
        columns = [
            sum((row >> (n - 1 - at) & 1) << i for i, row in enumerate(checks)) for at in range(n)
        ]
        self._leaders, distance = cosets.leaders(columns, r)
        self._columns = columns
        super().__init__(n, k, distance, positions, r)
        self._use_tables(generator, columns)

        if positions:
            self._read_at(positions)
        else:  # reducing [G | I] tells what each of the first k independent positions adds
            tagged = [row << k | 1 << (k - 1 - i) for i, row in enumerate(generator)]
            inverse = _reduce(tagged, n + k, range(n))
            self._reader = Matrix([inverse.get(at, 0) & ((1 << k) - 1) for at in range(n)], k)


def _reduce(rows: list[int], n: int, order: "Iterable[int]") -> dict[int, int]:
    """The reduced rows by their pivot columns, which are sought in `order`."""
    left = list(rows)
    reduced: dict[int, int] = {}
    for at in order:
        bit = 1 << (n - 1 - at)
        for pivot in left:
            if pivot & bit:
                left.remove(pivot)
                left = [row ^ pivot if row & bit else row for row in left]
                reduced = {key: row ^ pivot if row & bit else row for key, row in reduced.items()}
                reduced[at] = pivot
                break
    if left:
        raise ValueError("the rows of the matrix are not independent")
    return reduced


def _orthogonal(rows: list[int], n: int, order: "Iterable[int]") -> tuple[list[int], list[int]]:
    """H for a G or G for an H, and the columns in which it is an identity matrix."""
    reduced = _reduce(rows, n, order)
    free = [at for at in range(n) if at not in reduced]
    basis = []
    for at in free:
        row = bit = 1 << (n - 1 - at)
        for pivot, other in reduced.items():
            if other & bit:
                row |= 1 << (n - 1 - pivot)
        basis.append(row)
    return basis, free


def _unit_columns(rows: list[int], n: int, order: "Iterable[int]") -> list[int] | None:
    """For each row, the first column in `order` that has a 1 there alone; None if one has none."""
    seen = shared = 0
    for row in rows:
        shared |= seen & row
        seen |= row
    positions = []
    for row in rows:
        alone = row ^ (row & shared)
        if not alone:
            return None
        positions.append(next(at for at in order if alone >> (n - 1 - at) & 1))
    return positions
