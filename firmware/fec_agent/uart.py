"""Lends the host a `machine.UART`, for `picofec probe`."""

import struct
import time

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SETTINGS = 7  # bytes before the data: the UART, its TX and RX pin, and the baud rate
_DEFAULT_PIN = 0xFF
_MAX_DATA = 1024  # bytes in a request
_RX_BUFFER = 4 * _MAX_DATA  # also for what a slow link returns between two requests
_BITS_A_BYTE = 10
_SETTLE_BYTES = 4  # their time is the wait for the last byte to come round

_uart: "Any" = None
_settings = b""


def exchange(request: memoryview, out: memoryview) -> int:
    """Send the request's data. Put what has come in into `out`, and return its size.

    The UART stays open between requests, since opening it may put a false start bit on the line.
    """
    settings, data = bytes(request[:_SETTINGS]), request[_SETTINGS:]
    if len(settings) < _SETTINGS or len(data) > _MAX_DATA:
        raise ValueError("a request has the UART's settings, and up to %d bytes" % _MAX_DATA)
    number, tx, rx, baud = struct.unpack("<BBBI", settings)
    if settings != _settings:
        _open(settings, number, tx, rx, baud)
    if len(data):
        _uart.write(data)
    time.sleep_ms(1 + 1000 * _BITS_A_BYTE * (len(data) + _SETTLE_BYTES) // baud)
    waiting = min(_uart.any(), _RX_BUFFER)
    return (_uart.readinto(out[:waiting]) or 0) if waiting else 0


def close() -> int:
    global _uart, _settings
    if _uart:
        _uart.deinit()
    _uart, _settings = None, b""
    return 0


def _open(settings: bytes, number: int, tx: int, rx: int, baud: int) -> None:
    global _uart, _settings
    if not hasattr(machine, "UART"):
        raise ValueError("this board has no machine.UART. Use a real or the emulated one")
    close()
    pins: Any = {
        name: machine.Pin(pin) for name, pin in (("tx", tx), ("rx", rx)) if pin != _DEFAULT_PIN
    }
    _uart = machine.UART(number, baud, txbuf=2 * _MAX_DATA, rxbuf=_RX_BUFFER, **pins)
    _settings = settings
