"""The codes that are worth trying on a frame, described without building them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import low_bit_first
from picofec.codes.bch import designs
from picofec.codes.hamming import MAX_DATA_BITS, check_bits
from picofec.codes.interleave import Interleave
from picofec.experiments.advise.guard import CRCS, crc_name

MAX_CODEWORD = 8192  # bytes: what a board takes in one piece
MAX_BLOCK = 255  # symbols
MAX_CHECKS = 128  # symbols in a block
_MAX_BCH_CHECKS = 64  # bits: a board's tables grow with them

# Numbers of blocks to try, about a fifth apart, besides those that divide the frame.
_LADDER = sorted({round(2 ** (step / 4)) for step in range(65)})


class Candidate(NamedTuple):
    """A CRC of `crc` bits or none, then a block code, then perhaps an interleaver.

    The interleaver has a row for each block. `n`, `k` and `distance` count symbols.
    """

    frame_bits: int
    crc: int
    family: str
    symbol: int  # bits
    n: int
    k: int
    distance: int
    interleaved: bool = False

    @property
    def blocks(self) -> int:
        return -(-(self.frame_bits + self.crc) // (self.k * self.symbol))

    @property
    def size(self) -> int:
        """The bits in the codeword."""
        return self.frame_bits + self.crc + self.blocks * (self.n - self.k) * self.symbol

    @property
    def rate(self) -> float:
        return self.frame_bits / self.size

    @property
    def overhead(self) -> float:
        """The bits that are added, for each bit of the frame."""
        return self.size / self.frame_bits - 1

    @property
    def corrects(self) -> int:
        return (self.distance - 1) // 2

    @property
    def is_bare_crc(self) -> bool:
        return bool(self.crc) and self.family == "none"

    @property
    def stride(self) -> int:
        """How many symbols apart those of a block are sent."""
        return self.blocks if self.interleaved else 1

    @property
    def spec(self) -> str:
        stages = [f"crc:{crc_name(self.crc, self.frame_bits)}"] if self.crc else []
        if self.family in ("golay", "repeat"):
            stages.append(f"{self.family}:{self.n}")
        elif self.family != "none":
            stages.append(f"{self.family}:{self.n},{self.k}")
        if self.interleaved:
            stages.append(Interleave(self.blocks, self.symbol).spec)
        return "+".join(stages) or "none"

    def slots(self, order: str) -> list[NDArray[np.int64]]:
        """When each symbol is sent, a block to a row: the whole blocks, and then a short one."""
        count = self.size // self.symbol
        times = np.arange(count)
        if self.interleaved:
            times[Interleave(self.blocks).order(count)] = np.arange(count)
        if order == "lsb" and self.symbol == 1:
            times = low_bit_first(count)[times]
        whole, short = np.split(times, [count - count % self.n])
        return [np.sort(rows) for rows in (whole.reshape(-1, self.n), short[None]) if rows.size]


class _Shape(NamedTuple):
    """Codes that differ only in how far they are shortened."""

    family: str
    symbol: int
    checks: int
    distance: int
    ks: range


def _shapes() -> Iterator[_Shape]:
    """The simplest decoders come first, and so win a tie."""
    yield _Shape("none", 8, 0, 1, range(1, MAX_BLOCK + 1))
    for r in range(3, check_bits(MAX_DATA_BITS) + 1):
        ks = range(2 ** (r - 1) - r + 1, 2**r - r)
        yield _Shape("hamming", 1, r, 3, ks)
        yield _Shape("secded", 1, r + 1, 4, range(ks.start, min(ks.stop, MAX_BLOCK - r)))
    for copies in (2, 3, 5, 7, 9, 11, 15, 21, 31, 45, 63, 91, 127):
        yield _Shape("repeat", 1, copies - 1, copies, range(1, 2))
    for r in (11, 12):
        yield _Shape("golay", 1, r, r - 4, range(12, 13))
    for r in (*range(1, 32), *range(32, 64, 2), *range(64, MAX_CHECKS + 1, 8)):
        yield _Shape("rs", 8, r, r + 1, range(1, MAX_BLOCK - r + 1))
    for m in range(4, 9):
        for r, (t, _) in designs(m).items():
            if t > 1 and r <= _MAX_BCH_CHECKS:
                yield _Shape("bch", 1, r, 2 * t + 1, range(max(2, 2 ** (m - 1) - r), 2**m - r))


def _cuts(shape: _Shape, symbols: int) -> list[int]:
    """The values of k that cut a message into blocks as even as can be."""
    if len(shape.ks) <= 1:
        return list(shape.ks)
    fewest = -(-symbols // shape.ks[-1])
    if not shape.checks:
        return [-(-symbols // fewest)]
    counts = [fewest, fewest + 1, *_LADDER, *(symbols // k for k in shape.ks if symbols % k == 0)]
    return sorted(k for k in {-(-symbols // count) for count in counts} if k in shape.ks)


def candidates(
    frame_bytes: int, interleaving: bool, crcs: Sequence[int] = (0, *CRCS)
) -> list[Candidate]:
    """Those with a CRC of these widths whose codeword fits a board, the shortest first."""
    found = []
    for shape in _shapes():
        for crc in crcs:
            for k in _cuts(shape, (8 * frame_bytes + crc) // shape.symbol):
                n = k + shape.checks
                plain = Candidate(
                    8 * frame_bytes, crc, shape.family, shape.symbol, n, k, shape.distance
                )
                if plain.size <= 8 * MAX_CODEWORD:
                    found.append(plain)
                    if interleaving and plain.corrects and plain.blocks > 1:
                        found.append(plain._replace(interleaved=True))
    return sorted(found, key=lambda candidate: candidate.size)
