"""One ApplyChannel stream: a single run of a channel, which each request carries on."""

from typing import Any

import numpy as np

from picofec import channels
from picofec.algebra.bits import BitArray, Bits
from picofec.channels.traffic import Traffic
from picofec.errors import InputError, LimitError
from picofec.service import limits, messages
from picofec.service._layout import Layout, naming
from picofec.simulation.transmit import draw_seed, generators
from picofec.v1 import codec_pb2 as pb

_MAX_ANSWER = 1024 * 1024  # bytes of noisy data, however many the channel inserts


class NoiseStream:
    """With the same seed, its noise is that which first attempts meet in Transmit."""

    def __init__(self, first: pb.ApplyChannelRequest) -> None:
        self._first, self._index = first, 0
        self._channel = channels.channel(first.channel or "clean")
        self._seed = first.seed if first.HasField("seed") else draw_seed()
        self._rate = first.rate if first.HasField("rate") else 1.0
        if not 1e-6 <= self._rate <= 1:
            raise InputError(f"`rate` must be from 1e-06 to 1, not {self._rate:g}")
        doublings = sum(stage.slips for stage in self._channel.stages)  # at worst
        self._room = min(limits.MAX_FRAME, _MAX_ANSWER >> doublings)
        (rng,) = generators(self._seed, 0)
        if self._channel.slips:
            self._line = self._channel.open_line(rng)
        else:
            self._noise = self._channel.open(rng)

    def answer(self, request: pb.ApplyChannelRequest) -> pb.ApplyChannelResponse | None:
        messages.require_same_settings(request, self._first)
        if not request.HasField("message"):
            return None
        with naming(self._index):
            layout = self._layout_of(request)
        bits = layout.bits.array()
        runs = [layout.rows(bits, run) for run in layout.runs()]
        fields = self._slipped(runs) if self._channel.slips else self._flipped(runs)
        fields.setdefault("sizes", request.sizes)
        index, count = self._index, len(layout.lengths)
        self._index += count
        return pb.ApplyChannelResponse(seed=self._seed, index=index, frames=count, **fields)

    def _layout_of(self, request: pb.ApplyChannelRequest) -> Layout:
        bits = messages.bits_of(request.message)
        if len(bits.data) > self._room:
            raise LimitError(
                f"a request has up to {self._room:,} bytes, not {len(bits.data):,}. "
                "Send them in several"
            )
        layout = Layout(bits, request.frames, request.sizes)
        if self._channel.slips and (length := layout.lengths[0]) % 8:
            raise InputError(
                f"{self._channel} works on whole bytes, and this frame has {length:,} bits"
            )
        return layout

    def _flipped(self, runs: list[BitArray]) -> dict[str, Any]:
        noisy = [self._noise(rows, self._rate) for rows in runs]
        sent = np.concatenate(runs, axis=None)
        received = np.concatenate([each.bits for each in noisy], axis=None)
        masks = [np.zeros_like(it.bits, bool) if it.erased is None else it.erased for it in noisy]
        return {
            "message": messages.from_bits(Bits.from_array(received)),
            "bit_flips": int(np.count_nonzero(sent ^ received)),
            "erasures": np.flatnonzero(np.concatenate(masks, axis=None)).tolist(),
        }

    def _slipped(self, runs: list[BitArray]) -> dict[str, Any]:
        noisy = [self._line(Traffic.of(np.packbits(rows, axis=1)), self._rate) for rows in runs]
        return {
            "message": messages.from_bits(Bits(b"".join(each.data.tobytes() for each in noisy))),
            "sizes": [size for each in noisy for size in each.sizes().tolist()],
            "bit_flips": sum(int(each.flips().sum()) for each in noisy),
            "dropped": sum(int(each.dropped().sum()) for each in noisy),
            "inserted": sum(int(each.inserted().sum()) for each in noisy),
        }
