"""How each byte method lays out its tokens for one block. See docs/formats/container.md."""

import functools
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np

from picofec.compression import huffman, lz77, lz78, lzw, prefix, rle, shannon_fano
from picofec.compression.packing import Numbers, bit_lengths, pack, unpack
from picofec.errors import DataError
from picofec.parsing.spec import Family, Spec, check_length


def byte_counts(data: bytes) -> Numbers:
    """How often each of the 256 bytes occurs."""
    return np.bincount(np.frombuffer(data, np.uint8), minlength=256)


class ByteMethod(Family):
    """A way to code a block of bytes that is not empty."""

    def __init__(self) -> None:
        self.spec = self.family

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls()

    @abstractmethod
    def encode(self, block: bytes) -> bytes: ...

    @abstractmethod
    def decode(self, payload: bytes, size: int) -> bytes:
        """The block, which should have `size` bytes. Never many more are made."""


class PrefixMethod(ByteMethod):
    """A map of the bytes that occur, the lengths of their words, then the canonical words."""

    MAP_BYTES = 256 // 8

    @abstractmethod
    def code(self, weights: Mapping[int, float]) -> dict[int, str]: ...

    def encode(self, block: bytes) -> bytes:
        counts = byte_counts(block)
        code = self.code({byte: int(count) for byte, count in enumerate(counts) if count})
        lengths = {byte: len(code[byte]) for byte in sorted(code)}
        digits = prefix.encode(prefix.canonical(lengths), block)
        bits = np.frombuffer(digits.encode(), np.uint8) == ord("1")
        return pack(counts > 0, 1) + bytes(lengths.values()) + np.packbits(bits).tobytes()

    def decode(self, payload: bytes, size: int) -> bytes:
        present = np.flatnonzero(unpack(payload[: self.MAP_BYTES], 1)).tolist()
        start = self.MAP_BYTES + len(present)
        if not present or len(payload) < start:
            raise DataError("the table of the code is incomplete")
        code = prefix.canonical(dict(zip(present, payload[self.MAP_BYTES : start], strict=True)))
        symbols = {word: byte for byte, word in code.items()}
        longest = max(map(len, symbols))

        @functools.cache
        def step(word: str, nibble: str) -> tuple[bytes, str]:
            found, word = prefix.step(symbols, word, f"{int(nibble, 16):04b}")
            if len(word) >= longest:
                raise DataError("the bits are no word of the code")
            return bytes(found), word

        block, word = bytearray(), ""
        for nibble in payload[start:].hex():
            found, word = step(word, nibble)
            block += found
            if len(block) >= size:
                break
        return bytes(block[:size])  # the padding of the last byte may read as words


class Huffman(PrefixMethod):
    """The shortest prefix code for each block."""

    family = example = "huffman"

    def code(self, weights: Mapping[int, float]) -> dict[int, str]:
        return huffman.code(weights)


class ShannonFano(PrefixMethod):
    """A prefix code for each block, by halving the weights."""

    family = example = "shannon-fano"

    def code(self, weights: Mapping[int, float]) -> dict[int, str]:
        return shannon_fano.code(weights)


class RunLength(ByteMethod):
    """Runs of equal bytes, or of equal bits."""

    family = "rle"
    example = "rle:form=bilevel,bits=6"

    def __init__(self, form: str = "marker", counter_bits: int = 8) -> None:
        self.form, self.counter_bits = form, counter_bits
        self.spec = f"rle:form={form}" + (f",bits={counter_bits}" if form == "bilevel" else "")

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        forms = ("marker", "count", "bilevel")
        form = next((form for form in forms if form in spec.values), None)
        if form and not spec.has("form"):
            spec.values.remove(form)
        else:
            form = spec.choice("form", forms)
        return cls(form, spec.integer("bits", 2, 16, 8)) if form == "bilevel" else cls(form)

    def encode(self, block: bytes) -> bytes:
        if self.form == "bilevel":
            runs = rle.bit_runs(np.unpackbits(np.frombuffer(block, np.uint8)))
            return pack(rle.bilevel_tokens(runs, self.counter_bits), self.counter_bits)
        if self.form == "count":
            return bytes(byte for run in rle.count_tokens(block) for byte in run)
        marker = int(byte_counts(block).argmin())
        payload = bytearray([marker])
        for token in rle.marker_tokens(block, marker):
            payload.extend((marker, *token) if isinstance(token, rle.Run) else (token,))
        return bytes(payload)

    def decode(self, payload: bytes, size: int) -> bytes:
        if self.form == "bilevel":
            bits = rle.expand_bilevel(unpack(payload, self.counter_bits), 8 * size)
            return np.packbits(bits).tobytes()
        return bytes(rle.expand(self._tokens(iter(payload)), size))

    def _tokens(self, payload: Iterator[int]) -> Iterator[int | rle.Run[int]]:
        try:
            marker = next(payload) if self.form == "marker" else None
            for byte in payload:
                if marker is None:
                    yield rle.Run(byte, next(payload))
                else:
                    yield rle.Run(next(payload), next(payload)) if byte == marker else byte
        except StopIteration:
            raise DataError("the last run is incomplete") from None


