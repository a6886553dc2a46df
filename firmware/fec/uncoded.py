"""No protection."""

from array import array

from fec import DETECTED, const, kernels
from fec.code import Code, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_transpose = kernels.fastest("shuffle").transpose
_WHOLE_FRAME = const(1 << 28)  # bits of a symbol that no frame fills, so that nothing moves


class Uncoded(Code):
    """The codeword is the message."""

    k = 1

    def __init__(self, engine: str = "cpu") -> None:
        self._on_pio(engine)
        self._arrange(1, _WHOLE_FRAME)
        self._measure(0)

    def encoded_length(self, length: int) -> int:
        return unsigned(length)

    def _arrange(self, depth: int, symbol: int) -> None:
        """Send a frame by the columns of `depth` rows of `symbol`-bit symbols."""
        self._back = array("i", (depth, symbol, 1))
        self._use(_transpose, array("i", (depth, symbol, 0)), _transpose, self._back, 0)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Only a frame with erasures gets here."""
        _transpose(out, word, self._back, length)
        if lost is not None:
            _transpose(lost, erased, self._back, length)
        return DETECTED
