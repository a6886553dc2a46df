"""Parity over the rows and the columns of a grid."""

from fec.block import flip
from fec.code import bits, flag
from fec.syndrome import SyndromeCode


class Parity2d(SyndromeCode):
    """Each row is followed by its parity, and a last row holds those of the columns.

    It repairs one bit. A syndrome has a bit for each row, and then one for each column.
    """

    def __init__(
        self,
        rows: int = 7,
        columns: int = 7,
        odd_rows: bool = False,
        odd_columns: bool = False,
        engine: str = "cpu",
    ) -> None:
        odd_rows, odd_columns = flag("odd_rows", odd_rows), flag("odd_columns", odd_columns)
        height, width = rows + 1, columns + 1
        n = height * width
        if rows < 1 or columns < 1 or n > 512:
            raise ValueError("with its parities, the grid must have 4 to 512 bits")
        self._on_pio(engine)
        positions = [at for at in range(n - width) if at % width < columns]
        super().__init__(n, rows * columns, 4, positions, height + width)
        self._read_at(positions)
        self._height, self._width = height, width

        def with_parities(at: int) -> int:
            """The codeword of a single 1: it, and the other corners of its rectangle."""
            row = 1 << (columns - at % width) | 1
            return row << width * (rows - at // width) | row

        offset = (1 << width) - 1 if odd_columns else 0
        for row in range(rows * odd_rows):
            offset ^= 1 << width * (rows - row) | 1
        top = 8 * self._stride - 1
        checks = [1 << (top - at // width) | 1 << (top - height - at % width) for at in range(n)]
        self._use_tables(map(with_parities, positions), checks, offset)

    def _repair(self, at: int) -> bool:
        row = self._only(8 * at, self._height)
        column = self._only(8 * at + self._height, self._width)
        if row < 0 or column < 0:
            return False
        flip(self._block, row * self._width + column)
        return True

    def _only(self, start: int, count: int) -> int:
        """Which of these syndrome bits is the only one set, or -1."""
        end = start + count
        first = bits.find(self._syndromes, start, end)
        return first - start if first < end == bits.find(self._syndromes, first + 1, end) else -1
