"""A CRC register in a state machine, fed by DMA."""

from array import array

from fec import kernels
from fec.code import NoProgram, bits
from fec.pio import programs
from fec.pio.assembler import ISR, NULL, PULL, PUSH, REVERSE, mov, out
from fec.pio.machine import Machine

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
        program = programs.stream_divider(taps, lsb_first)
        if program is None:
            raise NoProgram("this polynomial needs more than PIO's 32 instructions")
        super().__init__(program, words=False)
        self._lsb_first = lsb_first
        self._word = array("I", (0,))
        self._last = bytearray(4)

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
            if self.busy:  # interrupted: leave no transfer running
                self.close()
        _crc.from_word(register, word, 0)

    def start(self, register: "array[int]", data: "Readable", size: int) -> None:
        """Set off over `size` bytes, and return at once. With none, the machine stays stopped."""
        if self.busy:  # a run that was never collected
            self.close()
        if self.sm is None:
            self.load()
        self.busy = True
        self._data = data  # DMA keeps only an address
        sm = self.sm
        sm.active(0)
        sm.restart()
        sm.exec(self._to_entry)
        sm.put(register)
        sm.exec(PULL)
        sm.exec(_PRESET)
        if size:
            tx = self.tx
            tx.read = data
            tx.count = size
            tx.active(1)
            sm.active(1)

    def ready(self) -> bool:
        """Whether DMA has delivered everything; five bytes at most are then left to do."""
        return not (self.busy and self.tx.active())

    def collect(self, reverse: bool = False) -> "array[int]":
        """Wait until the state machine stalls for lack of data, and fetch its register."""
        if not self.busy:
            raise ValueError("nothing has been started")
        sm = self.sm
        if not self._data:
            sm.active(1)
        while self.tx.active():
            pass
        flags, stalled = self._flags, self._stalled
        mem32[flags] = stalled  # clears it, and a stalled machine sets it again
        while not mem32[flags] & stalled:
            pass
        if reverse:
            sm.exec(_REVERSE)
        sm.exec(PUSH)
        sm.get(self._word)
        self.busy, self._data = False, b""
        return self._word

    def _connect(self) -> None:
        Machine._connect(self)
        # FDEBUG and its TXSTALL flag, the same on RP2040 and RP2350
        self._flags, self._stalled = 0x50200008 + 0x100000 * self.block, 1 << (24 + self.index)

    def _finish(self, byte: int, unused: int) -> None:
        """Feed a partial byte: load it with the unused bits foremost, and shift those away."""
        self.start(self._word, b"", 0)
        self._last[0] = byte >> unused << unused if self._lsb_first else 0
        self._last[3] = byte >> unused
        _crc.to_word(self._word, self._last)
        self.sm.put(self._word)
        self.sm.exec(PULL)
        self.sm.exec(out(NULL, unused))
        self.collect()
