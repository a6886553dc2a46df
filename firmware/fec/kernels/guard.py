"""The checks that every call makes on its buffers. Their portable form is `fec.views`."""

# To viper a buffer and its length are each an `object`, and `int()` makes a machine word of one.
# ruff: noqa: RUF046
# mypy: disable-error-code="arg-type"

from builtins import len

from fec.buffers import OVERLAP, count_bytes, read_into, require_pair, write

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, uint


@micropython.viper
def size_of(buf: object) -> object:
    """`count_bytes`, quickly where every item is one byte."""
    try:
        items = len(buf)
        if not write(buf, items, 1):
            return items
    except TypeError:
        pass
    return count_bytes(buf)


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
