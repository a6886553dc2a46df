"""Repetition."""

from array import array

from fec import kernels
from fec.block import BlockCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_copies = kernels.load("copies")
_majority = kernels.fastest("majority")


class Repeat(BlockCode):
    """Each `block` bits, `copies` times. The majority decides, and a tie is detected."""

    def __init__(self, copies: int = 3, block: int = 1, engine: str = "cpu") -> None:
        self._on_pio(engine)
        super().__init__(copies * block, block, copies, range(copies * block), 1)
        plan = array("i", (copies, block))
        self._use(_majority.repeat_blocks, plan, _majority.count_votes, plan, self.n - block)

    def _write(self, out: "Buffer", at: int, data: "Readable", data_at: int, count: int) -> None:
        _copies.write(out, data, self.n, self.k, at, data_at, count)

    def _read(self, out: "Buffer", word: "Readable", count: int) -> None:
        _copies.read(out, word, self.n, self.k, count)

    def _check(self, word: "Readable", at: int, count: int) -> None:
        _copies.compare(self._syndromes, word, self.n, self.k, at, count)

    def _repair(self, at: int) -> bool:
        return _copies.vote(self._block, self.n, self.k) == 1
