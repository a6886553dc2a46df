"""A channel on the bytes of one sender, which keeps track of what becomes of each byte."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from picofec.channels import Channel
from picofec.channels.base import Stream
from picofec.channels.traffic import Traffic

# Takes the sender's next bytes. How they are cut into calls matters only if each call is a frame.
Noise = Callable[[bytes], Traffic]


def open_noise(channel: Channel | Stream, rng: np.random.Generator, in_frames: bool) -> Noise:
    """With `in_frames`, each call is one frame for `burst` and `flip`."""
    if not isinstance(channel, Channel):
        return lambda data: _by_position(data, channel(data))
    generators = rng.spawn(len(channel.stages))
    stages = [_stage(*each, in_frames) for each in zip(channel.stages, generators, strict=True)]

    def noise(data: bytes) -> Traffic:
        traffic = Traffic.of(np.frombuffer(data, np.uint8)[None])
        for stage in stages:
            traffic = stage(traffic)
        return traffic

    return noise


def _stage(
    stage: Channel, rng: np.random.Generator, in_frames: bool
) -> Callable[[Traffic], Traffic]:
    if stage.slips or (in_frames and stage.works_on_frames):
        line = stage.open_line(rng)
        return lambda traffic: line(traffic, 1)
    stream = stage.open_stream(rng)
    return lambda traffic: replace(
        traffic, data=np.frombuffer(stream(traffic.data.tobytes()), np.uint8)
    )


def _by_position(sent: bytes, delivered: bytes) -> Traffic:
    """A user's function does not say which bytes it lost or inserted, so the last ones count."""
    if not isinstance(delivered, bytes | bytearray):
        raise TypeError(f"a channel's function must return bytes, not {type(delivered).__name__}")
    positions = np.arange(len(delivered))
    return Traffic(
        np.frombuffer(sent, np.uint8)[None],
        np.frombuffer(bytes(delivered), np.uint8),
        np.minimum(positions, len(sent) - 1),
        positions >= len(sent),
    )
