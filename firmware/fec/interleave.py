"""The block interleaver."""

from fec.uncoded import Uncoded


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
        self._arrange(depth, symbol)
