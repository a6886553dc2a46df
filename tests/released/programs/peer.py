"""A user's program for a Port, on a PC or on a board. peer.c is the same in C.

As the `echo`, it sends each payload back. As the `caller`, it sends payloads of several sizes and
prints each answer, and then does so again as if it had been restarted.
"""

import os
import select
import sys
from binascii import hexlify

DEVICE, ROLE, RETRIES = os.getenv("PEER_DEVICE"), os.getenv("PEER_ROLE"), os.getenv("PEER_RETRIES")
SIZES = 0, 1, 17, 32


class Uart:
    """A terminal, with the calls of machine.UART."""

    def __init__(self, device):
        self.file, self.arrived = open(device, "r+b"), b""  # noqa: SIM115
        self.write = self.file.write
        self.poller = select.poll()
        self.poller.register(self.file, select.POLLIN)

    def any(self):
        while self.poller.poll(0):
            self.arrived += self.file.read(1)
        return len(self.arrived)

    def read(self, size=4096):
        self.any()
        chunk, self.arrived = self.arrived[:size], self.arrived[size:]
        return chunk or None


if sys.implementation.name == "micropython":
    from fec import __version__
    from fec.packets import DeliveryError, Port
    from fec.rs import ReedSolomon

    uart, code = Uart(DEVICE), ReedSolomon(27, 21)
else:
    import serial

    from picofec import DeliveryError, Port, __version__

    uart, code = serial.Serial(DEVICE, 115200), "rs:27,21"


def started():
    return Port(uart, code, retries=int(RETRIES), max_payload=32, ack_ms=10)


def echo():
    port = started()
    while True:
        payload = port.receive()
        try:
            port.send(payload)
        except DeliveryError as error:
            assert error.in_doubt  # the caller has restarted, and its acknowledgement was lost


def call():
    for first in 0, 100:
        port = started()
        for size in SIZES:
            port.send(bytes(range(first, first + size)))
            print(hexlify(port.receive()).decode())


print(__version__)
echo() if ROLE == "echo" else call()
