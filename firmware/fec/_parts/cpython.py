"""What `fec._parts.buffers` takes from MicroPython, for a virtual board that runs on CPython."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Sink:
    """A stream that keeps nothing, with MicroPython's extra arguments."""

    def write(self, buf: "Any", offset: int, most: int) -> int:
        return len(as_bytes(buf)[offset : offset + most])

    def readinto(self, buf: "Any", most: int) -> None:
        if as_bytes(buf).readonly:
            raise TypeError

    def seek(self, offset: int) -> None:
        """There is no position."""


def as_bytes(buf: "Any") -> "Any":
    view: Any = memoryview(buf.encode() if isinstance(buf, str) else buf)
    return view.cast("B")


def addressof(buf: "Any") -> int:
    """Where a buffer that is not empty starts. Read-only ones, which no output overlaps, get 0."""
    ctypes: Any = __import__("ctypes")
    view = as_bytes(buf)
    return 0 if view.readonly else ctypes.addressof(ctypes.c_char.from_buffer(view))
