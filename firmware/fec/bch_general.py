"""The BCH codes that `fec.bch` hands on: over a wide field, extended, or masked for flash."""

from builtins import len

from fec import kernels
from fec._parts import blank
from fec._parts.bch_design import binary_product, design
from fec._parts.columns import PRIMITIVE
from fec._parts.wide_field import WideField
from fec.block import BlockCode, flip
from fec.code import NoProgram, bits, degree, flag
from fec.division import Copy, binary_table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

# The field of each degree where none is named. From 9 on, they are those of Linux's BCH library.
FIELDS = {9: 0x211, 10: 0x409, 11: 0x805, 12: 0x1053, 13: 0x201B}
FIELDS.update(PRIMITIVE)
MAX_LENGTH = 8191  # bits, without a parity bit
MAX_CHECK_BITS = 832  # 13 for each of 64 errors in a flash sector

_tally = kernels.load("tally")
_add, _parity, _copy, _clear = _tally.add, _tally.parity, bits.copy, bits.clear
_divide = kernels.load("blocks").divide


class GeneralBch(BlockCode):
    """What `Bch` gives for these codes. It runs on the CPU.

    A syndrome is the check bits that came, plus those that the message that came should have. It
    starts with the remainder of the errors, and in an extended code its parity is theirs.
    """

    pads_front = True
    _longest = MAX_LENGTH + 1
    _batch_bytes = 0  # the smallest batches will do, since each block is divided by itself

    def __init__(
        self,
        n: int = 15,
        k: int = 7,
        engine: str = "cpu",
        *,
        prim: int | None = None,
        extend: bool = False,
        nand: bool = False,
    ) -> None:
        extend, nand = flag("extend", extend), flag("nand", nand)
        self._on_pio(engine, _no_program)
        prim, self.t, classes = design(n, k, _fields(n, k, prim))
        self._r, self._extend, self._nand = n - k, extend, nand
        checks = n - k + extend
        super().__init__(k + checks, k, 2 * self.t + 1 + extend, range(k), checks)
        self._field = WideField(prim, self.t)
        generator = 1
        for conjugates in classes:
            generator = binary_product(generator, self._field.with_roots(conjugates))
        self._table, self._reader = binary_table(generator), Copy(k, self.n, k)
        row = len(self._table) >> 5
        self._shape = len(self._message) << 8 | row >> 2  # as `blocks.divide` wants it
        self._aligned = bytearray(len(self._message))  # zeros in front change no remainder
        self._checks = bytearray(row + 1)  # the divider's register, and room for a parity bit
        self._whole_mask, self._short_mask = bytearray(self._stride), bytearray(self._stride)
        self._mask = self._whole_mask  # that of the block in hand
        if nand:
            self._make_mask(self._whole_mask, k)

    def is_blank(self, word: "Readable", length: int | None = None) -> bool:
        """See `Bch.is_blank`."""
        return blank.is_blank(self, word, length)

    def _measure(self, length: int) -> None:
        if self._nand and length % self.k:
            self._length = None
            self._make_mask(self._short_mask, length % self.k)
        BlockCode._measure(self, length)

    def _make_mask(self, mask: bytearray, ones: int) -> None:
        """What turns the check bits of a message of so many ones into ones."""
        _clear(self._message, len(self._message))
        bits.mark(self._message, self.k - ones, ones)
        self._divide(self._message, 0)
        bits.mark(mask, 0, self.n - self.k)
        _add(mask, self._checks, 0, self._stride)

    def _shorten(self, tail: int) -> int:
        self._mask = self._short_mask
        return BlockCode._shorten(self, tail)

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        self._mask = self._whole_mask
        BlockCode._encode(self, out, data, length)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        self._mask = self._whole_mask
        return BlockCode._decode(self, out, word, length, erased, lost)

    def _divide(self, data: "Readable", at: int) -> None:
        """Set `_checks`, without a mask, for the message from bit `at` on."""
        if at or self.k & 7:
            _copy(self._aligned, data, self.k, -self.k & 7, at)
            data = self._aligned
        checks = self._checks
        checks[-1] = 0
        _divide(checks, self._table, data, self._shape)
        if self._extend and _parity(data, 0, self._shape >> 8) != _parity(checks, 0, self._stride):
            flip(checks, self._r)

    def _write(self, out: "Buffer", at: int, data: "Readable", data_at: int, count: int) -> None:
        n, k = self.n, self.k
        while count:
            self._divide(data, data_at)
            _add(self._checks, self._mask, 0, self._stride)
            _copy(out, data, k, at, data_at)
            _copy(out, self._checks, n - k, at + k, 0)
            at, data_at, count = at + n, data_at + k, count - 1

    def _check(self, word: "Readable", at: int, count: int) -> None:
        to, stride = 0, self._stride
        while count:
            self._divide(word, at)
            _copy(self._syndromes, word, self.n - self.k, 8 * to, at + self.k)
            _add(self._syndromes, self._checks, to, stride)
            _add(self._syndromes, self._mask, to, stride)
            at, to, count = at + self.n, to + stride, count - 1

    def _repair(self, at: int) -> bool:
        n = self.k + self._r
        found = self._field.locate(self._syndromes, at, self._r, n)
        if found < 0:
            return False
        if self._extend and _parity(self._syndromes, at, at + self._stride) != found & 1:
            if found == self.t:
                return False
            flip(self._block, n)
        for i in range(found):
            flip(self._block, n - 1 - self._field.wrong[i])
        return True


def _no_program() -> None:
    raise NoProgram("PIO runs BCH codes over fields up to GF(256), without extend or nand")


def _fields(n: int, k: int, prim: int | None) -> list[int]:
    """Those that the code may be shortened from, the least first."""
    if n > MAX_LENGTH or n - k > MAX_CHECK_BITS:
        raise ValueError("n is at most %d, and n - k at most %d" % (MAX_LENGTH, MAX_CHECK_BITS))
    if prim is not None and (prim < 0 or degree(prim) not in FIELDS):
        raise ValueError("prim must have a degree from 2 to 13")
    return [FIELDS[m] for m in range(2, 9 if n < 256 else 14)] if prim is None else [prim]
