"""One of a service's boards, as its client sees it."""

from contextlib import AbstractContextManager, ExitStack
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from picofec import codes
from picofec.algebra.bits import Bits
from picofec.boards.board import MAX_WORD, Board, Packed
from picofec.boards.protocol import Request
from picofec.codes import FrameCheck
from picofec.codes.base import Code
from picofec.errors import InputError, UnavailableError
from picofec.service import limits, messages
from picofec.service.client import Client
from picofec.v1 import codec_pb2 as pb
from picofec.verification.wire import NO_SERVICE


class RemoteBoard(Board):
    """Each operation is a Run, and counts only if the board that answered first has done it."""

    def __init__(self, client: AbstractContextManager[Client], name: str) -> None:
        """It keeps `client` open. An empty `name` takes any board that is ready."""
        with ExitStack() as stack:
            self._client = stack.enter_context(client)
            first = self._client.call("Run", code="none", board=name).board
            self.name, self.identity = first.name, messages.identity_of(first)
            self._stack = stack.pop_all()

    def engine(self, code: codes.CodeLike, wanted: str = "auto") -> str:
        return self._run(codes.code(code), wanted).engine

    def ping(self) -> None:
        self.engine("none")

    def joined(self, tx: int, rx: int) -> NoReturn:
        raise InputError(NO_SERVICE)

    def close(self) -> None:
        self._stack.close()

    def _checksum(self, crc: FrameCheck, engine: str, piece: Bits, value: int | None) -> int:
        given = messages.from_bits(piece)
        before = b"" if value is None else value.to_bytes((crc.model.width + 7) // 8)
        done = self._run(crc, engine, operation=pb.OPERATION_CHECKSUM, input=given, previous=before)
        return int.from_bytes(done.output)

    def _framed(
        self, code: Code, engine: str, max_payload: int, data: bytes, shape: tuple[int, ...] = ()
    ) -> bytes:
        fields: dict[str, Any] = {"operation": pb.OPERATION_UNPACK, "frames": 1}
        if shape:
            length, count = shape
            fields = {"operation": pb.OPERATION_PACK, "frames": count, "message_length": 8 * length}
        given = pb.Bits(data=data)
        return self._run(code, engine, input=given, max_payload=max_payload, **fields).output

    def _in_batches(
        self, kind: Request, code: Code, engine: str, length: int, parts: list[NDArray[Any]]
    ) -> list[Packed]:
        operation = pb.OPERATION_ENCODE if kind == Request.ENCODE else pb.OPERATION_DECODE
        step, rows = limits.frames_within(MAX_WORD, code, length), []
        for start in range(0, len(parts[0]), step):
            bits, *erased = (part[start : start + step] for part in parts)
            fields = {"frames": len(bits), "message_length": length, "input": _joined(bits)}
            if erased:
                fields["erased"] = _joined(erased[0])
            output = self._run(code, engine, operation=operation, **fields).output
            rows.append(np.frombuffer(output, np.uint8).reshape(len(bits), -1))
        return rows

    def _run(self, code: Code, engine: str, **fields: Any) -> pb.RunResponse:
        response: pb.RunResponse = self._client.call(
            "Run", code=code.spec, **messages.from_choice(engine, self.name), **fields
        )
        board = response.board
        if board.name != self.name or messages.identity_of(board) != self.identity:
            raise UnavailableError(
                f"{self.describe()} has left the service at {self._client.address}, and another "
                "board or firmware has taken its place, or the service was restarted. Start again"
            )
        return response

    def _ask(self, *request: object, **more: object) -> NoReturn:
        raise InputError(f"a service does not share the clock or the heap of {self.name}")


def _joined(frames: NDArray[Any]) -> pb.Bits:
    return messages.from_bits(Bits.from_array(frames))
