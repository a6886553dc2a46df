"""The state machines and DMA channels of a port, which it keeps for as long as it is open."""

import machine
from machine import mem32

from fec import pio
from fec.code import NoProgram
from fec.pio import ownership
from fec.pio.assembler import Program, jmp
from fec.pio.machine import MAX_WORDS, Machine
from fec.pio.ownership import CTRL, DMA_ERROR, FDEBUG, TXSTALL, address

# isort: split
import rp2  # after `Machine`, which says so if this chip has no PIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BYTE, HALFWORD, WORD = range(3)  # the sizes of a transfer
_TX_FIFO, _RX_FIFO = 0x10, 0x20  # the first of each in a block's registers
_SET, _CLEAR = 0x2000, 0x3000  # from a register to its aliases that do so to single bits
_RESTART = 4  # the first of these bits in CTRL
_READ = 1  # in the address of a step
_CREDITS, _CHANNEL_BYTES = 0x5000_0800, 0x40  # CH0_DBG_CTDREQ, and from there to the next
_OUT_HIGH = 3  # as `rp2.PIO` has it
_WINDOW, _UPPER_BASE = 32, 16  # the pins that a block reaches, and the first if that is not 0
_OUT_OF_REACH = (
    "no PIO block in fec.pio.blocks reaches the pin. Each has GPIO 0 to 31, or 16 to 47 after "
    "rp2.PIO(n).gpio_base(16)"
)
_NO_ROOM = (
    "the port needs more PIO state machines, program slots or DMA channels than are free, or than "
    "fec.pio.blocks and fec.pio.machines allow"
)


class Engine(Machine):
    """A state machine that never makes way. `options` are those of `StateMachine.init`.

    With `beside`, it runs that machine's copy of the program.
    """

    def __init__(self, program: Program, beside: "Engine | None" = None, **options: "Any") -> None:
        if len(program.words) > MAX_WORDS:
            raise NoProgram("this code needs more than PIO's %d instructions" % MAX_WORDS)
        super().__init__(program, words=False)
        self.size, self._beside, self._options = len(program.words), beside, options
        if beside:
            self._program = beside._program
        elif "out_base" in options:
            self._program[-3] = self._program[-2] = _OUT_HIGH

    @property
    def wants(self) -> int:
        """The DMA request that says that it has room for a word."""
        return 8 * self.block + self.index

    @property
    def has(self) -> int:
        """The one that says that it has pushed one."""
        return self.wants + 4

    def lane(self, byte: int) -> int:
        """The address from which DMA takes a word that it has pushed, from that byte of it up."""
        return address(_RX_FIFO + 4 * self.index + byte, self.block)

    # Steps of a script for `characters.perform`. A call of `rp2` takes 1,500 cycles, a step 60.

    def stopping(self) -> list[int]:
        """Stop it at its entry, with nothing in its RX FIFO."""
        control, bit = address(CTRL, self.block), 1 << self.index
        halt = [control + _CLEAR, bit, control + _SET, bit << _RESTART]
        return halt + self.taking() * ownership.FIFO_WORDS + self.executing(self._to_entry)

    def starting(self) -> list[int]:
        return [address(CTRL, self.block) + _SET, 1 << self.index]

    def jumping(self, when: int, target: int) -> list[int]:
        """`target` counts from the start of its program."""
        return self.executing(jmp(when, self._slots[target]))

    def executing(self, *words: int) -> list[int]:
        return [part for word in words for part in (self._instr, word)]

    def taking(self) -> list[int]:
        """What it has pushed takes the place of this step's word."""
        return [self.lane(0) | _READ, 0]

    def putting(self, word: int) -> list[int]:
        return [address(_TX_FIFO + 4 * self.index, self.block), word]

    def is_idle(self, afresh: bool = True) -> bool:
        """Whether it has waited for a word since it was last asked `afresh`, which clears a flag.

        A waiting machine sets that again at its next step, which a slow one may not take at once.
        """
        if afresh:
            mem32[self._flags] = self._stalled
        return bool(mem32[self._flags] & self._stalled)

    def _take(self, abandoned: bool) -> bool:
        for block in self._blocks():
            if self._take_from(block, abandoned):
                self._set_up(**self._options)
                self._flags, self._stalled = address(FDEBUG, block), 1 << (TXSTALL + self.index)
                self.busy = True
                return True
        return False

    def _blocks(self) -> list[int]:
        """Those that it can run in. `init` would take an input that is out of reach in silence."""
        if self._beside:
            return [self._beside.block]
        pin = self._options.get("in_base") or self._options.get("out_base")
        blocks = [block for block in pio.blocks if pin is None or _reaches(block, pin)]
        if pio.blocks and not blocks:
            raise ValueError(_OUT_OF_REACH)
        return blocks

    def _add_program(self, block: int) -> bool:
        other = self._beside
        if not other:
            return Machine._add_program(self, block)
        self._slots, self._last_word = other._slots, other._last_word
        self._to_entry, self._to_last = other._to_entry, other._to_last
        return True

    def _remove_program(self, block: int) -> None:
        if not self._beside:
            Machine._remove_program(self, block)


class Way:
    """One direction of a port. `engines` come with each one that has the program first."""

    def __init__(self, engines: list[Engine], channels: int) -> None:
        self.engines, self._wanted = engines, channels
        self.channels: list[Any] = []

    def claim_channels(self) -> None:
        while len(self.channels) < self._wanted:
            self.channels.append(ownership.claim_channel())

    def connect(self) -> None:
        """Set up the channels, once all hardware is ours."""
        raise NotImplementedError

    def has_failed(self) -> bool:
        """Whether a bus error has halted a channel, which then looks as if it had finished."""
        for channel in self.channels:  # noqa: SIM110 - a generator would allocate
            if channel.ctrl >= DMA_ERROR:
                return True
        return False

    def release(self) -> None:
        for engine in reversed(self.engines):
            engine.release()
        for channel in self.channels:
            channel.ctrl = ownership.switched_off(channel)
        while self.channels:
            channel = self.channels.pop()
            channel.active(0)  # before 1.27 a transfer outlives close()
            channel.close()


def take(ways: list[Way]) -> None:
    """Load the longest programs first, so that they find room. OSError if any finds none."""
    engines = [engine for way in ways for engine in way.engines]
    try:
        for engine in sorted(engines, key=lambda each: (-each.size, each._beside is not None)):
            engine.load()
        for way in ways:
            way.claim_channels()
    except OSError:
        raise OSError(_NO_ROOM)
    for way in ways:
        way.connect()


def route(channel: "Any", read: object, write: object, **control: int) -> None:
    """Set a channel up. An end that is None is given with each transfer, and counts up."""
    channel.ctrl = channel.pack_ctrl(inc_read=read is None, inc_write=write is None, **control)
    if read is not None:
        channel.read = read
    if write is not None:
        channel.write = write


def _reaches(block: int, pin: "machine.Pin") -> bool:
    """Only an RP2350B has more pins than a block's window, and a `gpio_base` to move it."""
    if not hasattr(rp2.PIO, "gpio_base"):
        return True
    first = rp2.PIO(block).gpio_base()  # type: ignore[attr-defined]
    base = 0 if first is machine.Pin(0) else _UPPER_BASE
    return any(machine.Pin(base + offset) is pin for offset in range(_WINDOW))


def credits_of(channel: "Any") -> int:
    """The register that counts its requests. Once others have used its FIFO, write to clear it."""
    return int(_CREDITS + _CHANNEL_BYTES * channel.channel)
