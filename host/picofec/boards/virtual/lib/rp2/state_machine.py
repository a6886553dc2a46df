"""The eight state machines."""

from array import array

from micropython import const

from rp2 import pio
from rp2.core import MASKS, Transfer, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PER_BLOCK = const(4)
_BUDGET = const(1 << 20)  # instructions without DMA traffic, after which a call returns
_WRAP_FIELDS = const(1 << 12 | 1 << 7)
_FIFO_JOIN = const(30)

# A machine's registers, from its first. It keeps CLKDIV and PINCTRL, but they have no effect.
_CLKDIV = const(0x00)
_EXECCTRL = const(0x04)
_SHIFTCTRL = const(0x08)
_ADDR = const(0x0C)
_INSTR = const(0x10)
_PINCTRL = const(0x14)
REGISTER_BYTES = const(0x18)
_IN_STATE = {_EXECCTRL: kernel.EXECCTRL, _SHIFTCTRL: kernel.SHIFTCTRL, _ADDR: kernel.PC}

NO_TRANSFER = Transfer()


class Machine:
    """A state machine. `steps`, which a real one lacks, counts the instructions it has executed."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.steps = 0
        self.tx_stall_flag = False
        self.feed = self.drain = NO_TRANSFER
        self._block = pio.PIO(number // PER_BLOCK)
        self._state = array("I", [0] * kernel.STATE_WORDS)
        self._state[kernel.EXECCTRL], self._state[kernel.SHIFTCTRL] = 0x0001_F000, 0x000C_0000
        self._kept = {_CLKDIV: 0x0001_0000, _PINCTRL: 0x1400_0000}
        self._entry = 0

    def init(self, program: "list[Any]") -> None:
        """Stop, load `program` if need be, empty the FIFOs and go to its first instruction."""
        if program[pio.SHIFTCTRL] >> _FIFO_JOIN:
            raise NotImplementedError("the virtual board has no joined FIFOs")
        self._entry = self._block.load(program)
        state = self._state
        state[kernel.EXECCTRL] = program[pio.EXECCTRL] + self._entry * _WRAP_FIELDS
        state[kernel.SHIFTCTRL] = program[pio.SHIFTCTRL]
        state[kernel.ENABLED] = state[kernel.TX_LEVEL] = state[kernel.RX_LEVEL] = 0
        self._kept[_CLKDIV], self._kept[_PINCTRL] = 0x0001_0000, 0
        self.tx_stall_flag = False
        self.restart()

    def active(self, value: "int | None" = None) -> bool:
        """Start or stop the machine if `value` is given, and tell whether it runs."""
        if value is not None:
            self._state[kernel.ENABLED] = 1 if value else 0
            self.advance()
        return bool(self._state[kernel.ENABLED])

    def restart(self) -> None:
        """Go to the first instruction with an empty ISR. X, Y, the OSR and the FIFOs stay."""
        state = self._state
        state[kernel.ISR] = state[kernel.ISR_COUNT] = state[kernel.FORCED] = 0
        state[kernel.OSR_COUNT] = 32
        state[kernel.PC] = self._entry
        self.advance()

    def exec(self, instruction: int) -> None:
        """Execute one instruction word, even on a stopped machine. If it stalls, it waits."""
        self._state[kernel.FORCED] = kernel.PENDING | (instruction & 0xFFFF)
        self.advance()

    def put(self, value: "int | array[int]") -> None:
        """Write a word, or each word of an array, to the TX FIFO."""
        if not isinstance(value, int):
            for word in value:
                self.put(word)
            return
        state = self._state
        if self.tx_fifo() == kernel.FIFO_DEPTH:
            raise RuntimeError("put() would never return: the TX FIFO stays full")
        tail = (state[kernel.TX_HEAD] + state[kernel.TX_LEVEL]) % kernel.FIFO_DEPTH
        state[kernel.TX_FIFO + tail] = value & MASKS[32]
        state[kernel.TX_LEVEL] += 1
        self.advance()

    def get(self, buffer: "array[int] | None" = None) -> "int | array[int]":
        """Read a word from the RX FIFO, or fill an array of words from it."""
        if buffer is None:
            return self._take()
        for index in range(len(buffer)):
            buffer[index] = self._take()
        return buffer

    def rx_fifo(self) -> int:
        """How many words wait in the RX FIFO."""
        self.poll()
        return int(self._state[kernel.RX_LEVEL])

    def tx_fifo(self) -> int:
        """How many words wait in the TX FIFO."""
        self.poll()
        return int(self._state[kernel.TX_LEVEL])

    def read_register(self, offset: int) -> int:
        """For `machine.mem32`. INSTR reads as the instruction at the program counter."""
        if offset == _INSTR:
            return self._block.memory[self._state[kernel.PC]]
        return self._state[_IN_STATE[offset]] if offset in _IN_STATE else self._kept[offset]

    def write_register(self, offset: int, value: int) -> None:
        """For `machine.mem32`. What is written to INSTR is executed."""
        if offset == _INSTR:
            self.exec(value)
        elif offset in self._kept:
            self._kept[offset] = value
        elif offset != _ADDR:
            self._state[_IN_STATE[offset]] = value

    def poll(self) -> None:
        """Give more time to a program that has not stalled yet."""
        if self._state[kernel.ENABLED] and self._state[kernel.STOP] == kernel.RUNNING:
            self.advance()

    def advance(self) -> None:
        """Run the program and its DMA channels until they stall, or only the program goes on."""
        state, feed, drain = self._state, self.feed, self.drain
        while True:
            before = feed.remaining() + drain.remaining()
            self.steps += kernel.run(
                state,
                self._block.memory,
                MASKS,
                feed.buffer,
                feed.words,
                drain.buffer,
                drain.words,
                _BUDGET,
            )
            stop = state[kernel.STOP]
            if stop != kernel.RUNNING or before == feed.remaining() + drain.remaining():
                break
        if stop == kernel.TX_STALL:
            self.tx_stall_flag = True
        elif stop & kernel.UNSUPPORTED:
            state[kernel.ENABLED] = state[kernel.FORCED] = 0
            raise NotImplementedError(
                "PIO instruction 0x%04x is reserved or needs pins or IRQs, "
                "which the virtual board lacks" % (stop & 0xFFFF)
            )

    def _take(self) -> int:
        if not self.rx_fifo():
            raise RuntimeError("get() would never return: the RX FIFO stays empty")
        state = self._state
        word: int = state[kernel.RX_FIFO + state[kernel.RX_HEAD]]
        state[kernel.RX_HEAD] = (state[kernel.RX_HEAD] + 1) % kernel.FIFO_DEPTH
        state[kernel.RX_LEVEL] -= 1
        self.advance()
        return word


_machines = [Machine(number) for number in range(pio.BLOCKS * PER_BLOCK)]


def StateMachine(number: int, program: "list[Any] | None" = None) -> Machine:
    """The machine of that number, initialised with `program` if there is one."""
    if not 0 <= number < len(_machines):
        raise ValueError("invalid StateMachine")
    if program is not None:
        _machines[number].init(program)
    return _machines[number]


def active_machines() -> int:
    """How many machines run."""
    return sum(machine.active() for machine in _machines)
