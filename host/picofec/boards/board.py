"""A board that runs the firmware, as the host sees it."""

import hashlib
import json
import re
import secrets
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from picofec import codes
from picofec.algebra.bits import BitArray, Bits, BitsLike
from picofec.boards.protocol import Link, LinkError, Reply, Request
from picofec.codes.base import STATUSES, Code, Frames
from picofec.errors import (
    InputError,
    LimitError,
    UnavailableError,
    quote,
    suggestion,
    whole_argument,
)

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

PROTOCOL = 1
ENGINES = ("auto", "pio", "cpu")
MAX_WORD = 8192  # bytes of codeword in one request, and so in one frame

_MAX_FRAMES = 1024
_MAX_ORDER = 2 * MAX_WORD  # bytes that describe a code
_HANDLE_BYTES = 6
_MAX_ATTEMPTS = 8  # at a request whose code the board keeps forgetting

_T = TypeVar("_T")
Packed = NDArray[np.uint8]  # a row of bytes for each frame


@dataclass(frozen=True)
class Identity:
    """What a board says about itself in the handshake."""

    firmware: str  # its version
    runtime: str  # such as "micropython 1.28.0"
    machine: str  # the board and its chip
    id: str  # on a Pico, its USB serial number
    kernels: str  # the form in which it runs its inner loops


