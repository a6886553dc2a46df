"""The container that the byte methods share. docs/formats/container.md gives its format.

Both directions stream, a block at a time. A block reaches the sink only after its checksum has
passed, but a later one may still fail: write files through `files.writing`.
"""

import zlib
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from picofec.compression.methods import METHODS, ByteMethod, byte_counts, parse
from picofec.compression.packing import Numbers
from picofec.errors import DataError, InputError, LimitError
from picofec.theory.information import entropy_of_counts

__all__ = ["MAX_SIZE", "METHODS", "ContainerReport", "compress", "decompress", "parse"]

MAGIC = b"\x89PFC"
VERSION = 1
BLOCK_SIZE = 128 * 1024
MAX_SIZE = 2**30  # bytes that `decompress` writes, unless it is told otherwise


@dataclass
class ContainerReport:
    """What went into a container, or came out of it.

    >>> import io
    >>> report = compress(io.BytesIO(b"ab" * 4000), io.BytesIO(), "huffman")
    >>> report.entropy, report.bound_bytes
    (1.0, 1000.0)
    """

    method: str  # its spec, with all arguments
    original_bytes: int = 0
    compressed_bytes: int = 0  # the whole container
    coded_bytes: int | None = None  # the method's own output, also where it was not kept
    blocks: int = 0  # of up to 128 KiB
    stored_blocks: int = 0  # kept as they were, since the method did not shrink them
    counts: Numbers = field(default_factory=lambda: np.zeros(256, np.int64), repr=False)

    @property
    def ratio(self) -> float:
        """The original size over the container's."""
        return self.original_bytes / self.compressed_bytes

    @property
    def method_ratio(self) -> float | None:
        """The ratio with no container and no stored blocks. Only `compress` knows it."""
        return self.original_bytes / self.coded_bytes if self.coded_bytes else None

    @property
    def entropy(self) -> float:
        """Bits per byte of the original, taken as a source without memory."""
        return entropy_of_counts(self.counts)

    @property
    def bound_bytes(self) -> float:
        """The least that a code for a source without memory can make of the original."""
        return self.original_bytes * self.entropy / 8

    def add(self, block: bytes, stored: bool) -> None:
        """Count a `block` of the original, which may have been `stored` as it was."""
        self.original_bytes += len(block)
        self.blocks += 1
        self.stored_blocks += stored
        self.counts += byte_counts(block)


def recognises(head: bytes) -> bool:
    return head.startswith(MAGIC)


def compress(source: BinaryIO, sink: BinaryIO, method: str) -> ContainerReport:
    """Write all of `source` to `sink` as a container."""
    coder = parse(method)
    report = ContainerReport(coder.spec)
    writer = _Writer(sink)
    writer.record(MAGIC + bytes([VERSION, len(coder.spec)]) + coder.spec.encode())
    checksum = coded = 0
    while block := _read(source, BLOCK_SIZE):
        payload = coder.encode(block)
        coded += len(payload)
        if stored := len(payload) >= len(block):
            payload = block
        writer.record(len(block).to_bytes(3) + len(payload).to_bytes(3) + payload)
        report.add(block, stored)
        checksum = zlib.crc32(block, checksum)
        if len(block) < BLOCK_SIZE:
            break
    writer.record(bytes(3) + checksum.to_bytes(4))
    report.compressed_bytes, report.coded_bytes = writer.position, coded
    return report


