"""The codes that are worth trying on a frame, described without building them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from picofec import codes
from picofec.advice.guard import CRCS, crc_name
from picofec.algebra.bits import low_bit_first
from picofec.boards.board import MAX_WORD
from picofec.codes import FAMILIES, Code
from picofec.codes.geometry import Geometry, Shape
from picofec.codes.interleave import Interleave

MAX_CODEWORD = MAX_WORD  # its released name
MAX_BLOCK = 255  # symbols
MAX_CHECKS = 128  # symbols in a block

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
    rows: int = 0  # of an interleaver that was chosen for another size of frame

    @property
    def block(self) -> Geometry:
        return Geometry(self.n * self.symbol, self.k * self.symbol, self.distance, self.symbol)

    @property
    def blocks(self) -> int:
        return self.block.blocks(self.frame_bits + self.crc)

    @property
    def size(self) -> int:
        """The bits in the codeword."""
        return self.block.encoded_length(self.frame_bits + self.crc)

    @property
    def rate(self) -> float:
        return self.frame_bits / self.size

    @property
    def overhead(self) -> float:
        """The bits that are added, for each bit of the frame."""
        return self.size / self.frame_bits - 1

    @property
    def corrects(self) -> int:
        return self.block.corrects

    @property
    def is_bare_crc(self) -> bool:
        return bool(self.crc) and self.n == self.k

    @property
    def passes_crc(self) -> float:
        """The share of wrong frames that its CRC lets through.

        That is 2^-width, but twice as many of those of even weight if x + 1 divides the polynomial.
        """
        return 2.0 ** (1 - self.crc) if self.crc else 1

    @property
    def stride(self) -> int:
        """How many symbols apart those of a block are sent."""
        return (self.rows or self.blocks) if self.interleaved else 1

    @property
    def spec(self) -> str:
        stages = [f"crc:{crc_name(self.crc, self.frame_bits)}"] if self.crc else []
        if self.n > self.k:
            stages.append(FAMILIES[self.family].spec_of(self.n, self.k))
        if self.interleaved:
            stages.append(Interleave(self.stride, self.symbol).spec)
        return "+".join(stages) or "none"

    @property
    def code(self) -> Code:
        return codes.code(self.spec, quiet=True)

    def for_frame(self, bits: int) -> "Candidate":
        """The same block code and interleaver, on a frame of another size."""
        return self._replace(frame_bits=bits, rows=self.stride)

    def slots(self, order: str) -> list[NDArray[np.int64]]:
        """When each symbol is sent, a block to a row: the whole blocks, and then a short one."""
        count = self.size // self.symbol
        times = np.arange(count)
        if self.interleaved:
            times[Interleave(self.stride).order(count)] = np.arange(count)
        if order == "lsb" and self.symbol == 1:
            times = low_bit_first(count)[times]
        whole, short = np.split(times, [count - count % self.n])
        return [np.sort(rows) for rows in (whole.reshape(-1, self.n), short[None]) if rows.size]


def _cuts(shape: Shape, symbols: int) -> list[int]:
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
    simplest_first = sorted(FAMILIES.values(), key=lambda family: family.effort)
    for name, shape in ((each.family, shape) for each in simplest_first for shape in each.shapes()):
        checks, distance, _, symbol = shape
        for crc in crcs:
            for k in _cuts(shape, (8 * frame_bytes + crc) // symbol):
                plain = Candidate(8 * frame_bytes, crc, name, symbol, k + checks, k, distance)
                if plain.size <= 8 * MAX_WORD:
                    found.append(plain)
                    if interleaving and plain.corrects and plain.blocks > 1:
                        found.append(plain._replace(interleaved=True))
    return sorted(found, key=lambda candidate: candidate.size)
