"""An erasure code on blocks of 4 KiB, against zfec."""

import random
from collections.abc import Callable, Iterator

import zfec

import picofec
from races import Effort, Result, require

_BLOCK, _BYTES = 4096, 4_000_000  # the latter of data, in a run
_SHAPES = (3, 10), (8, 12), (32, 48), (128, 160)


def race(effort: Effort) -> Iterator[Result]:
    for k, n in _SHAPES:
        yield from _race(k, n, effort)


def _race(k: int, n: int, effort: Effort) -> Iterator[Result]:
    rng, code = random.Random(1), picofec.ErasureCode(k, n)
    encoder, decoder = zfec.Encoder(k, n), zfec.Decoder(k, n)
    data = [rng.randbytes(_BLOCK) for _ in range(k)]
    blocks, groups = code.encode(data), effort.of(_BYTES // (k * _BLOCK))
    require(blocks == encoder.encode(data), "both make the same blocks")

    def decode(by_zfec: bool, losses: random.Random) -> None:
        """Each group of each run loses other blocks, and both sides lose the same."""
        for _ in range(groups):
            kept = losses.sample(range(n), k)
            if by_zfec:
                found = decoder.decode([blocks[at] for at in kept], kept)
            else:
                found = code.decode({at: blocks[at] for at in kept})
            require(found == data, "both restore the data")

    ours, theirs = random.Random(2), random.Random(2)
    sides: dict[str, list[Callable[[], object]]] = {
        "encode": [
            lambda: [len(code.encode(data)) for _ in range(groups)],
            lambda: [len(encoder.encode(data)) for _ in range(groups)],
        ],
        "decode": [lambda: decode(False, ours), lambda: decode(True, theirs)],
    }
    for work, pair in sides.items():
        mine, other = (groups * k * _BLOCK / 1e6 / seconds for seconds in effort.best(pair))
        yield Result(f"{work} {code}", "zfec", "MB/s", mine, other, at_least=0.5)
