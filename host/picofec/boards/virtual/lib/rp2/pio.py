"""The two PIO blocks and their instruction memories."""

import errno
from array import array

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BLOCKS = const(2)
_SLOTS = const(32)
_FIRST_AFTER_JMP = const(0x2000)

# The fields of a program, which is a list.
_WORDS = const(0)
_OFFSETS = const(1)
EXECCTRL = const(4)
SHIFTCTRL = const(5)
_FIELDS = const(9)


class PIOASMEmit:
    """Only the empty program that the real assembler starts from."""

    def __init__(self) -> None:
        self.prog = [array("H"), -1, -1, -1, 0, 0, None, None, None]


class Block:
    """A PIO block's instruction memory."""

    def __init__(self, index: int) -> None:
        self.memory = array("H", [0] * _SLOTS)
        self.used = 0
        self._field = _OFFSETS + index

    def add_program(self, program: "list[Any]") -> None:
        """Load `program` into the highest free slots, and note its offset in it."""
        words = _words(program)
        for offset in range(_SLOTS - len(words), -1, -1):
            slots = ((1 << len(words)) - 1) << offset
            if not self.used & slots:
                break
        else:
            raise OSError(errno.ENOMEM)
        for index in range(len(words)):
            word = words[index]
            self.memory[offset + index] = word + offset if word < _FIRST_AFTER_JMP else word
        self.used |= slots
        program[self._field] = offset

    def remove_program(self, program: "list[Any] | None" = None) -> None:
        """Free the slots of `program`, or all slots."""
        if program is None:
            self.used = 0
            return
        if program[self._field] < 0:
            raise ValueError("prog not in instruction memory")
        self.used &= ~(((1 << len(_words(program))) - 1) << program[self._field])
        program[self._field] = -1

    def load(self, program: "list[Any]") -> int:
        """The offset of `program`, which is added first if it is not here yet."""
        if program[self._field] < 0:
            self.add_program(program)
        return int(program[self._field])


_blocks = [Block(index) for index in range(BLOCKS)]


def PIO(index: int) -> Block:
    """The block of that number."""
    if not 0 <= index < BLOCKS:
        raise ValueError("invalid PIO")
    return _blocks[index]


def used_slots() -> int:
    """How many instruction slots hold a program."""
    return sum(bin(block.used).count("1") for block in _blocks)


def _words(program: "list[Any]") -> "array[int]":
    if len(program) != _FIELDS:
        raise ValueError("a program is a list of %d fields" % _FIELDS)
    words: array[int] = program[_WORDS]
    return words
