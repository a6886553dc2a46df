"""One Transmit stream: frames are gathered into batches, sent, verified and answered in order."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from picofec import channels, codes
from picofec.algebra.bits import BitArray, Bits, stack
from picofec.boards.board import MAX_WORD
from picofec.boards.pool import Pool
from picofec.errors import InputError, LimitError
from picofec.packets import body
from picofec.service import _wording, limits, messages
from picofec.service._layout import Layout, naming
from picofec.service.messages import Batch
from picofec.service.verifier import Verifier
from picofec.simulation.packet_stream import PacketTransmitter, PacketTrial
from picofec.simulation.transmit import Transmitter, Trial, draw_seed
from picofec.v1 import codec_pb2 as pb
from picofec.verification.verdict import Record

_WAITING = 256  # frames, or batches of them, read ahead
_FULL_BATCH = 64  # frames that share the fixed cost of a batch well enough
_LULL = 0.002  # seconds without a new frame, after which a batch goes as it is

T = TypeVar("T")
# The end of the stream is None, or the error that ended it. It comes after the frames before it.
_Queue = asyncio.Queue[T | Exception | None]


@dataclass
class _Sent:
    trial: Trial
    findings: asyncio.Task[Record]
    in_runs: bool  # whether the frames came as a batch, and so are answered in runs


def _transmitter(code: codes.Code, first: pb.TransmitRequest) -> Transmitter | PacketTransmitter:
    channel = channels.channel(first.channel or "clean")
    seed = first.seed if first.HasField("seed") else draw_seed()
    max_payload = first.max_payload if first.HasField("max_payload") else None
    if first.packets:
        return PacketTransmitter(code, channel, seed, first.retries, max_payload)
    if max_payload is not None:
        raise InputError("`max_payload=` is a limit of packets, and goes with `packets=True`")
    return Transmitter(code, channel, seed, first.retries)


def _words_of(trial: Trial) -> list[pb.Words]:
    """For each frame, what went into the channel and what came out in its last attempt."""
    received = trial.received()
    if isinstance(trial, PacketTrial):
        received = {
            frame: (Bits(data), [])
            for frames, passage in trial.passages
            for frame, data in zip(frames, passage.received, strict=True)
        }
    return [
        pb.Words(
            codeword=messages.from_bits(Bits.from_array(word)),
            received=messages.from_bits(received[frame][0]),
            erasures=received[frame][1],
        )
        for frame, word in enumerate(trial.words)
    ]


class Stream:
    """Three steps with bounded queues between them: a slow reader holds back its own writer."""

    def __init__(self, pool: Pool, first: pb.TransmitRequest) -> None:
        self._first = first
        self._code = codes.code(first.code, quiet=True)
        self._warnings = _wording.spec_warnings(first.code)
        self._transmitter = _transmitter(self._code, first)
        self._verifier = Verifier(pool, self._code, messages.engine_of(first.engine), first.board)
        self._frames: _Queue[Bits | Batch] = asyncio.Queue(_WAITING)
        self._batches: _Queue[_Sent] = asyncio.Queue(max(1, len(self._verifier.slots)))
        self._tasks: set[asyncio.Task[object]] = set()
        self._ended = False  # whether the last request has been read
        self._taken = 0  # the frames in the requests that have been read

    async def responses(
        self, requests: AsyncIterator[pb.TransmitRequest]
    ) -> AsyncGenerator[list[pb.TransmitResponse], None]:
        """Call `close` afterwards."""
        self._tasks |= {
            asyncio.create_task(self._read(requests)),
            asyncio.create_task(self._send()),
        }
        index = 0
        while batch := await self._batches.get():
            if isinstance(batch, Exception):
                raise batch
            with naming(index, LimitError):
                findings = await batch.findings
            words = await asyncio.to_thread(_words_of, batch.trial) if self._first.words else []
            yield self._answers(batch.trial, findings, index, batch.in_runs, words)
            self._tasks.discard(batch.findings)
            index += len(batch.trial.messages)

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _read(self, requests: AsyncIterator[pb.TransmitRequest]) -> None:
        request: pb.TransmitRequest | None = self._first
        try:
            while request is not None:
                for item in self._items_of(request):
                    await self._frames.put(item)
                request = await anext(requests, None)
        except Exception as error:
            await self._frames.put(error)
        else:
            await self._frames.put(None)
        self._ended = True

    def _items_of(self, request: pb.TransmitRequest) -> Sequence[Bits | Batch]:
        """Its frame, or its batch in parts that fit a board."""
        messages.require_same_settings(request, self._first)
        if not request.HasField("message"):
            return []
        with naming(self._taken):
            layout = Layout(messages.bits_of(request.message), request.frames, request.sizes)
        runs = layout.runs()
        for run in runs:
            with naming(self._taken + run[0]):
                limits.require_size(self._code, layout.lengths[run[0]], limits.MAX_FRAME)
        with naming(self._taken):
            limits.require_total(self._code, layout.lengths)
        self._taken += len(layout.lengths)
        if len(layout.lengths) == 1:
            return [layout.bits]
        batches = (
            Batch(layout.bits[layout.starts[run[0]] : layout.starts[run[-1] + 1]], len(run))
            for run in runs
        )
        return [part for batch in batches for part in batch.split(self._most(batch.length))]

    def _most(self, length: int) -> int:
        """How many frames of `length` bits are sent at a time."""
        room = MAX_WORD if self._verifier.slots else limits.MAX_BATCH
        if self._first.packets:  # the code spreads a packet's CRC too, which may be most of it
            length += 8 * body.CRC_BYTES
        return limits.frames_within(room, self._code, length)

    async def _send(self) -> None:
        following: list[Bits | Batch | Exception | None] = []
        index = 0
        while True:
            item = following.pop() if following else await self._frames.get()
            if item is None or isinstance(item, Exception):
                break
            rows = item.rows() if isinstance(item, Batch) else await self._join(item, following)
            try:
                with naming(index):  # the rows have one length, so the first fails if any does
                    trial = await asyncio.to_thread(self._transmitter.send, rows)
            except Exception as error:
                item = error
                break
            index += len(rows)
            findings = asyncio.create_task(self._verifier.verify(trial.checks()))
            self._tasks.add(findings)
            await self._batches.put(_Sent(trial, findings, isinstance(item, Batch)))
        await self._batches.put(item)

    async def _join(
        self, first: Bits, following: list[Bits | Batch | Exception | None]
    ) -> BitArray:
        """Gather a batch: a lone frame goes at once, others with the next frames of their length.

        An item that was taken from the queue and does not fit is left in `following`.
        """
        frames, most = [first], self._most(len(first))
        if not self._frames.empty():
            await self._gather(min(most - 1, _FULL_BATCH))
        while len(frames) < most and not following and not self._frames.empty():
            other = self._frames.get_nowait()
            if isinstance(other, Bits) and len(other) == len(first):
                frames.append(other)
            else:
                following.append(other)
        return stack(frames)

    async def _gather(self, count: int) -> None:
        """Wait for so many frames, but only as long as they keep coming."""
        seen = 0
        while seen < self._frames.qsize() < count and not self._ended:
            seen = self._frames.qsize()
            await asyncio.sleep(_LULL)

    def _answers(
        self, trial: Trial, findings: Record, first: int, in_runs: bool, words: list[pb.Words]
    ) -> list[pb.TransmitResponse]:
        """A response for each frame, or for each run of frames between those with a mismatch."""
        count, word = trial.words.shape
        alone = findings.mismatches if in_runs else range(count)
        cuts = sorted({0, count, *alone, *(row + 1 for row in alone)})
        statuses = messages.STATUS_NUMBERS[trial.status].tolist()
        counts = np.vstack([trial.flips, trial.attempts, trial.slips()])
        sums = np.add.reduceat(counts, cuts[:-1], axis=1).T.tolist()
        return [
            pb.TransmitResponse(
                message=pb.Bits(
                    data=np.packbits(trial.delivered[start:stop]).tobytes(),
                    length=(stop - start) * trial.messages.shape[1],
                ),
                status=max(statuses[start:stop]),
                statuses=statuses[start:stop] if stop - start > 1 else None,
                index=first + start,
                bit_flips=flips,
                bits_sent=word * attempts,
                retries=attempts - (stop - start),
                seed=self._transmitter.seed,
                packets=self._first.packets,
                dropped=dropped,
                inserted=inserted,
                warnings=None if first + start else self._warnings,
                words=words[start:stop],
                **messages.from_verdict(findings.verdict(start), first + start),
            )
            for (start, stop), (flips, attempts, dropped, inserted) in zip(
                pairwise(cuts), sums, strict=True
            )
        ]
