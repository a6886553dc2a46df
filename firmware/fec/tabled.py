"""Systematic linear codes, whose every frame takes one call of a kernel, corrections included."""

from array import array
from builtins import min

from fec import CORRECTED, DECLINED, DETECTED, borrow, const, kernels
from fec.code import Code, core, give_up, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_RUN_BITS = const(512)  # of codewords that are copied and decoded together to find the bad ones
_FEW_BITS = const(2048)  # of a message that is quicker to run many times than to take apart
_AFTER_LOSS = const(9)  # see the kernel
_run_plan = kernels.fastest("tabled").run_plan
_copy, _find = core.copy, core.find


class TabledCode(Code):
    """k bits in, n out, with the message bits in order among the check bits.

    A short last block is padded with zeros that are not sent: in front if `pads_front`, else
    behind. A family either calls `_tabulate`, or sets `_other` to a code that does all the work.
    """

    pads_front = False
    _other: Code | None = None

    def __init__(self, n: int, k: int, distance: int) -> None:
        if not 0 < k <= n <= 2048:
            raise ValueError("a block needs 0 < k <= n <= 2048 bits")
        self.n, self.k, self.distance = n, k, distance
        self._measure(0)

    def encoded_length(self, length: int) -> int:
        return unsigned(length) + (length + self.k - 1) // self.k * (self.n - self.k)

    def close(self) -> None:
        if self._other:
            self._other.close()

    def _tabulate(
        self,
        columns: list[int],
        checks: list[int],
        odd: int = 0,
        leaders: "array[int] | None" = None,
    ) -> None:
        """See `fec._parts.plans`. Without `leaders`, it corrects one error if the code can."""
        plans, n, k = borrow("fec._parts.plans"), self.n, self.k
        positions = self._positions = array("H", (at for at in range(n) if at not in checks))
        ranks = [0] * n
        for i, position in enumerate(positions):
            ranks[position] = k - i if self.pads_front else i + 1
        if leaders is None and self.distance > 2:
            leaders = plans.single_errors(columns, n - k)
        self._decoding = plans.for_decoding(columns, ranks, odd, leaders)
        self._encoding = plans.for_encoding(columns, checks, ranks, odd)
        self._use(_run_plan, self._encoding, _run_plan, self._decoding, n - k)
        blocks = self._run = _RUN_BITS // n or 1
        self._word, self._message = (
            bytearray((blocks * n + 7) >> 3),
            bytearray((blocks * k + 7) >> 3),
        )
        self._erased, self._trial = bytearray((n + 7) >> 3), bytearray((n + 7) >> 3)

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        assert self._other
        self._other.encode_into(out, data, length)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Decode runs of blocks, which halve until a bad block is alone and then double again.

        It is one loop, since each call of a method with so many locals costs more than a run.
        """
        if self._other:
            return self._other.decode_into(out, word, length, erased, lost)
        n, k, blocks = self.n, self.k, self._run
        status = at = 0
        while at < length:
            start, count = at // k * n, min(blocks * k, length - at)
            size = count + (count + k - 1) // k * (n - k)
            reliable = size if erased is None else _find(erased, start, start + size) - start
            if reliable < size and count > k:  # stop before the erased block, or take it alone
                blocks = reliable // n or 1
                continue
            _copy(self._word, word, size, 0, start)
            if reliable == size:
                ending = _run_plan(self._message, self._word, self._decoding, count)
            else:
                _copy(self._erased, erased, size, 0, start)
                ending = self._fill(count, size)
            if ending < DETECTED:
                blocks = min(2 * blocks, self._run)
            elif count > k:
                blocks = (count + k - 1) // k // 2
                continue
            else:
                if ending == DECLINED:
                    self._read(count)
                ending = give_up(lost, at, count)
            _copy(out, self._message, count, at, 0)
            status, at = ending if ending > status else status, at + count
        return status

    def _tell_lost(self, out: "Buffer", word: "Readable", length: int, lost: "Buffer") -> int:
        """The kernel tells the last bad block, so a short frame is run again up to each in turn."""
        if (
            self._other
            or length > _FEW_BITS
            or _run_plan(out, word, self._decoding, length) != DETECTED
        ):
            return Code._tell_lost(self, out, word, length, lost)
        plan, end = self._decoding, length
        while end == length or _run_plan(out, word, plan, end) == DETECTED:
            stop = end - plan[_AFTER_LOSS]
            end = (stop - 1) // self.k * self.k
            give_up(lost, end, stop - end)
        _run_plan(out, word, plan, length)
        return DETECTED

    def _fill(self, length: int, size: int) -> int:
        """Decode a block with f erasures and e errors, if 2e + f is less than the distance.

        Of the erased bits, at most half are wrong when all are 0, or else when all are 1.
        """
        word, erased, trial = self._word, self._erased, self._trial
        last = (size - 1) >> 3
        word[last] &= 0xFF << (-size & 7)
        erased[last] &= 0xFF << (-size & 7)
        erasures = 0
        for i in range(last + 1):
            erasures += _weight(erased[i])
        if erasures >= self.distance:
            return DECLINED
        for filling in (0, 255):
            for i in range(last + 1):
                trial[i] = word[i] & ~erased[i] | filling & erased[i]
            if _run_plan(self._message, trial, self._decoding, length) < DETECTED:
                _run_plan(trial, self._message, self._encoding, length)
                errors = 0
                for i in range(last + 1):
                    errors += _weight((trial[i] ^ word[i]) & ~erased[i])
                if 2 * errors + erasures < self.distance:
                    return CORRECTED
        return DECLINED

    def _read(self, length: int) -> None:
        """Take the message of a block as it stands."""
        missing = self.k - length if self.pads_front else 0
        for i in range(length):
            _copy(self._message, self._word, 1, i, self._positions[missing + i] - missing)


def _weight(byte: int) -> int:
    count = 0
    while byte:
        byte, count = byte & (byte - 1), count + 1
    return count
