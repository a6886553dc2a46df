"""Names for the type checker alone."""

from typing import Any, Protocol, TypeAlias

# A public method takes any buffer, and a str to read from. Kernels see the bytes in it.
Buffer: TypeAlias = bytearray | memoryview
Readable: TypeAlias = bytes | bytearray | memoryview
# A CRC's width, poly, init, refin, refout and xorout.
Model: TypeAlias = tuple[int, int, int, bool, bool, int]
# Whether a CRC is sent low byte first, and the bytes in a word of its message.
Layout: TypeAlias = tuple[bool, int]

class Map(Protocol):
    """A linear map on packed blocks: a table on the CPU, or a pass through a state machine."""

    def apply(self, dst: Buffer, dst_at: int, src: Readable, src_at: int, count: int) -> None: ...
    def close(self) -> None: ...

class Kernel(Protocol):
    """Encodes or decodes a frame whose buffers have been checked, and returns a status.

    It writes all of `out`, the zeros that fill its last byte included, unless it declines.
    """

    def __call__(self, out: Buffer, source: Readable, plan: Any, length: int, /) -> int: ...
