"""As much of TIFF 6.0 as a one-dimensional Group 3 fax needs."""

import struct
from enum import IntEnum

import numpy as np

from picofec.compression.images import embedded_crc, fax, pixels
from picofec.compression.images.pixels import Pixels
from picofec.errors import DataError, InputError

BYTE_ORDERS = {b"II*\0": "<", b"MM\0*": ">"}

_SHORT, _LONG, _RATIONAL = 3, 4, 5
_INTEGERS = {_SHORT: "H", _LONG: "I"}
_GROUP_3, _WHITE_IS_ZERO, _LOW_BIT_FIRST, _INCH = 3, 0, 2, 2
_TWO_DIMENSIONAL_OR_RAW = 0b11
_DPI = 200
_CRC_AT = 8
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Tag(IntEnum):
    WIDTH = 256
    HEIGHT = 257
    BITS_PER_SAMPLE = 258
    COMPRESSION = 259
    PHOTOMETRIC = 262
    FILL_ORDER = 266
    STRIP_OFFSETS = 273
    ROWS_PER_STRIP = 278
    STRIP_SIZES = 279
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    T4_OPTIONS = 292
    RESOLUTION_UNIT = 296


def write(picture: Pixels) -> bytes:
    """A header, the embedded CRC, the resolution, one strip, and the directory."""
    height, width = picture.shape
    strip = fax.encode(picture)
    resolution_at = _CRC_AT + len(embedded_crc.BLANK)
    body = embedded_crc.BLANK + struct.pack("<II", _DPI, 1) + strip + bytes(len(strip) % 2)
    entries = [
        (Tag.WIDTH, _LONG, width),
        (Tag.HEIGHT, _LONG, height),
        (Tag.BITS_PER_SAMPLE, _SHORT, 1),
        (Tag.COMPRESSION, _SHORT, _GROUP_3),
        (Tag.PHOTOMETRIC, _SHORT, _WHITE_IS_ZERO),
        (Tag.STRIP_OFFSETS, _LONG, resolution_at + 8),
        (Tag.ROWS_PER_STRIP, _LONG, height),
        (Tag.STRIP_SIZES, _LONG, len(strip)),
        (Tag.X_RESOLUTION, _RATIONAL, resolution_at),
        (Tag.Y_RESOLUTION, _RATIONAL, resolution_at),
        (Tag.T4_OPTIONS, _LONG, 0),
        (Tag.RESOLUTION_UNIT, _SHORT, _INCH),
    ]
    header = b"II*\0" + struct.pack("<I", _CRC_AT + len(body))
    fields = b"".join(struct.pack("<HHII", tag, kind, 1, value) for tag, kind, value in entries)
    directory = struct.pack("<H", len(entries)) + fields + bytes(4)
    return embedded_crc.close(header + body + directory, _CRC_AT)


def read(data: bytes, *, strict: bool = True) -> Pixels:
    """The first page. Unless `strict`, only a damaged directory is an error."""
    if strict:
        embedded_crc.check(data, _CRC_AT)
    try:
        tags = _directory(data)
        first = {tag: values[0] for tag, values in tags.items()}
        _require_fax(first)
        width, height = first[Tag.WIDTH], first[Tag.HEIGHT]
        strips = list(zip(tags[Tag.STRIP_OFFSETS], tags[Tag.STRIP_SIZES], strict=False))
    except (struct.error, KeyError):
        raise DataError("the TIFF is damaged or cut short: its directory is unreadable") from None
    pixels.require_size(width, height)
    step = first.get(Tag.ROWS_PER_STRIP, height)
    if not (width and height and step * len(strips) >= height):
        raise DataError("the TIFF is damaged: its strips do not add up to a picture")
    if first.get(Tag.FILL_ORDER) == _LOW_BIT_FIRST:
        data = data.translate(_MIRRORED)
    picture = np.vstack(
        [
            fax.decode(data[at : at + size], width, min(step, height - top), strict=strict)
            for top, (at, size) in zip(range(0, height, step), strips, strict=False)
        ]
    )
    return picture if first.get(Tag.PHOTOMETRIC, _WHITE_IS_ZERO) == _WHITE_IS_ZERO else ~picture


def _directory(data: bytes) -> dict[int, tuple[int, ...]]:
    """The whole numbers under each tag that we know."""
    order = BYTE_ORDERS[data[:4]]
    (start,) = struct.unpack_from(order + "I", data, 4)
    (entries,) = struct.unpack_from(order + "H", data, start)
    tags, known = {}, set(Tag)
    for at in range(start + 2, start + 2 + 12 * entries, 12):
        tag, kind, count, offset = struct.unpack_from(order + "HHII", data, at)
        if tag in known and kind in _INTEGERS and 0 < count <= pixels.MAX_SIDE:
            layout = struct.Struct(f"{order}{count}{_INTEGERS[kind]}")
            tags[tag] = layout.unpack_from(data, at + 8 if layout.size <= 4 else offset)
    return tags


def _require_fax(first: dict[int, int]) -> None:
    options = first.get(Tag.T4_OPTIONS, 0)
    if first.get(Tag.COMPRESSION) != _GROUP_3 or options & _TWO_DIMENSIONAL_OR_RAW:
        raise InputError(
            'this TIFF is not a one-dimensional Group 3 fax. Compress it with `method="fax"`'
        )
