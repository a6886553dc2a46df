"""The board's `Connection` on other UARTs than the Pico's."""

import pytest

from scripts import run_virtual

SCRIPT = """
    from fec.connection import Connection

    class Uart:
        waiting = b""
        def count(self):
            if far and self is one and (message := far.receive(0)):
                print(message == bytes(range(256)) * 2)
            return len(self.waiting)
        def read(self, count):
            data, self.waiting = self.waiting[:count], self.waiting[count:]
            return data
        def write(self, data):
            self.peer.waiting += data
            return len(data)
        {}

    one, other, far = Uart(), Uart(), None
    one.peer, other.peer = other, one
    near, far = Connection(one), Connection(other)
    near.send(bytes(range(256)) * 2)
    near.flush()
"""
UARTS = {
    "CircuitPython's": "baudrate, in_waiting = 115200, property(count)",
    "a byte at a time, no rate": "baudrate, any = None, lambda self: min(1, self.count())",
    "small buffers": "any, __repr__ = count, lambda self: 'UART(baudrate=115200, txbuf=64, ...)'",
}


@pytest.mark.parametrize("kind", UARTS)
def test_a_message_gets_through(kind):
    assert run_virtual(SCRIPT.format(UARTS[kind])).split() == ["True"]
