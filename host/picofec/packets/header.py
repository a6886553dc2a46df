"""The eight bytes that start a packet: a sync word, and the length under a code of its own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SIZE = 8
SYNC = 0x8DB4E8D2  # it also names the version of the format, which is 1
# Wrong bits in the sync word, and as many again in the length field:
TOLERANCE = 6  # that still pass for a header
SURE = 2  # that leave no doubt about it

# A field is that of length 0, XOR a row for each bit of the length. The first 11 rows span the
# extended BCH code (32,11) of distance 12, and all lie in the (32,16) of distance 8.
ZERO = 0x7D5C8DFC
ROWS = (
    *(0x002C4DAB, 0x00589B55, 0x00B136A9, 0x01626D51, 0x02C4DAA1, 0x0589B541, 0x0B136A81),
    *(0x1626D501, 0x2C4DAA01, 0x589B5401, 0xB136A801, 0x00011F5F, 0x00023EBD),
)
MAX_LENGTH = 2 ** len(ROWS) - 1


class Header(NamedTuple):
    """What eight bytes say, if they are taken for a header."""

    start: int
    length: int  # the one whose field is nearest, and the least if several are
    errors: int  # in the worse of its halves

    @property
    def sure(self) -> bool:
        return self.errors <= SURE


class Headers:
    """Writes and finds the headers of payloads of up to `longest` bytes.

    >>> Headers(255).write(1).hex(" ", 4)
    '8db4e8d2 7d70c057'
    >>> Headers(255).find(bytes.fromhex("ff 8db4e8d3 7d70c050"), offset=0)
    [Header(start=1, length=1, errors=3)]
    """

    def __init__(self, longest: int) -> None:
        fields = np.array([ZERO], np.uint32)
        for row in ROWS:
            fields = np.concatenate([fields, fields ^ np.uint32(row)])
        self._fields = fields[: longest + 1]
        self._lengths = {field: length for length, field in enumerate(self._fields.tolist())}

    def write(self, length: int) -> bytes:
        return (SYNC << 32 | int(self._fields[length])).to_bytes(SIZE)

    def read(self, data: bytes, at: int, offset: int) -> Header:
        """The header at `at`, however unlike one it looks. `data` starts at `offset`."""
        sync, field = divmod(int.from_bytes(data[at : at + SIZE]), 1 << 32)
        in_sync = (sync ^ SYNC).bit_count()
        if field in self._lengths:
            return Header(offset + at, self._lengths[field], in_sync)
        in_field = np.bitwise_count(self._fields ^ np.uint32(field))
        length = int(in_field.argmin())
        return Header(offset + at, length, max(in_sync, int(in_field[length])))

    def find(self, data: bytes, offset: int) -> list[Header]:
        """All that passes for a header in `data`, in order."""
        places = max(0, len(data) - SIZE + 1)
        words: NDArray[np.uint32] = np.ndarray((places,), ">u4", data, strides=(1,))
        synced = np.flatnonzero(np.bitwise_count(words ^ np.uint32(SYNC)) <= TOLERANCE)
        found = (self.read(data, at, offset) for at in synced.tolist())
        return [header for header in found if header.errors <= TOLERANCE]
