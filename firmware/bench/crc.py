"""CRCs on the CPU against C, and what starting and collecting on PIO costs the CPU."""

import binascii

from fec.crc import Crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bench.timing import DATA, SIZE, cost, tell


def on_cpu() -> None:
    peer = cost(lambda: binascii.crc32(DATA)) / SIZE
    for name in ("CRC-32/ISO-HDLC", "CRC-32/BZIP2", "CRC-16/XMODEM", "CRC-12/UMTS", "CRC-5/USB"):
        compute = Crc(name).compute
        tell(name, cost=cost(lambda: compute(DATA)) / SIZE, peer=peer)  # noqa: B023


def on_pio() -> None:
    with Crc("CRC-32/ISO-HDLC", engine="pio") as crc:
        assert crc.compute(DATA) == binascii.crc32(DATA)
        starting = cost(lambda: crc.start(DATA), once=True)
        while not crc.ready():
            pass
        tell("start and collect", cost=starting + cost(crc.collect, once=True))


def main() -> None:
    on_cpu()
    on_pio()
