"""A typed client of the service."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any, Self

import grpc

from picofec import codes
from picofec.algebra import bits
from picofec.algebra.bits import Bits, BitsLike
from picofec.boards.board import require_engine
from picofec.boards.checks import Verdict
from picofec.boards.target import DEFAULT, targets
from picofec.codes import CodeLike, Status
from picofec.codes.received import Erasures, erased_positions, unfilled
from picofec.errors import InputError, UnavailableError
from picofec.service import messages
from picofec.service.access import DEFAULT_ADDRESS, is_loopback, require_token
from picofec.service.messages import bits_of, from_bits, verdict_of
from picofec.v1 import codec_pb2 as pb
from picofec.v1 import codec_pb2_grpc

_IN_FLIGHT = 512  # frames sent and not yet answered
_OPTIONS = [
    ("grpc.max_receive_message_length", 128 * 1024 * 1024),
    ("grpc.enable_retries", 0),  # which would keep every frame of a stream
    # A silent service is pinged during a call. One of version 0.1.0 hangs up on a client that
    # keeps pinging, but its own pings come after 20 s, and each restarts this longer wait.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
]
# How gRPC's own reasons for UNAVAILABLE start. Any other is the service's, about its boards.
_NOT_REACHED = "failed to connect", "connections to all backends failing"
_LOST = "Stream removed", "ping timeout", "Socket closed", "Cancelling all calls"


@dataclass(frozen=True)
class Encoded:
    codeword: Bits
    verdict: Verdict


@dataclass(frozen=True)
class Decoded:
    message: Bits
    status: Status
    corrected: tuple[int, ...]
    verdict: Verdict


@dataclass(frozen=True)
class Checksum:
    value: int
    width: int
    verdict: Verdict


@dataclass(frozen=True)
class Outcome:
    """What became of one frame. The counts are over all its attempts."""

    index: int
    message: Bits
    status: Status
    bit_flips: int
    bits_sent: int
    retries: int
    seed: int
    verdict: Verdict


class Client:
    """Calls a service. Failures are picofec's errors; a disagreeing board is told in the verdict.

    `engine` is auto, pio or cpu. `board` is a name from `boards()`, or "none", or empty for any.

    >>> from picofec import Bits
    >>> with Client.local("virtual") as client:
    ...     result = client.encode("hamming:7,4", Bits("1001"))
    >>> str(result.codeword), result.verdict.engine, result.verdict.verified
    ('0011001', 'pio', True)
    """

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        token: str | None = None,
        *,
        ca: bytes | None = None,
        tls: bool = False,
        insecure: bool = False,
        timeout: float | None = None,
    ) -> None:
        """TLS is used with `tls`, with a PEM `ca` to trust, and beyond loopback unless `insecure`.

        `timeout` is the deadline of each call, in seconds.
        """
        require_token(token)
        local = is_loopback(address)
        options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not local))]
        if tls or ca is not None or not (local or insecure):
            self._channel = grpc.secure_channel(address, grpc.ssl_channel_credentials(ca), options)
        else:
            self._channel = grpc.insecure_channel(address, options)
        self.address = address
        self._stub: Any = codec_pb2_grpc.CodecServiceStub(self._channel)  # type: ignore[no-untyped-call]
        metadata = [("authorization", f"Bearer {token}")] if token else []
        self._call: dict[str, Any] = {"metadata": metadata, "timeout": timeout}

    @staticmethod
    def local(*boards: str) -> AbstractContextManager["Client"]:
        """A client of a private service with these boards, which ends with the `with` block."""
        from picofec.service.private import private_client

        return private_client(targets(boards or [DEFAULT]))

    def encode(
        self, code: CodeLike, message: BitsLike, *, engine: str = "auto", board: str = ""
    ) -> Encoded:
        code = codes.spec_of(code)
        message = Bits.of(message)
        with self._errors():
            request = pb.EncodeRequest(code=code, message=from_bits(message), **_on(engine, board))
            response = self._stub.Encode(request, **self._call)
        return Encoded(bits_of(response.codeword), verdict_of(response))

    def decode(
        self,
        code: CodeLike,
        word: BitsLike,
        length: int | None = None,
        erasures: Erasures = (),
        *,
        engine: str = "auto",
        board: str = "",
    ) -> Decoded:
        code = codes.spec_of(code)
        word, in_bytes = bits.read(word)
        if in_bytes:
            word, length = unfilled(codes.code(code, quiet=True), word, length, "length=")
        with self._errors():
            request = pb.DecodeRequest(
                code=code,
                codeword=from_bits(word),
                message_length=length,
                erasures=erased_positions(erasures, len(word)),
                **_on(engine, board),
            )
            response = self._stub.Decode(request, **self._call)
        status, corrected = messages.STATUS_OF[response.status], tuple(response.corrected)
        return Decoded(bits_of(response.message), status, corrected, verdict_of(response))

    def checksum(
        self,
        model: CodeLike,
        message: BitsLike,
        previous: Checksum | None = None,
        *,
        engine: str = "auto",
        board: str = "",
    ) -> Checksum:
        """A CRC. To go on from earlier whole bytes, pass their result as `previous`."""
        model = codes.spec_of(model, codes.crc_named)
        message = Bits.of(message)
        before = previous.value.to_bytes((previous.width + 7) // 8) if previous else b""
        with self._errors():
            request = pb.ChecksumRequest(
                model=model, message=from_bits(message), previous=before, **_on(engine, board)
            )
            response = self._stub.Checksum(request, **self._call)
        return Checksum(int.from_bytes(response.value), response.width, verdict_of(response))

    def transmit(
        self,
        code: CodeLike,
        frames: Iterable[BitsLike],
        channel: str = "clean",
        seed: int | None = None,
        retries: int = 0,
        *,
        engine: str = "auto",
        board: str = "",
    ) -> Iterator[Outcome]:
        """The outcome of each frame, in order. `frames` is read only a little ahead of them."""
        if isinstance(frames, str | bytes | bytearray | Bits):
            raise TypeError("frames are several messages: for a single one, pass [message]")
        code = codes.spec_of(code)
        with self._errors():
            first = pb.TransmitRequest(
                code=code, channel=channel, seed=seed, retries=retries, **_on(engine, board)
            )
            requests = _Requests(first, frames)
            call = self._stub.Transmit(iter(requests), **self._call)
            try:
                for response in call:
                    requests.room.release()
                    yield Outcome(
                        response.index,
                        bits_of(response.message),
                        messages.STATUS_OF[response.status],
                        response.bit_flips,
                        response.bits_sent,
                        response.retries,
                        response.seed,
                        verdict_of(response),
                    )
            finally:
                call.cancel()
                requests.room.release(_IN_FLIGHT)
        if requests.error:
            raise requests.error

    def codes(self) -> pb.ListCodesResponse:
        with self._errors():
            response: pb.ListCodesResponse = self._stub.ListCodes(
                pb.ListCodesRequest(), **self._call
            )
        return response

    def boards(self) -> list[pb.Board]:
        with self._errors():
            return list(self._stub.ListBoards(pb.ListBoardsRequest(), **self._call).boards)

    def close(self) -> None:
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except UnicodeError:
            raise InputError("a spec or a name is not valid text") from None
        except grpc.RpcError as error:
            status, cause = error.code(), error.details() or ""
            if status == grpc.StatusCode.UNAVAILABLE and cause.startswith(_NOT_REACHED):
                raise UnavailableError(
                    f"no service answers at {self.address}. Is `picofec serve` running there, and "
                    f"do both ends agree on TLS? ({cause.rpartition('last error: ')[2]})"
                ) from None
            if status == grpc.StatusCode.UNAVAILABLE and cause.startswith(_LOST):
                raise UnavailableError(
                    f"the service at {self.address} was lost during the call. Check the network, "
                    f"and that `picofec serve` still runs there ({cause})"
                ) from None
            for kind, known in messages.ERRORS.items():
                if status == known:
                    raise kind(cause) from None
            raise UnavailableError(f"{self.address}: {status.name}: {cause}") from None


class _Requests:
    """Feeds a stream from gRPC's own thread, and keeps an error there for the caller's thread."""

    def __init__(self, first: pb.TransmitRequest, frames: Iterable[BitsLike]) -> None:
        self._first, self._frames = first, frames
        self.room = threading.Semaphore(_IN_FLIGHT)
        self.error: Exception | None = None

    def __iter__(self) -> Iterator[pb.TransmitRequest]:
        yield self._first
        try:
            for frame in self._frames:
                self.room.acquire()
                yield pb.TransmitRequest(message=from_bits(Bits.of(frame)))
        except Exception as error:
            self.error = error


def _on(engine: str, board: str) -> dict[str, Any]:
    require_engine(engine)
    return {"engine": messages.ENGINES[engine], "board": board}
