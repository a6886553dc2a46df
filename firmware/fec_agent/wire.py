"""The requests that send frames out of one pin and into another. Each gives its pins back."""

import struct
import time

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.code import Code

_SETTINGS = 10  # bytes before the messages
_LOST = 0xFF  # in place of a status
_SETTLE_US = 10  # for a pin to follow the other
_LATE_MS = 2  # from the last stop bit until a frame counts as lost


def joined(request: memoryview) -> bool:
    """Whether the second pin follows the first. An RP2350's pull-down cannot be relied on."""
    if not hasattr(machine, "Pin"):
        raise ValueError("it has no pins")
    tx, rx = machine.Pin(request[0]), machine.Pin(request[1])
    rx.init(machine.Pin.IN, machine.Pin.PULL_UP)
    try:
        for level in (0, 1):
            tx.init(machine.Pin.OUT, value=level)
            time.sleep_us(_SETTLE_US)
            if rx.value() != level:
                return False
        return True
    finally:
        tx.init(machine.Pin.IN, machine.Pin.PULL_UP)


def loop(code: "Code", request: memoryview, out: memoryview) -> int:
    """Write the status and the message that come back for each frame, and return their size."""
    from fec.uart import CodedUart  # each time: the agent unloads `fec` when short of memory

    tx, rx, baud, size, count = struct.unpack_from("<BBIHH", request)
    if len(request) != _SETTINGS + count * size or count * (1 + size) > len(out):
        raise ValueError("too much or too little for one request")
    try:
        port = CodedUart(code, tx, rx, baud, rxbuf=size)
    except OSError as error:  # no room in PIO
        raise ValueError("%s. On a Pico W one block of PIO is free: use parity" % error)
    with port:
        for i in range(count):
            port.listen(size)
            port.write(request[_SETTINGS + i * size :][:size])
            port.flush()
            message, status = port.read(_LATE_MS) or (bytearray(size), _LOST)
            answer = out[i * (1 + size) :][: 1 + size]
            answer[0], answer[1:] = status, message
    return count * (1 + size)
