"""Linear block codes: encoding, checking and reading the message are each a linear map."""

from array import array

from fec.block import BlockCode, flip
from fec.matrix import Matrix, mover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence


class SyndromeCode(BlockCode):
    """A linear code whose maps are matrices, unless it sets others.

    A syndrome is a big-endian number of `_stride` bytes. Unless a family knows better, errors
    are found in `_leaders`, which for each syndrome names one wrong bit (plus 1; 0 to give up).
    """

    _columns: "Sequence[int]"  # the syndrome of an error at each position
    _leaders: "Sequence[int] | None" = None

    def _use_tables(self, generator: "Iterable[int]", columns: list[int], offset: int = 0) -> None:
        """Run on the CPU. `offset` is added to every codeword, as odd parity needs."""
        self._encoders = (Matrix(generator, self.n, offset),)
        self._checkers = (Matrix(columns, 8 * self._stride, syndrome_of(offset, columns)),)

    def _read_at(self, positions: "Sequence[int]") -> None:
        """Take the message from these positions of a block."""
        targets: list[int | None] = [None] * self.n
        for i, at in enumerate(positions):
            targets[at] = i
        self._reader = mover(targets, self.k)

    def _correct_one(self, columns: list[int], syndrome_bits: int) -> None:
        """Repair single errors, and give up on all else."""
        leaders = array("H", bytearray(2 << syndrome_bits))
        for at, column in enumerate(columns):
            leaders[column] = at + 1
        self._columns, self._leaders = columns, leaders

    def _repair(self, at: int) -> bool:
        if self._leaders is None:
            return False
        syndrome = 0
        for i in range(at, at + self._stride):
            syndrome = syndrome << 8 | self._syndromes[i]
        while syndrome:
            wrong = self._leaders[syndrome] - 1
            if wrong < 0:
                return False
            flip(self._block, wrong)
            syndrome ^= self._columns[wrong]
        return True


def syndrome_of(word: int, columns: list[int]) -> int:
    """The sum of the columns at which a word has ones. Its top bit goes with the first."""
    syndrome = 0
    for column, digit in zip(reversed(columns), reversed(bin(word)[2:])):
        if digit == "1":
            syndrome ^= column
    return syndrome
