"""The block interleaver."""

from fec import kernels
from fec.code import bits
from fec.uncoded import Uncoded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_copies = kernels.load("copies")


class Interleave(Uncoded):
    """Writes a frame into `depth` rows of `symbol`-bit symbols, and sends it by columns.

    If the symbols do not fill the rows evenly, the first rows are one longer. Bits that do not
    make a whole symbol stay at the end.
    """

    k = 0  # a frame is reordered as a whole

    def __init__(self, depth: int, symbol: int = 1, engine: str = "cpu") -> None:
        if not (1 <= depth <= 65536 and 1 <= symbol <= 2048):
            raise ValueError("depth must be 1 to 65536, and symbol 1 to 2048")
        super().__init__(engine)
        self.depth, self.symbol = depth, symbol

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        self._move(out, data, length, 0)

    def _restore(self, out: "Buffer", word: "Readable", length: int) -> None:
        self._move(out, word, length, 1)

    def _move(self, out: "Buffer", data: "Readable", length: int, back: int) -> None:
        symbol, depth = self.symbol, self.depth
        count = length // symbol
        _copies.transpose(out, data, symbol, depth, count // depth, count % depth, back)
        bits.copy(out, data, length % symbol, count * symbol, count * symbol)
