"""A CRC-32 inside a TIFF or a JPEG, where viewers do not look. Neither format has a checksum."""

import zlib

from picofec.errors import DataError

_MARK = b"picofec\0"
BLANK = _MARK + bytes(4)


def close(data: bytes, at: int) -> bytes:
    """Fill in the mark and the CRC at `at`. The CRC covers all the rest of the file."""
    before, after = data[:at] + _MARK, data[at + len(BLANK) :]
    return before + zlib.crc32(after, zlib.crc32(before)).to_bytes(4) + after


def check(data: bytes, at: int) -> None:
    """Refuse a file whose CRC is wrong. Other programs' files have none, and pass."""
    alike = sum(one == other for one, other in zip(data[at:], _MARK, strict=False))
    if alike > len(_MARK) // 2 and close(data, at) != data:  # the mark may be damaged too
        raise DataError("the picture is damaged or cut short: its checksum is wrong")
