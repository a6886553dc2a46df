"""Block codes: cutting a message into blocks, the short last one, and erasures."""

from builtins import len, max, min

from fec import CLEAN, CORRECTED
from fec.code import Code, bits, give_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fec.types import Buffer, Map, Readable

MAX_BLOCK = 2048  # bits
_SYNDROME_BYTES = 512  # blocks are checked in batches, so that many syndromes at a time


class BlockCode(Code):
    """k bits in, n out. A family supplies `_repair`, and either linear maps or the three methods
    that apply them. A codeword is the sum of what the `_encoders` make of the message, and a
    syndrome that of what the `_checkers` make of the word; the `_reader` takes the message out.

    `places` says where each message bit stands in a codeword. With it, a short last block is
    padded with zeros that are not sent: in front if `pads_front`, else behind. Without it the
    padding is sent. A range says that the block starts with the message, once or several times.
    """

    pads_front = False
    _encoders: "Sequence[Map]" = ()
    _checkers: "Sequence[Map]" = ()
    _reader: "Map"

    def __init__(
        self, n: int, k: int, distance: int, places: "Sequence[int] | None", syndrome_bits: int
    ) -> None:
        if not 0 < k <= n <= MAX_BLOCK:
            raise ValueError("a block needs 0 < k <= n <= %d bits" % MAX_BLOCK)
        self.n, self.k, self.distance = n, k, distance
        self._places, self._copies = places, len(places or ()) // k
        self._stride = (syndrome_bits + 7) >> 3 or 1  # the bytes of one syndrome
        self._syndromes = bytearray(max(8, _SYNDROME_BYTES // self._stride & -8) * self._stride)
        size = self._size = (n + 7) >> 3
        self._message = bytearray((k + 7) >> 3)
        self._received = bytearray(size)  # one block as it came
        self._block = bytearray(size)  # the same under repair
        self._erased = bytearray(size)  # its unreliable bits
        self._sent = bytearray(size)  # the bits of a short block that are not padding
        self._sent_for = 0  # the message bits of the short block that `_sent` is made for
        self._zeros = bytes(size)

    def encoded_length(self, length: int) -> int:
        missing = -length % self.k
        return (length + missing) // self.k * self.n - missing * self._copies

    def close(self) -> None:
        for step in list(self._encoders) + list(self._checkers):
            step.close()

    def _write(self, out: "Buffer", at: int, data: "Readable", data_at: int, count: int) -> None:
        """Write the codewords of `count` blocks to the zeroed `out`, from bit `at` on."""
        for step in self._encoders:
            step.apply(out, at, data, data_at, count)

    def _read(self, out: "Buffer", word: "Readable", count: int) -> None:
        """Write the message bits of `count` blocks, as they stand, to the zeroed `out`."""
        self._reader.apply(out, 0, word, 0, count)

    def _check(self, word: "Readable", at: int, count: int) -> None:
        """Write `count` syndromes to the zeroed `_syndromes`. That of a codeword is zero."""
        for step in self._checkers:
            step.apply(self._syndromes, 0, word, at, count)

    def _repair(self, at: int) -> bool:
        """Mend `_block`, whose syndrome is not zero and starts at byte `at`; False to give up."""
        raise NotImplementedError

    def _fill(self) -> bool:
        """Mend `_block` where `_erased` marks f bits, if it has e errors and 2e + f < distance.

        Of the erased bits, at most half are wrong when all are 0, or else when all are 1.
        """
        size = self._size
        spare = self.distance - 1 - bits.distance(self._erased, self._zeros, self._zeros, size)
        if spare < 0:
            return False
        for byte in (0, 255):
            bits.copy(self._block, self._received, self.n, 0, 0)
            bits.fill_where(self._block, self._erased, size, byte)
            found = self._is_codeword() or self._repair(0)
            if (
                found
                and 2 * bits.distance(self._block, self._received, self._erased, size) <= spare
            ):
                return True
        return False

    def _is_codeword(self) -> bool:
        bits.clear(self._syndromes, self._stride)
        self._check(self._block, 0, 1)
        return bits.skip_zeros(self._syndromes, 0, self._stride) == self._stride

    def _shorten(self, tail: int) -> int:
        """Set `_sent` for a block of `tail` message bits, and say where in the message they go."""
        k, places = self.k, self._places
        first = 0 if self.pads_front else tail  # of the padding
        if self._sent_for != tail:
            self._sent_for = tail
            bits.mark(self._sent, 0, self.n)
            for copy in range(self._copies):
                if isinstance(places, range):
                    bits.copy(self._sent, self._zeros, k - tail, copy * k + first, 0)
                elif places:
                    for i in range(first, first + k - tail):
                        flip(self._sent, places[i])
        return k - tail if self.pads_front else 0

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        count, tail = length // self.k, length % self.k
        self._write(out, 0, data, 0, count)
        if tail:
            bits.clear(self._message, len(self._message))
            bits.copy(self._message, data, tail, self._shorten(tail), count * self.k)
            bits.clear(self._block, self._size)
            self._write(self._block, 0, self._message, 0, 1)
            bits.squeeze(out, self._block, self._sent, self.n, count * self.n)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        count = length // self.k
        self._read(out, word, count)
        status = self._mend_errors(out, word, count, erased, lost)
        if erased is not None:
            status = max(status, self._mend_erasures(out, word, count, erased, lost))
        if length % self.k:
            status = max(status, self._decode_short(out, word, length, erased, lost))
        return status

    def _mend_errors(
        self,
        out: "Buffer",
        word: "Readable",
        count: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Visit the blocks that have a syndrome and no erasure."""
        status, n, stride = CLEAN, self.n, self._stride
        first = 0
        while first < count:
            batch = min(count - first, len(self._syndromes) // stride)
            bits.clear(self._syndromes, batch * stride)
            self._check(word, first * n, batch)
            i = -1
            while True:
                i = bits.skip_zeros(self._syndromes, stride * (i + 1), stride * batch) // stride
                if i == batch:
                    break
                at = (first + i) * n
                if erased is None or bits.find(erased, at, at + n) == at + n:
                    bits.copy(self._block, word, n, 0, at)
                    status = max(
                        status, self._deliver(self._repair(i * stride), out, first + i, lost)
                    )
            first += batch
        return status

    def _mend_erasures(
        self, out: "Buffer", word: "Readable", count: int, erased: "Readable", lost: "Buffer | None"
    ) -> int:
        status, n = CLEAN, self.n
        block = bits.find(erased, 0, count * n) // n
        while block < count:
            bits.copy(self._received, word, n, 0, block * n)
            bits.copy(self._erased, erased, n, 0, block * n)
            status = max(status, self._deliver(self._fill(), out, block, lost))
            block = bits.find(erased, (block + 1) * n, count * n) // n
        return status

    def _deliver(self, mended: bool, out: "Buffer", block: int, lost: "Buffer | None") -> int:
        if not mended:
            return give_up(lost, block * self.k, self.k)
        bits.copy(out, self._message_of(self._block), self.k, block * self.k, 0)
        return CORRECTED

    def _message_of(self, block: bytearray) -> bytearray:
        bits.clear(self._message, len(self._message))
        self._read(self._message, block, 1)
        return self._message

    def _decode_short(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        n, k, tail = self.n, self.k, length % self.k
        lead, at = self._shorten(tail), length // k * n
        bits.clear(self._received, self._size)
        bits.spread(self._received, word, self._sent, n, at)
        bits.clear(self._erased, self._size)
        if erased is not None:
            bits.spread(self._erased, erased, self._sent, n, at)
        bits.copy(self._block, self._received, n, 0, 0)

        status = CORRECTED
        if bits.find(self._erased, 0, n) < n:
            good = self._fill()
        elif self._is_codeword():
            good, status = True, CLEAN
        else:
            good = self._repair(0)
        message = self._message_of(self._block)
        padding = 0 if lead else tail
        if not good or bits.find(message, padding, padding + k - tail) < padding + k - tail:
            message = self._message_of(self._received)
            status = give_up(lost, length - tail, tail)
        bits.copy(out, message, tail, length - tail, lead)
        return status


def flip(buf: bytearray, at: int) -> None:
    buf[at >> 3] ^= 128 >> (at & 7)