def decompress(
    source: BinaryIO, sink: BinaryIO, limit: int = MAX_SIZE, *, head: bytes = b""
) -> ContainerReport:
    """Write the original to `sink`, if it has at most `limit` bytes.

    `head` is what the caller has read from `source` already, to tell the kind of file.
    """
    reader = _Reader(source, head)
    coder = _read_header(reader)
    report = ContainerReport(coder.spec)
    checksum = 0
    while size := reader.number(3):
        name = f"block {report.blocks + 1}"
        length = reader.number(3)
        if not 0 < length <= size <= BLOCK_SIZE or report.original_bytes % BLOCK_SIZE:
            raise _damaged(f"{name} has an impossible size or place")
        payload = reader.take(length)
        reader.check(name)
        if report.original_bytes + size > limit:
            raise LimitError(
                f"the original is larger than the limit of {limit:,} bytes. "
                "If you trust the file, raise `max_size=`"
            )
        block = payload if length == size else _decode(coder, payload, size, name)
        sink.write(block)
        report.add(block, length == size)
        checksum = zlib.crc32(block, checksum)
    expected = reader.number(4)
    reader.check("the end")
    if checksum != expected:
        raise _damaged("the result does not have the checksum of the original")
    if not reader.at_end():
        raise _damaged(f"more data follows its end, at byte {reader.position:,}")
    report.compressed_bytes = reader.position
    return report


class _Writer:
    """Ends each record with the CRC-32 of all records so far, so that reordering is detected."""

    def __init__(self, sink: BinaryIO) -> None:
        self._sink = sink
        self._crc = self.position = 0

    def record(self, data: bytes) -> None:
        self._crc = zlib.crc32(data, self._crc)
        self._sink.write(data + self._crc.to_bytes(4))
        self.position += len(data) + 4


class _Reader:
    """Reads what a `_Writer` wrote."""

    def __init__(self, source: BinaryIO, head: bytes) -> None:
        self._source, self._ahead = source, head
        self._crc = self.position = 0

    def peek(self, count: int) -> bytes:
        self._ahead += _read(self._source, count - len(self._ahead))
        return self._ahead[:count]

    def at_end(self) -> bool:
        return not self.peek(1)

    def take(self, count: int) -> bytes:
        data = self.peek(count)
        self._ahead = self._ahead[count:]
        self.position += len(data)
        if len(data) < count:
            raise _damaged(f"it is cut short after {self.position:,} bytes")
        self._crc = zlib.crc32(data, self._crc)
        return data

    def number(self, count: int) -> int:
        return int.from_bytes(self.take(count))

    def check(self, name: str) -> None:
        crc = self._crc
        if self.number(4) != crc:
            raise _damaged(f"{name} fails its checksum: data is changed, missing or out of order")
        self._crc = crc  # a CRC over its own value would forget all that came before


def _read_header(reader: _Reader) -> ByteMethod:
    if not MAGIC.startswith(reader.peek(len(MAGIC))):
        raise DataError("this is no file from `picofec compress`, or its start is damaged")
    reader.take(len(MAGIC))
    if (version := reader.number(1)) > VERSION:
        raise DataError(
            f"the container has version {version}, and this picofec reads version {VERSION}. "
            "Upgrade picofec; if it is up to date, the file is damaged"
        )
    spec = reader.take(reader.number(1))
    reader.check("the header")
    if version != VERSION:
        raise _damaged(f"there is no version {version}")
    try:
        return parse(spec.decode("ascii", "replace"))
    except InputError as error:
        raise DataError(f"this picofec cannot read the container's method: {error}") from None


def _decode(coder: ByteMethod, payload: bytes, size: int, name: str) -> bytes:
    try:
        block = coder.decode(payload, size)
    except DataError as error:
        raise _damaged(f"in {name}, {error}") from None
    if len(block) != size:
        raise _damaged(f"{name} holds {len(block):,} bytes, not {size:,}")
    return block


def _read(source: BinaryIO, count: int) -> bytes:
    """`count` bytes, or fewer at the end. A pipe may give less than it is asked for."""
    data = bytearray()
    try:
        while len(data) < count and (piece := source.read(count - len(data))):
            data += piece
    except OSError as error:
        raise InputError(f"cannot read the input: {error.strerror or error}") from None
    return bytes(data)


def _damaged(cause: str) -> DataError:
    return DataError(f"the compressed data is damaged: {cause}. Get a new copy")


Report = ContainerReport  # its released name
