"""What each RPC does."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager
from dataclasses import asdict
from functools import partial
from typing import Any

import grpc

from picofec import channels, codes
from picofec.boards.pool import Pool
from picofec.codes.crc_model import catalogue
from picofec.codes.presets import PRESETS
from picofec.errors import InputError, LimitError, PicofecError
from picofec.service import _coding, _wording, batch, limits, messages
from picofec.service._noise import NoiseStream
from picofec.service.observer import Observer
from picofec.service.stream import Stream
from picofec.service.verifier import Verifier
from picofec.v1 import codec_pb2 as pb
from picofec.verification import checks
from picofec.verification.verdict import Record

Context = grpc.aio.ServicerContext[Any, Any]
_Unary = pb.EncodeRequest | pb.DecodeRequest | pb.ChecksumRequest | pb.RunRequest
log = logging.getLogger("picofec.service")


class Servicer:
    """The reference works in threads and the boards in theirs, so the event loop stays free."""

    def __init__(self, pool: Pool, observer: Observer) -> None:
        self._pool, self._observer = pool, observer
        self.calls = 0  # in progress

    async def Encode(self, request: pb.EncodeRequest, context: Context) -> pb.EncodeResponse:
        async with self._call("Encode", context):
            code = await asyncio.to_thread(codes.code, request.code, quiet=True)
            fields, findings = await _coding.encode(code, request, self._verifier(code, request))
            return pb.EncodeResponse(**fields, **self._told(findings))

    async def Decode(self, request: pb.DecodeRequest, context: Context) -> pb.DecodeResponse:
        async with self._call("Decode", context):
            code = await asyncio.to_thread(codes.code, request.code, quiet=True)
            fields, findings = await _coding.decode(code, request, self._verifier(code, request))
            return pb.DecodeResponse(**fields, **self._told(findings))

    async def Checksum(self, request: pb.ChecksumRequest, context: Context) -> pb.ChecksumResponse:
        async with self._call("Checksum", context):
            crc = await asyncio.to_thread(codes.check_named, request.model, quiet=True)
            verifier = self._verifier(crc, request)
            message, width = messages.bits_of(request.message), crc.model.width
            limits.require_size(crc, len(message), limits.MAX_UNARY)
            before = messages.previous_of(request, width)
            value = await asyncio.to_thread(crc.compute, message, before)
            findings = await verifier.verify(checks.of_checksum(crc, message, before, result=value))
            warnings = await asyncio.to_thread(
                _wording.spec_warnings, request.model, is_crc_model=True
            )
            return pb.ChecksumResponse(
                value=value.to_bytes((width + 7) // 8),
                width=width,
                warnings=warnings,
                **self._told(findings),
            )

    async def Transmit(self, requests: AsyncIterator[pb.TransmitRequest], context: Context) -> None:
        async with self._call("Transmit", context), asyncio.timeout(limits.IDLE_STREAM) as idle:
            requests = aiter(requests)
            if (first := await anext(requests, None)) is None:
                return
            stream = await asyncio.to_thread(Stream, self._pool, first)
            try:
                async with aclosing(stream.responses(requests)) as batches:
                    async for responses in batches:
                        idle.reschedule(asyncio.get_running_loop().time() + limits.IDLE_STREAM)
                        self._observer.frames(responses)
                        for response in responses:
                            await context.write(response)
            finally:
                await stream.close()

    async def ApplyChannel(
        self, requests: AsyncIterator[pb.ApplyChannelRequest], context: Context
    ) -> None:
        async with self._call("ApplyChannel", context), asyncio.timeout(limits.IDLE_STREAM) as idle:
            stream: NoiseStream | None = None
            async for request in requests:
                stream = stream or await asyncio.to_thread(NoiseStream, request)
                if response := await asyncio.to_thread(stream.answer, request):
                    idle.reschedule(asyncio.get_running_loop().time() + limits.IDLE_STREAM)
                    await context.write(response)

    async def Run(self, request: pb.RunRequest, context: Context) -> pb.RunResponse:
        async with self._call("Run", context):
            code = await asyncio.to_thread(codes.code, request.code, quiet=True)
            if not (slots := self._verifier(code, request).slots):
                raise InputError("this needs a board, and the service has the reference alone")
            response = await self._pool.run(partial(batch.run, code, request), slots)
            response.warnings.extend(await asyncio.to_thread(_wording.spec_warnings, request.code))
            return response

    async def ListCodes(
        self, request: pb.ListCodesRequest, context: Context
    ) -> pb.ListCodesResponse:
        return pb.ListCodesResponse(
            families=[
                pb.CodeFamily(name=name, example=family.example, summary=family.summary())
                for name, family in codes.FAMILIES.items()
            ],
            crc_models=[model.names[0] for model in catalogue()],
            channels=[
                pb.ChannelFamily(name=name, example=family.example, summary=family.summary())
                for name, family in channels.FAMILIES.items()
            ],
            presets=[
                pb.Preset(name=name, spec=preset.spec, source=preset.source)
                for name, preset in PRESETS.items()
            ],
        )

    async def ListBoards(
        self, request: pb.ListBoardsRequest, context: Context
    ) -> pb.ListBoardsResponse:
        response = pb.ListBoardsResponse()
        for slot in self._pool.slots:
            board = slot.board
            facts = asdict(board.identity) if board else {"problem": str(slot.problem)}
            response.boards.add(name=slot.name, ready=bool(board), jobs=slot.jobs, **facts)
        return response

    async def ListFeatures(
        self, request: pb.ListFeaturesRequest, context: Context
    ) -> pb.ListFeaturesResponse:
        features = pb.ListFeaturesResponse.DESCRIPTOR.fields_by_name
        return pb.ListFeaturesResponse(**dict.fromkeys(features, True))

    def _verifier(self, code: codes.Code, request: _Unary) -> Verifier:
        return Verifier(self._pool, code, messages.engine_of(request.engine), request.board)

    def _told(self, findings: Record) -> dict[str, Any]:
        verdict = findings.verdict()
        for mismatch in findings.mismatches.values():
            self._observer.mismatch(verdict.board, mismatch.code)
        return messages.from_verdict(verdict, min(findings.mismatches, default=0))

    @asynccontextmanager
    async def _call(self, method: str, context: Context) -> AsyncIterator[None]:
        """Admit a call, report on it, and turn its error into a status."""
        start, status, cause = time.monotonic(), grpc.StatusCode.CANCELLED, ""
        self.calls += 1
        try:
            if self.calls > limits.MAX_CALLS:
                raise LimitError(
                    f"the service is at its limit of {limits.MAX_CALLS} calls at a time"
                )
            yield
            status = grpc.StatusCode.OK
        except PicofecError as error:
            known = (code for kind, code in messages.ERRORS.items() if isinstance(error, kind))
            status, cause = next(known, grpc.StatusCode.INTERNAL), str(error)
        except TimeoutError:
            status = grpc.StatusCode.DEADLINE_EXCEEDED
            cause = f"the stream made no progress for {limits.IDLE_STREAM:g} s"
        except Exception as error:
            if not (context.done() or isinstance(error, grpc.aio.BaseError)):  # else: the peer left
                log.exception("call failed", extra={"method": method})
                status, cause = (
                    grpc.StatusCode.INTERNAL,
                    "a fault in picofec: see the service's log",
                )
        finally:
            self.calls -= 1
            self._observer.call(
                method, status.name, time.monotonic() - start, context.peer(), cause
            )
        if status == grpc.StatusCode.DEADLINE_EXCEEDED:
            # `abort` would wait for a stalled client to read, and keep the stream's frames so long.
            context.set_code(status)
            context.set_details(cause)
        elif status != grpc.StatusCode.OK:
            await context.abort(status, *_wording.for_any_client(cause))
