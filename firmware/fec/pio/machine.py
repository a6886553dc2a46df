"""State machines, program slots and DMA channels: taking them, and giving them back."""

import sys
from array import array

from fec import pio
from fec.code import NoProgram
from fec.pio.assembler import ALWAYS, PULL, SLOTS, Program, jmp, relocated

try:
    import rp2
except ImportError:
    raise NoProgram("this chip has no PIO")

from machine import mem16, mem32

from fec.pio import ownership
from fec.pio.ownership import DMA_ERROR, DMA_SETTINGS, EXECCTRL, INSTR, address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The SDK's mask for 32 slots is (1 << 32) - 1, which is 0 where a shift counts modulo 32.
MAX_WORDS = SLOTS - 1 if "RISCV" in getattr(sys.implementation, "_machine", "") else SLOTS
MAX_POLLS = 256  # without progress. A word takes under 3,000 cycles, and a poll over 100
ATTEMPTS = 3  # at a run that is disturbed or gets stuck
STUCK = "PIO did not finish in %d attempts: is other code driving its state machine?" % ATTEMPTS
_NO_ROOM = (
    "no PIO state machine that fec.pio.blocks and fec.pio.machines allow is free and has room "
    'for the program, or no DMA is free: use engine="cpu"'
)

_loaded: "list[Machine]" = []  # oldest first


