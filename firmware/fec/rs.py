"""Reed-Solomon codes over GF(8) to GF(256)."""

from fec import borrow, const, kernels
from fec.block import BlockCode
from fec.code import bits, degree
from fec.division import Copy, Divider, FrameDivider, feedback_table
from fec.field import Field

_ODD_BITS = const(7)  # of a length. The kernels take whole bytes
_symbols = kernels.load("symbols")


class ReedSolomon(BlockCode):
    """k symbols and then n - k checks. Corrects e errors and f erasures if 2e + f <= n - k.

    A symbol has as many bits as the degree of `prim`, and is erased if any of them is. The
    generator polynomial's roots are `generator` to the powers fcr, fcr + 1, and so on, in the
    field of `prim`. `dual` sends bytes in the basis of CCSDS. A syndrome is the remainder of x^r
    times the word.
    """

    pads_front = True
    _batch_bytes = 0  # the smallest batches will do, since the kernels take most frames

    def __init__(
        self,
        n: int = 255,
        k: int = 223,
        fcr: int = 0,
        prim: int = 0x11D,
        generator: int = 2,
        engine: str = "cpu",
        *,
        dual: bool = False,
    ) -> None:
        if not 0b1000 <= prim <= 0x1FF:
            raise ValueError("prim needs a degree of 3 to 8")
        m, r = degree(prim), n - k
        order = (1 << m) - 1
        if not (0 < k < n <= order and 0 < generator <= order and 0 <= fcr < order):
            raise ValueError("it needs 0 < k < n, and n, generator, fcr + 1 <= %d" % order)
        self._on_pio(engine)
        super().__init__(m * n, m * k, r + 1, range(m * k), 8 * r)
        self._fcr = fcr
        field = self._field = Field(prim, generator, r)
        if dual:
            borrow("fec._parts.dual_basis").adopt(field, prim, dual)
        for i in range(r):
            field.powers[i] = (fcr + i) % order
        taps, exp, log = field.with_roots(r), field.exp, field.log
        multiples = []  # in a loop, since a comprehension is a function, which stays in RAM
        for bit in range(m):
            multiples.append(bytes(tap and exp[log[tap] + log[1 << bit]] for tap in taps[1:]))
        if m < 8:
            borrow("fec._parts.small_symbols").adopt(self, field, feedback_table(multiples), m, fcr)
            return
        frames = FrameDivider(feedback_table(multiples), 8 * k, 8 * r, _ODD_BITS)
        self._use(*frames.kernels(_symbols.correct, (field, r, fcr)))
        n, k, r = 8 * n, 8 * k, 8 * r
        self._encoders = Copy(k, k, n), Divider(frames.table, k, r, n)
        self._checkers = (Divider(frames.table, n, r, r),)
        self._reader = Copy(k, n, k)

    def _repair(self, at: int, erasures: int = 0) -> bool:
        field, r, fcr = self._field, self._stride, self._fcr
        size = self._size
        exp, log, values, locator, _, powers = field.buffers
        _symbols.evaluate(values, exp, log, self._syndromes, at, r, fcr, field.order - r)
        found = field.locate(size, erasures)
        if found < 0:
            return False
        _symbols.forney(self._block, exp, log, locator, values, powers, found, size - r, r, fcr)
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
