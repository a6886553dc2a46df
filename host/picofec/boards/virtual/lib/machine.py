"""The virtual board's `machine`: its serial number, and some registers of its PIO blocks."""

import os

from micropython import const
from rp2.pio import BLOCKS
from rp2.state_machine import PER_BLOCK, REGISTER_BYTES, Machine, StateMachine

_PIO0 = 0x5020_0000
_BLOCK_BYTES = const(0x10_0000)
_CTRL = const(0x00)
_FDEBUG = const(0x08)
_SM0 = const(0xC8)
_TXSTALL = const(24)

_unique_id = os.urandom(8)


def unique_id() -> bytes:
    """Eight bytes that differ from board to board."""
    return _unique_id


class _Registers:
    """The enable bits of CTRL, the TXSTALL flags of FDEBUG, and each machine's own registers.

    A machine's flag is set while it waits for TX data, and cleared by writing a one.
    """

    def __getitem__(self, address: int) -> int:
        offset = address % _BLOCK_BYTES
        if offset not in (_CTRL, _FDEBUG):
            return _owner(address).read_register((offset - _SM0) % REGISTER_BYTES)
        flags = 0
        for index in range(PER_BLOCK):
            machine = _state_machine(address, index)
            if offset == _CTRL:
                flags |= machine.active() << index
            else:
                machine.poll()
                flags |= machine.tx_stall_flag << (_TXSTALL + index)
        return flags

    def __setitem__(self, address: int, value: int) -> None:
        offset = address % _BLOCK_BYTES
        if offset != _FDEBUG:
            _owner(address).write_register((offset - _SM0) % REGISTER_BYTES, value)
            return
        for index in range(PER_BLOCK):
            machine = _state_machine(address, index)
            if value & 1 << (_TXSTALL + index):
                machine.tx_stall_flag = False
                machine.advance()


class _Halves:
    """The same registers, read by halfwords."""

    def __getitem__(self, address: int) -> int:
        return mem32[address & ~3] >> 8 * (address & 2) & 0xFFFF


def _owner(address: int) -> Machine:
    """The machine that has a register of its own at `address`."""
    return _state_machine(address, (address % _BLOCK_BYTES - _SM0) // REGISTER_BYTES)


def _state_machine(address: int, index: int) -> Machine:
    block = (address - _PIO0) // _BLOCK_BYTES
    if not (0 <= block < BLOCKS and 0 <= index < PER_BLOCK):
        raise NotImplementedError("the virtual board has no register at 0x%08x" % address)
    return StateMachine(block * PER_BLOCK + index)


mem32, mem16 = _Registers(), _Halves()
