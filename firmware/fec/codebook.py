"""Any block code, as the list of its words."""

from fec import kernels
from fec.block import BlockCode, binary_rows
from fec.code import bits, degree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_search = kernels.load("search")
_TIE = 1024  # in a result of `nearest`, whose distance stands above it and its number below


class Codebook(BlockCode):
    """2^k words of digits with slashes between them, up to 1024: `Codebook("000/111")`.

    Message i is sent as word i. It decodes to the nearest word, and a tie is detected.
    """

    def __init__(self, words: str, engine: str = "cpu") -> None:
        texts = binary_rows(words)
        n, count = len(texts[0]), len(texts)
        if count & (count - 1) or not 2 <= count <= 1024 or any(len(text) != n for text in texts):
            raise ValueError("a codebook is 2, 4, 8, ... up to 1024 words of one length")
        self._on_pio(engine)
        size = (n + 7) >> 3
        book = b"".join((int(text, 2) << (-n & 7)).to_bytes(size, "big") for text in texts)
        others = (
            _search.nearest(book, book[i * size : (i + 1) * size], size, i) for i in range(1, count)
        )
        distance = min(others) >> 11
        if not distance:
            raise ValueError("two words of the codebook are the same")
        super().__init__(n, degree(count), distance, None, 1)
        self._book, self._entries = book, count
        self._word, self._number = bytearray(size), bytearray(2)

    def _nearest(self, word: "Readable", at: int) -> int:
        bits.copy(self._word, word, self.n, 0, at)
        return _search.nearest(self._book, self._word, self._size, self._entries)

    def _write(self, out: "Buffer", at: int, data: "Readable", data_at: int, count: int) -> None:
        n, k, number = self.n, self.k, self._number
        for block in range(count):
            bits.copy(number, data, k, 16 - k, data_at + block * k)
            start = 8 * self._size * (number[0] << 8 | number[1])
            bits.copy(out, self._book, n, at + block * n, start)

    def _read(self, out: "Buffer", word: "Readable", count: int) -> None:
        n, k, number = self.n, self.k, self._number
        for block in range(count):
            found = self._nearest(word, block * n)
            number[0], number[1] = found >> 8 & 3, found & 255
            bits.copy(out, number, k, block * k, 16 - k)

    def _check(self, word: "Readable", at: int, count: int) -> None:
        for block in range(count):
            self._syndromes[block] = self._nearest(word, at + block * self.n) >= 2 * _TIE

    def _repair(self, at: int) -> bool:
        found = self._nearest(self._block, 0)
        bits.copy(self._block, self._book, self.n, 0, 8 * self._size * (found & (_TIE - 1)))
        return not found & _TIE