class Board:
    """The operations of the agent protocol. Results are the board's own, not yet checked.

    `picofec.connect` gives one. In each method, `engine` is auto, pio or cpu.

    >>> from picofec import connect
    >>> with connect("virtual") as board:
    ...     board.encode("repeat:3", "cpu", np.array([[0], [1]])).tolist()
    [[0], [224]]
    """

    jumper: "Connection | None" = None  # to the jumper between two pins, on an emulated board

    def __init__(
        self, link: Link, handshake: float, on_close: Callable[[], None] | None = None
    ) -> None:
        """`handshake` is the timeout for the handshake, in seconds."""
        self.name, self.link = link.name, link
        self.pio_blocks = [0, 1, 2]
        self.pace = max(0.5, link.patience / 60)  # seconds that a request should take at most
        self.batch_bytes = 512  # of codewords in a request: it shrinks and grows to keep the pace
        self._handshake, self._on_close = handshake, on_close
        self._orders: dict[tuple[str, str], tuple[int, str]] = {}
        self.identity = self._identify()
        self.ping()  # waits out the handshake's probes, so that the board is idle from here on

    def describe(self) -> str:
        """The board and its versions, in a line."""
        it = self.identity
        return f"{self.name} ({it.machine}, {it.runtime}, firmware {it.firmware})"

    def has(self, code: codes.CodeLike) -> bool:
        """Whether its firmware is new enough for a code."""
        stages = codes.code(code, quiet=True).stages
        return all(_version(stage.since) <= _version(self.identity.firmware) for stage in stages)

    def engine(self, code: codes.CodeLike, wanted: str = "auto") -> str:
        """The engine that runs `code` here, or for a chain those of its stages."""
        code = codes.code(code)
        return self._with_room(lambda: self._configured(code, wanted)[1], code)

    def encode(self, code: codes.CodeLike, engine: str, messages: BitArray) -> Packed:
        """The codewords in bytes, a row for each row of `messages`, which has a bit an item."""
        if not isinstance(messages, np.ndarray) or messages.ndim != 2:
            raise TypeError("a board takes rows of bits in an array. For one, use picofec.encode")
        length = messages.shape[1]
        replies = self._in_batches(Request.ENCODE, codes.code(code), engine, length, [messages])
        return np.vstack(replies)

    def decode(
        self, code: codes.CodeLike, engine: str, received: Frames, length: int
    ) -> tuple[Packed, NDArray[np.uint8]]:
        """The messages of `length` bits, a row of bytes each, and the status of each."""
        if not isinstance(received, Frames):
            raise TypeError("a board takes its words as Frames. For one, use picofec.decode")
        code = codes.code(code)
        parts: list[NDArray[Any]] = [received.bits]
        if received.erased is not None and received.erased.any():
            parts.append(received.erased)
        replies = np.vstack(self._in_batches(Request.DECODE, code, engine, length, parts))
        return replies[:, 1:], replies[:, 0]

    def checksum(
        self, crc: codes.CodeLike, engine: str, message: BitsLike, value: int | None = None
    ) -> int:
        """The CRC of a message. To go on from earlier bytes, give theirs as `value`."""
        crc, message = codes.check_named(crc), Bits.of(message)
        if value is not None and (value := whole_argument("value", value, 0)) >> crc.model.width:
            raise InputError(f"`value=` has more than the CRC's {crc.model.width} bits")
        step = 8 * MAX_WORD
        result = self._checksum(crc, engine, message[:step], value)
        for at in range(step, len(message), step):
            result = self._checksum(crc, engine, message[at : at + step], result)
        return result

    def pack(
        self, code: codes.CodeLike, engine: str, payloads: Sequence[bytes], max_payload: int = 255
    ) -> bytes:
        """The packets that the board's framer makes of payloads of one length, back to back."""
        if len(lengths := set(map(len, payloads))) != 1:
            raise InputError("a board packs one or more payloads of one length at a time")
        shape = lengths.pop(), len(payloads)
        return self._framed(codes.code(code), engine, max_payload, b"".join(payloads), shape)

    def unpack(
        self, code: codes.CodeLike, engine: str, stream: bytes, max_payload: int = 255
    ) -> bytes:
        """What a fresh framer on the board finds in a stream: the reply to UNPACK."""
        return self._framed(codes.code(code), engine, max_payload, stream)

    def joined(self, tx: int, rx: int) -> bool:
        """Whether the pin `rx` follows `tx`, which this drives low and then high."""
        return self._ask(Request.JOINED, bytes((tx, rx))) == b"\1"

    def loop(
        self, code: codes.CodeLike, tx: int, rx: int, baud: int, messages: Sequence[bytes]
    ) -> list[tuple[bytes, codes.Status | None]]:
        """What `fec.uart` receives as it sends messages of one length. None: it did not arrive."""
        size = max(map(len, messages), default=0)
        payload = struct.pack("<BBIHH", tx, rx, baud, size, len(messages)) + b"".join(messages)
        # The port has state machines of its own, so the code is to take none.
        reply = self._with_code(Request.LOOP, codes.code(code), "cpu", payload)
        if len(reply) != len(messages) * (1 + size):
            raise UnavailableError(
                f"{self.name} did not answer for each frame. Run `picofec flash`"
            )
        statuses = dict(enumerate(STATUSES))
        rows = struct.iter_unpack(f"B{size}s", reply)
        return [(message, statuses.get(status)) for status, message in rows]

    def ping(self) -> None:
        """Raise an UnavailableError unless the board answers."""
        self.link.request(Request.PING, patience=self._handshake)

    def heap_free(self) -> int | None:
        """Bytes free after a collection. None under CPython."""
        free: int | None = json.loads(self._ask(Request.STATUS))["heap_free"]
        return free

    def stopwatch(self) -> float:
        """How long the requests since the last call took, first to last, by the board's clock."""
        return int(self._ask(Request.STOPWATCH)) / 1e9

    def close(self) -> None:
        """Let go of the board. A `with` statement does this."""
        self.link.close()
        if self._on_close:
            self._on_close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _identify(self) -> Identity:
        for _ in range(3):  # a stale reply can have the right sequence number, but not the nonce
            nonce = secrets.token_bytes(8)
            reply = self.link.request(Request.HELLO, nonce, self._handshake)
            if nonce.hex().encode() in reply.payload:
                break
        else:
            raise LinkError(f"{self.name} answers, but not as a picofec agent. Run `picofec flash`")
        try:
            facts = json.loads(reply.payload)
            if facts["protocol"] == PROTOCOL:
                return Identity(*(str(facts[field.name]) for field in fields(Identity)))
            found = f"firmware {facts.get('firmware')} with agent protocol {facts['protocol']}"
        except (ValueError, LookupError, TypeError):
            found = "firmware with an unknown handshake"
        raise UnavailableError(
            f"{self.name} has {found}, and this picofec speaks protocol {PROTOCOL}. "
            "Run `picofec flash`"
        )

    def _checksum(self, crc: codes.FrameCheck, engine: str, piece: Bits, value: int | None) -> int:
        before = b"" if value is None else value.to_bytes((crc.model.width + 7) // 8, "little")
        payload = struct.pack("<IB", len(piece), value is not None) + before + piece.data
        return int.from_bytes(self._with_code(Request.CHECKSUM, crc, engine, payload), "little")

    def _framed(
        self, code: Code, engine: str, max_payload: int, data: bytes, shape: tuple[int, ...] = ()
    ) -> bytes:
        """Unpack `data`, or pack it if its `shape` is given: a length, and so many payloads."""
        numbers = whole_argument("max_payload", max_payload, 0), *shape
        if max(len(data), *numbers) > MAX_WORD:
            raise LimitError(f"a board's framer takes up to {MAX_WORD:,} bytes at a time")
        payload = struct.pack(f"<{len(numbers)}H", *numbers) + data
        return self._with_code(Request.PACK if shape else Request.UNPACK, code, engine, payload)

    def _format2(self, payload: bytes, unpack: bool) -> bytes:
        """The reply to PACK_2 or UNPACK_2."""
        return self._ask(Request.UNPACK_2 if unpack else Request.PACK_2, payload)

    def _erasure(self, payload: bytes) -> bytes:
        return self._ask(Request.ERASURE, payload)

    def _in_batches(
        self, kind: Request, code: Code, engine: str, length: int, parts: list[NDArray[Any]]
    ) -> list[Packed]:
        word = (code.encoded_length(length) + 7) // 8
        if word > MAX_WORD:
            raise LimitError(f"a board takes codewords of up to {MAX_WORD} bytes, not {word}")
        size = word if kind == Request.ENCODE else 1 + (length + 7) // 8
        packed = [np.packbits(part, axis=1) for part in parts]
        replies, done = [], 0
        while done < len(packed[0]):
            count = max(1, min(self.batch_bytes // max(1, word), _MAX_FRAMES))
            count = min(count, len(packed[0]) - done)
            data = b"".join(part[done : done + count].tobytes() for part in packed)
            resent = self.link.resent
            reply = self._with_code(kind, code, engine, struct.pack("<IH", length, count) + data)
            if len(reply) != count * size:
                raise UnavailableError(
                    f"{self.name} sent {len(reply)} bytes where {count * size} were expected. "
                    "Run `picofec flash`"
                )
            replies.append(np.frombuffer(reply, np.uint8).reshape(count, size))
            done += count
            affordable = count * word * self.pace / max(self.link.round_trip, 1e-6)
            if self.link.resent > resent:  # a shorter request is likelier to arrive intact
                affordable = count * word / 2
            self.batch_bytes = int(min(max(256, affordable), 2 * self.batch_bytes, MAX_WORD))
        return replies

    def _configured(self, code: Code, engine: str) -> tuple[int, str]:
        """The handle under which the board knows a code, and the engine that it chose."""
        if (code.spec, engine) not in self._orders:
            require_engine(engine)
            if not self.has(code):
                raise InputError(
                    f"{self.name} cannot run {code}: its firmware, {self.identity.firmware}, is "
                    "too old for that code: run picofec flash"
                )
            stages = [(stage.family, stage.parameters()) for stage in code.stages]
            order = {"stages": stages, "engine": engine, "blocks": self.pio_blocks}
            # The handle follows from the settings, so a board that was reset cannot mistake it.
            handle = int.from_bytes(
                hashlib.sha256(json.dumps(order).encode()).digest()[:_HANDLE_BYTES]
            )
            text = json.dumps(order | {"handle": handle}, separators=(",", ":")).encode()
            if len(text) > _MAX_ORDER:
                raise LimitError(
                    f"{code} is too large for a board: it takes {len(text):,} bytes to describe, "
                    f'and the limit is {_MAX_ORDER:,}. Use `board="none"`'
                )
            chosen = self._ask_once(Request.CONFIGURE, text, code).decode()
            if len(self._orders) >= 64:
                del self._orders[next(iter(self._orders))]
            self._orders[code.spec, engine] = handle, chosen
        return self._orders[code.spec, engine]

    def _with_code(self, kind: Request, code: Code, engine: str, payload: bytes) -> bytes:
        """Ask about a code. A board forgets codes when it is reset or short of room."""

        def attempt() -> bytes:
            for _ in range(_MAX_ATTEMPTS):
                handle = self._configured(code, engine)[0].to_bytes(_HANDLE_BYTES, "little")
                try:
                    return self._ask_once(kind, handle + payload, code)
                except _Forgotten:
                    del self._orders[code.spec, engine]
            raise LimitError(f"{self.name} is out of memory for {code}, or keeps being reset")

        return self._with_room(attempt, code)

    def _with_room(self, attempt: Callable[[], _T], code: Code | None = None) -> _T:
        """What `attempt` gives, if even a fresh board has the memory for it.

        An agent that runs out frees all that it can. But nothing in MicroPython's heap ever moves,
        so only a reset is certain to leave the free memory unfragmented.
        """
        for _ in range(2):
            with suppress(_NoMemory):
                return attempt()
        if self.link.restarts:
            self.link.request(Request.PING, afresh=True)
            with suppress(_NoMemory):
                return attempt()
        raise LimitError(
            f"{self.name} is out of memory for {code or 'a request'}. Try a smaller code or frame"
        )

    def _ask(self, kind: Request, payload: bytes = b"") -> bytes:
        return self._with_room(lambda: self._ask_once(kind, payload))

    def _ask_once(self, kind: Request, payload: bytes, code: Code | None = None) -> bytes:
        reply = self.link.request(kind, payload)
        if reply.kind == Reply.OK:
            return reply.payload
        if reply.kind == Reply.UNKNOWN_CODE:
            raise _Forgotten
        if reply.kind == Reply.NO_MEMORY:
            self._orders.clear()
            raise _NoMemory
        cause = reply.payload.decode(errors="replace")
        if kind == Request.CONFIGURE and "unexpected keyword argument" in cause:
            argument = cause.partition("keyword argument")[2].strip(" '\"\\,)")
            raise InputError(
                f"{self.name} cannot run {code}: its firmware, {self.identity.firmware}, lacks "
                f"the argument {quote(argument)}: run picofec flash"
            )
        if kind in (Request.PACK, Request.UNPACK) and "does not know the request" in cause:
            raise InputError(
                f"{self.name} cannot run packets: its firmware, {self.identity.firmware}, has no "
                "framer: run picofec flash"
            )
        if kind == Request.JOINED and "does not know the request" in cause:
            raise InputError(
                f"{self.name} cannot use `wire=`: its firmware, {self.identity.firmware}, has no "
                "codes on pins: run picofec flash"
            )
        if kind == Request.JOINED and reply.kind == Reply.REFUSED:
            raise InputError(f"{self.name} refuses `wire=`: {cause}. Give two of its GPIO numbers")
        if reply.kind == Reply.REFUSED:
            raise InputError(f"{self.name} cannot run {code or 'the request'} as asked: {cause}")
        raise UnavailableError(
            f"the firmware on {self.name} failed: {cause}. It is version {self.identity.firmware}; "
            "`picofec flash` installs the one that goes with this picofec"
        )


class _Forgotten(Exception):
    """The board does not know the handle."""


class _NoMemory(Exception):
    """The board has run out of memory, and has closed all its codes."""


def _version(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]+", text)]


def require_engine(engine: str) -> None:
    if (name := str(engine)) not in ENGINES:
        raise InputError(f"there is no engine {quote(name)}. {suggestion(name, ENGINES)}")