class Machine:
    """A program, and while it is loaded a state machine and DMA channels to run it with.

    Loading waits for the first use. If there is no room then, idle machines of this library make
    way, so any number of codes can be open. What others have set up is never touched, and what
    they take later is let go: every run first makes sure that its hardware is still ours.
    """

    def __init__(self, program: Program, words: bool) -> None:
        """DMA moves big-endian words in and out if `words`, else bytes in.

        The program's last word must tell it from other programs, as a jump into it does.
        """
        self.sm: Any = None
        self.tx: Any = None  # DMA into the state machine
        self.rx: Any = None  # DMA out of it
        self.busy = False
        self.block = self.index = 0
        self._words = words
        self._entry = program.entry
        self._tx_ctrl = self._rx_ctrl = self._left = self._polls = 0
        # The list that rp2.asm_pio would make. Its length depends on the MicroPython version.
        offsets = [-1] * (len(rp2.PIOASMEmit().prog) - 6)
        settings = [program.execctrl, program.shiftctrl, None, None, None]
        self._program: Any = [array("H", program.words)] + offsets + settings

    def load(self) -> None:
        """Have the program at its entry, on a machine that is ours, stopped and empty."""
        sm = self.sm
        if sm is not None and self._holds() and self.rewind():  # noqa: SIM102
            if not (sm.tx_fifo() or sm.rx_fifo()):
                return
        self.release()
        while not self._take(abandoned=False):
            idle = [machine for machine in _loaded if not machine.busy]
            if idle:
                idle[0].release()
            elif self._take(abandoned=True):
                return
            else:
                raise OSError(_NO_ROOM)

    def rewind(self) -> bool:
        """Stop our machine at the entry, and tell whether its program is still in memory.

        `remove_program()` with no argument frees our slots too. MicroPython fills them from the
        top, so the last word is the first to be overwritten.
        """
        sm = self.sm
        sm.active(0)
        sm.restart()
        sm.exec(self._to_last)
        intact = mem32[self._instr] == self._last_word
        sm.exec(self._to_entry)
        return intact

    def moving(self, channel: "Any") -> bool:
        """Whether a transfer goes on. If it is stuck, halted or disturbed, all is released."""
        active = channel.active()
        if self._holds():
            if not active and channel.ctrl < DMA_ERROR:
                self._polls = 0
                return False
            left = channel.count
            self._polls = self._polls + 1 if left == self._left else 0
            self._left = left
            if self._polls < MAX_POLLS:
                return True
        self.release()
        return False

    def release(self) -> None:
        """Give back whatever is still ours."""
        _release_channel(self.tx, self._tx_ctrl)
        _release_channel(self.rx, self._rx_ctrl)
        if self.sm is not None:
            ours = mem16[self._execctrl] == self._mark
            if self.rewind() if ours else self._program_remains():
                self._remove_program(self.block)
            _loaded.remove(self)
        self.sm = self.tx = self.rx = None
        self.busy = False
        self._tx_ctrl = self._rx_ctrl = self._polls = 0

    def close(self) -> None:
        self.release()

    def _holds(self) -> bool:
        rx = self.rx
        return (
            mem16[self._execctrl] == self._mark
            and self.tx.ctrl & DMA_SETTINGS == self._tx_ctrl
            and (rx is None or rx.ctrl & DMA_SETTINGS == self._rx_ctrl)
        )

    def _program_remains(self) -> bool:
        """What `rewind` tells, once our machine is another's. Any free one can read a slot."""
        block = self.block
        for index in range(4):
            if ownership.is_free(block, index) and not _is_loaded(block, index):
                instr = address(INSTR, block, index)
                mem32[instr] = self._to_last
                return mem32[instr] == self._last_word
        others = [index for index in range(4) if not _is_loaded(block, index)] + [self.index]
        overwritten = any(ownership.wraps_in(block, index, self._slots) for index in others)
        return self._last_word is not None and not overwritten

    def _take(self, abandoned: bool) -> bool:
        try:
            self.tx = ownership.claim_channel()
            self.rx = ownership.claim_channel() if self._words else None
        except OSError:
            pass
        else:
            for block in pio.blocks:
                if self._take_from(block, abandoned):
                    self._connect()
                    return True
        self.release()
        return False

    def _take_from(self, block: int, abandoned: bool) -> bool:
        """Take a free machine, or else one that is `abandoned`: its program has left the memory.

        A soft reset leaves machines so, since it frees all slots and clears no register.
        """
        try:
            rp2.PIO(block)
        except ValueError:  # the chip has fewer blocks
            return False
        candidates = [
            index
            for index in (3, 2, 1, 0)  # from the top: other programs tend to count from 0
            if 4 * block + index in pio.machines
            and not (_is_loaded(block, index) or ownership.is_running(block, index))
            and (abandoned or ownership.is_free(block, index))
        ]
        if not (candidates and self._add_program(block)):
            return False
        for index in candidates:
            if abandoned and not ownership.wraps_in(block, index, self._slots):
                continue
            try:
                self.sm = rp2.StateMachine(4 * block + index)
            except ValueError:  # the radio has it
                continue
            self.block, self.index = block, index
            return True
        self._remove_program(block)
        return False

    def _add_program(self, block: int) -> bool:
        try:
            rp2.PIO(block).add_program(self._program)
        except OSError:
            return False
        code, first = self._program[0], self._program[1 + block]
        slots = self._slots = range(first, first + len(code))
        self._to_entry, self._to_last = jmp(ALWAYS, first + self._entry), jmp(ALWAYS, slots[-1])
        self._last_word: int | None = relocated(code[-1], first)
        for other in _loaded:
            if other.block == block and any(slot in slots for slot in other._slots):
                other._last_word = None  # someone had freed its slots
        return True

    def _remove_program(self, block: int) -> None:
        rp2.PIO(block).remove_program(self._program)

    def _set_up(self, **options: "Any") -> None:
        """Make the machine ours, and have it empty at its entry."""
        sm, block, index = self.sm, self.block, self.index
        try:
            sm.init(self._program, **options)
        except BaseException:  # such as for a pin that is no GPIO
            self.sm = None
            self._remove_program(block)
            raise
        for _ in range(
            ownership.FIFO_WORDS
        ):  # `init` empties them on a chip, but not on the emulator
            if sm.tx_fifo():
                sm.exec(PULL)
            if sm.rx_fifo():
                sm.get()
        sm.restart()
        self._mark = ownership.mark(block, index)
        self._execctrl, self._instr = address(EXECCTRL, block, index), address(INSTR, block, index)
        _loaded.append(self)
        sm.exec(self._to_entry)

    def _connect(self) -> None:
        self._set_up()
        sm, tx, rx = self.sm, self.tx, self.rx
        request = 8 * self.block + self.index
        size = 2 if self._words else 0
        tx.write = sm
        tx.ctrl = tx.pack_ctrl(size=size, inc_write=False, treq_sel=request, bswap=self._words)
        self._tx_ctrl = tx.ctrl & DMA_SETTINGS
        if rx is not None:
            rx.read = sm
            rx.ctrl = rx.pack_ctrl(size=2, inc_read=False, treq_sel=request + 4, bswap=True)
            self._rx_ctrl = rx.ctrl & DMA_SETTINGS


def _is_loaded(block: int, index: int) -> bool:
    return any(machine.block == block and machine.index == index for machine in _loaded)


def _release_channel(channel: "Any", settings: int) -> None:
    """`settings` are those that we gave it, or 0 if we gave it none."""
    if channel is None:
        return
    if settings and channel.ctrl & DMA_SETTINGS != settings:
        ownership.leave_alone(channel)
    else:
        channel.active(0)  # before 1.27 a transfer outlives close()
        channel.close()
