"""Requests and replies over a serial port that may lose, change or add bytes."""

import errno
import secrets
import sys
import threading
import time
from contextlib import suppress
from enum import IntEnum

import serial

from picofec.boards import framing
from picofec.boards.framing import Frame
from picofec.errors import InputError, UnavailableError, quote

if sys.platform == "win32":
    _TerminalError = OSError
else:  # pyserial lets this through when a device goes while it is being set up
    from termios import error as _TerminalError


class Request(IntEnum):
    HELLO = 0x10
    PING = 0x11
    CONFIGURE = 0x12
    ENCODE = 0x13
    DECODE = 0x14
    CHECKSUM = 0x15
    STATUS = 0x16
    STOPWATCH = 0x17


class Reply(IntEnum):
    OK = 0x20
    REFUSED = 0x21
    NO_MEMORY = 0x22
    UNKNOWN_CODE = 0x23
    FAILED = 0x24


class LinkError(UnavailableError):
    """The port has gone, or the board does not answer."""


# Follows each probe. It completes a read that a cut frame has left the agent waiting in, and
# its text comes back if MicroPython's prompt is listening instead of the agent.
_ECHO = b"picofec?"
_FILLER = _ECHO + bytes(256)
_RESTART = b"\x03\x03\x02\x04"  # interrupt, leave the raw prompt, soft reset: main.py runs
_TICK = 0.02  # seconds that one read may take


def open_port(device: str) -> serial.Serial:
    """A device or a pyserial URL, for this program alone. pyserial asserts DTR as it opens."""
    try:
        return serial.serial_for_url(device, 115200, timeout=_TICK, exclusive=True)
    except ValueError as error:
        raise InputError(f"{quote(device)} is no serial port: {error}") from None
    except OSError as error:
        raise LinkError(f"cannot open {device}: {_advice(error)}") from None
    except _TerminalError:
        raise LinkError(f"{device} has gone while it was opened. Check the cable") from None


def _advice(error: OSError) -> str:
    if error.errno in (errno.EACCES, errno.EPERM):
        return "no permission. Install hw/60-picofec.rules, or join the group that owns the device"
    if error.errno in (errno.EBUSY, errno.EAGAIN):
        return "the port is busy. Close the program that has it, such as mpremote or picofec serve"
    if error.errno == errno.ENOENT:
        return "there is no such device. `picofec boards` lists those that are attached"
    return str(error)


class Link:
    """One request at a time, answered or given up on within `patience` seconds.

    Silence may mean a lost frame or a busy board. A probe tells which: the agent answers in
    order, so if the probe's reply comes first, the request or its reply was lost, and only then
    is the request sent again.
    """

    def __init__(
        self, port: serial.Serial, name: str, patience: float, stop: threading.Event | None = None
    ) -> None:
        self.port, self.name, self.patience = port, name, patience
        self.resent = 0
        self.round_trip = 0.0  # seconds, of the last request that was sent only once
        self._per_byte = 0.0  # seconds, of the last such request that was long
        self._stop = stop or threading.Event()
        self._decoder = framing.Decoder()
        self._sequence = secrets.randbits(16)

    def request(self, kind: Request, payload: bytes = b"", patience: float | None = None) -> Frame:
        try:
            return self._exchange(self._frame(kind, payload), patience or self.patience)
        except serial.SerialTimeoutException:
            raise LinkError(f"{self.name} has stopped reading. Reset it") from None
        except (OSError, _TerminalError) as error:
            raise LinkError(f"{self.name} has gone: {error}. Check the cable") from None

    def close(self) -> None:
        with suppress(OSError):
            self.port.close()

    def _frame(self, kind: Request, payload: bytes = b"") -> Frame:
        self._sequence = (self._sequence + 1) & 0xFFFF
        return Frame(kind, self._sequence, payload)

    def _exchange(self, request: Frame, patience: float) -> Frame:
        decoder, wire = self._decoder, framing.encode(request)
        decoder.junk = b""
        expected = max(self.round_trip, self._per_byte * len(wire))
        first_pause = min(max(self.patience / 120, 3 * expected), patience / 8)
        pause, damaged, resent = first_pause, decoder.damaged, self.resent
        probes: set[int] = set()
        start = last = restarted = time.monotonic()
        self._write(wire + _FILLER if request.kind == Request.HELLO else wire, patience)
        while not self._stop.is_set():
            for frame in decoder.feed(self.port.read(decoder.wanted())):
                if frame.sequence == request.sequence:
                    if self.resent == resent:
                        self._note(time.monotonic() - start, len(wire))
                    return frame
                if frame.sequence in probes:
                    self.resent += 1
                    self._write(wire, start + patience - time.monotonic())
                    pause, probes, last = first_pause, set(), time.monotonic()
            now = time.monotonic()
            if now - start > patience:
                raise LinkError(self._silence(patience))
            at_prompt = _ECHO in decoder.junk
            # The raw prompt, where mpremote may have left the board, does not even echo.
            mute = request.kind == Request.HELLO and start == restarted < now - patience / 3
            if mute or (at_prompt and (restarted == start or now - restarted > patience / 3)):
                decoder.junk, restarted, pause = b"", now, first_pause
                self._write(_RESTART, start + patience - now)
            if now - last > pause or (decoder.damaged > damaged and not probes):
                probe = self._frame(Request.PING)
                probes.add(probe.sequence)
                self._write(framing.encode(probe) + _FILLER, start + patience - now)
                pause, last, damaged = min(2 * pause, patience / 8), now, decoder.damaged
        raise LinkError(f"the link to {self.name} was closed")

    def _note(self, seconds: float, size: int) -> None:
        """Learn how long a request takes, since a probe that comes too soon is wasted bytes."""
        self.round_trip = seconds
        if size >= len(_FILLER):
            self._per_byte = seconds / size

    def _write(self, data: bytes, seconds: float) -> None:
        seconds = max(seconds, _TICK)
        if self.port.write_timeout != seconds:  # setting it costs several system calls
            self.port.write_timeout = seconds
        self.port.write(data)

    def _silence(self, patience: float) -> str:
        junk = self._decoder.junk
        if _ECHO in junk or b">>> " in junk:
            return f"{self.name} runs MicroPython, but not the picofec agent. Run `picofec flash`"
        return (
            f"{self.name} gave no valid answer in {patience:g} s. Check the cable and reset it; "
            "if it has no picofec firmware yet, run `picofec flash`"
        )
