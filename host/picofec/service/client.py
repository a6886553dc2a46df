"""A typed client of the service."""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import grpc

from picofec import __version__, channels, codes
from picofec.algebra import bits
from picofec.algebra.bits import Bits, BitsLike
from picofec.boards.target import DEFAULT, Target, targets
from picofec.codes import CodeLike, Status
from picofec.codes.received import Erasures, erased_positions, unfilled
from picofec.errors import (
    InputError,
    UnavailableError,
    quote,
    require_seconds,
    warn,
    whole_argument,
)
from picofec.service import _wording, messages
from picofec.service.access import DEFAULT_ADDRESS, Access, is_loopback, require_token
from picofec.service.messages import Batch, bits_of, from_bits, from_choice, verdict_of
from picofec.v1 import codec_pb2 as pb
from picofec.v1 import codec_pb2_grpc
from picofec.verification.verdict import Verdict

_RPCS = pb.DESCRIPTOR.services_by_name["CodecService"].methods
_UNARY = [rpc.name for rpc in _RPCS if not rpc.client_streaming]
_IN_FLIGHT = 512  # frames sent and not yet answered
_BATCHES_IN_FLIGHT = 4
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
    """A codeword, and what a board made of the same message.

    >>> with Client.local("none") as client:
    ...     client.encode("repeat:3", "1").codeword
    Bits('111')
    """

    codeword: Bits  # the reference's
    verdict: Verdict  # whether a board agreed
    sizes: tuple[int, ...] = field(default=(), repr=False, kw_only=True)  # of a batch's codewords


@dataclass(frozen=True)
class CheckedDecoded(codes.Decoded):
    """A `Decoded`, and what a board made of the same word.

    >>> with Client.local("none") as client:
    ...     result = client.decode("repeat:3", "101")
    >>> result.message, result.verdict.verified
    (Bits('1'), False)
    """

    verdict: Verdict = field(default_factory=Verdict)  # whether a board agreed
    # Of each word in a batch, if the service is of 0.3.0 or later.
    statuses: tuple[Status, ...] = field(default=(), repr=False, kw_only=True)
    sizes: tuple[int, ...] = field(default=(), repr=False, kw_only=True)  # of a batch's messages


Decoded = CheckedDecoded  # its released name


@dataclass(frozen=True)
class Checksum:
    """A CRC, and what a board made of the same data.

    >>> with Client.local("none") as client:
    ...     hex(client.checksum("modbus", b"123456789").value)
    '0x4b37'
    """

    value: int  # the reference's
    width: int  # in bits
    verdict: Verdict  # whether a board agreed


@dataclass(frozen=True)
class Outcome:
    """What became of one frame. The counts are over all its attempts.

    The frames of a `Batch` come back in runs. The outcome of a run has their `statuses`, all their
    bits as its message, the index of the first, the worst status, and the sums of the counts.

    >>> with Client.local("none") as client:
    ...     (outcome,) = client.transmit("repeat:3", [b"a"], "flip:0")
    >>> str(outcome.status), outcome.bit_flips, outcome.bits_sent
    ('corrected', 1, 24)
    """

    index: int  # its place in the stream, from 0
    message: Bits  # as it was delivered
    status: Status  # of its last attempt
    bit_flips: int  # that the channel made
    bits_sent: int  # into the channel
    retries: int  # how often it was sent again
    seed: int  # the stream's
    verdict: Verdict  # whether a board agreed, in encoding and in decoding
    dropped: int = 0  # bytes that the channel lost
    inserted: int = 0  # bytes that it added
    statuses: tuple[Status, ...] = ()  # of each frame, if this is the outcome of a run
    # With `words=True`, for each frame: its codeword, and the noisy word of its last attempt.
    words: tuple[tuple[Bits, Bits], ...] = field(default=(), repr=False)


