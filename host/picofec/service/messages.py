"""Between protocol buffers and the library's types, for both ends of the service."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import grpc
import numpy as np

from picofec.algebra.bits import BitArray, Bits, BitsLike
from picofec.boards.board import Identity, require_engine
from picofec.codes import Status
from picofec.errors import InputError, LimitError, PicofecError, UnavailableError, whole_argument
from picofec.v1 import codec_pb2 as pb
from picofec.verification.verdict import Mismatch, Verdict

SERVICE = pb.DESCRIPTOR.services_by_name["CodecService"].full_name
ENGINES = {"auto": pb.ENGINE_UNSPECIFIED, "pio": pb.ENGINE_PIO, "cpu": pb.ENGINE_CPU}
STATUSES = {
    Status.CLEAN: pb.STATUS_CLEAN,
    Status.CORRECTED: pb.STATUS_CORRECTED,
    Status.DETECTED: pb.STATUS_DETECTED,
    Status.UNDETECTED: pb.STATUS_UNDETECTED,
}
STATUS_OF = {number: status for status, number in STATUSES.items()}
STATUS_NUMBERS = np.array(list(STATUSES.values()))  # indexed by a status as arrays hold it
ERRORS: dict[type[PicofecError], grpc.StatusCode] = {  # the narrowest first
    LimitError: grpc.StatusCode.RESOURCE_EXHAUSTED,
    InputError: grpc.StatusCode.INVALID_ARGUMENT,
    UnavailableError: grpc.StatusCode.UNAVAILABLE,
}


@dataclass(frozen=True, init=False)
class Batch:
    """So many frames of one length, one after the other without a gap.

    >>> Batch(Bits("100111"), 2).rows().tolist()
    [[1, 0, 0], [1, 1, 1]]
    """

    bits: Bits
    frames: int

    def __init__(self, bits: BitsLike, frames: int) -> None:
        object.__setattr__(self, "bits", Bits.of(bits))
        object.__setattr__(self, "frames", whole_argument("frames", frames, 1))
        if len(self.bits) % self.frames:
            raise InputError(f"{len(self.bits):,} bits are not {self.frames:,} equal frames")

    @property
    def length(self) -> int:
        """The bits in each frame."""
        return len(self.bits) // self.frames

    def rows(self) -> BitArray:
        return self.bits.array().reshape(self.frames, self.length)

    def split(self, most: int) -> list["Batch"]:
        """The same frames, in batches of up to `most`."""
        bounds = pairwise([*range(0, self.frames, most), self.frames])
        return [
            Batch(self.bits[start * self.length : stop * self.length], stop - start)
            for start, stop in bounds
        ]


def engine_of(number: int) -> str:
    for name, known in ENGINES.items():
        if number == known:
            return name
    raise InputError(f"there is no engine number {number}")


def from_choice(engine: str, board: str) -> dict[str, Any]:
    """The fields with which a request picks who does the work."""
    require_engine(engine)
    if not isinstance(board, str | None):
        raise TypeError("`board=` is the name of one of the service's boards")
    return {"engine": ENGINES[engine], "board": board}


def identity_of(board: pb.Board) -> Identity:
    return Identity(board.firmware, board.runtime, board.machine, board.id, board.kernels)


def previous_of(request: pb.ChecksumRequest | pb.RunRequest, width: int) -> int | None:
    """The value from which a CRC goes on."""
    value = int.from_bytes(request.previous)
    if value >> width:
        raise InputError(f"the previous value has more than the CRC's {width} bits")
    return value if request.previous else None


def bits_of(message: pb.Bits) -> Bits:
    return Bits(message.data, message.length if message.HasField("length") else None)


def require_same_settings(
    request: pb.TransmitRequest | pb.ApplyChannelRequest,
    first: pb.TransmitRequest | pb.ApplyChannelRequest,
) -> None:
    """Refuse a request that changes what the first one of its stream has set."""
    for field, value in request.ListFields():
        is_setting = field.name not in ("message", "frames", "sizes")
        if is_setting and value != getattr(first, field.name):
            raise InputError(f"{field.name} cannot change within a stream: open another")


def from_bits(bits: Bits) -> pb.Bits:
    return pb.Bits(data=bits.data, length=len(bits))


def from_verdict(verdict: Verdict, frame: int = 0) -> dict[str, Any]:
    """The fields that every response has. `frame` is the index of that with the mismatch."""
    fields: dict[str, Any] = {
        "verified": verdict.verified,
        "board": verdict.board,
        "engine": verdict.engine,
        "unchecked": verdict.unchecked,
    }
    if found := verdict.mismatch:
        fields["mismatch"] = pb.Mismatch(
            operation=found.operation,
            code=found.code,
            input=from_bits(found.input),
            board_output=from_bits(found.board_output),
            reference_output=from_bits(found.reference_output),
            description=found.description,
            frame=frame,
        )
    return fields


def verdict_of(
    response: pb.EncodeResponse | pb.DecodeResponse | pb.ChecksumResponse | pb.TransmitResponse,
) -> Verdict:
    mismatch = None
    if response.HasField("mismatch"):
        found = response.mismatch
        given, board, reference = map(
            bits_of, (found.input, found.board_output, found.reference_output)
        )
        mismatch = Mismatch(found.operation, found.code, given, board, reference, found.description)
    return Verdict(response.board, response.engine, mismatch, response.unchecked)
