"""The eight bytes that start a packet: a sync word, and the length under a code of its own."""

import re
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SIZE = 8
SYNC = 0x8DB4E8D2  # it also names the version of the format, which is 1
# Wrong bits in the sync word, and as many again in the length field:
TOLERANCE = 6  # that still pass for a header
LOCKING = 2  # with which the receiver locks on to it

# A field is that of length 0, XOR a row for each bit of the length. The first 11 rows span the
# extended BCH code (32,11) of distance 12, and all lie in the (32,16) of distance 8.
ZERO = 0x7D5C8DFC
ROWS = (
    *(0x002C4DAB, 0x00589B55, 0x00B136A9, 0x01626D51, 0x02C4DAA1, 0x0589B541, 0x0B136A81),
    *(0x1626D501, 0x2C4DAA01, 0x589B5401, 0xB136A801, 0x00011F5F, 0x00023EBD),
)
MAX_LENGTH = 2 ** len(ROWS) - 1

_FIELDS = reduce(  # of each length
    lambda fields, row: np.append(fields, fields ^ np.uint32(row)), ROWS, np.array([ZERO], "u4")
)
_LENGTHS = {field: length for length, field in enumerate(_FIELDS.tolist())}
_AFTER_SYNC = re.compile(re.escape(SYNC.to_bytes(4)) + b"(?=(....))", re.DOTALL)


class Header(NamedTuple):
    """What eight bytes say, if they are taken for a header."""

    start: int
    length: int  # the one whose field is nearest, and the least if several are
    errors: int  # in the worse of its halves

    @property
    def locks(self) -> bool:
        return self.errors <= LOCKING


class Headers:
    """Writes and finds the headers of payloads of up to `longest` bytes.

    >>> Headers(255).write(1).hex(" ", 4)
    '8db4e8d2 7d70c057'
    >>> Headers(255).find(bytes.fromhex("ff 8db4e8d3 7d70c050"), offset=0)
    [Header(start=1, length=1, errors=3)]
    """

    def __init__(self, longest: int) -> None:
        self._fields = _FIELDS[: longest + 1]

    def write(self, length: int) -> bytes:
        return (SYNC << 32 | int(self._fields[length])).to_bytes(SIZE)

    def read(self, data: bytes, at: int, offset: int) -> Header:
        """The header at `at`, however unlike one it looks. `data` starts at `offset`."""
        sync, field = divmod(int.from_bytes(data[at : at + SIZE]), 1 << 32)
        in_sync = (sync ^ SYNC).bit_count()
        if _LENGTHS.get(field, len(self._fields)) < len(self._fields):
            return Header(offset + at, _LENGTHS[field], in_sync)
        in_field = np.bitwise_count(self._fields ^ np.uint32(field))
        length = int(in_field.argmin())
        return Header(offset + at, length, max(in_sync, int(in_field[length])))

    def find(self, data: bytes, offset: int) -> list[Header]:
        """All that passes for a header in `data`, in order."""
        count = max(0, len(data) - SIZE + 1)
        words: NDArray[np.uint32] = np.ndarray((count,), ">u4", data, strides=(1,))
        synced = np.flatnonzero(np.bitwise_count(words ^ np.uint32(SYNC)) <= TOLERANCE)
        found = (self.read(data, at, offset) for at in synced.tolist())
        return [header for header in found if header.errors <= TOLERANCE]

    def count_too_long(self, data: bytes) -> int:
        """The headers in `data` that have no error, and a length beyond the longest."""
        lengths = (_LENGTHS.get(int.from_bytes(field), 0) for field in _AFTER_SYNC.findall(data))
        return sum(length >= len(self._fields) for length in lengths)
