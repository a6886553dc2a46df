"""The check on every pair of buffers. It reads addresses, so `fec.views` is its portable form."""

from builtins import len

from fec.buffers import OVERLAP, read_into, require_pair

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    ptr8: Any
    uint = int
    object = Any


@micropython.viper
def guard(out: object, size: int, source: object, needed: int) -> object:
    """`require_pair`, quickly where `len` settles it, and that those bytes do not overlap."""
    to = uint(0)
    at = uint(0)
    try:
        to = uint(ptr8(out))
        at = uint(ptr8(source))
        read_into(out, 0)
        settled = int(len(out)) >= size and int(len(source)) >= needed
    except TypeError:
        settled = False
    if not settled:
        require_pair(out, size, source, needed)
    if size and needed and to < at + uint(needed) and at < to + uint(size):
        raise ValueError(OVERLAP)
