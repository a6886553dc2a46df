"""A Reed-Solomon code across blocks, for those that are lost whole.

Byte by byte, the k blocks of data are the values of a polynomial of a degree below k. Block i is
its value at 0 for i = 0, and else at 2^(i - 1). Any k values give all the others.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache

import numpy as np

from picofec.algebra.field import field
from picofec.errors import DataError, InputError, whole_argument

MAX_BLOCKS = 256
_MODULUS = 0x11D

_Block = bytes | bytearray | memoryview


class ErasureCode:
    """Makes n blocks of k, of which any k restore the data. They are the same as zfec's.

    Args:
        k: The blocks of data.
        n: Those and the blocks of parity: at most 256.

    >>> code = ErasureCode(2, 4)
    >>> blocks = code.encode([b"ab", b"cd"])
    >>> code.decode({1: blocks[1], 3: blocks[3]})
    [b'ab', b'cd']
    """

    def __init__(self, k: int, n: int) -> None:
        self.k, self.n = whole_argument("k", k), whole_argument("n", n)
        if not 1 <= self.k <= self.n <= MAX_BLOCKS:
            raise InputError(
                f"an erasure code needs 1 <= k <= n <= {MAX_BLOCKS}, and these are {k} and {n}"
            )
        self._indices = frozenset(range(self.n))

    def __repr__(self) -> str:
        return f"ErasureCode({self.k}, {self.n})"

    def encode(self, blocks: Sequence[_Block]) -> list[bytes]:
        """All n blocks. The first k are the `blocks` given, which have one size."""
        if len(blocks) != self.k:
            raise InputError(f"{self} takes {self.k} blocks, not {len(blocks):,}")
        return self._complete(dict(enumerate(blocks)), self.n)

    def decode(self, blocks: Mapping[int, _Block]) -> list[bytes]:
        """The k blocks of data, from k or more `blocks` by their indices.

        It cannot tell a wrong block from a right one. Too few raise a DataError.
        """
        if not isinstance(blocks, Mapping):
            raise TypeError(
                "it takes a dict of the blocks by their indices, such as {0: b0, 9: b9}"
            )
        if len(blocks) < self.k:
            raise DataError(f"too few blocks: {self} takes any {self.k}, and has {len(blocks)}")
        return self._complete(blocks, self.k)

    def _complete(self, blocks: Mapping[int, _Block], count: int) -> list[bytes]:
        if not self._indices.issuperset(blocks):
            stray = next(index for index in blocks if index not in self._indices)
            raise InputError(f"{self} has the blocks 0 to {self.n - 1}, and no {stray!r}")
        given = {i: b if type(b) is bytes else bytes(memoryview(b)) for i, b in blocks.items()}
        if len(sizes := set(map(len, given.values()))) > 1:
            raise InputError(
                f"the blocks have from {min(sizes):,} to {max(sizes):,} bytes. Pad them to one size"
            )
        known = dict(sorted(given.items())[: self.k])
        wanted = [index for index in range(count) if index not in known]
        known.update(zip(wanted, interpolate(known, wanted), strict=True))
        return [known[index] for index in range(count)]


def interpolate(known: Mapping[int, bytes], wanted: Iterable[int]) -> list[bytes]:
    """Other blocks of the code that has exactly these. Short ones count as ending in zeros."""
    size, times = max(map(len, known.values())), field(_MODULUS).times
    blocks = [bytearray(block.ljust(size, b"\0")) for block in known.values()]  # translates faster
    found = []
    for factors in _factors(tuple(known), tuple(wanted)):
        terms = b"".join(
            [each.translate(times[by]) for each, by in zip(blocks, factors, strict=True)]
        )
        rows = np.ndarray((len(blocks), size), np.uint8, terms)
        found.append(np.bitwise_xor.reduce(rows).tobytes())
    return found


@lru_cache(maxsize=64)
def _factors(known: tuple[int, ...], wanted: tuple[int, ...]) -> list[list[int]]:
    """For each wanted block, Lagrange's factor of each known one."""
    powers, distances = _tables()
    points, order = bytes(known), len(powers)
    among = [sum(points.translate(distances[index])) for index in known]
    factors = []
    for index in wanted:
        beyond = points.translate(distances[index])
        total = sum(beyond)
        factors.append(
            [powers[(total - a - b) % order] for a, b in zip(among, beyond, strict=True)]
        )
    return factors


@cache
def _tables() -> tuple[list[int], list[bytes]]:
    """The powers of 2, and for any two blocks the logarithm of their points' difference."""
    gf = field(_MODULUS)
    powers = gf.power(range(gf.order))
    logs = np.zeros(MAX_BLOCKS, np.uint8)  # 0 for 0, which leaves a point out of its own product
    logs[powers] = range(gf.order)
    points = np.concatenate([[0], powers])
    return powers.tolist(), [row.tobytes() for row in logs[points[:, None] ^ points]]
