"""The agent protocol: requests and replies over a port that may lose, change or add bytes."""

import secrets
import threading
import time
from contextlib import suppress
from enum import IntEnum

import serial

from picofec.boards import framing
from picofec.boards.framing import Frame
from picofec.serial_ports.opening import GONE, TICK, LinkError, SilenceError, close_port, open_port

__all__ = ["Link", "LinkError", "Reply", "Request", "open_port"]


class Request(IntEnum):
    HELLO = 0x10
    PING = 0x11
    CONFIGURE = 0x12
    ENCODE = 0x13
    DECODE = 0x14
    CHECKSUM = 0x15
    STATUS = 0x16
    STOPWATCH = 0x17
    PACK = 0x18
    UNPACK = 0x19
    UART_EXCHANGE = 0x1A
    UART_CLOSE = 0x1B
    JOINED = 0x1C
    LOOP = 0x1D
    PACK_2 = 0x1E
    UNPACK_2 = 0x1F
    ERASURE = 0x30


class Reply(IntEnum):
    OK = 0x20
    REFUSED = 0x21
    NO_MEMORY = 0x22
    UNKNOWN_CODE = 0x23
    FAILED = 0x24


# What a program does not read stays in MicroPython's input ring, from one connection to the next.
# Only Ctrl-C empties the ring, and Ctrl-C is no longer seen once its 511 bytes are full: nothing
# gets into the board then until it is reset. So these two limits on unanswered bytes add up to
# less, which leaves room to greet a board after a host was killed in mid-session.
_ROOM_FOR_ANY_PROGRAM = 48
_ROOM_FOR_THE_AGENT = 460
_SHORT = 128  # bytes of a request that leave room for the filler and some probes
_GREETING = 28  # bytes of a request that leave room for a probe before the agent is known to run

_FIRST_PAUSE = 1 / 120  # of the timeout, before a probe. Further pauses double, up to an eighth
_FILLER = bytes(256)  # completes a read that a truncated frame has left the agent waiting in
_ECHO = b"fec?"  # in each probe. It comes back from MicroPython's prompt, and from input()

_INTERRUPT = b"\x03\x02"  # Ctrl-C, then Ctrl-B: mpremote may have left the board at the raw prompt
_PROMPT = b"for more information.\r\n>>> "
_SOFT_RESET = b"\x04"
_REBOOT = b"soft reboot\r\n"
_SILENT_SECONDS = 3.0  # after Ctrl-C: perhaps a virtual board, waiting in a truncated frame
_CLOSING_SECONDS = 5.0  # for the restart on closing, of a board that has shown a prompt


