"""The requests, and the answers that a correct codec may give."""

import random
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from picofec.algebra.bits import Bits
from picofec.codes import Code
from picofec.codes.base import Status
from picofec.codes.chain import with_lengths
from picofec.errors import LimitError
from picofec.exporting import _guarantees, vectors

_MAX_WORD_BITS = 8 * 65_536
_SHORT_WORD_BITS = 256  # so many positions at each end of a word get an error each
_BYTE_COUNT_WRAPS = 257  # bytes, with which a count in one byte has wrapped
_DRAWS = 3  # random patterns of each weight

Errors = tuple[int, ...]  # the positions of the flipped bits


class Case(NamedTuple):
    kind: str  # "encode", the status that decoding must give, or "damaged" beyond the code's limit
    message: bytes
    errors: Errors
    word: Bits  # with those errors

    @property
    def request(self) -> str:
        if self.kind == "encode":
            return f"encode {self.message.hex()}"
        return f"decode {len(self.message)} {self.word.data.hex()}"

    @property
    def expected(self) -> str:
        if self.kind == "encode":
            return self.word.data.hex()
        if self.kind == "damaged":
            return "detected or corrected"
        return self.kind if self.kind == "detected" else f"{self.kind} {self.message.hex()}".strip()

    def accepts(self, answer: str) -> bool:
        if self.kind == "damaged":  # a decoder may guess, but may not call a wrong message clean
            status, _, digits = answer.partition(" ")
            return status != "clean" or digits == self.message.hex()
        return answer == self.expected


def encoding(code: Code, message: bytes) -> Case:
    return Case("encode", message, (), code.encode(Bits(message)))


def decodings(code: Code, message: bytes, patterns: Sequence[Errors]) -> Iterator[Case]:
    return _of_vectors(vectors.with_errors(code, message, patterns))


def _of_vectors(known: Sequence[vectors.Vector]) -> Iterator[Case]:
    """A case for each, but for those whose errors no decoder can notice."""
    for each in known:
        if each.guaranteed or each.status is not Status.CLEAN:
            kind = each.status.value if each.guaranteed else "damaged"
            yield Case(kind, each.message, each.errors, Bits(each.received, each.bits))


class Plan:
    """The sizes of message to try, and the cases of any size. Both depend only on the arguments."""

    def __init__(self, code: Code, min_bytes: int, max_bytes: int, seed: int) -> None:
        def is_too_long(size: int) -> bool:
            return not code.takes(8 * size) or code.encoded_length(8 * size) > _MAX_WORD_BITS

        self.code, self._seed = code, seed
        self._cases: dict[int, list[Case]] = {}
        self._shortest = max(1, min_bytes)
        longest = bisect_left(range(max_bytes + 1), True, key=is_too_long) - 1
        if longest < self._shortest:
            raise LimitError(f"{code} cannot be tested on {self._shortest}-byte messages: too long")
        # These get all the patterns of errors, and other sizes only an error at each end.
        self._thorough = {self._shortest, 2, _BYTE_COUNT_WRAPS, longest, *_block_boundaries(code)}
        powers = {2**n + step for n in range(longest.bit_length() + 1) for step in (-1, 0, 1)}
        wanted = self._thorough | powers | {max(1, longest - 1)}
        self.sizes = sorted(size for size in wanted if min_bytes <= size <= longest)

    def cases(self, size: int) -> list[Case]:
        if size not in self._cases:
            found = dict.fromkeys(self._draw(size, random.Random(f"{self._seed} {size}")))
            self._cases[size] = sorted(found, key=lambda case: len(case.errors))
        return self._cases[size]

    def _draw(self, size: int, rng: random.Random) -> Iterator[Case]:
        code, message = self.code, rng.randbytes(size)
        bits = code.encoded_length(8 * size)
        patterns: list[Errors] = [(), (0,), (bits - 1,)] if size else [()]
        messages = [message]
        if size in self._thorough:
            # A zero byte ends a C string, and ones bring out a signed char or a lost carry.
            messages += [bytes(size), b"\0" + message[1:], b"\xff" * size]
            patterns += _random_errors(code, size, rng)
            if size == self._shortest or bits <= _SHORT_WORD_BITS:
                ends = *range(bits)[:_SHORT_WORD_BITS], *range(bits)[-_SHORT_WORD_BITS:]
                patterns += [(position,) for position in ends]
            yield from _of_vectors(vectors.of_size(code, size))
        yield from decodings(code, message, patterns)
        for plain in messages:
            case = encoding(code, plain)
            yield from (case, case._replace(kind="clean"))


def _block_boundaries(code: Code) -> Iterator[int]:
    """The sizes that just fill the first block of a stage, or overflow it, or fill a second."""
    for stage, added in with_lengths(code, 0):
        if stage.block:
            one, two = ((count * stage.block.k - added) // 8 for count in (1, 2))
            yield from (size for size in (one, one + 1, two) if size > 0)


def _random_errors(code: Code, size: int, rng: random.Random) -> Iterator[Errors]:
    """Wrong symbols within one block of the last stage, up to its limit and one beyond."""
    stage, length = with_lengths(code, 8 * size)[-1]
    block, bits = _guarantees.geometry(stage, length), code.encoded_length(8 * size)
    for count in sorted({2, block.corrects // 2, block.corrects, block.corrects + 1} - {0}):
        for _ in range(_DRAWS):
            start = rng.randrange(0, bits, block.n)
            symbols = range(start, min(start + block.n, bits), block.symbol_bits)
            wrong = rng.sample(symbols, min(count, len(symbols)))
            positions = {min(at + rng.randrange(block.symbol_bits), bits - 1) for at in wrong}
            yield tuple(sorted(positions))
