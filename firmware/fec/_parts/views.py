"""`fec.kernels.entry` for kernels that run as plain Python, where an index must name one byte."""

import sys

from fec._parts.buffers import OVERLAP, count_bytes, require_pair

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.types import Buffer, Readable

_MICROPYTHON = sys.implementation.name == "micropython"
if _MICROPYTHON:
    from uctypes import addressof, bytearray_at
else:
    from fec._parts.cpython import addressof, as_bytes


def run(way: "tuple[Any, ...]", out: "Buffer", source: "Readable", length: int | None) -> "Any":
    return way[0](out, source, length)


def guard(out: "Buffer", size: int, source: "Readable", needed: int) -> None:
    require_pair(out, size, source, needed)
    if size and needed and -needed < addressof(source) - addressof(out) < size:
        raise ValueError(OVERLAP)


def indexable(buf: "Any") -> "Any":
    """`buf` itself if its items are bytes, or if it is None. Else a view, which allocates."""
    if buf is None or _holds_bytes(buf):
        return buf
    return bytearray_at(addressof(buf), count_bytes(buf)) if _MICROPYTHON else as_bytes(buf)


def _holds_bytes(buf: "Any") -> bool:
    if not isinstance(buf, memoryview):
        return isinstance(buf, bytes) or isinstance(buf, bytearray)  # noqa: SIM101, a tuple allocates
    return _MICROPYTHON and len(buf) == count_bytes(buf) and _is_unsigned(buf)


def _is_unsigned(view: "Any") -> bool:
    """MicroPython does not tell a view's type code, but orders only those that are unsigned."""
    try:
        return view <= view
    except NotImplementedError:
        return False
