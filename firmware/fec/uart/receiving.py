"""From a pin to a buffer: one machine samples the line, and a second makes the syndromes."""

from array import array

from fec import CLEAN, CORRECTED, DETECTED, kernels
from fec.pio.assembler import (
    ALWAYS,
    ISR,
    NULL,
    OSR,
    PIN_HIGH,
    PULL,
    PULL_IF_ANY,
    PUSH,
    Y,
    in_,
    mov,
    out,
)
from fec.pio.ownership import FIFO_WORDS, switched_off
from fec.uart.hardware import BYTE, HALFWORD, WORD, Engine, Way, credits_of, route
from fec.uart.programs import AWAIT_HIGH, AWAIT_HIGH_COUNTED, HAMMING_ROWS, IN_NIBBLE, SECDED_ROWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.uart.crc import Register

_kernels = kernels.load("characters")
_perform = _kernels.perform


class Receiver(Way):
    """Takes one message at a time. Between two, the machine on the line stands still.

    A message of n bytes has `per_byte` n + `extra` characters.
    """

    def __init__(self, line: Engine, checker: Engine, per_byte: int, extra: int) -> None:
        super().__init__([line, checker], 2)
        self.line, self.checker, self.per_byte, self.extra = line, checker, per_byte, extra
        self.buffer, self.capacity = bytearray(), -1

    def reserve(self, characters: int) -> None:
        """Have room for so many."""
        self.buffer, self.capacity = bytearray(), -1  # first, so that its memory can be used again
        self.buffer, self.capacity = bytearray(self._room(characters)), characters

    def connect(self) -> None:
        line = self.line
        stops = line.executing(in_(OSR, 32), in_(NULL, 31), PUSH, mov(OSR, NULL))  # its top bit
        first, second = self.channels
        credits = [credits_of(first), 0, credits_of(second), 0]
        steps = line.stopping() + stops + self._resetting() + line.taking()
        self._told = len(steps) - 1
        self._stopping, self._steps = array("I", steps + credits), len(steps + credits)
        self._starting = array("I", self._preparing() + line.starting())
        self._on, self._off = (first.ctrl, second.ctrl), (switched_off(first), switched_off(second))
        self.stop()

    def stop(self) -> bool:
        """Give up or finish a message, and tell whether all its stop bits were there."""
        first, second = self.channels
        first.ctrl, second.ctrl = self._off
        first.active(0)
        second.active(0)
        first.ctrl, second.ctrl = self._on
        _perform(self._stopping, self._steps)
        return not self._stopping[self._told]

    def start(self, characters: int) -> None:
        raise NotImplementedError

    def missing(self, characters: int) -> int:
        """How many of them are still to come."""
        raise NotImplementedError

    def gather(self, message: bytearray) -> int:
        """Fill in a message of which nothing is missing, and return its status."""
        raise NotImplementedError

    def _room(self, characters: int) -> int:
        """The bytes of the buffer."""
        raise NotImplementedError

    def _preparing(self) -> list[int]:
        """The steps that take the machine on the line past its wait for a high line, if it is high.

        Its clock divider runs free, so its own first step may come as late as in the start bit.
        """
        return self.line.jumping(PIN_HIGH, AWAIT_HIGH + 1)

    def _resetting(self) -> list[int]:
        """The steps that make the checker ready for a message. It is faster than the line, so it
        has emptied its TX FIFO by then.
        """
        return self.checker.stopping() + self.checker.starting()


class BlockReceiver(Receiver):
    """line -> checker -> a halfword for each character, after one that means nothing."""

    _passed = WORD  # how much of each word goes to the checker, from the top

    def connect(self) -> None:
        line, checker = self.line, self.checker
        passing, storing = self.channels
        source = line.lane(4 - (1 << self._passed))
        route(passing, source, checker.sm, size=self._passed, treq_sel=line.has)
        route(storing, checker.lane(2), None, size=HALFWORD, treq_sel=checker.has)
        Receiver.connect(self)

    def start(self, characters: int) -> None:
        passing, storing = self.channels
        storing.write = self.buffer
        storing.count = passing.count = characters + 1
        storing.active(1)
        passing.active(1)
        _perform(self._starting, len(self._starting))

    def missing(self, characters: int) -> int:
        left: int = self.channels[1].count
        return left if left <= characters else characters

    def _room(self, characters: int) -> int:
        return 2 * (characters + 1)


