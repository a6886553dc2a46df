"""A CRC register in a state machine, fed by DMA."""

from array import array

from fec import kernels
from fec.code import NoProgram
from fec.pio import programs
from fec.pio.assembler import ISR, NULL, PULL, PUSH, out
from fec.pio.machine import Machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Readable

_crc = kernels.load("crc")
_FDEBUG = (0x50200008, 0x50300008, 0x50400008)  # of each block; the same on RP2040 and RP2350


class PioRegister:
    """Runs data through a reflected register of up to 32 bits, given as four bytes."""

    def __init__(self, taps: int, lsb_first: bool) -> None:
        from machine import mem32

        program = programs.stream_divider(taps, lsb_first)
        if program is None:
            raise NoProgram("this polynomial needs more than PIO's 32 instructions")
        self._machine = Machine(program, words=False)
        self._memory = mem32
        self._lsb_first = lsb_first
        self._word = array("I", (0,))
        self._last = bytearray(4)
        self._data: Readable | None = None  # DMA keeps only an address

    def update(self, register: bytearray, data: "Readable", length: int) -> None:
        """Run the first `length` bits of `data` through `register`."""
        if length >= 8:
            self.start(register, data, length >> 3)
            self.collect(register)
        if length & 7:
            self._finish(register, data[length >> 3], 8 - (length & 7))

    def start(self, register: bytearray, data: "Readable", size: int) -> None:
        """Set off over `size` bytes, and return at once."""
        machine = self._preset(register)
        self._data = data
        machine.sm.active(1)
        if size:
            machine.tx.read = data
            machine.tx.count = size
            machine.tx.active(1)

    def ready(self) -> bool:
        """Whether DMA has delivered everything; five bytes at most are then left to do."""
        return not self._machine.tx.active()

    def collect(self, register: bytearray) -> None:
        """Wait until the state machine stalls for lack of data, and fetch its register."""
        machine = self._machine
        try:
            while machine.tx.active():
                pass
            flags, stalled = _FDEBUG[machine.block], 1 << (24 + machine.index)
            self._memory[flags] = stalled  # clears the flag, which a stalled machine sets again
            while not self._memory[flags] & stalled:
                pass
            machine.sm.exec(PUSH)
            machine.sm.get(self._word)
            machine.busy = False
        finally:
            if machine.busy:  # interrupted: leave no transfer running
                machine.close()
            self._data = None
        _crc.from_word(register, self._word, 0)

    def close(self) -> None:
        self._machine.close()

    def _preset(self, register: bytearray) -> Machine:
        machine = self._machine
        if machine.busy:  # a run that was never collected
            machine.close()
        machine.load()
        machine.busy = True
        machine.rewind()
        self._pull(register)
        machine.sm.exec(out(ISR, 32))
        return machine

    def _pull(self, four: bytearray) -> None:
        _crc.to_word(self._word, four)
        self._machine.sm.put(self._word)
        self._machine.sm.exec(PULL)

    def _finish(self, register: bytearray, byte: int, unused: int) -> None:
        """Feed a partial byte: load it with the unused bits foremost, and shift those away."""
        sm = self._preset(register).sm
        self._last[0] = byte >> unused << unused if self._lsb_first else 0
        self._last[3] = byte >> unused
        self._pull(self._last)
        sm.exec(out(NULL, unused))
        sm.active(1)
        self.collect(register)
