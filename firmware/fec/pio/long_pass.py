"""Division on PIO for blocks longer than a word: each is a stream of its own."""

from fec import kernels
from fec.code import bits
from fec.pio.register import PioRegister

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_crc = kernels.load("crc")


class LongPass:
    """Takes blocks of `length` bits, and ends each output block of `width` with r bits: the
    remainder of x^r times the block. Those bits of the output must be zeros before.
    """

    def __init__(self, register: PioRegister, length: int, r: int, width: int) -> None:
        self._register, self._length, self._r, self._width = register, length, r, width
        self._block = bytearray((length + 7) >> 3)  # zeros in front change no remainder
        self._remainder = bytearray(4)

    def apply(self, dst: "Buffer", dst_at: int, src: "Readable", src_at: int, count: int) -> None:
        length, block, remainder = self._length, self._block, self._remainder
        for _ in range(count):
            bits.copy(block, src, length, -length & 7, src_at)
            bits.clear(remainder, 4)
            self._register.update(remainder, block, 8 * len(block))
            _crc.mirror(remainder, 4)
            src_at += length
            dst_at += self._width
            bits.copy(dst, remainder, self._r, dst_at - self._r, 0)

    def close(self) -> None:
        self._register.close()
