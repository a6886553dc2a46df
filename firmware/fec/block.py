"""Block codes: cutting a message into blocks, the short last one, and erasures."""

from builtins import len, max

from fec import CLEAN, CORRECTED
from fec.code import Code, bits, give_up, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fec.types import Buffer, Map, Readable

MAX_BLOCK = 2048  # bits
_clear, _copy, _skip_zeros, flip = bits.clear, bits.copy, bits.skip_zeros, bits.flip


class BlockCode(Code):
    """k bits in, n out. A family supplies `_repair`, and either linear maps or the three methods
    that apply them. A codeword is the sum of what the `_encoders` make of the message, and a
    syndrome that of what the `_checkers` make of the word; the `_reader` takes the message out.

    `places` has the position of each message bit in a codeword. With it, a short last block is
    padded with zeros that are not sent: in front if `pads_front`, else behind. Without it the
    padding is sent. A range says that the block starts with the message, once or several times.
    """

    pads_front = False
    _longest = MAX_BLOCK
    _batch_bytes = 1024  # blocks are checked in batches, so that many syndromes at a time
    _encoders: "Sequence[Map]" = ()
    _checkers: "Sequence[Map]" = ()
    _reader: "Map"

    def __init__(
        self, n: int, k: int, distance: int, places: "Sequence[int] | None", syndrome_bits: int
    ) -> None:
        if not 0 < k <= n <= self._longest:
            raise ValueError("a block needs 0 < k <= n <= %d bits" % self._longest)
        self.n, self.k, self.distance = n, k, distance
        self._positions, self._copies = places, len(places or ()) // k
        self._leads = isinstance(places, range)  # whether a block starts with its message
        self._stride = (syndrome_bits + 7) >> 3 or 1  # the bytes of one syndrome
        self._batch = max(8, self._batch_bytes // self._stride & -8)
        self._syndromes = bytearray(self._batch * self._stride)
        size = self._size = (n + 7) >> 3
        self._message = bytearray((k + 7) >> 3)
        self._received = bytearray(size)  # one block as it came
        self._block = bytearray(size)  # the same under repair
        self._erased = bytearray(size)  # its unreliable bits
        self._sent = bytearray(size)  # the bits of a short block that are not padding
        self._sent_for = 0  # the message bits of the short block that `_sent` is made for
        self._zeros = bytes(size)
        self._measure(0)

    def encoded_length(self, length: int) -> int:
        missing = -unsigned(length) % self.k
        return (length + missing) // self.k * self.n - missing * self._copies

    def close(self) -> None:
        for step in list(self._encoders) + list(self._checkers):
            step.close()

    def _measure(self, length: int) -> None:
        self._length = None
        self._count, self._tail = length // self.k, length % self.k
        Code._measure(self, length)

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
        """Correct `_block`, whose syndrome is nonzero and starts at byte `at`; False to give up."""
        raise NotImplementedError

    def _fill(self) -> bool:
        """Correct `_block` where `_erased` marks f bits, if it has e errors and 2e + f < distance.

        Of the erased bits, at most half are wrong when all are 0, or else when all are 1.
        """
        size = self._size
        spare = self.distance - 1 - bits.distance(self._erased, self._zeros, self._zeros, size)
        if spare < 0:
            return False
        for byte in (0, 255):
            _copy(self._block, self._received, self.n, 0, 0)
            bits.fill_where(self._block, self._erased, size, byte)
            found = self._is_codeword() or self._repair(0)
            if (
                found
                and 2 * bits.distance(self._block, self._received, self._erased, size) <= spare
            ):
                return True
        return False

    def _is_codeword(self) -> bool:
        _clear(self._syndromes, self._stride)
        self._check(self._block, 0, 1)
        return _skip_zeros(self._syndromes, 0, self._stride) == self._stride

    def _shorten(self, tail: int) -> int:
        """Set `_sent` for a block of `tail` message bits, and say where in the message they go."""
        k, positions = self.k, self._positions
        first = 0 if self.pads_front else tail  # of the padding
        if self._sent_for != tail:
            self._sent_for = tail
            bits.mark(self._sent, 0, self.n)
            for copy in range(self._copies):
                if self._leads:
                    _copy(self._sent, self._zeros, k - tail, copy * k + first, 0)
                elif positions:
                    for i in range(first, first + k - tail):
                        flip(self._sent, positions[i])
        return k - tail if self.pads_front else 0

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        if self._count:
            self._write(out, 0, data, 0, self._count)
        if self._tail:
            self._encode_short(out, data)

    def _encode_short(self, out: "Buffer", data: "Readable") -> None:
        count, tail = self._count, self._tail
        _clear(self._message, len(self._message))
        _copy(self._message, data, tail, self._shorten(tail), count * self.k)
        _clear(self._block, self._size)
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
        count, status = self._count, CLEAN
        if count:
            self._read(out, word, count)
            status = self._correct_errors(out, word, count, erased, lost)
            if erased is not None:
                status = max(status, self._correct_erasures(out, word, count, erased, lost))
        if self._tail:
            status = max(status, self._decode_short(out, word, length, erased, lost))
        return status

    def _correct_errors(
        self,
        out: "Buffer",
        word: "Readable",
        count: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Visit the blocks that have a syndrome and no erasure."""
        n, stride, syndromes = self.n, self._stride, self._syndromes
        status, first = CLEAN, 0
        while first < count:
            batch = count - first if count - first < self._batch else self._batch
            end = batch * stride
            _clear(syndromes, end)
            self._check(word, first * n, batch)
            at = _skip_zeros(syndromes, 0, end)
            while at < end:
                i = at // stride
                start = (first + i) * n
                if erased is None or bits.find(erased, start, start + n) == start + n:
                    _copy(self._block, word, n, 0, start)
                    ending = self._deliver(self._repair(i * stride), out, first + i, lost)
                    status = ending if ending > status else status
                at = _skip_zeros(syndromes, (i + 1) * stride, end)
            first += batch
        return status

    def _correct_erasures(
        self, out: "Buffer", word: "Readable", count: int, erased: "Readable", lost: "Buffer | None"
    ) -> int:
        status, n = CLEAN, self.n
        block = bits.find(erased, 0, count * n) // n
        while block < count:
            _copy(self._received, word, n, 0, block * n)
            _copy(self._erased, erased, n, 0, block * n)
            status = max(status, self._deliver(self._fill(), out, block, lost))
            block = bits.find(erased, (block + 1) * n, count * n) // n
        return status

    def _deliver(self, corrected: bool, out: "Buffer", block: int, lost: "Buffer | None") -> int:
        if not corrected:
            return give_up(lost, block * self.k, self.k)
        k = self.k
        _copy(out, self._block if self._leads else self._message_of(self._block), k, block * k, 0)
        return CORRECTED

    def _message_of(self, block: bytearray) -> bytearray:
        _clear(self._message, len(self._message))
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
        n, k, tail = self.n, self.k, self._tail
        lead, at = self._shorten(tail), self._count * n
        _clear(self._received, self._size)
        bits.spread(self._received, word, self._sent, n, at)
        _clear(self._erased, self._size)
        if erased is not None:
            bits.spread(self._erased, erased, self._sent, n, at)
        _copy(self._block, self._received, n, 0, 0)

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
        _copy(out, message, tail, length - tail, lead)
        return status


def binary_rows(text: str) -> list[str]:
    """Rows of digits with slashes between them. `int` would also take signs, spaces and `_`."""
    if not isinstance(text, str):
        raise TypeError('rows are given as one str, such as "110/011"')
    if text.strip("01/"):
        raise ValueError("rows have only 0 and 1, with a / between them")
    return text.split("/")
