"""Reed-Solomon codes over GF(256)."""

from builtins import len

from fec import kernels
from fec.block import BlockCode
from fec.code import bits
from fec.field import Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_symbols = kernels.load("symbols")


class ReedSolomon(BlockCode):
    """k bytes and then n - k check bytes. Corrects e errors and f erasures if 2e + f <= n - k.

    The generator polynomial's roots are `generator` to the powers fcr, fcr + 1, and so on, in the
    field of `prim`. A byte is erased if any of its bits is. A syndrome is the word's remainder.
    """

    pads_front = True

    def __init__(
        self,
        n: int = 255,
        k: int = 223,
        fcr: int = 0,
        prim: int = 0x11D,
        generator: int = 2,
        engine: str = "cpu",
    ) -> None:
        if not (0 < k < n <= 255 and prim >> 8 == 1 and 0 < generator < 256 and 0 <= fcr < 255):
            raise ValueError("it needs 0 < k < n <= 255, prim of degree 8, and fcr below 255")
        self._on_pio(engine)
        r = n - k
        super().__init__(8 * n, 8 * k, r + 1, range(8 * k), 8 * r)
        self._fcr = fcr
        field = self._field = Field(prim, generator, r)
        for i in range(r):
            field.powers[i] = (fcr + i) % 255
        taps, exp, log = field.with_roots(r), field.exp, field.log
        # The generator's multiples by each low and each high nibble, in rows of whole words.
        row = (r + 3) & -4
        self._register = bytearray(row + 4)
        self._table = bytearray(32 * row)
        for i in range(32):
            if factor := (i if i < 16 else (i - 16) << 4):
                for j in range(r):
                    tap = taps[j + 1]
                    self._table[i * row + j] = tap and exp[log[tap] + log[factor]]

    def _remainder(self, data: "Readable", at: int) -> bytearray:
        """The check bytes of the message that starts at this bit."""
        register = self._register
        bits.clear(register, len(register))
        _symbols.divide(register, self._table, data, at >> 3, self.k >> 3, len(register) - 4)
        return register

    def _write(self, out: "Buffer", at: int, data: "Readable", data_at: int, count: int) -> None:
        n, k = self.n, self.k
        for _ in range(count):
            bits.copy(out, data, k, at, data_at)
            bits.copy(out, self._remainder(data, data_at), n - k, at + k, 0)
            at += n
            data_at += k

    def _read(self, out: "Buffer", word: "Readable", count: int) -> None:
        for block in range(count):
            bits.copy(out, word, self.k, block * self.k, block * self.n)

    def _check(self, word: "Readable", at: int, count: int) -> None:
        r = self._stride
        for block in range(count):
            expected = self._remainder(word, at)
            _symbols.differ(self._syndromes, expected, word, block * r, (at + self.k) >> 3, r)
            at += self.n

    def _repair(self, at: int, erasures: int = 0) -> bool:
        field, r, fcr = self._field, self._stride, self._fcr
        exp, log, values = field.exp, field.log, field.syndromes
        _symbols.evaluate(values, exp, log, self._syndromes, at, r, fcr)
        found = field.locate(self._size, erasures)
        if found < 0:
            return False
        _symbols.forney(
            self._block, exp, log, field.locator, values, field.powers, found, self._size, fcr
        )
        return True

    def _fill(self) -> bool:
        erasures, size = 0, self._size
        at = bits.skip_zeros(self._erased, 0, size)
        while at < size:
            if erasures == self._stride:
                return False
            self._field.powers[erasures] = size - 1 - at
            erasures += 1
            at = bits.skip_zeros(self._erased, at + 1, size)
        bits.copy(self._block, self._received, self.n, 0, 0)
        return self._is_codeword() or self._repair(0, erasures)
