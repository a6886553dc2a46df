"""What a call of a `CodedUart` costs the CPU, for a short and for a long message."""

import time

from fec.crc import Crc
from fec.hamming import Secded
from fec.parity import Parity
from fec.uart import CodedUart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from bench.timing import DATA, cost, tell

_clock: "Any" = time


def measure(name: str, port: CodedUart, size: int) -> None:
    """Each call follows an earlier one, which makes it dearer."""
    data = DATA[:size]
    port.listen(size)
    port.write(b".")
    began = _clock.ticks_us()
    while _clock.ticks_diff(_clock.ticks_us(), began) < 300:  # for that to go out
        pass
    tell("%s, %d bytes, listen" % (name, size), cost=cost(lambda: port.listen(size)))
    tell("%s, %d bytes, write" % (name, size), cost=cost(lambda: port.write(data)))
    port.close()


def main() -> None:
    for name, code in (("parity", Parity(8)), ("SECDED", Secded(8, 4)), ("CRC-32", Crc("CRC-32"))):
        port = CodedUart(code, tx=6, rx=7, baud=500_000)
        for size in (8, 1024):
            measure(name, port, size)
