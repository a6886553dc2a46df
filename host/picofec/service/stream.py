"""One Transmit stream: frames are gathered into batches, sent, verified and answered in order."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from picofec import channels, codes
from picofec.algebra.bits import Bits, stack
from picofec.boards.board import MAX_WORD
from picofec.boards.pool import Pool
from picofec.boards.verdict import Record
from picofec.errors import InputError
from picofec.experiments.packet_stream import PacketTransmitter
from picofec.experiments.transmit import Transmitter, Trial, draw_seed
from picofec.service import limits, messages
from picofec.service.verifier import Verifier
from picofec.v1 import codec_pb2 as pb

_WAITING = 256  # frames read ahead
_REFERENCE_BATCH = 64 * 1024  # bytes of codeword at a time when no board sets the pace
_FULL_BATCH = 64  # frames that share the fixed cost of a batch well enough
_LULL = 0.002  # seconds without a new frame, after which a batch goes as it is
_STATUS_NUMBERS = np.array(list(messages.STATUSES.values()))

T = TypeVar("T")
# The end of the stream is None, or the error that ended it. It comes after the frames before it.
_Queue = asyncio.Queue[T | Exception | None]


@dataclass
class _Batch:
    trial: Trial
    findings: asyncio.Task[Record]


def _transmitter(code: codes.Code, first: pb.TransmitRequest) -> Transmitter | PacketTransmitter:
    channel = channels.channel(first.channel or "clean")
    seed = first.seed if first.HasField("seed") else draw_seed()
    max_payload = first.max_payload if first.HasField("max_payload") else None
    if first.packets:
        return PacketTransmitter(code, channel, seed, first.retries, max_payload)
    if max_payload is not None:
        raise InputError("`max_payload=` is a limit of packets. Add `packets=True`")
    return Transmitter(code, channel, seed, first.retries)


class Stream:
    """Three steps with bounded queues between them: a slow reader holds back its own writer."""

    def __init__(self, pool: Pool, first: pb.TransmitRequest) -> None:
        self._first = first
        self._code = codes.code(first.code, quiet=True)
        self._transmitter = _transmitter(self._code, first)
        self._verifier = Verifier(pool, self._code, messages.engine_of(first.engine), first.board)
        self._frames: _Queue[Bits] = asyncio.Queue(_WAITING)
        self._batches: _Queue[_Batch] = asyncio.Queue(max(1, len(self._verifier.slots)))
        self._tasks: set[asyncio.Task[object]] = set()
        self._ended = False  # whether the last request has been read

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
            yield self._answers(batch.trial, await batch.findings, index)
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
                if (frame := self._frame_of(request)) is not None:
                    await self._frames.put(frame)
                request = await anext(requests, None)
        except Exception as error:
            await self._frames.put(error)
        else:
            await self._frames.put(None)
        self._ended = True

    def _frame_of(self, request: pb.TransmitRequest) -> Bits | None:
        frame = None
        for field, value in request.ListFields():
            if field.name == "message":
                frame = messages.bits_of(value)
                limits.require_size(self._code, len(frame), limits.MAX_FRAME)
            elif value != getattr(self._first, field.name):
                raise InputError(f"{field.name} cannot change within a stream: open another")
        return frame

    async def _send(self) -> None:
        """A lone frame is answered at once. Frames that come in a run are gathered first."""
        room = MAX_WORD if self._verifier.slots else _REFERENCE_BATCH
        following: list[Bits | Exception | None] = []
        while isinstance(item := following.pop() if following else await self._frames.get(), Bits):
            frames = [item]
            most = limits.frames_within(room, self._code, len(item))
            if not self._frames.empty():
                await self._gather(min(most - 1, _FULL_BATCH))
            while len(frames) < most and not following and not self._frames.empty():
                other = self._frames.get_nowait()
                if isinstance(other, Bits) and len(other) == len(item):
                    frames.append(other)
                else:
                    following.append(other)
            try:
                trial = await asyncio.to_thread(self._transmitter.send, stack(frames))
            except Exception as error:
                item = error
                break
            findings = asyncio.create_task(self._verifier.verify(trial.checks()))
            self._tasks.add(findings)
            await self._batches.put(_Batch(trial, findings))
        await self._batches.put(item)

    async def _gather(self, count: int) -> None:
        """Wait for so many frames, but only as long as they keep coming."""
        seen = 0
        while seen < self._frames.qsize() < count and not self._ended:
            seen = self._frames.qsize()
            await asyncio.sleep(_LULL)

    def _answers(self, trial: Trial, findings: Record, first: int) -> list[pb.TransmitResponse]:
        length, word = trial.messages.shape[1], trial.words.shape[1]
        columns = _STATUS_NUMBERS[trial.status], trial.flips, trial.attempts, *trial.slips()
        rows = zip(
            np.packbits(trial.delivered, axis=1), *(c.tolist() for c in columns), strict=True
        )
        return [
            pb.TransmitResponse(
                message=pb.Bits(data=data.tobytes(), length=length),
                status=status,
                index=first + row,
                bit_flips=flips,
                bits_sent=word * attempts,
                retries=attempts - 1,
                seed=self._transmitter.seed,
                packets=self._first.packets,
                dropped=dropped,
                inserted=inserted,
                **messages.from_verdict(findings.verdict(row)),
            )
            for row, (data, status, flips, attempts, dropped, inserted) in enumerate(rows)
        ]
