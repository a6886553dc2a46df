"""Baseline JPEG (ITU-T T.81) in a JFIF file. The encoder is ours; Pillow decodes."""

import struct

import numpy as np

from picofec.compression.images import embedded_crc, pixels
from picofec.compression.images.jpeg import scan, transform
from picofec.compression.images.pixels import Pixels

SIGNATURE = b"\xff\xd8\xff"
SUBSAMPLINGS = {"420": (2, 2), "422": (2, 1), "444": (1, 1)}  # pixels to a colour: across, down

_START, _END = b"\xff\xd8", b"\xff\xd9"
_APP0, _APP15, _QUANTISATION, _FRAME, _HUFFMAN, _SCAN = 0xE0, 0xEF, 0xDB, 0xC0, 0xC4, 0xDA
_JFIF = b"JFIF\0" + struct.pack(">BBBHHBB", 1, 1, 0, 1, 1, 0, 0)  # version 1.1, square pixels
_CRC_AT = len(_START) + 4 + len(_JFIF) + 4


def encode(picture: Pixels, quality: int = 75, subsampling: str = "420") -> bytes:
    """The file for a grey or a colour picture, with Huffman tables made for it."""
    height, width = picture.shape[:2]
    across, down = SUBSAMPLINGS[subsampling] if picture.ndim == 3 else (1, 1)
    kinds = [0, 1, 1] if picture.ndim == 3 else [0]  # of table: for brightness, or for colour
    steps = transform.quantisation_steps(quality)
    planes = transform.coefficients(picture, steps, across, down)
    tables, coded = scan.encode(planes)

    frame = struct.pack(">BHHB", 8, height, width, len(kinds))
    scan_header = bytes([len(kinds)])
    for number, kind in enumerate(kinds, 1):
        frame += bytes([number, 0x11 if kind else across << 4 | down, kind])
        scan_header += bytes([number, kind << 4 | kind])
    segments = {
        _APP0: _JFIF,
        _APP15: embedded_crc.BLANK,
        _QUANTISATION: b"".join(
            bytes([kind]) + steps[kind].astype(np.uint8).tobytes() for kind in sorted(set(kinds))
        ),
        _FRAME: frame,
        _HUFFMAN: tables,
        _SCAN: scan_header + bytes([0, 63, 0]),  # all coefficients, all their bits
    }
    head = b"".join(
        struct.pack(">BBH", 0xFF, marker, 2 + len(body)) + body for marker, body in segments.items()
    )
    return embedded_crc.close(_START + head + coded + _END, _CRC_AT)


def decode(data: bytes) -> Pixels:
    embedded_crc.check(data, _CRC_AT)
    return pixels.load(data)


def view(data: bytes) -> Pixels:
    """What libjpeg shows of a damaged file, when it is told to go on as far as it can."""
    from PIL import ImageFile

    before, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, True
    try:
        return pixels.load(data)
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = before
