"""Functions of 0.1.0, for programs that import them. The agent uses `stuffing` and binascii."""

import struct

from fec_agent.stuffing import scan as scan
from fec_agent.stuffing import stuff as stuff
from fec_agent.stuffing import stuffed_size as stuffed_size


def crc_table(table: bytearray, polynomial: int) -> None:
    """Fill in the 256 words for a reflected polynomial."""
    for byte in range(256):
        entry = byte
        for _ in range(8):
            entry = entry >> 1 ^ (polynomial if entry & 1 else 0)
        struct.pack_into("<I", table, 4 * byte, entry)


def crc32(data: bytes, table: bytearray, size: int) -> int:
    register = 0xFFFFFFFF
    for byte in data[:size]:
        register = register >> 8 ^ struct.unpack_from("<I", table, 4 * (register & 255 ^ byte))[0]
    return register ^ 0xFFFFFFFF
