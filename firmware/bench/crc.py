"""CRCs on the CPU, against the one that MicroPython has in C."""

import binascii

from fec.crc import Crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bench.timing import DATA, SIZE, cost, tell


def measure(name: str) -> float:
    compute = Crc(name).compute
    return cost(lambda: compute(DATA)) / SIZE


def main() -> None:
    peer = cost(lambda: binascii.crc32(DATA)) / SIZE
    for name in ("CRC-32/ISO-HDLC", "CRC-32/BZIP2", "CRC-16/XMODEM", "CRC-12/UMTS", "CRC-5/USB"):
        tell(name, cost=measure(name), peer=peer)
