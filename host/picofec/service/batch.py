"""One Run: a batch of work for a board, whose results go back unchecked."""

from dataclasses import asdict

import numpy as np

from picofec import codes
from picofec.algebra.bits import BitArray
from picofec.boards.board import MAX_WORD, Board
from picofec.codes.base import Frames
from picofec.errors import InputError, LimitError
from picofec.service import limits, messages
from picofec.simulation.packet_stream import whole_bytes
from picofec.v1 import codec_pb2 as pb


def run(code: codes.Code, request: pb.RunRequest, board: Board) -> pb.RunResponse:
    engine = messages.engine_of(request.engine)
    return pb.RunResponse(
        output=_output(code, engine, request, board),
        board=pb.Board(name=board.name, ready=True, **asdict(board.identity)),
        engine=board.engine(code, engine),
    )


def _output(code: codes.Code, engine: str, request: pb.RunRequest, board: Board) -> bytes:
    if request.operation == pb.OPERATION_UNSPECIFIED:
        return b""
    if request.operation == pb.OPERATION_CHECKSUM:
        crc, message = codes.check_named(code), messages.bits_of(request.input)
        if len(message.data) > MAX_WORD:
            raise LimitError(f"a board takes up to {MAX_WORD:,} bytes of a CRC's data at a time")
        value = board.checksum(crc, engine, message, messages.previous_of(request, crc.model.width))
        return value.to_bytes((max(crc.model.width, value.bit_length()) + 7) // 8)
    if request.operation == pb.OPERATION_UNPACK:
        return board.unpack(code, engine, messages.bits_of(request.input).data, request.max_payload)
    count, length = request.frames, request.message_length
    if not 1 <= count <= (most := limits.frames_within(MAX_WORD, code, length)):
        raise LimitError(f"a batch of such frames has 1 to {most:,} of them, not {count:,}")
    if request.operation == pb.OPERATION_ENCODE:
        return board.encode(code, engine, _rows(request.input, count, length)).tobytes()
    if request.operation == pb.OPERATION_PACK:
        whole_bytes(length)
        payloads = [np.packbits(row).tobytes() for row in _rows(request.input, count, length)]
        return board.pack(code, engine, payloads, request.max_payload)
    if request.operation == pb.OPERATION_DECODE:
        size = code.encoded_length(length)
        erased = _rows(request.erased, count, size) == 1 if request.HasField("erased") else None
        received = Frames(_rows(request.input, count, size), erased)
        decoded, statuses = board.decode(code, engine, received, length)
        return np.column_stack([statuses, decoded]).tobytes()
    raise InputError(f"there is no operation number {request.operation}")


def _rows(joined: pb.Bits, count: int, size: int) -> BitArray:
    bits = messages.bits_of(joined)
    if len(bits) != count * size:
        raise InputError(f"{len(bits):,} bits are not {count:,} frames of {size:,}")
    return bits.array().reshape(count, size)
