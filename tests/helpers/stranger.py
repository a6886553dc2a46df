"""Packets as their format's page describes them, with an outside Reed-Solomon codec."""

import re
import zlib

import reedsolo

from support import ROOT

_PAGE = (ROOT / "docs/formats/packets.md").read_text()
_ROWS = [int(row, 16) for row in re.search(r"```text\n(.*?)```", _PAGE, re.DOTALL)[1].split()]
SYNC = bytes.fromhex("8D B4 E8 D2")
SPEC = "rs:255,251"
_RS = reedsolo.RSCodec(4)


def field(length):
    value = 0x7D5C8DFC
    for bit, row in enumerate(_ROWS):
        value ^= row * (length >> bit & 1)
    return value


def whitened(body, length):
    x, out = 0xE000 + length, bytearray()
    for byte in body:
        x = (x ^ x << 7) & 0xFFFF
        x ^= x >> 9
        x = (x ^ x << 8) & 0xFFFF
        out.append(byte ^ x & 255)
    return bytes(out)


def encode(payload, mark=0):
    crc = bytes(byte ^ mark for byte in zlib.crc32(payload).to_bytes(4, "little"))
    body = whitened(_RS.encode(payload + crc), len(payload))
    return SYNC + field(len(payload)).to_bytes(4) + body


def receive(stream, limit):
    """Each payload, with the bytes that had come when it was delivered."""
    fields = [field(length) for length in range(limit + 1)]
    sizes = [len(encode(bytes(length))) for length in range(limit + 1)]
    stream, delivered = bytes(8) + stream, []
    due, boundary, locked, last_length = {}, 8, False, None

    def attempt(length, end):
        nonlocal boundary, locked, last_length
        start = end - sizes[length]
        try:
            message = _RS.decode(whitened(stream[start + 8 : end], length))[0]
        except reedsolo.ReedSolomonError:
            message = b""
        if zlib.crc32(message[:-4]).to_bytes(4, "little") == message[-4:]:
            delivered.append((bytes(message[:-4]), now - 8))
            boundary, locked, last_length = end, False, length
        elif locked and start == boundary:
            boundary, locked = end, False

    def nearest():
        got = int.from_bytes(stream[now - 4 : now])
        return min(((got ^ each).bit_count(), length) for length, each in enumerate(fields))

    for now in range(9, len(stream) + 1):
        if now in due:
            attempt(due.pop(now), now)
        start = now - 8
        wrong = (int.from_bytes(stream[start : start + 4]) ^ int.from_bytes(SYNC)).bit_count()
        if wrong <= 6 and (errors := max(wrong, nearest()[0])) <= (2 if locked else 6):
            if not locked and start - boundary in sizes:
                attempt(sizes.index(start - boundary), start)
            length = nearest()[1]
            due[start + sizes[length]] = length
            boundary, locked = start, errors <= 2
        if boundary == start and not locked:
            for length in {nearest()[1], last_length} - {None}:
                due.setdefault(start + sizes[length], length)
    return delivered