class Link:
    """The connection to an agent: one request at a time, with a timeout of `patience` seconds.

    Silence may mean a lost frame or a busy board. A probe tells which: the agent answers in
    order, so if the probe's reply comes first, the request or its reply was lost, and only then
    is the request sent again.

    It may also mean that another program runs, whose input ring must not fill up. So this counts
    the bytes that no reply has confirmed as read, and on closing restarts a board that has any.
    """

    def __init__(
        self,
        port: serial.Serial,
        name: str,
        patience: float,
        stop: threading.Event | None = None,
        restarts: bool = True,
        starting: bool = False,
    ) -> None:
        """Without `restarts`, whatever the board runs is never interrupted.

        `starting` says that its agent has just been started, so that a restart would only delay it.
        """
        self.port, self.name, self.patience = port, name, patience
        self.resent = 0
        self.round_trip = 0.0  # seconds, of the last request that was sent only once
        self._per_byte = 0.0  # seconds, of the last such request that was long
        self._stop = stop or threading.Event()
        self.restarts, self._starting = restarts, starting
        self._decoder = framing.Decoder()
        self._sequence = secrets.randbits(16)
        self._sent = self._consumed = 0  # bytes written, and those that have left the board's ring
        self._ends: dict[int, int] = {}  # where each unanswered frame ends, by its sequence number
        self._received = b""  # the last bytes from the board, in a frame or not
        self._agent_runs = False  # it has replied since the board last started
        self._has_prompt = False
        self._unfinished = False  # the last request has had no reply
        self._allow(patience)

    def request(
        self,
        kind: Request,
        payload: bytes = b"",
        patience: float | None = None,
        afresh: bool = False,
    ) -> Frame:
        """With `afresh`, and if `restarts`, first reset MicroPython, and so its heap."""
        self._allow(patience or self.patience)
        try:
            clogged = self._unfinished and self._unread > _SHORT
            self._unfinished = True
            if self.restarts and (afresh or clogged):
                self._restart()
            reply = self._exchange(self._frame(kind, payload))
        except serial.SerialTimeoutException:
            raise self._silence() from None
        except GONE as error:
            raise LinkError(f"{self.name} has gone: {error}. Check the cable") from None
        self._unfinished = False
        return reply

    def close(self) -> None:
        """After a request that got no reply, first start main.py afresh, with nothing to read."""
        try:
            if self._unfinished and self.restarts:
                self._unfinished = False
                with suppress(LinkError, *GONE):
                    self._leave_running()
        finally:
            close_port(self.port)

    @property
    def _unread(self) -> int:
        return self._sent - self._consumed

    def _allow(self, seconds: float) -> None:
        """Begin a wait. Whatever it reads and writes must be done within `seconds`."""
        self._began, self._allowed, self._restarted = time.monotonic(), seconds, False

    def _waited(self) -> float:
        return time.monotonic() - self._began

    def _frame(self, kind: Request, payload: bytes = b"") -> Frame:
        self._sequence = (self._sequence + 1) & 0xFFFF
        return Frame(kind, self._sequence, payload)

    def _exchange(self, request: Frame) -> Frame:
        encoded, resent = framing.encode(request), self.resent
        while True:
            if self._unread or len(encoded) > (_SHORT if self._agent_runs else _GREETING):
                self._await_agent()
            start = time.monotonic()
            if reply := self._attempt(request.sequence, encoded):
                if self.resent == resent:
                    self._note(time.monotonic() - start, len(encoded))
                return reply
            self.resent += 1

    def _await_agent(self) -> None:
        """Return when the agent has just shown that it reads, and so can take any amount."""
        while True:
            ping = self._frame(Request.PING)
            if self._attempt(ping.sequence, framing.encode(ping)):
                return

    def _attempt(self, sequence: int, encoded: bytes) -> Frame | None:
        """Send a frame once. The result is its reply, or None if it has to be sent again."""
        decoder = self._decoder
        decoder.junk, damaged = b"", decoder.damaged
        expected = max(self.round_trip, self._per_byte * len(encoded))
        pause = min(max(self.patience * _FIRST_PAUSE, 3 * expected), self._allowed / 8)
        due = time.monotonic() + pause
        probes: set[int] = set()
        self._send(sequence, encoded)
        if len(encoded) > _SHORT:
            self._consumed = self._sent  # on the strength of the ping that went before it
        while True:
            for frame in self._listen():
                if frame.sequence == sequence or frame.sequence in probes:
                    self._agent_runs = True
                    return frame if frame.sequence == sequence else None
            if self._lacks_agent():
                self._restart()
                return None
            if time.monotonic() > due or (decoder.damaged > damaged and not probes):
                probes |= self._probe(filled=bool(probes))
                pause = min(2 * pause, self._allowed / 8)
                due = time.monotonic() + pause

    def _probe(self, filled: bool) -> set[int]:
        """Send a probe and the filler, as far as there is room. Gives its sequence number, if any.

        The probe's reply vouches for the filler too: an agent that has just answered reads on.
        """
        room = (_ROOM_FOR_THE_AGENT if self._agent_runs else _ROOM_FOR_ANY_PROGRAM) - self._unread
        probe = self._frame(Request.PING, _ECHO)
        encoded = framing.encode(probe)
        if len(encoded) > room:
            return set()
        if filled and len(encoded + _FILLER) <= room:
            encoded += _FILLER
        self._send(probe.sequence, encoded)
        return {probe.sequence}

    def _send(self, sequence: int, encoded: bytes) -> None:
        self._write(encoded)
        self._ends = {number: end for number, end in self._ends.items() if end > self._consumed}
        self._ends[sequence] = self._sent

    def _lacks_agent(self) -> bool:
        """Whether a restart is needed to get an agent. Raises if it is not allowed or was tried."""
        may_restart = self.restarts and (self._agent_runs or not self._restarted)
        if _ECHO not in self._decoder.junk:  # the raw prompt does not echo, nor do most programs
            expected = self._agent_runs or self._starting
            return may_restart and not expected and self._waited() > self._allowed / 3
        if not may_restart:
            raise LinkError(
                f"{self.name} runs MicroPython, but not the picofec agent. Run `picofec flash`"
            )
        return True

    def _restart(self, or_reply: bool = True) -> None:
        """Stop what the board runs, and start its main.py. With `or_reply`, a reply ends this.

        The reset waits for the prompt: a read that is under way would swallow it. Little else is
        sent, since a board that is starting takes even Ctrl-C as data, and keeps it in its ring.
        """
        began = due = time.monotonic()
        filled, self._received = False, b""
        while _PROMPT not in self._received:
            now = time.monotonic()
            if or_reply and not (filled or self._received) and now - began > _SILENT_SECONDS:
                self._write(_FILLER + framing.encode(self._frame(Request.PING)))
                filled, due = True, now
            if now >= due:
                self._write(_INTERRUPT)
                due = now + min(1, self.patience / 8)
            if self._listen() and or_reply:
                self._agent_runs = True
                return
        self._has_prompt, self._agent_runs, self._received = True, False, b""
        self._write(_SOFT_RESET)
        self._restarted = True
        while _REBOOT not in self._received:
            self._listen()
        self._consumed = self._sent

    def _leave_running(self) -> None:
        self._stop = threading.Event()  # a service that is stopping waits for this too
        self._allow(_CLOSING_SECONDS if self._has_prompt else self.patience / 30)
        self.port.reset_output_buffer()
        try:
            self._restart(or_reply=False)
        except SilenceError:
            if not self._restarted:  # a slow board will come to its prompt yet, and stay there
                self._write(_SOFT_RESET)
                time.sleep(TICK)  # for it to leave, before the rest is dropped

    def _note(self, seconds: float, size: int) -> None:
        """Learn how long a request takes, since a probe that comes too soon is wasted bytes."""
        self.round_trip = seconds
        if size >= len(_FILLER):
            self._per_byte = seconds / size

    def _listen(self) -> list[Frame]:
        """The replies that one read completes. Raises when the wait is over."""
        if self._stop.is_set():
            raise LinkError(f"the connection to {self.name} was closed")
        if self._waited() > self._allowed:
            raise self._silence()
        data = self.port.read(self._decoder.wanted())
        self._received = self._received[-len(_PROMPT) :] + data
        frames = self._decoder.feed(data)
        for frame in frames:
            self._consumed = max(self._consumed, self._ends.get(frame.sequence, 0))
        return frames

    def _write(self, data: bytes) -> None:
        seconds = max(self._allowed - round(self._waited(), 1), TICK)
        if self.port.write_timeout != seconds:  # setting it costs several system calls
            self.port.write_timeout = seconds
        self._sent += len(data)
        self.port.write(data)

    def _silence(self) -> SilenceError:
        otherwise = (
            "If it has stopped reading, check the cable and reset it"
            if self._agent_runs
            else "If it runs a program of its own, or none, run `picofec flash`"
        )
        return SilenceError(self.name, "no valid answer", self._allowed, otherwise)
