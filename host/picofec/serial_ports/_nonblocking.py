"""Reading and writing what a PC has for a UART: pyserial's ports, raw files and sockets."""

import io
import os
import select
import socket
import sys
from contextlib import suppress
from typing import Any

import serial

_DATAGRAM = 1 << 16  # bytes. A shorter read would truncate one
SELECTABLE = 1024  # `select` takes the descriptors below this


def descriptor(uart: Any) -> int | None:
    """The one that tells when `uart` can be read or written, if there is one."""
    with suppress(OSError):
        if sys.platform != "win32" and isinstance(uart, io.RawIOBase) and not uart.seekable():
            return uart.fileno() if uart.fileno() < SELECTABLE else None
    return None


def is_device(uart: Any) -> bool:
    """Whether its `write` is pyserial's own, which only waits for the descriptor."""
    is_plain = getattr(uart.write, "__func__", None) is serial.Serial.write
    return is_plain and descriptor(uart) is not None


def write(uart: Any, data: bytes | bytearray) -> int:
    """The bytes that it took. None means none from a raw file, and all from any other port."""
    if is_device(uart):
        with suppress(BlockingIOError):
            return os.write(uart.fileno(), data) if select.select([], [uart], [], 0)[1] else 0
        return 0
    written: int | None = uart.write(data)
    if written is not None:
        return written
    is_raw_file = isinstance(uart, io.RawIOBase) and not hasattr(uart, "in_waiting")
    return 0 if is_raw_file else len(data)


def read(uart: Any, most: int) -> bytes | None:
    try:
        count = getattr(uart, "in_waiting", None)
        if count is None and not hasattr(uart, "any"):
            return _read_file(uart)
        count = uart.any() if count is None else count
        return uart.read(min(count, most)) if count else None
    except TypeError:  # which is what pyserial makes of a port that has been closed
        if getattr(uart, "is_open", True):
            raise
        raise serial.PortNotOpenError from None


def _read_file(file: Any) -> bytes | None:
    """A stream has ended if it can be read and gives nothing. A datagram may just be empty."""
    can_end = isinstance(file, socket.SocketIO)
    if descriptor(file) is not None:
        if not select.select([file], [], [], 0)[0]:
            return None
        can_end = True
    chunk: bytes | None = file.read(_DATAGRAM)
    if chunk == b"" and can_end and not _has_datagrams(file):
        raise ConnectionError("the other end has closed the connection")
    return chunk


def _has_datagrams(file: Any) -> bool:
    if not isinstance(file, socket.SocketIO):
        return False
    with socket.socket(fileno=socket.dup(file.fileno())) as duplicate:
        return duplicate.type == socket.SOCK_DGRAM
