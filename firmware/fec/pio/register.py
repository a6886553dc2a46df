"""A CRC register in a state machine, fed by DMA."""

from array import array

from fec import kernels
from fec.code import NoProgram, bits
from fec.pio import programs
from fec.pio.assembler import ISR, NULL, PULL, PUSH, REVERSE, mov, out
from fec.pio.machine import ATTEMPTS, MAX_POLLS, MAX_WORDS, STUCK, Machine
from fec.pio.ownership import FDEBUG, TXSTALL, address

# isort: split
from machine import mem32  # after `Machine`, which says so if this chip has no PIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Readable

_crc = kernels.load("crc")
_PRESET, _REVERSE = out(ISR, 32), mov(ISR, ISR, REVERSE)


class PioRegister(Machine):
    """Runs data through a reflected register of up to 32 bits."""

    def __init__(self, taps: int, lsb_first: bool) -> None:
        program = programs.stream_divider(taps, lsb_first, MAX_WORDS)
        if program is None:
            raise NoProgram("this polynomial needs more than PIO's %d instructions" % MAX_WORDS)
        super().__init__(program, words=False)
        self._lsb_first = lsb_first
        self._word = array("I", (0,))
        self._tail, self._tail_word = bytearray(4), array("I", (0,))
        # The run in hand, kept so that it can be made again. DMA has only an address of the data.
        self._data: Readable | None = None
        self._preset, self._size, self._unused = self._word, 0, 0

    def update(self, register: bytearray, data: "Readable", length: int) -> None:
        """Run the first `length` bits of `data` through a register of four bytes."""
        word = self._word
        _crc.to_word(word, register)
        try:
            if length >= 8:
                self.start(word, data, length >> 3)
                self.collect()
            if length & 7:
                self._finish(bits.byte_at(data, length >> 3), 8 - (length & 7))
        finally:
            if self._data is not None:  # interrupted: leave no transfer running
                self.close()
        _crc.from_word(register, word, 0)

    def start(self, register: "array[int]", data: "Readable", size: int, unused: int = 0) -> None:
        """Set off over `size` bytes, and return at once. For `unused`, see `_finish`."""
        if self.busy:  # a run that was never collected
            self.release()
        self._data = None
        self.load()
        self.busy = True
        self._preset, self._data = register, data
        self._size, self._unused = size, unused
        sm = self.sm
        sm.put(register)
        sm.exec(PULL)
        sm.exec(_PRESET)
        if unused:
            sm.put(self._tail_word)
            sm.exec(PULL)
            sm.exec(out(NULL, unused))
        if size:
            tx = self.tx
            tx.read = data
            tx.count = size
            tx.active(1)
        sm.active(1)

    def ready(self) -> bool:
        """Whether DMA has ended. Five bytes at most are left, unless the run was disturbed."""
        return not (self.busy and self.moving(self.tx))

    def collect(self, reverse: bool = False) -> "array[int]":
        """Wait for the register. A run that was disturbed is made again."""
        data = self._data
        if data is None:
            raise ValueError("nothing has been started")
        attempts = 1
        while not (self.busy and self._fetch(reverse)):
            self.close()
            if attempts == ATTEMPTS:
                raise OSError(STUCK)
            attempts += 1
            self.start(self._preset, data, self._size, self._unused)
        self.busy, self._data = False, None
        return self._word

    def close(self) -> None:
        self._data = None
        self.release()

    def _fetch(self, reverse: bool) -> bool:
        """Wait until the machine stalls for lack of data, and put its register into `_word`."""
        while self.moving(self.tx):
            pass
        sm = self.sm
        if sm is None:
            return False
        flags, stalled, polls = self._flags, self._stalled, 0
        mem32[flags] = stalled  # clears it, and a stalled machine sets it again
        while not mem32[flags] & stalled:
            polls += 1
            if polls == MAX_POLLS:
                return False
        if reverse:
            sm.exec(_REVERSE)
        sm.exec(PUSH)
        if not self.rewind() or sm.rx_fifo() != 1:
            return False
        sm.get(self._word)
        sm.active(1)  # other libraries take a stopped machine for a free one
        return True

    def _connect(self) -> None:
        Machine._connect(self)
        self._flags, self._stalled = address(FDEBUG, self.block), 1 << (TXSTALL + self.index)

    def _finish(self, byte: int, unused: int) -> None:
        """Feed a partial byte: load it with the unused bits foremost, and shift those away."""
        self._tail[0] = byte >> unused << unused if self._lsb_first else 0
        self._tail[3] = byte >> unused
        _crc.to_word(self._tail_word, self._tail)
        self.start(self._word, b"", 0, unused)
        self.collect()