class Client:
    """Calls a service. Failures are picofec's errors; a mismatch is reported in the verdict.

    In each method, `engine` is auto, pio or cpu, and `board` is a name from `boards()`, or "none"
    for the reference alone, or empty for any.

    Args:
        address: HOST:PORT of a running `picofec serve`.
        token: The service's token.
        ca: A PEM certificate to trust. It turns TLS on.
        tls: Use TLS on this machine too. Beyond it, that is the default.
        insecure: No TLS, even beyond this machine.
        timeout: The deadline of each call, in seconds.

    >>> with Client.local("virtual") as client:
    ...     result = client.encode("hamming:7,4", "1001")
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
        require_token(token)
        require_seconds("timeout", timeout)
        if not isinstance(ca, bytes | None):
            raise TypeError('`ca=` is the bytes of a PEM file: Path("ca.pem").read_bytes()')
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
    def local(*boards: str, timeout: float | None = None) -> AbstractContextManager["Client"]:
        """A client of a private service, which ends with the `with` block.

        Args:
            boards: As for `picofec.connect`, or "none". By default, the virtual board.
            timeout: The seconds that a board may take over a request.
        """
        return private_client(targets(boards or [DEFAULT], timeout))

    @cached_property
    def features(self) -> frozenset[str]:
        """What the service can do: the names of the fields that `ListFeatures` sets."""
        with self._errors():
            try:
                response = self._stub.ListFeatures(pb.ListFeaturesRequest(), **self._call)
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.UNIMPLEMENTED:
                    raise
                return frozenset()
        return frozenset(feature.name for feature, _ in response.ListFields())

    @cached_property
    def takes_batches(self) -> bool:
        """Whether the service takes several frames in a request. One of version 0.1.0 does not."""
        return "batches" in self.features

    def encode(
        self,
        code: CodeLike,
        message: BitsLike,
        *,
        engine: str = "auto",
        board: str = "",
        frames: int = 1,
        sizes: Iterable[int] = (),
    ) -> Encoded:
        """The codeword of one message.

        Args:
            code: A spec or a code.
            message: Bytes, or bits in any form that `Bits.of` takes.
            frames: Take it for a batch of so many messages of one length, and join their codewords.
            sizes: Or for a batch of messages with so many bytes each. Each codeword is then padded
                to whole bytes, and the result has their `sizes`.
        """
        response = self.call(
            "Encode",
            code=codes.spec_of(code),
            message=from_bits(Bits.of(message)),
            frames=self._count(frames),
            sizes=self._sizes("sizes", sizes),
            **from_choice(engine, board),
        )
        return Encoded(
            bits_of(response.codeword), verdict_of(response), sizes=tuple(response.sizes)
        )

    def decode(
        self,
        code: CodeLike,
        word: BitsLike,
        length: int | None = None,
        erasures: Erasures = (),
        *,
        engine: str = "auto",
        board: str = "",
        frames: int = 1,
        sizes: Iterable[int] = (),
        message_sizes: Iterable[int] = (),
    ) -> CheckedDecoded:
        """The message in one received word.

        Args:
            code: A spec or a code.
            word: Bits, or bytes of which the last may end in padding.
            length: The bits in the message, if the code has padded it.
            erasures: The unreliable bits: positions, or a mask.
            frames: Take it for a batch of so many words of one length, with no padding. `length` is
                then that of each message. The messages are joined, and the status is the worst.
            sizes: Or for a batch of words with so many bytes each, as `encode` returns them.
            message_sizes: With `sizes`, the bytes of each message, if the code has padded them.
        """
        code = codes.spec_of(code)
        word, in_bytes = bits.read(word)
        sizes = self._sizes("sizes", sizes)
        if in_bytes and frames == 1 and not sizes:
            word, length = unfilled(codes.code(code, quiet=True), word, length, "`length=`")
        response = self.call(
            "Decode",
            code=code,
            codeword=from_bits(word),
            message_length=None if length is None else whole_argument("length", length, 0),
            erasures=erased_positions(erasures, len(word)),
            frames=self._count(frames),
            sizes=sizes,
            message_sizes=self._sizes("message_sizes", message_sizes),
            **from_choice(engine, board),
        )
        for warning in response.warnings:
            if warning.startswith("frame "):  # of its padding, which the service alone has read
                warn(warning)
        return CheckedDecoded(
            bits_of(response.message),
            messages.STATUS_OF[response.status],
            tuple(response.corrected),
            verdict_of(response),
            statuses=tuple(map(messages.STATUS_OF.__getitem__, response.statuses)),
            sizes=tuple(response.sizes),
        )

    def checksum(
        self,
        model: CodeLike,
        message: BitsLike,
        previous: Checksum | None = None,
        *,
        engine: str = "auto",
        board: str = "",
    ) -> Checksum:
        """A CRC or a checksum.

        Args:
            model: Such as "CRC-32", "g=1011" or "fletcher16".
            message: Bytes, or bits in any form that `Bits.of` takes.
            previous: The result for the whole bytes that came before, to go on from there.
                If the check takes words, they must be whole words.
        """
        if previous and not isinstance(previous, Checksum):
            raise TypeError("`previous=` is the Checksum that the last call returned")
        response = self.call(
            "Checksum",
            model=codes.spec_of(model, codes.check_named),
            message=from_bits(Bits.of(message)),
            previous=previous.value.to_bytes((previous.width + 7) // 8) if previous else b"",
            **from_choice(engine, board),
        )
        return Checksum(int.from_bytes(response.value), response.width, verdict_of(response))

    def transmit(
        self,
        code: CodeLike,
        frames: Iterable[BitsLike | Batch],
        channel: channels.ChannelLike = "clean",
        seed: int | None = None,
        retries: int = 0,
        *,
        engine: str = "auto",
        board: str = "",
        packets: bool = False,
        max_payload: int | None = None,
        words: bool = False,
    ) -> Iterator[Outcome]:
        """Send frames through a noisy channel, and get the outcome of each, in order.

        Args:
            code: A spec or a code.
            frames: The messages. They are read only a little ahead of the outcomes. A `Batch`
                among them is much faster than its frames one by one: see `Outcome`.
            channel: A spec or a channel.
            seed: The same seed, the same noise. By default the service draws one.
            retries: How often to send a frame again that ends as detected.
            packets: Send the frames, which must be whole bytes, as one stream of packets. A channel
                that loses or inserts bytes needs this. A lost packet is delivered as zeros.
            max_payload: With packets, the bytes of the longest frame, if it has more than both 255
                and the first one.
            words: Return each frame's codeword and noisy word too.
        """
        code = codes.spec_of(code)
        if not isinstance(channel, str):
            channel = channels.channel(channel).spec
        first = _request(
            "Transmit",
            code=code,
            channel=channel,
            seed=None if seed is None else whole_argument("seed", seed, 0),
            retries=whole_argument("retries", retries, 0),
            packets=bool(packets),
            words=bool(words),
            max_payload=max_payload and whole_argument("max_payload", max_payload, 0),
            **from_choice(engine, board),
        )
        requests = _Requests(first, frames, self._count)
        with self._minding_an_old_service(channel), self._errors():
            call = self._stub.Transmit(iter(requests), **self._call)
            try:
                for response in call:
                    if packets and not response.packets:
                        raise self._too_old("packets")
                    if words and not response.words:
                        raise self._too_old("`words=True`")
                    requests.answered(response.index + (len(response.statuses) or 1))
                    yield Outcome(
                        response.index,
                        bits_of(response.message),
                        messages.STATUS_OF[response.status],
                        response.bit_flips,
                        response.bits_sent,
                        response.retries,
                        response.seed,
                        verdict_of(response),
                        response.dropped,
                        response.inserted,
                        tuple(map(messages.STATUS_OF.__getitem__, response.statuses)),
                        tuple((bits_of(w.codeword), bits_of(w.received)) for w in response.words),
                    )
            finally:
                call.cancel()
                requests.close()
        if requests.error:
            raise requests.error

    def apply_channel(
        self,
        channel: channels.ChannelLike,
        frames: Iterable[BitsLike | Batch],
        seed: int | None = None,
        *,
        rate: float = 1.0,
    ) -> Iterator[pb.ApplyChannelResponse]:
        """Pass frames through one run of a channel, with no code, and get a response for each.

        Args:
            channel: A spec or a channel.
            frames: As for `transmit`. A `Batch` gets one response.
            seed: The same seed, the same noise. By default the service draws one.
            rate: That of your own code, which the Eb/N0 of `awgn` refers to.

        >>> with Client.local("none") as client:
        ...     [noisy.message.data for noisy in client.apply_channel("flip:2", [b"a", b"bc"])]
        [b'A', b'Bc']
        """
        first = _request(
            "ApplyChannel",
            channel=channel if isinstance(channel, str) else channels.channel(channel).spec,
            seed=None if seed is None else whole_argument("seed", seed, 0),
            rate=rate,
        )
        requests = _Requests(first, frames, self._count)
        with self._errors():
            call = self._stub.ApplyChannel(iter(requests), **self._call)
            try:
                for response in call:
                    requests.answered(response.index + response.frames)
                    yield response
            finally:
                call.cancel()
                requests.close()
        if requests.error:
            raise requests.error

    def codes(self) -> pb.ListCodesResponse:
        """The code families, CRC models, channels and presets that the service knows."""
        response: pb.ListCodesResponse = self.call("ListCodes")
        return response

    def boards(self) -> list[pb.Board]:
        """The service's boards, ready or not."""
        return list(self.call("ListBoards").boards)

    def call(self, method: str, **fields: Any) -> Any:
        """The response of any RPC but the streams, as the .proto describes it.

        Args:
            method: Its name, such as "Encode".
            fields: Those of its request.
        """
        if method not in _UNARY:
            raise InputError(f"`method=` is one of {', '.join(_UNARY)}, not {method!r:.60}")
        with self._errors():
            return getattr(self._stub, method)(_request(method, **fields), **self._call)

    def close(self) -> None:
        """Close the connection. A `with` statement does this."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _count(self, frames: int) -> int | None:
        """The field `frames` of a request. An old service would ignore it, and answer wrongly."""
        if (frames := whole_argument("frames", frames, 1)) == 1:
            return None
        if not self.takes_batches:
            raise self._too_old("batches")
        return frames

    def _sizes(self, name: str, sizes: Iterable[int]) -> list[int]:
        """Like `_count`, for a field that lists the bytes of each frame."""
        sizes = [whole_argument(name, size, 0) for size in sizes]
        if sizes and "sizes" not in self.features:
            raise self._too_old("batches of unequal frames")
        return sizes

    def _too_old(self, what: str) -> UnavailableError:
        return UnavailableError(
            f"the service at {self.address} is too old for {what}. "
            f"Run `picofec serve` of version {__version__} there"
        )

    @contextmanager
    def _minding_an_old_service(self, channel: str) -> Iterator[None]:
        """If the service refuses a valid spec, report that it is too old for that channel."""
        try:
            yield
        except InputError as error:
            if not str(error).startswith(("there is no channel called", quote(channel))):
                raise
            channels.channel(channel)  # which refuses one that is not valid
            raise self._too_old(f"the channel {quote(channel)}") from None

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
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
            if status == grpc.StatusCode.UNIMPLEMENTED:
                raise self._too_old("this, or is not picofec") from None
            for kind, known in messages.ERRORS.items():
                if status == known:
                    raise kind(_wording.for_python(error)) from None
            raise UnavailableError(f"{self.address}: {status.name}: {cause}") from None


def _request(method: str, **fields: Any) -> Any:
    try:
        return getattr(pb, f"{method}Request")(**fields)
    except UnicodeError:
        raise InputError("a spec or a name is not valid text") from None
    except ValueError as error:
        raise InputError(f"the arguments do not fit a {method}Request. {error}") from None


class _Requests:
    """Feeds a stream from gRPC's own thread, and keeps an error there for the caller's thread."""

    def __init__(
        self,
        first: pb.TransmitRequest | pb.ApplyChannelRequest,
        frames: Iterable[BitsLike | Batch],
        count: Callable[[int], int | None],
    ) -> None:
        if isinstance(frames, str | bytes | bytearray | Bits):
            raise TypeError("frames are several messages: for a single one, pass [message]")
        self._first, self._frames, self._count = first, frames, count
        self._ends: deque[int] = deque()  # for each open request, the frames sent up to its end
        self._changed, self._closed = threading.Condition(), False
        self.error: Exception | None = None

    def __iter__(self) -> Iterator[pb.TransmitRequest | pb.ApplyChannelRequest]:
        yield self._first
        sent = 0
        try:
            for item in self._frames:
                batch = item if isinstance(item, Batch) else Batch(item, 1)
                count = self._count(batch.frames)
                sent += batch.frames
                with self._changed:
                    window = _BATCHES_IN_FLIGHT if count else _IN_FLIGHT
                    while len(self._ends) >= window and not self._closed:
                        self._changed.wait()
                    self._ends.append(sent)
                yield type(self._first)(message=from_bits(batch.bits), frames=count)
        except Exception as error:
            self.error = error

    def answered(self, frames: int) -> None:
        """Make room, now that the first so many frames have their outcomes."""
        with self._changed:
            while self._ends and self._ends[0] <= frames:
                self._ends.popleft()
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()


@contextmanager
def private_client(targets: Sequence[Target]) -> Iterator[Client]:
    """A client of a service that nobody else can use, not even another user of this machine."""
    for target in targets:
        target.start()  # it boots while the server is imported
    from picofec.service.server import in_thread

    access = Access(token=secrets.token_urlsafe())
    with in_thread(targets, access) as service, Client(service.address, access.token) as client:
        yield client
