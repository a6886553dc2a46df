"""The blocks of one file that have come so far, on the disk."""

import os
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from picofec.codes.erasure import MAX_BLOCKS, ErasureCode
from picofec.packets import one_way
from picofec.packets.one_way import BLOCK

_CRC = 4  # bytes
_SLOT = 1 + BLOCK + _CRC


class Store:
    """Each group has k slots, which take whichever of its blocks come first.

    A slot has the block's number, the block and a CRC. So one that is damaged counts as free.
    """

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._size, self._spans = file, size, one_way.cut(size)
        self.needed = self.missing = sum(map(len, self._spans))  # blocks
        self.damaged = 0  # slots
        # For each group, a bit for each block that it has, and one for each slot that is taken.
        self._numbers: dict[int, int] = defaultdict(int)
        self._taken: dict[int, int] = defaultdict(int)

    @property
    def held(self) -> int:
        """The bytes of the file that the blocks are worth."""
        return min(self._size, (self.needed - self.missing) * BLOCK)

    def loading(self) -> Iterator[None]:
        """Take stock of what an earlier receiver has left, a group at a time."""
        end = self._file.seek(0, os.SEEK_END)
        for group, span in enumerate(self._spans):
            if span.start * _SLOT < end:
                for slot, number, _ in self._read(span):
                    self._note(group, slot, number)
                yield

    def add(self, group: int, number: int, block: bytes) -> None:
        if group >= len(self._spans) or self._numbers[group] >> number & 1:
            return
        span, taken = self._spans[group], self._taken[group]
        slot = (~taken & taken + 1).bit_length() - 1  # the first that is free
        if slot < len(span):
            self._file.seek(span[slot] * _SLOT)
            self._file.write(_with_crc(bytes([number]) + block, span[slot]))
            self._file.flush()
            self._note(group, slot, number)

    def restored(self) -> Iterator[bytes]:
        """The file, a group at a time, once no block is missing."""
        for span in self._spans:
            blocks = {number: block for _, number, block in self._read(span)}
            data = b"".join(ErasureCode(len(span), MAX_BLOCKS).decode(blocks))
            yield data[: self._size - span.start * BLOCK]

    def close(self) -> None:
        with suppress(OSError):  # each block has been flushed, or has failed already
            self._file.close()

    def _note(self, group: int, slot: int, number: int) -> None:
        if not self._numbers[group] >> number & 1:
            self._numbers[group] |= 1 << number
            self._taken[group] |= 1 << slot
            self.missing -= 1

    def _read(self, span: range) -> Iterator[tuple[int, int, bytes]]:
        """A group's good slots: which each is, its block's number, and the block."""
        self._file.seek(span.start * _SLOT)
        for slot, place in enumerate(span):
            record = self._file.read(_SLOT)
            if len(record) == _SLOT and record == _with_crc(record[:-_CRC], place):
                yield slot, record[0], record[1:-_CRC]
            elif any(record):
                self.damaged += 1


def _with_crc(data: bytes, place: int) -> bytes:
    return data + (zlib.crc32(data) ^ place).to_bytes(_CRC, "little")
