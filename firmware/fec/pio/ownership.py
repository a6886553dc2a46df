"""Whose a state machine or a DMA channel is. MicroPython does not know, so the registers tell.

`rp2.StateMachine(n)` is one object for all callers, and `init` takes it from whoever had it. So
this library marks a machine in bits of EXECCTRL that its programs ignore and `init` overwrites.
The addresses are the same on RP2040 and RP2350.
"""

import rp2
from machine import mem16, mem32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Registers of a block, and then those of its first machine.
CTRL, FDEBUG = 0x00, 0x08
EXECCTRL, SHIFTCTRL, INSTR, PINCTRL = 0xCC, 0xD0, 0xD8, 0xDC
TXSTALL = 24  # the first of these flags in FDEBUG
FIFO_WORDS = 4

_AT_POWER_ON = 0x0001F000, 0x000C0000, 0x14000000  # EXECCTRL, SHIFTCTRL and PINCTRL
_EXEC_SETTINGS = 0x7FFFFFFF  # all but EXEC_STALLED
_MARK_BITS, _MARK = 0x1F << 19 | 0xF, 0x16 << 19 | 0xB  # OUT_EN_SEL and STATUS_N
DMA_SETTINGS = 0xFFFFFF  # of a channel's control word: BUSY lies above them
DMA_ERROR = 1 << 29  # that word is at least this once a bus error has halted the channel

_left_alone: "list[Any]" = []  # channels that were driven unclaimed; closing one would reset it


def address(register: int, block: int, index: int = 0) -> int:
    return 0x50200000 + 0x100000 * block + register + 0x18 * index


def mark(block: int, index: int) -> int:
    """Make a machine ours. It is so for as long as `mem16` reads this value in its EXECCTRL.

    The upper half has a status bit, with which the word would also be a big integer.
    """
    at = address(EXECCTRL, block, index)
    mem32[at] |= _MARK
    return mem16[at]


def is_running(block: int, index: int) -> bool:
    return bool(mem32[address(CTRL, block)] >> index & 1)


def is_free(block: int, index: int) -> bool:
    """Whether a machine is stopped, and was last set up by this library or never."""
    if is_running(block, index):
        return False
    execctrl, shiftctrl, pinctrl = (
        mem32[address(register, block, index)] for register in (EXECCTRL, SHIFTCTRL, PINCTRL)
    )
    marked = execctrl & _MARK_BITS == _MARK
    return marked or (execctrl & _EXEC_SETTINGS, shiftctrl, pinctrl) == _AT_POWER_ON


def wraps_in(block: int, index: int, slots: range) -> bool:
    """Whether the program that a machine is set up for has its last instruction in `slots`."""
    return (mem32[address(EXECCTRL, block, index)] >> 12 & 31) in slots


def claim_channel() -> "Any":
    """A DMA channel that is idle. OSError if there is none."""
    channel: Any
    while (channel := rp2.DMA()).active():
        leave_alone(channel)
    if channel.ctrl >= DMA_ERROR:
        channel.ctrl = switched_off(channel)
    return channel


def switched_off(channel: "Any") -> int:
    """The settings under which to abort a channel: on an RP2350 it would else set off its chain.

    They also clear a bus error, until which the channel would not start again.
    """
    return int(channel.pack_ctrl(enable=False, read_err=True, write_err=True))


def leave_alone(channel: "Any") -> None:
    """Keep our claim on a channel that someone drives by its registers, and never touch it."""
    _left_alone.append(channel)
