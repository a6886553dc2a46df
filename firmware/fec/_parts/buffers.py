"""A caller's buffers, taken as the bytes that they hold, whatever their items are.

`len` counts the items of an array and the characters of a str, and MicroPython has no `nbytes`.
Its streams do see bytes, and allocate nothing: `write(buf, offset, 1)` gives 1 if `buf` has a
byte at that offset, and `readinto(buf, 0)` refuses a buffer that is read-only.
"""

import sys
from builtins import bytearray, bytes, len
from io import BytesIO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.types import Buffer, Readable

OVERLAP = "an output overlaps another buffer of the call: give it memory of its own"

if sys.implementation.name == "micropython":
    _sink: "Any" = BytesIO(bytearray(16))  # with room for the bytes written between two seeks
else:
    from fec._parts.cpython import Sink

    _sink = Sink()
write, read_into = _sink.write, _sink.readinto


def count_bytes(buf: "Readable") -> int:
    """The bytes in a buffer. Those of a str are its UTF-8."""
    if buf.__class__ is bytes or buf.__class__ is bytearray:
        return len(buf)
    try:
        items = len(buf)
        if not write(buf, items, 1):
            return items
    except TypeError:  # no buffer, or one without a length, such as a FrameBuffer
        items = 0
    return _search(buf, items)


def require_pair(out: "Buffer", size: int, source: "Readable", needed: int) -> None:
    """Make sure that `size` bytes can be written to `out`, and `needed` read from `source`."""
    _require_bytes(source, needed)
    try:
        read_into(out, 0)
    except TypeError:
        raise TypeError(
            "cannot write to this %s: give a bytearray, an array, or a memoryview of one"
            % type(out).__name__
        )
    _require_bytes(out, size)


def _require_bytes(buf: "Readable", size: int) -> None:
    if count_bytes(buf) < size:
        raise ValueError("a buffer is too short: it has %d bytes of %d" % (count_bytes(buf), size))


def _search(buf: "Readable", low: int) -> int:
    """The size of a buffer that has at least `low` bytes."""
    high = 2 * low
    while _has_byte(buf, high):
        low, high = high + 1, 2 * high or 1
    middle = high - 1  # for an array, the first guess is right
    while low < high:
        if _has_byte(buf, middle):
            low = middle + 1
        else:
            high = middle
        middle = (low + high) >> 1
    return high


def _has_byte(buf: "Readable", offset: int) -> int:
    _sink.seek(0)
    try:
        return write(buf, offset, 1)
    except TypeError:
        raise TypeError(
            "%s is no buffer: give bytes, a bytearray, an array, a memoryview or a str"
            % type(buf).__name__
        )
