"""Reed-Solomon codes over GF(256)."""

from fec import CLEAN, CORRECTED, kernels
from fec.block import BlockCode
from fec.code import bits, give_up
from fec.division import Copy, Divider, feedback_table
from fec.field import Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_symbols = kernels.load("symbols")
_copy, _skip_zeros, _divide = bits.copy, bits.skip_zeros, kernels.load("blocks").divide


class ReedSolomon(BlockCode):
    """k bytes and then n - k check bytes. Corrects e errors and f erasures if 2e + f <= n - k.

    The generator polynomial's roots are `generator` to the powers fcr, fcr + 1, and so on, in the
    field of `prim`. A byte is erased if any of its bits is. A syndrome is the remainder of x^r
    times the word.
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
        multiples = [
            bytes(tap and exp[log[tap] + log[1 << bit]] for tap in taps[1:]) for bit in range(8)
        ]
        table = self._table = feedback_table(multiples)
        self._words = (r + 3) >> 2  # of the register that divides
        n, k, r = 8 * n, 8 * k, 8 * r
        self._encoders = Copy(k, k, n), Divider(table, k, r, n)
        self._checkers = (Divider(table, n, r, r),)
        self._reader = Copy(k, n, k)

    # Zeros in front change no remainder, so a short block of whole bytes needs no padding.

    def _encode_short(self, out: "Buffer", data: "Readable") -> None:
        tail, count, block = self._tail, self._count, self._block
        if tail & 7:
            BlockCode._encode_short(self, out, data)
            return
        at = count * self.n
        _copy(block, data, tail, 0, count * self.k)
        _divide(self._syndromes, self._table, block, tail >> 3 << 8 | self._words)
        _copy(out, block, tail, at, 0)
        _copy(out, self._syndromes, 8 * self._stride, at + tail, 0)

    def _decode_short(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        tail, r, block = self._tail, self._stride, self._block
        if tail & 7 or erased is not None:
            return BlockCode._decode_short(self, out, word, length, erased, lost)
        size, status = (tail >> 3) + r, CLEAN
        _copy(block, word, 8 * size, 0, self._count * self.n)
        _divide(self._syndromes, self._table, block, size << 8 | self._words)
        if _skip_zeros(self._syndromes, 0, r) < r:
            status = CORRECTED if self._repair(0, 0, size) else give_up(lost, length - tail, tail)
        _copy(out, block, tail, length - tail, 0)
        return status

    def _repair(self, at: int, erasures: int = 0, size: int = 0) -> bool:
        field, r, fcr = self._field, self._stride, self._fcr
        size = size or self._size
        exp, log, values = field.exp, field.log, field.syndromes
        _symbols.evaluate(values, exp, log, self._syndromes, at, r, fcr)
        found = field.locate(size, erasures)
        if found < 0:
            return False
        _symbols.forney(
            self._block, exp, log, field.locator, values, field.powers, found, size, fcr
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
