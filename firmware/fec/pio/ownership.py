"""Whose a state machine or a DMA channel is. MicroPython does not know, so the registers tell.

`rp2.StateMachine(n)` is one object for all callers, and `init` takes it from whoever had it. So
this library marks a machine in bits of EXECCTRL that its programs ignore and `init` overwrites.
The addresses are the same on RP2040 and RP2350.
"""

import rp2
from machine import mem32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Registers of a block, and then those of its first machine.
CTRL, FDEBUG = 0x00, 0x08
EXECCTRL, SHIFTCTRL, INSTR, PINCTRL = 0xCC, 0xD0, 0xD8, 0xDC

_AT_POWER_ON = (EXECCTRL, 0x0001F000), (SHIFTCTRL, 0x000C0000), (PINCTRL, 0x14000000)
_MARK_BITS, _MARK = 0x1F << 19 | 0xF, 0x16 << 19 | 0xB  # OUT_EN_SEL and STATUS_N
DMA_SETTINGS = 0xFFFFFF  # of a channel's control word: BUSY lies above them

_left_alone: "list[Any]" = []  # channels that were driven unclaimed; closing one would reset it


def address(register: int, block: int, index: int = 0) -> int:
    return 0x50200000 + 0x100000 * block + register + 0x18 * index


def mark(block: int, index: int) -> int:
    """Make a machine ours. It is so for as long as its EXECCTRL has the value returned."""
    at = address(EXECCTRL, block, index)
    mem32[at] = marked = mem32[at] | _MARK
    return marked


def is_running(block: int, index: int) -> bool:
    return bool(mem32[address(CTRL, block)] >> index & 1)


def is_free(block: int, index: int) -> bool:
    """Whether a machine is stopped, and was last set up by this library or never."""
    if is_running(block, index):
        return False
    if mem32[address(EXECCTRL, block, index)] & _MARK_BITS == _MARK:
        return True
    return all(mem32[address(name, block, index)] == value for name, value in _AT_POWER_ON)


def wraps_in(block: int, index: int, slots: range) -> bool:
    """Whether the program that a machine is set up for has its last instruction in `slots`."""
    return (mem32[address(EXECCTRL, block, index)] >> 12 & 31) in slots


def claim_channel() -> "Any":
    """A DMA channel that is idle. OSError if there is none."""
    while (channel := rp2.DMA()).active():
        leave_alone(channel)
    return channel


def leave_alone(channel: "Any") -> None:
    """Keep our claim on a channel that someone drives by its registers, and never touch it."""
    _left_alone.append(channel)
