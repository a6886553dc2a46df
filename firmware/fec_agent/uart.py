"""Lends the host a `machine.UART`, for `picofec probe`."""

import struct
import sys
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
_PERI_CTRL = {"RP2040": 0x4000_8048, "RP2350": 0x4001_0048}  # where the UARTs' clock is chosen
_SOURCE, _FROM_USB, _USB_HERTZ = 0b111 << 5, 2 << 5, 48_000_000  # or else it is the CPU's
_CYCLES_A_BIT, _MOST_DIVISOR = 16, 65_535
_PICO_PINS = (0, 1), (4, 5)  # TX and RX of each UART

_board: str = getattr(sys.implementation, "_machine", "")
_uart: "Any" = None
_pins: "Any" = {}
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
        for pin in _pins.values():  # else they stay joined to it, beside the next ones
            pin.init(machine.Pin.IN, machine.Pin.PULL_UP)
    _uart, _settings = None, b""
    return 0


def _open(settings: bytes, number: int, tx: int, rx: int, baud: int) -> None:
    global _uart, _pins, _settings
    if not hasattr(machine, "UART"):
        raise ValueError("this board has no machine.UART. Use a real or the emulated one")
    close()
    _require_rate(baud)
    numbers = {}
    if "Raspberry Pi Pico" in _board and number < len(_PICO_PINS):
        numbers["tx"], numbers["rx"] = _PICO_PINS[number]  # MicroPython would take the last ones
    numbers.update((name, pin) for name, pin in (("tx", tx), ("rx", rx)) if pin != _DEFAULT_PIN)
    _pins = {name: machine.Pin(pin) for name, pin in numbers.items()}
    _uart = machine.UART(number, baud, txbuf=2 * _MAX_DATA, rxbuf=_RX_BUFFER, **_pins)
    _settings = settings


def _require_rate(baud: int) -> None:
    """Beyond its divisor's range, an RP2's UART runs at the nearest rate and reports `baud`."""
    for chip, control in _PERI_CTRL.items():
        if chip in _board:
            hertz = _USB_HERTZ if machine.mem32[control] & _SOURCE == _FROM_USB else machine.freq()
            fastest = hertz // _CYCLES_A_BIT
            slowest = fastest // _MOST_DIVISOR + 1
            if not slowest <= baud <= fastest:
                raise ValueError("it runs at %d to %d baud" % (slowest, fastest))
