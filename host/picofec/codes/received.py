"""What a caller hands to a decoder: a word that may have been filled up to bytes, and erasures."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from picofec.algebra.bits import Bits
from picofec.errors import InputError, warn, whole_argument

Erasures = Iterable[int] | Bits  # positions, or a mask with an item for each bit of the word


class Encoding(Protocol):
    @property
    def ignores_filling(self) -> bool: ...

    def encoded_length(self, length: int) -> int: ...


def unfilled(code: Encoding, word: Bits, length: int | None, option: str) -> tuple[Bits, int]:
    """`before_filling`, with a warning if the filling suggests another length."""
    sent, length = before_filling(code, word, length, option)
    for warning in filling_warnings(code, word, length, option):
        warn(warning)
    return sent, length


def filling_warnings(code: Encoding, word: Bits, length: int, option: str) -> Iterator[str]:
    """A warning, if what follows the codeword in its last byte is not zeros."""
    size = code.encoded_length(length)
    if size < len(word) and int(filling := word[size:]) and not code.ignores_filling:
        yield (
            f"the message is taken to have {length:,} bits, so the codeword ends after {size:,}, "
            f"but what fills its last byte is {filling} and not zeros. "
            + _other_readings(code, word, option)
        )


def before_filling(code: Encoding, word: Bits, length: int | None, option: str) -> tuple[Bits, int]:
    """Of a codeword in bytes: the bits before the filling, and how many its message has.

    Without `length`, the message is whole bytes if it can be. `option` is how a user states it.
    """
    if length is None:
        length = length_in_bytes(code, len(word), option)
    length = whole_argument("length", length)
    if length < 0 or not 0 <= len(word) - code.encoded_length(length) < 8:
        raise InputError(_other_length(code, len(word), length))
    return Bits(word.data, code.encoded_length(length)), length


def length_in_bytes(code: Encoding, size: int, option: str) -> int:
    """The bits in the message of a codeword that has `size` bits with its filling."""
    whole_bytes = [length for length in _fitting(code, size) if length % 8 == 0]
    if lengths := whole_bytes or _fitting(code, size, spare=0):
        return lengths[-1]
    raise InputError(
        f"{_no_codeword(code, size)}. If its last byte is only partly used, give {option}"
    )


def message_length(code: Encoding, size: int, stated: int | None) -> int:
    """The bits in the message of a codeword of exactly `size` bits."""
    if stated is not None:
        stated = whole_argument("length", stated)
        if stated < 0 or code.encoded_length(stated) != size:
            raise InputError(_other_length(code, size, stated))
        return stated
    if not (lengths := _fitting(code, size, spare=0)):
        raise InputError(_no_codeword(code, size))
    return lengths[-1]


def _fitting(code: Encoding, size: int, spare: int = 7) -> range:
    """The lengths of the messages whose codewords have `size` bits, or up to `spare` fewer."""
    return range(_count_up_to(code, size - spare - 1), _count_up_to(code, size))


def _count_up_to(code: Encoding, size: int) -> int:
    """How many lengths of message, from 0 on, have a codeword of at most `size` bits."""
    return bisect_right(range(size + 1), size, key=code.encoded_length)


def _other_readings(code: Encoding, word: Bits, option: str) -> str:
    zero_filled = [
        length
        for length in _fitting(code, len(word))
        if not int(word[code.encoded_length(length) :])
    ]
    if not zero_filled:
        return f"Either that is damage, or the message has another length: give it with {option}"
    least, most = zero_filled[0], zero_filled[-1]
    span = f"{least}" if least == most else f"{least} to {most}"
    return f"Unless that is damage, the message has {span} bits: give that with {option}"


def _no_codeword(code: Encoding, size: int) -> str:
    count = _count_up_to(code, size)
    near = (str(code.encoded_length(length)) for length in range(max(0, count - 1), count + 1))
    return f"no codeword of {code} has {size} bits; the nearest have {' or '.join(near)}"


def _other_length(code: Encoding, size: int, stated: int) -> str:
    return (
        f"with {code}, a message of {stated} bits has a codeword of "
        f"{code.encoded_length(max(0, stated))} bits, not {size}"
    )


def erased_positions(erasures: Erasures, size: int, unit: str = "bits") -> list[int]:
    """The positions of the erased bits in a word of `size` bits.

    >>> erased_positions([False, True, True], 3), erased_positions([2, 1], 3)
    ([1, 2], [2, 1])
    """
    if isinstance(erasures, tuple | list) and not erasures:
        return []
    if isinstance(erasures, Bits):
        erasures = erasures.array().astype(bool)
    items = np.ravel(list(erasures)) if isinstance(erasures, Iterable) else np.array([None])
    if items.size and items.dtype.kind not in "biu":
        raise TypeError("erasures are a list of whole positions, or a mask of True and False")
    # As positions, more than two items that are all 0 or 1 would repeat themselves.
    if items.dtype == bool or (items.size == size > 2 and np.isin(items, (0, 1)).all()):
        if items.size != size:
            raise InputError(f"the mask of erasures has {items.size} items, the word {size} {unit}")
        items = np.flatnonzero(items)
    positions: list[int] = items.tolist()
    require_positions(positions, size, unit)
    return positions


def require_positions(erasures: Iterable[int], size: int, unit: str = "bits") -> None:
    for position in erasures:
        if not 0 <= position < size:
            raise InputError(
                f"erasure {position} is outside the word, whose {size} {unit} count from 0"
            )