class ParityReceiver(BlockReceiver):
    def __init__(self, line: Engine, checker: Engine, bits: int) -> None:
        super().__init__(line, checker, 1, 0)
        self._bits = bits

    def gather(self, message: bytearray) -> int:
        odd = _kernels.with_parity(message, self.buffer, len(message), self._bits)
        return DETECTED if odd else CLEAN


class HammingReceiver(BlockReceiver):
    _passed = BYTE  # which DMA writes to all four bytes of a word

    def __init__(self, line: Engine, checker: Engine, n: int, inverted: int) -> None:
        """`inverted` is the codeword of 0."""
        super().__init__(line, checker, 2, 0)
        rows = SECDED_ROWS if n == 8 else HAMMING_ROWS
        columns = [sum(1 << i for i, row in enumerate(rows) if bit in row) for bit in range(8)]
        expected = 0
        for bit in range(n):
            expected ^= columns[8 - n + bit] if inverted >> bit & 1 else 0
        # For each syndrome, the bit of the nibble to flip, and above it the status.
        self._repairs = bytearray([DETECTED << 4] * 16)
        for bit in range(8 - n, 8):
            self._repairs[expected ^ columns[bit]] = CORRECTED << 4 | IN_NIBBLE[bit]
        self._repairs[expected] = CLEAN << 4

    def gather(self, message: bytearray) -> int:
        status: int = _kernels.with_hamming(message, self.buffer, self._repairs, len(message))
        return status


class CrcReceiver(Receiver):
    """line -> buffer -> checker. The two channels take turns, a byte each, and never end."""

    def __init__(self, line: Engine, checker: Engine, register: "Register") -> None:
        super().__init__(line, checker, 1, register.size)
        self._register, self._word, self._first = register, array("I", (0,)), 0

    def connect(self) -> None:
        line, checker = self.line, self.checker
        storing, passing = self.channels
        route(storing, line.lane(3), None, size=BYTE, treq_sel=line.has, chain_to=passing.channel)
        route(
            passing, None, checker.sm, size=BYTE, treq_sel=checker.wants, chain_to=storing.channel
        )
        storing.count = passing.count = 1
        Receiver.connect(self)

    def start(self, characters: int) -> None:
        storing, passing = self.channels
        storing.write = passing.read = self.buffer
        self._first = passing.read
        storing.active(1)
        self._starting[self._count_at] = characters - 1
        _perform(self._starting, len(self._starting))

    def missing(self, characters: int) -> int:
        left: int = self._first + characters - self.channels[1].read
        return left or int(not self.checker.is_idle())

    def gather(self, message: bytearray) -> int:
        self.checker.sm.exec(PUSH)
        self.checker.sm.get(self._word)
        message[:] = memoryview(self.buffer)[: len(message)]
        return CLEAN if self._word == self._register.residue else DETECTED

    def _room(self, characters: int) -> int:
        return characters

    def _preparing(self) -> list[int]:
        """Only Y keeps DMA within the buffer, so no earlier count may be left in the FIFO."""
        line = self.line
        putting = line.executing(PULL_IF_ANY) * FIFO_WORDS + line.putting(0)
        self._count_at = len(putting) - 1
        waiting = line.jumping(ALWAYS, AWAIT_HIGH_COUNTED)
        waiting += line.jumping(PIN_HIGH, AWAIT_HIGH_COUNTED + 1)
        return putting + line.executing(PULL, mov(Y, OSR)) + waiting

    def _resetting(self) -> list[int]:
        checker = self.checker
        preset = checker.putting(self._register.preset[0]) + checker.executing(PULL, out(ISR, 32))
        return checker.stopping() + preset + checker.starting()
