"""No protection."""

from fec import CLEAN, DETECTED
from fec.code import Code, bits, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable


class Uncoded(Code):
    """The codeword is the message."""

    k = 1

    def __init__(self, engine: str = "cpu") -> None:
        self._on_pio(engine)
        self._measure(0)

    def encoded_length(self, length: int) -> int:
        return unsigned(length)

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        bits.copy_start(out, data, length)

    def _restore(self, out: "Buffer", word: "Readable", length: int) -> None:
        """The inverse of `_encode`."""
        bits.copy_start(out, word, length)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        self._restore(out, word, length)
        if erased is None:
            return CLEAN
        if lost is not None:
            self._restore(lost, erased, length)
        return DETECTED
