"""State machines, program slots and DMA channels: taking them, and giving them back."""

from array import array

from fec import pio
from fec.code import NoProgram
from fec.pio.assembler import ALWAYS, Program, jmp

try:
    import rp2
except ImportError:
    raise NoProgram("this chip has no PIO")

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_loaded: "list[Machine]" = []  # oldest first


class Machine:
    """A program, and while it is loaded a state machine and two DMA channels to run it with.

    Loading waits for the first use. If there is no room then, idle machines of this library make
    way, so any number of codes can be open. Other people's programs are never touched.
    """

    def __init__(self, program: Program, words: bool) -> None:
        """DMA moves big-endian words if `words`, else bytes."""
        self.sm: Any = None
        self.tx: Any = None  # DMA into the state machine
        self.rx: Any = None  # DMA out of it
        self.busy = False
        self.block = self.index = 0
        self._words = words
        self._entry = program.entry
        # The list that rp2.asm_pio would make. Its length depends on the MicroPython version.
        offsets = [-1] * (len(rp2.PIOASMEmit().prog) - 6)
        settings = [program.execctrl, program.shiftctrl, None, None, None]
        self._program: Any = [array("H", program.words)] + offsets + settings

    def load(self) -> None:
        """Make sure that the program is running."""
        while self.sm is None:
            if self._take():
                return
            idle = [machine for machine in _loaded if not machine.busy]
            if not idle:
                raise OSError("no PIO block has a state machine and room, or no DMA is free")
            idle[0].close()

    def close(self) -> None:
        for channel in (self.tx, self.rx):
            if channel is not None:
                channel.active(0)  # before 1.27 a transfer outlives close()
                channel.close()
        if self.sm is not None:
            self.sm.active(0)
            rp2.PIO(self.block).remove_program(self._program)
            _loaded.remove(self)
        self.sm = self.tx = self.rx = None
        self.busy = False

    def _take(self) -> bool:
        try:
            self.tx = rp2.DMA()
            self.rx = rp2.DMA()
        except OSError:
            pass
        else:
            for block in pio.blocks:
                if self._take_from(block):
                    self._connect()
                    return True
        self.close()
        return False

    def _take_from(self, block: int) -> bool:
        for index in (3, 2, 1, 0):  # from the top: other programs tend to count from 0
            if any(other.block == block and other.index == index for other in _loaded):
                continue
            try:
                sm = rp2.StateMachine(4 * block + index)
            except ValueError:  # the radio has it, or the chip has fewer blocks
                continue
            if sm.active():
                continue
            try:
                rp2.PIO(block).add_program(self._program)
            except OSError:
                return False
            self.sm, self.block, self.index = sm, block, index
            _loaded.append(self)
            return True
        return False

    def _connect(self) -> None:
        self.sm.init(self._program)
        self._to_entry = jmp(ALWAYS, self._program[1 + self.block] + self._entry)
        request = 8 * self.block + self.index
        size = 2 if self._words else 0
        self.tx.write = self.sm
        self.tx.ctrl = self.tx.pack_ctrl(
            size=size, inc_write=False, treq_sel=request, bswap=self._words
        )
        self.rx.read = self.sm
        self.rx.ctrl = self.rx.pack_ctrl(size=2, inc_read=False, treq_sel=request + 4, bswap=True)
        self.sm.exec(self._to_entry)
        self.sm.active(1)
