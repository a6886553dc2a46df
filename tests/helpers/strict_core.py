"""Runs the firmware's Thumb code on a Cortex-M0+ that forgives nothing.

The emulated Pico lets an unaligned access pass, where silicon faults, and neither notices one
beyond the end of a buffer. Here rp2040py's core sits on a bus that has only the buffers of a call.
"""

import ast
import functools
import io

from rp2040py._cortex_m0_core import _DISPATCH_TABLE, CortexM0Core

from picofec.boards.firmware import _compile, firmware_dir

_RAM, _SPACING = 0x2000_0000, 0x10_0000
_RETURN = 0x1000_0000
_SP, _PC = 13, 15
_MOST_INSTRUCTIONS = 1_000_000


class Fault(Exception):
    """What would crash a chip, or quietly corrupt its memory."""


class Skewed(bytearray):
    """A buffer that starts `skew` bytes after a word boundary. All others start on one."""

    def __init__(self, content, skew):
        super().__init__(content)
        self.skew = skew


class StrictCore:
    """A processor, and the bus that it sees."""

    def __init__(self):
        self._core = CortexM0Core(self)
        self._regions = []
        self._stack = self.address(bytearray(64))
        self._top = self._stack  # sp as it was before the current instruction

    def address(self, buffer):
        """Put a buffer on the bus."""
        start = _RAM + len(self._regions) * _SPACING + _SPACING // 2 + getattr(buffer, "skew", 0)
        self._regions.append((start, memoryview(buffer).cast("B")))
        return start

    def call(self, code, *arguments):
        """What `code` returns. As in MicroPython, a buffer is passed as its address."""
        lasting, registers = len(self._regions), self._core.registers
        registers[:_SP] = range(0xDEAD_BEE0, 0xDEAD_BEE0 + _SP)
        for number, argument in enumerate(arguments):
            registers[number] = argument if isinstance(argument, int) else self.address(argument)
        registers[_SP:] = self._stack + 64, _RETURN | 1, self.address(code)
        saved = registers[4:12], registers[_SP]
        try:
            self._run()
        finally:
            del self._regions[lasting:]
        if (registers[4:12], registers[_SP]) != saved:
            raise Fault("r4 to r11 and sp must be preserved")
        return registers[0]

    def _run(self):
        for _ in range(_MOST_INSTRUCTIONS):
            counter, self._top = self._core.registers[_PC] & ~1, self._core.registers[_SP]
            if counter == _RETURN:
                return
            if not is_thumb_1(self.read_uint16(counter)):
                raise Fault(f"no Thumb-1 instruction at {counter:#x}")
            self._core.execute_instruction()
        raise Fault("the code does not return")

    def _bytes(self, address, size):
        address %= 2**32  # the core leaves a sum with a negative offset unwrapped
        if address % size:
            raise Fault(f"unaligned access of {size} bytes at {address:#x}")
        number = (address - _RAM) // _SPACING
        if 0 <= number < len(self._regions):
            start, content = self._regions[number]
            if start <= address <= start + len(content) - size:
                return content[address - start : address - start + size]
        raise Fault(f"access out of bounds at {address:#x}")

    def _read(self, size, address):
        if self._stack <= address < self._top:
            raise Fault("read below sp, where an interrupt may have written")
        return int.from_bytes(self._bytes(address, size), "little")

    def _write(self, size, address, value):
        place = self._bytes(address, size)
        if place.readonly:
            raise Fault(f"write to a constant at {address:#x}")
        place[:] = (value % 256**size).to_bytes(size, "little")

    read_uint8 = functools.partialmethod(_read, 1)
    read_uint16 = functools.partialmethod(_read, 2)
    read_uint32 = functools.partialmethod(_read, 4)
    write_uint8 = functools.partialmethod(_write, 1)
    write_uint16 = functools.partialmethod(_write, 2)
    write_uint32 = functools.partialmethod(_write, 4)


def is_thumb_1(halfword):
    """Whether this is a 16-bit instruction of ARMv6-M."""
    return _DISPATCH_TABLE[halfword] is not None


@functools.cache
def machine_code():
    """The code of each Thumb function in the firmware, as mpy-cross assembles it."""
    sources = (path.relative_to(firmware_dir()) for path in firmware_dir().glob("fec/*/*thumb.py"))
    return {name: code for source in sources for name, code in _assembled(source).items()}


def _assembled(source):
    mpy = io.BytesIO(_compile(firmware_dir(), source, "armv6m"))
    assert mpy.read(4)[:2] == b"M\x06"
    strings, constants = _number(mpy), _number(mpy)
    assert constants == 0
    for _ in range(strings):
        size, built_in = divmod(_number(mpy), 2)
        mpy.read(0 if built_in else size + 1)
    mpy.read(_number(mpy) >> 3)  # the module's bytecode

    tree = ast.parse((firmware_dir() / source).read_text())
    names = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    assert _number(mpy) == len(names)
    functions = {}
    for name in names:
        functions[name] = mpy.read(_number(mpy) >> 3)
        for _ in ("flags", "arguments", "signature"):
            _number(mpy)
    assert not mpy.read()
    return functions


def _number(mpy):
    value = 0
    while True:
        more, digit = divmod(mpy.read(1)[0], 128)
        value = value << 7 | digit
        if not more:
            return value
