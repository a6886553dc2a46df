"""Whether a caller's list, array or buffer holds bits or bytes.

The type decides, never the values: a frame of samples must not change its length on the day that
they all happen to be zero.
"""

import array
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.errors import InputError, warn

_WHAT_WOULD_DO = 'give Bits, bytes, binary digits such as "1011", or a list or an array of 0 and 1'


def memory_of(value: object) -> bytes | None:
    """The bytes of a buffer, as a board and hashlib take them. None for what holds bits."""
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if isinstance(value, array.array):
        _warn_if_bits(np.asarray(value), "pass list() of it")
        return value.tobytes()
    if hasattr(value, "__array__"):
        items = np.asarray(value)
        if items.dtype not in (np.uint8, np.int8) and items.dtype.kind not in "SV":
            return None
        _warn_if_bits(items, "pass its .astype(bool)")
        return items.tobytes()
    try:
        return bytes(memoryview(value))  # type: ignore[arg-type]
    except TypeError:
        return None


def _warn_if_bits(items: NDArray[Any], for_bits: str) -> None:
    if items.size and items.dtype.kind in "iuf" and _are_bits(items):
        warn(
            f"this array of {items.dtype} holds only 0 and 1, but is taken as bytes, which makes "
            f"{8 * items.nbytes:,} bits. For a bit in each item, {for_bits}; for bytes, its "
            ".tobytes()"
        )


def row_of(value: object) -> NDArray[Any]:
    """A list, an iterator or an array as one row of items."""
    if isinstance(value, int | np.integer):
        raise TypeError(
            f"a number does not say how many bits it has: use Bits.from_int({value:d}, length)"
        )
    if not hasattr(value, "__array__"):
        if not isinstance(value, Iterable) or isinstance(value, Set | Mapping):
            raise TypeError(f"{type(value).__name__} is no string of bits: {_WHAT_WOULD_DO}")
        value = list(value)
    try:
        items = np.asarray(value)
    except ValueError:
        raise InputError("the rows differ in length: give one flat list of bits") from None
    if sum(size > 1 for size in items.shape) > 1:
        raise InputError(
            f"an array of {' x '.join(map(str, items.shape))} is not one string of bits. "
            "Give each row on its own, or all of them in turn with .ravel()"
        )
    return items.ravel()


def only_bits(values: ArrayLike) -> NDArray[np.uint8]:
    """An array of any shape, after a check that each item is 0 or 1."""
    items = np.asarray(values)
    if items.dtype.kind not in "biuf":
        for item in items.ravel().tolist():
            if not isinstance(item, int | float | np.number | np.bool_):
                raise TypeError(f"an item of type {type(item).__name__}: {_WHAT_WOULD_DO}")
    if not _are_bits(items):
        at = int(np.argmax((items != 0) & (items != 1)))
        raise InputError(
            f"item {at} is {items.flat[at]}, and a bit is 0 or 1. If these are bytes, pass "
            "bytes() of a list; for the memory of an array, its .tobytes()"
        )
    return items.astype(np.uint8, copy=False)


def _are_bits(items: NDArray[Any]) -> bool:
    if items.dtype.kind in "bu":
        return bool(items.max(initial=0) <= 1)
    return bool(((items == 0) | (items == 1)).all())
