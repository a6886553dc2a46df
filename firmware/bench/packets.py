"""What a packet of 32 bytes under rs:255,247 costs, beside the time that it takes on a UART."""

from io import BytesIO

from fec.packets import Framer, Port
from fec.rs import ReedSolomon

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bench.timing import DATA, cost, tell


class Uart(BytesIO):
    """Has one packet for each `receive`, which asks until there is no more."""

    def any(self) -> int:
        was_read = self.tell()
        self.seek(0)
        return 0 if was_read else 256


def main() -> None:
    code, payload = ReedSolomon(255, 247), DATA[:32]
    framer = Framer(code)
    packet = framer.encode(payload)
    damaged = bytearray(packet)
    for at in (1, 6, 12, 23, 34, 45):
        damaged[at] ^= 0x10
    port = Port(Uart(packet), code)
    assert framer.feed(damaged) == [payload] == [port.receive(0)]
    for work, call in (
        ("encode", lambda: framer.encode(payload)),
        ("feed", lambda: framer.feed(packet)),
        ("feed, 6 wrong bytes", lambda: framer.feed(damaged)),
        ("Port.receive", lambda: port.receive(0)),
    ):
        tell(work, cost=cost(call), size=len(packet))
