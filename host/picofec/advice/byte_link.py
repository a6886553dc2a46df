"""The packets that bit errors and lost bytes destroy."""

import io
from dataclasses import dataclass

import numpy as np

from picofec.advice.packet_loss import warn_of_limits
from picofec.algebra.bits import BoolArray
from picofec.captures import MAX_CAPTURE
from picofec.captures.alignment import Alignment
from picofec.channels.base import Channel, Stream
from picofec.channels.gilbert import Gilbert
from picofec.channels.patterns import Trace
from picofec.errors import InputError
from picofec.packets import _format2
from picofec.packets._shared import deframer, layout

_SEED = 0
_DATAGRAMS, _PACKETS = 1 << 14, 1 << 12  # that are simulated, if they fit the longest capture


@dataclass(frozen=True)
class ByteLink:
    """A channel or a capture of bytes. Packets are sent through it, to see which are lost."""

    damage: Channel | Alignment

    def lost_datagrams(self, size: int) -> BoolArray:
        """Which ones are damaged at all, and so are dropped by the transport's CRC."""
        stream, count = self._open(size, _DATAGRAMS)
        return np.array([stream(datagram) != datagram for datagram in _random(count, size)])

    def lost_packets(self, size: int, checks: int) -> BoolArray:
        """Which ones of a one-way transfer are beyond repair, by their size and check bytes."""
        stream, count = self._open(size, _PACKETS)
        sent = _random(count, size - layout.HEADER - layout.CRC - checks)
        received = stream(b"".join(_format2.encode(content, checks, 0) for content in sent))
        arrived = {packet.content for packet in deframer.Deframer(_format2).feed(received)}
        return np.array([content not in arrived for content in sent])

    def warn_of_limits(self, lost: BoolArray, max_loss: float) -> None:
        """A channel with no memory has no bursts that a short simulation could miss."""
        if isinstance(self.damage, Alignment):
            warn_of_limits(lost, max_loss)
        elif any(isinstance(stage, Gilbert | Trace) for stage in self.damage.stages):
            warn_of_limits(lost, max_loss, "simulation")

    def _open(self, size: int, simulated: int) -> tuple[Stream, int]:
        """A run of the link, and how many packets of `size` bytes to send through it."""
        if isinstance(self.damage, Channel):
            return self.damage.open_stream(_SEED), min(simulated, MAX_CAPTURE // size)
        stream, length = _replay(self.damage)
        if length < 2 * size:
            raise InputError(f"the capture is too short for packets of {size} bytes: record more")
        return stream, length // size


def _random(count: int, size: int) -> list[bytes]:
    rows = np.random.default_rng(_SEED + 1).integers(256, size=(count, size), dtype=np.uint8)
    return [row.tobytes() for row in rows]


def _replay(aligned: Alignment) -> tuple[Stream, int]:
    """A stream with the recorded damage, and its length. An insertion counts as a lost byte."""
    kept = np.ones(aligned.mask.size + aligned.lost.sum(), bool)
    places = aligned.slips[:, 0] - aligned.before[0]
    for place, length in zip(places, aligned.slips[:, 2], strict=True):
        kept[place : place + length] = False
    flips = np.zeros(kept.size, np.uint8)
    flips[kept] = aligned.mask
    kept[places.clip(max=kept.size - 1)] = False
    flipping, keeping = io.BytesIO(flips.tobytes()), io.BytesIO(kept.tobytes())

    def stream(data: bytes) -> bytes:
        wrong = np.frombuffer(data, np.uint8) ^ np.frombuffer(flipping.read(len(data)), np.uint8)
        return bytes(wrong[np.frombuffer(keeping.read(len(data)), bool)])

    return stream, kept.size
