"""The checks that every call makes on its buffers, and the way from there to a code's kernel.

Their portable form is `fec.views`.
"""

# To viper a buffer and its length are each an `object`, and `int()` makes a machine word of one.
# ruff: noqa: RUF046
# mypy: disable-error-code="arg-type, call-overload, operator"

from builtins import bytearray, bytes, len, type

from fec import const
from fec.buffers import OVERLAP, count_bytes, read_into, require_pair, write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8, uint

_DECLINED = const(3)
# As objects, since viper does not combine one with a literal.
_NOT_GIVEN = None
_MOST = 20  # bits in a length, so that a codeword's fits a machine word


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


@micropython.viper
def run(way: object, out: object, source: object, length: object) -> int:
    """The usual call: check its buffers, and hand them to the kernel. See `Code._use`.

    It raises nothing. Whatever is unusual or wrong goes to the general path, which does.
    """
    parts: Any = way
    general, kernel, plan, block, checks, direction = parts
    decodes = int(direction)
    try:
        to = uint(ptr8(out))
        at = uint(ptr8(source))
        room, held = len(out), len(source)
        plain = int(type(out) is bytearray)
        if not plain:
            read_into(out, 0)
        if length is not _NOT_GIVEN:
            bits = -1 if length >> _MOST else int(length)
        elif decodes:
            bits = -1 if not plain and write(out, room, 1) else 8 * int(room)
        else:
            bits = -1 if type(source) is not bytes and write(source, held, 1) else 8 * int(held)
    except TypeError:
        bits = -1
    if bits >= 0 and kernel:
        k = int(block)
        word_bits = bits + int(checks) * ((bits + k - 1) // k if k else 1)
        size = ((bits if decodes else word_bits) + 7) >> 3
        needed = ((word_bits if decodes else bits) + 7) >> 3
        apart = to >= at + uint(needed) or at >= to + uint(size)
        if apart and int(room) >= size and int(held) >= needed:
            status = int(kernel(out, source, plan, bits))
            if status != _DECLINED:
                return status if decodes else word_bits
    return int(general(out, source, length))
