"""What the packets of a one-way transfer hold. docs/formats/one-way.md has the format."""

import struct
import zlib
from typing import NamedTuple, Self

from picofec.packets import _format2
from picofec.packets._shared import layout
from picofec.packets.one_way import BLOCK, PACKET_SIZES

_PLACE = struct.Struct("<BBH")  # the control word, which has the index and the kind, and the group
_KIND = 0xC0  # kind 3, with no flags
_FIELDS = struct.Struct("<4sHHI32sB")  # those of a manifest, and then the length of its name
MAX_FILES = 0xFFFF


class Block(NamedTuple):
    """One packet. In the group MANIFEST, it has a piece of the manifest."""

    tag: int
    group: int
    number: int  # its index in the erasure code, or which piece it is
    data: bytes

    def encode(self, checks: int) -> bytes:
        content = _PLACE.pack(self.number, _KIND, self.group) + self.data
        room = PACKET_SIZES[checks] - layout.HEADER - layout.CRC - checks
        return _format2.encode(content.ljust(room, b"\0"), checks, self.tag)

    @classmethod
    def decode(cls, content: bytes | None, tag: int) -> Self | None:
        """None for a packet that is damaged, or of another kind."""
        if not content or len(content) < _PLACE.size + BLOCK or content[1] != _KIND:
            return None
        number, _, group = _PLACE.unpack_from(content)
        return cls(tag, group, number, content[_PLACE.size :][:BLOCK])


class Manifest(NamedTuple):
    """Announces the file at `place`, from 0, among the `total` files that `batch` stands for."""

    batch: bytes
    place: int
    total: int
    size: int
    digest: bytes
    name: bytes

    @property
    def tag(self) -> int:
        return zlib.crc32(self.digest + self.name) & 0xFFFF

    def pieces(self) -> list[bytes]:
        data = _FIELDS.pack(*self[:-1], len(self.name)) + self.name
        return [data[at : at + BLOCK] for at in range(0, len(data), BLOCK)]

    @classmethod
    def join(cls, pieces: dict[int, Block]) -> Self | None:
        """From the latest piece of each number. None unless those make up one manifest."""
        if 0 not in pieces:
            return None
        tag = pieces[0].tag
        data = b"".join(piece.data for _, piece in sorted(pieces.items()) if piece.tag == tag)
        batch, place, total, size, digest, length = _FIELDS.unpack_from(data)
        found = cls(batch, place, total, size, digest, data[_FIELDS.size :][:length])
        return found if len(found.name) == length and found.tag == tag and place < total else None
