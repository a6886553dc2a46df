"""Strings of bits."""

import operator
from collections.abc import Iterable
from typing import Self, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.algebra import arrays
from picofec.errors import InputError, whole_argument
from picofec.parsing import literals

BitArray = NDArray[np.uint8]  # one bit, 0 or 1, in each element
BoolArray = NDArray[np.bool_]
BitsLike = Union["Bits", str, bytes, bytearray, memoryview, Iterable[int], ArrayLike]


class Bits:
    """An immutable string of bits of any length. Leading zeros count.

    `data` holds them top bit first, and a last partial byte is filled with zeros.

    Args:
        value: Anything that `Bits.of` takes.
        length: Keep only so many bits, from the start.

    >>> Bits("0b1010 01").hex(), len(Bits(b"ab")), str(Bits(b"\\xff", 3))
    ('a4', 16, '111')
    """

    __slots__ = ("_length", "data")
    data: bytes
    _length: int

    def __init__(self, value: BitsLike = b"", length: int | None = None) -> None:
        data, size, _ = _read(value)
        if length is not None and length != size:
            length = whole_argument("length", length)
            if not 0 <= length <= size:
                raise InputError(f"the length is {length} bits, but the data has {size}")
            size, data = length, data[: (length + 7) // 8]
            if spare := -length % 8:
                data = data[:-1] + bytes([data[-1] >> spare << spare])
        self.data, self._length = data, size

    @staticmethod
    def of(value: BitsLike) -> "Bits":
        """What a caller means by `value`, wherever bits are wanted.

        Text is binary digits. A list, or a numpy array of bool, float or wide integers, has a bit
        in each item. Any other buffer is its bytes: that includes numpy's uint8 and int8, and
        `array.array`, which get a warning if they hold only 0 and 1.

        >>> Bits.of([1, 0, 1]), Bits.of(np.array([True, False])), Bits.of(b"A")
        (Bits('101'), Bits('10'), Bits('01000001'))
        """
        return value if isinstance(value, Bits) else Bits(value)

    @classmethod
    def from_hex(cls, text: str) -> Self:
        """From bytes in hex as people type them, or as a list or a string from a program.

        >>> Bits.from_hex("0xDE:ad be_EF").hex(), Bits.from_hex("0x1, 0x2").hex()
        ('deadbeef', '0102')
        """
        return cls(literals.hex_bytes(text))

    @classmethod
    def from_array(cls, bits: ArrayLike) -> Self:
        """From a bit in each item, whatever the type and the shape of the array."""
        array = arrays.only_bits(bits)
        return cls(np.packbits(array).tobytes(), array.size)

    @classmethod
    def from_int(cls, value: int, length: int) -> Self:
        """`value` in `length` bits, top bit first."""
        value, length = operator.index(value), operator.index(length)
        if value < 0 or value.bit_length() > length:
            raise InputError(f"{value:#x} does not fit into {length} bits without a sign")
        return cls((value << (-length % 8)).to_bytes((length + 7) // 8), length)

    @classmethod
    def join(cls, parts: Iterable[BitsLike]) -> Self:
        """The `parts`, one after the other."""
        data, length = bytearray(), 0
        for part in map(Bits.of, parts):
            used = length % 8
            head = data.pop() >> (8 - used) if used else 0
            data += Bits.from_int(head << len(part) | int(part), used + len(part)).data
            length += len(part)
        return cls(data, length)

    def array(self) -> BitArray:
        """A 0 or a 1 for each bit."""
        return np.unpackbits(np.frombuffer(self.data, np.uint8), count=self._length)

    def hex(self) -> str:
        """The digits of `data`, with the filling of its last byte."""
        return self.data.hex()

    def ones(self) -> tuple[int, ...]:
        """The positions of the ones, counted from 0 at the left."""
        return tuple(np.flatnonzero(self.array()).tolist())

    def flip(self, *positions: int) -> "Bits":
        """A copy with the bits at these `positions` inverted."""
        bits = self.array()
        bits[list(positions)] ^= 1
        return Bits.from_array(bits)

    def __len__(self) -> int:
        return self._length

    def __int__(self) -> int:
        return int.from_bytes(self.data) >> (-self._length % 8)

    def __bytes__(self) -> bytes:
        return self.data

    def __getitem__(self, where: slice) -> "Bits":
        if not isinstance(where, slice):
            raise TypeError("bits take a slice, such as bits[3:4]. For one bit: bits.array()[3]")
        start, stop, step = where.indices(self._length)
        if step != 1:
            return Bits.from_array(self.array()[where])
        near = Bits(self.data[start // 8 : (stop + 7) // 8]).array()
        return Bits.from_array(near[start % 8 :][: max(0, stop - start)])

    def __add__(self, other: BitsLike) -> "Bits":
        return Bits.join((self, other))

    def __xor__(self, other: BitsLike) -> "Bits":
        other = Bits.of(other)
        if len(self) != len(other):
            raise InputError(f"cannot XOR {len(self)} bits with {len(other)}")
        return Bits.from_int(int(self) ^ int(other), len(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bits) and (self._length, self.data) == (other._length, other.data)

    def __hash__(self) -> int:
        return hash((self._length, self.data))

    def __str__(self) -> str:
        return format(int(self), f"0{self._length}b") if self._length else ""

    def __repr__(self) -> str:
        return f"Bits({str(self)!r})"


def read(value: BitsLike) -> tuple[Bits, bool]:
    """`Bits.of(value)`, and whether that came as bytes, of which the last may be partly filling."""
    data, size, in_bytes = _read(value)
    return Bits(data, size), in_bytes


def _read(value: BitsLike) -> tuple[bytes, int, bool]:
    if isinstance(value, Bits):
        return value.data, len(value), False
    if isinstance(value, str):
        digits = literals.binary_digits(value)
        size = len(digits)
        return (int(digits or "0", 2) << (-size % 8)).to_bytes((size + 7) // 8), size, False
    if (data := arrays.memory_of(value)) is not None:
        return data, 8 * len(data), True
    bits = arrays.only_bits(arrays.row_of(value))
    return np.packbits(bits).tobytes(), bits.size, False


def stack(frames: list[Bits]) -> BitArray:
    """Frames of one length as the rows of an array."""
    packed = np.frombuffer(b"".join(frame.data for frame in frames), np.uint8)
    rows = packed.reshape(len(frames), len(frames[0].data))
    return np.unpackbits(rows, axis=1, count=len(frames[0]))


def unstack(frames: BitArray) -> list[Bits]:
    return [Bits(row.tobytes(), frames.shape[1]) for row in np.packbits(frames, axis=1)]


def binary(values: ArrayLike, width: int) -> BitArray:
    """Each number as a row of `width` bits, top bit first.

    >>> binary([1, 6], 3).tolist()
    [[0, 0, 1], [1, 1, 0]]
    """
    if width > 64:
        wide, size, mask = np.asarray(values, dtype=object), -(-width // 8), (1 << width) - 1
        packed = b"".join((int(value) & mask).to_bytes(size) for value in wide.flat)
        rows = np.frombuffer(packed, np.uint8).reshape(*wide.shape, size)
        return np.ascontiguousarray(np.unpackbits(rows, axis=-1)[..., -width:])
    numbers = np.asarray(values, dtype=np.uint64)
    shifts = np.arange(width - 1, -1, -1).astype(numbers.dtype)
    return np.asarray(numbers[..., None] >> shifts & 1, dtype=np.uint8)


def numbers(bits: BitArray) -> NDArray[np.int64]:
    """The inverse of `binary`, for rows of at most 63 bits."""
    width = bits.shape[-1]
    weights = 1 << np.arange(width - 1, -1, -1, dtype=np.int64)
    if width > 53:
        return bits @ weights
    exact = np.float32 if width <= 24 else np.float64  # numpy multiplies floats far faster
    return np.asarray(bits.astype(exact) @ weights.astype(exact), np.int64)


def low_bit_first(size: int) -> NDArray[np.int64]:
    """The positions of `size` bits with each byte, and a last partial one, reversed.

    >>> low_bit_first(11).tolist()
    [7, 6, 5, 4, 3, 2, 1, 0, 10, 9, 8]
    """
    at = np.arange(size)
    start = at - at % 8
    return np.asarray(start + np.minimum(start + 8, size) - 1 - at)
