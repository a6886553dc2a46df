"""From quantised coefficients to bytes: differences, run lengths and Huffman codes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from picofec.compression import huffman
from picofec.compression.images.jpeg.transform import Array

LONGEST_WORD = 16

_TABLES = 0x00, 0x10, 0x01, 0x11  # DC and AC for brightness, then for colour, as a file names them
_RESERVED = 256  # a symbol that never occurs, so that no word is all ones
_BATCH = 1024  # units that are coded at a time


class Symbols(NamedTuple):
    """Arrays with an entry for each code word."""

    table: Array  # an index into _TABLES
    symbol: Array  # 16 x the zeros before a value, plus the value's size
    size: Array
    bits: Array  # the value, in `size` bits


def encode(planes: list[Array]) -> tuple[bytes, bytes]:
    """The Huffman tables as a file states them, and the scan that is coded with them."""
    counts = np.zeros((len(_TABLES), 256), np.int64)
    for batch in _batches(planes):
        np.add.at(counts, (batch.table, batch.symbol), 1)

    stated, words, lengths = b"", np.zeros_like(counts), np.zeros_like(counts)
    for table in np.flatnonzero(counts.any(axis=1)):
        chosen = word_lengths({symbol: int(n) for symbol, n in enumerate(counts[table]) if n})
        word = 0  # canonical words count upwards; here they are aligned to the left
        for symbol, length in chosen.items():
            words[table, symbol], lengths[table, symbol] = word >> LONGEST_WORD - length, length
            word += 1 << LONGEST_WORD - length
        of_length = np.bincount(list(chosen.values()), minlength=LONGEST_WORD + 1)[1:]
        stated += bytes([_TABLES[table], *of_length, *chosen])

    fields = (
        (words[table, symbol] << size | bits, lengths[table, symbol] + size)
        for table, symbol, size, bits in _batches(planes)
    )
    return stated, _pack(fields).replace(b"\xff", b"\xff\0")  # a bare 0xff would start a marker


def word_lengths(counts: dict[int, int]) -> dict[int, int]:
    """Huffman's lengths, shortest first. The counts are evened out until none is too long."""
    weights = {symbol: 2 * count for symbol, count in counts.items()} | {_RESERVED: 1}
    while max(map(len, (code := huffman.code(weights)).values())) > LONGEST_WORD:
        weights = {symbol: (weight + 1) // 2 for symbol, weight in weights.items()}
    in_order = sorted(counts, key=lambda symbol: (len(code[symbol]), symbol))
    return {symbol: len(code[symbol]) for symbol in in_order}


def _batches(planes: list[Array]) -> Iterator[Symbols]:
    """The symbols in the order of the scan. A DC value is coded as the change from the last."""
    changes = [
        np.diff(plane[..., 0].ravel(), prepend=0).reshape(len(plane), -1) for plane in planes
    ]
    is_colour = np.arange(sum(plane.shape[1] for plane in planes)) >= planes[0].shape[1]
    for start in range(0, len(planes[0]), _BATCH):
        units = np.hstack([plane[start : start + _BATCH] for plane in planes])
        units[..., 0] = np.hstack([change[start : start + _BATCH] for change in changes])
        yield symbols(units.reshape(-1, 64), np.tile(is_colour, len(units)))


def symbols(blocks: Array, is_colour: Array) -> Symbols:
    """The run-length symbols of some blocks. 0xf0 is 16 zeros, and 0x00 ends a block early.

    >>> block = np.zeros((1, 64), int)
    >>> block[0, [0, 2, 20]] = 5, -1, 2
    >>> bytes(symbols(block, np.array([False])).symbol.tolist()).hex(" ")
    '03 11 f0 12 00'
    """
    index = np.arange(64, dtype=np.int8)
    latest = np.maximum.accumulate(np.where(blocks != 0, index, 0), axis=1)
    last = latest[:, -1:]
    # A symbol stands at DC, at each value, at each 16th zero before one, and after the last.
    coded = ((index - latest) % 16 == 0) & (index <= last) | (index == last + 1)
    block, place = np.nonzero(coded)
    value = blocks[block, place].astype(np.int64)
    zeros = np.maximum(np.diff(place, prepend=0) - 1, 0)
    size = np.frexp(value)[1].astype(np.int64)
    bits = np.where(value < 0, value + (1 << size) - 1, value)
    return Symbols(2 * is_colour[block] + (place > 0), 16 * zeros + size, size, bits)


def _pack(fields: Iterable[tuple[Array, Array]]) -> bytes:
    """Values of given lengths, up to 32 bits, one after the other. Ones fill the last byte."""
    data, rest = bytearray(), np.zeros(0, np.uint8)
    for values, lengths in fields:
        digits = np.unpackbits(values.astype(">u4").view(np.uint8)).reshape(-1, 32)
        stream = np.concatenate([rest, digits[np.arange(32) >= 32 - lengths[:, None]]])
        whole, rest = np.split(stream, [len(stream) // 8 * 8])
        data += np.packbits(whole).tobytes()
    return bytes(data) + (~np.packbits(1 - rest)).tobytes()