class Lz77(ByteMethod):
    """Matches in a sliding window."""

    family = "lz77"
    example = "lz77:window=4096,lookahead=32"

    def __init__(self, window: int = lz77.WINDOW, lookahead: int = lz77.LOOKAHEAD) -> None:
        self.window, self.lookahead = window, lookahead
        self.spec = f"lz77:window={window},lookahead={lookahead}"
        self._width = lz77.token_bits(window, lookahead)
        _, self._length_bits = lz77.field_bits(window, lookahead)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        window = spec.integer("window", 1, 2**16, lz77.WINDOW, positional=True)
        return cls(window, spec.integer("lookahead", 1, 2**16, lz77.LOOKAHEAD, positional=True))

    def encode(self, block: bytes) -> bytes:
        numbers = [
            (max(offset - 1, 0) << self._length_bits | length) << 8 | byte
            for offset, length, byte in lz77.tokens(block, self.window, self.lookahead)
        ]
        return pack(numbers, self._width)

    def decode(self, payload: bytes, size: int) -> bytes:
        matches, symbols = np.divmod(unpack(payload, self._width), 256)
        offsets, lengths = np.divmod(matches, 1 << self._length_bits)
        tokens = zip((offsets + 1).tolist(), lengths.tolist(), symbols.tolist(), strict=True)
        return bytes(lz77.expand(tokens, size))


class Lz78(ByteMethod):
    """A growing dictionary; each token is a phrase and a byte."""

    family = example = "lz78"

    @staticmethod
    def _widths(count: int) -> Numbers:
        return bit_lengths(np.arange(count)) + 8

    def encode(self, block: bytes) -> bytes:
        numbers = [phrase << 8 | byte for phrase, byte in lz78.tokens(block)]
        return pack(numbers, self._widths(len(numbers)))

    def decode(self, payload: bytes, size: int) -> bytes:
        numbers = unpack(payload, self._widths(len(payload))).tolist()
        return bytes(lz78.expand((divmod(number, 256) for number in numbers), size))


class Lzw(ByteMethod):
    """A growing dictionary that starts with all bytes; each token is a phrase."""

    family = example = "lzw"

    @staticmethod
    def _widths(count: int) -> Numbers:
        return bit_lengths(255 + np.arange(count))

    def encode(self, block: bytes) -> bytes:
        numbers = lzw.tokens(block)
        return pack(numbers, self._widths(len(numbers)))

    def decode(self, payload: bytes, size: int) -> bytes:
        numbers = unpack(payload, self._widths(len(payload))).tolist()
        return bytes(lzw.expand(numbers, lzw.BYTES, size))


_KINDS: tuple[type[ByteMethod], ...] = (Huffman, ShannonFano, RunLength, Lz77, Lz78, Lzw)
METHODS = {kind.family: kind for kind in _KINDS}


def parse(text: str) -> ByteMethod:
    """The method that a spec names.

    >>> parse("LZ77:window=256").spec
    'lz77:window=256,lookahead=32'
    """
    check_length(text, 1000)
    spec = Spec(text, METHODS, "compression method")
    method = METHODS[spec.family].parse(spec)
    spec.finish()
    return method


Method = ByteMethod  # its released name
