"""A serial line of the user's own: its rate, its settings, and bytes sent round it."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from os import PathLike, fspath
from typing import Any, Protocol

import serial

from picofec.errors import (
    InputError,
    LimitError,
    PicofecError,
    require_seconds,
    warn,
    whole_argument,
)
from picofec.serial_ports.opening import GONE, LinkError, actual_baud, close_port, open_port

PortLike = str | PathLike[str] | serial.SerialBase

BITS_A_BYTE = 10  # with the start bit and the stop bit
_MAX_BAUD = 100_000_000
_BAUD_TOLERANCE = 0.03  # a share of the rate. A UART bears little more
_MAX_SETTLE = 3600  # seconds
_POLL = 0.001  # seconds
_READ_BYTES = 4096


class Line(Protocol):
    """Something that sends bytes and receives bytes."""

    name: str
    baud: int

    def exchange(self, data: bytes) -> bytes:
        """Send `data`, and give what has come in. With nothing to send, it may wait a moment."""


def require_baud(baud: int) -> int:
    if (rate := whole_argument("baud", baud, least=1)) > _MAX_BAUD:
        raise LimitError(f"`baud=` is at most {_MAX_BAUD:,}, not {rate:,}")
    return rate


def require_settle(settle: float) -> None:
    require_seconds("settle", settle)
    if settle > _MAX_SETTLE:
        raise LimitError(f"`settle=` is at most {_MAX_SETTLE:,} seconds, not {settle:g}")


@contextmanager
def opened(
    port: PortLike, baud: int | None, settle: float = 0.0, **settings: Any
) -> Iterator[serial.Serial]:
    """A port at `baud`, with pyserial's `settings`. One that was open stays so, as it was set.

    It first waits `settle` seconds, for a device that restarts when its port is opened.
    """
    require_settle(settle)
    if baud is not None:
        settings["baudrate"] = require_baud(baud)
    with ExitStack() as undo:
        if isinstance(port, str | PathLike):
            if baud is None:
                raise InputError("give the port's rate with `baud=`")
            device: Any = open_port(fspath(port))
            undo.callback(close_port, device)
        elif not all(hasattr(port, name) for name in ("read", "write", "flush", "baudrate")):
            raise TypeError(
                'a port is a name such as "/dev/ttyUSB0", or an open pyserial port; '
                f"this is {type(port).__name__}"
            )
        elif not getattr(port, "is_open", True):
            raise InputError(f"{name_of(port)} is closed: open it, or give its name")
        else:
            device = port
            for setting in settings:
                undo.callback(_restore, device, setting, getattr(device, setting, None))
        for setting, value in settings.items():
            _set(device, setting, value)
        actual = actual_baud(device)
        if baud and actual and abs(actual - baud) > _BAUD_TOLERANCE * baud:
            warn(f"{name_of(device)} cannot run at {baud:,} baud: its driver has set {actual:,}")
        time.sleep(settle)
        yield device


def name_of(port: object) -> str:
    return str(getattr(port, "port", None) or "the port")


@contextmanager
def using(port: serial.Serial) -> Iterator[None]:
    """Turns what a port raises, once it is unplugged or blocked, into a LinkError."""
    try:
        yield
    except PicofecError:
        raise
    except serial.SerialTimeoutException:
        raise LinkError(
            f"{name_of(port)} takes no more bytes. Check the cable, and flow control"
        ) from None
    except GONE as error:
        raise LinkError(f"{name_of(port)} has gone: {error}. Check the cable") from None


def _set(port: serial.Serial, setting: str, value: float | None) -> None:
    try:
        setattr(port, setting, value)
    except (NotImplementedError, ValueError, *GONE) as error:
        if setting == "baudrate":
            raise InputError(f"{name_of(port)} cannot run at {value:,} baud: {error}") from None
        _restore(port, setting, None)  # rfc2217:// has no timeout for writes


def _restore(port: serial.Serial, setting: str, value: float | None) -> None:
    with suppress(ValueError, *GONE):
        setattr(port, setting, value)


class PortLine:
    """Sends on one port, and receives on the same or another, whose reads must not wait."""

    def __init__(self, tx: serial.Serial, rx: serial.Serial) -> None:
        self._tx, self._rx = tx, rx
        self.name, self.baud = name_of(rx), tx.baudrate

    def exchange(self, data: bytes) -> bytes:
        if data:
            with using(self._tx):
                self._tx.write(data)
        with using(self._rx):
            received = self._rx.read(_READ_BYTES)
        if not (data or received):
            time.sleep(_POLL)
        return received
