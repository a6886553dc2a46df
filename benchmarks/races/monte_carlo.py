"""Plain Monte Carlo against komm: random messages, encoder, channel, decoder and a count."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import komm
import numpy as np
from scipy import stats

import picofec
from picofec.codes.base import Frames
from picofec.codes.syndrome import SyndromeCode
from picofec.sweeps import measure
from races import Effort, Result, require

P = 0.01
_FRAMES = {"hamming:7,4": 2_000_000, "bch:31,16": 500_000}
_BATCHES = 1000, 4000, 16_000, 64_000  # frames in a call of komm, which is given its best


def race(effort: Effort) -> Iterator[Result]:
    for spec, frames in _FRAMES.items():
        yield _race(spec, effort.of(frames), effort)


def _race(spec: str, frames: int, effort: Effort) -> Result:
    code, channel = picofec.code(spec), picofec.channel(f"bsc:{P}")
    assert isinstance(code, SyndromeCode)
    peer = komm.BlockCode(generator_matrix=code.generator)
    if spec.startswith("bch"):  # in this form komm reads the message off, with no product
        peer = komm.SystematicBlockCode(code.generator[:, code.k :])
    decoder = komm.SyndromeTableDecoder(peer)
    _compare(code, peer, decoder)

    def ours() -> int:
        point = measure(
            code, channel, code.k, seed=1, method="monte-carlo", frames=frames, errors=0
        )
        require(point.frames == frames, "every frame was simulated")
        return point.frame_errors

    def theirs(batch: int) -> int:
        rng, lost = np.random.default_rng(1), 0
        noise = komm.BinarySymmetricChannel(P, rng=rng)
        for start in range(0, frames, batch):
            messages = rng.integers(0, 2, (min(batch, frames - start), code.k), np.uint8)
            decoded = decoder.decode(noise.transmit(peer.encode(messages)))
            lost += int(np.count_nonzero((decoded != messages).any(axis=1)))
        return lost

    # komm's table also guesses beyond t errors, and is sometimes right, so it may lose fewer.
    low, high = stats.binom.interval(
        1 - 1e-6, frames, stats.binom.sf(code.distance // 2, code.n, P)
    )
    require(low <= ours() <= high and low / 2 <= theirs(_BATCHES[0]) <= high, "both match theory")
    mine, *others = effort.best([ours, *(partial(theirs, batch) for batch in _BATCHES)])
    rates = frames / mine, frames / min(others)
    return Result(f"Monte Carlo, {spec}", "komm", "frames/s", *rates, at_least=10)


def _compare(code: SyndromeCode, peer: Any, decoder: Any) -> None:
    rng = np.random.default_rng(1)
    messages = rng.integers(0, 2, (1000, code.k), np.uint8)
    words = code.encode_frames(messages)
    require((peer.encode(messages) == words).all(), "komm makes the same codewords")
    noisy = words ^ (rng.random(words.shape).argsort() < code.distance // 2)
    ours = code.decode_frames(Frames(noisy), code.k).messages.bits
    require((decoder.decode(noisy) == ours).all(), "komm decodes to the same messages")
