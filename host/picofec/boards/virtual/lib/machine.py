"""The virtual board's `machine`: its serial number, and the TXSTALL flags of its PIO blocks."""

import os

from micropython import const
from rp2.state_machine import PER_BLOCK, Machine, StateMachine

_FDEBUG = (0x5020_0008, 0x5030_0008)
_TXSTALL = const(24)

_unique_id = os.urandom(8)


def unique_id() -> bytes:
    """Eight bytes that differ from board to board."""
    return _unique_id


class _Registers:
    """FDEBUG: a machine's flag is set while it waits for TX data, and cleared by writing a one."""

    def __getitem__(self, address: int) -> int:
        flags = 0
        for index in range(PER_BLOCK):
            machine = _state_machine(address, index)
            machine.poll()
            flags |= machine.tx_stall_flag << (_TXSTALL + index)
        return flags

    def __setitem__(self, address: int, flags: int) -> None:
        for index in range(PER_BLOCK):
            machine = _state_machine(address, index)
            if flags & 1 << (_TXSTALL + index):
                machine.tx_stall_flag = False
                machine.advance()


def _state_machine(address: int, index: int) -> Machine:
    if address not in _FDEBUG:
        raise NotImplementedError("the virtual board has no register at 0x%08x" % address)
    return StateMachine(_FDEBUG.index(address) * PER_BLOCK + index)


mem32 = _Registers()
