"""The checks that every call makes on its buffers, and the path from there to a code's kernel.

Their portable form is `fec._parts.views`.
"""

# To viper a buffer and its length are each an `object`, and `int()` makes a machine word of one.
# ruff: noqa: RUF046
# mypy: disable-error-code="arg-type, call-overload, operator"

from builtins import bytearray, bytes, len

from fec import const
from fec._parts.buffers import OVERLAP, read_into, require_pair, write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8, uint

_DECLINED = const(3)
_MOST = const(20)  # bits in a length, so that a codeword's fits a machine word
# One look-up fetches all that `run` needs. As objects, since viper mixes none with a literal.
_NAMES = len, bytes, bytearray, None, _MOST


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
    """The fast path: check its buffers, and hand them to the kernel. See `Code._use`.

    It refuses nothing. Whatever is unusual or wrong goes to the general path, which does.
    """
    parts: Any = way
    general, kernel, plan, block, checks, direction = parts
    if not kernel:
        return int(general(out, source, length))
    items_in, constant, writable, not_given, most = _NAMES
    decodes = int(direction)
    try:
        to = uint(ptr8(out))
        at = uint(ptr8(source))
        room = int(items_in(out))
        held = int(items_in(source))
        if out.__class__ is not writable:
            read_into(out, 0)
        if length is not not_given:
            bits = -1 if length >> most else int(length)
        else:
            message = out if decodes else source
            items = room if decodes else held
            kind = message.__class__
            bits = 8 * items
            if kind is not writable and kind is not constant and write(message, items, 1):
                bits = -1  # it has more bytes than items
    except TypeError:
        bits = -1
    if bits >> _MOST == 0:  # neither negative nor too long
        k = int(block)
        if k < 0:
            word_bits = int(checks(bits))
        else:
            word_bits = bits + int(checks) * ((bits + k - 1) // k if k else 1)
        size = ((bits if decodes else word_bits) + 7) >> 3
        needed = ((word_bits if decodes else bits) + 7) >> 3
        apart = to >= at + uint(needed) or at >= to + uint(size)
        if apart and room >= size and held >= needed:
            status = int(kernel(out, source, plan, bits))
            if status != _DECLINED:
                return status if decodes else word_bits
    return int(general(out, source, length))
