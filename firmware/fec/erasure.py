"""Erasure coding across packets, for radios that lose them whole and links with no way back."""

import os
from builtins import bytearray, bytes, isinstance, len, list, map, max, memoryview, super

from fec import const, kernels
from fec._protocols import datagrams
from fec.field import Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fec.types import Readable

_MAX_BLOCKS = const(256)
_kernel = kernels.load("erasure")
_field = Field(0x11D, 2, 0)
_POINTS = b"\0" + _field.exp[: _MAX_BLOCKS - 1]


def _interpolate(known: dict[int, bytes], wanted: "Iterable[int]") -> list[bytes]:
    """Blocks that are shorter than the longest count as ending in zeros."""
    blocks, points = list(known.values()), bytes([_POINTS[index] for index in known])
    exp, log, count = _field.exp, _field.log, len(points)
    distances, factors = bytearray(count), bytearray(count)
    _kernel.distances(distances, points, log, count)
    size, found = max(map(len, blocks)), []
    for index in wanted:
        out = bytearray(size)
        _kernel.weigh(factors, points, log, distances, count, _POINTS[index])
        _kernel.add_multiples(out, exp, log, factors, blocks)
        found.append(bytes(out))
    return found


def _as_bytes(data: "Readable") -> bytes:
    """`bytes` alone would take a number for a length."""
    return data if isinstance(data, bytes) else bytes(memoryview(data))


class ErasureCode:
    """Makes n blocks of k, of which any k restore the data. They are the same as zfec's."""

    def __init__(self, k: int, n: int) -> None:
        if not 1 <= k <= n <= _MAX_BLOCKS:
            raise ValueError("an erasure code needs 1 <= k <= n <= %d" % _MAX_BLOCKS)
        self.k, self.n = k, n

    def encode(self, blocks: "Sequence[Readable]") -> list[bytes]:
        """All n blocks, of which the first k are those given."""
        if len(blocks) != self.k:
            raise ValueError("it takes %d blocks, not %d" % (self.k, len(blocks)))
        return self._complete(dict(enumerate(blocks)), self.n)

    def decode(self, blocks: "dict[int, Readable]") -> list[bytes]:
        """The k blocks of data, from any k or more by their indices."""
        if len(blocks) < self.k:
            raise ValueError("too few blocks: it takes %d, and has %d" % (self.k, len(blocks)))
        return self._complete(blocks, self.k)

    def _complete(self, blocks: "dict[int, Readable]", count: int) -> list[bytes]:
        indices = sorted(blocks)
        if indices[0] < 0 or indices[-1] >= self.n:
            raise ValueError("the indices of the blocks are from 0 to %d" % (self.n - 1))
        known = {index: _as_bytes(blocks[index]) for index in indices[: self.k]}
        if len(set(map(len, known.values()))) > 1:
            raise ValueError("the blocks differ in size")
        wanted = [index for index in range(count) if index not in known]
        known.update(zip(wanted, _interpolate(known, wanted)))
        return [known[index] for index in range(count)]


class DatagramEncoder(datagrams.Encoder):
    """Puts each payload into a datagram, and adds n - k of parity to every k."""

    def __init__(self, k: int, n: int, max_datagram: int = 32, start: int | None = None) -> None:
        """`start` numbers the first payload. It must be random, as it is by default."""
        if start is None:
            if not hasattr(os, "urandom"):  # and a clock would give the same after each reset
                raise ValueError("this board has no os.urandom: give a random number as start=")
            start = int.from_bytes(os.urandom(2), "big")
        super().__init__(_interpolate, k, n, max_datagram, start)

    def encode(self, payload: "Readable") -> list[bytes]:
        return super().encode(_as_bytes(payload))


class DatagramDecoder(datagrams.Decoder):
    """Gives each payload once, as soon as it arrives or can be rebuilt."""

    def __init__(self, groups: int = 4, history: int = 128) -> None:
        super().__init__(_interpolate, groups, history)
