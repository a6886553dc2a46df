"""What the `pio` engine costs the CPU: a call that waits for it, and a start and a collect."""

import binascii

from fec.crc import Crc
from fec.hamming import Hamming
from fec.parity import Parity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bench.timing import DATA, SIZE, cost, tell
    from fec.code import Code


def in_halves() -> float:
    with Crc("CRC-32/ISO-HDLC", engine="pio") as crc:
        assert crc.compute(DATA) == binascii.crc32(DATA)
        starting = cost(lambda: crc.start(DATA), once=True)
        while not crc.ready():
            pass
        return starting + cost(crc.collect, once=True)


def waiting(code: "Code") -> tuple[float, float]:
    with code:
        word, out = code.encode(DATA), bytearray(SIZE)
        encoding = cost(lambda: code.encode_into(word, DATA))
        decoding = cost(lambda: code.decode_into(out, word))
    assert bytes(out) == DATA
    return encoding / SIZE, decoding / SIZE


def compare(name: str, make: "Callable[[str], Code]") -> None:
    directions = "encoding", "decoding"
    for direction, pio, cpu in zip(directions, waiting(make("pio")), waiting(make("cpu"))):
        tell("%s %s" % (name, direction), cost=pio, peer=cpu)


def main() -> None:
    tell("start and collect", cost=in_halves(), size=SIZE)
    compare("parity:8", lambda engine: Parity(8, engine=engine))
    compare("hamming:7,4", lambda engine: Hamming(7, 4, engine=engine))
    compare("hamming:31,26", lambda engine: Hamming(31, 26, engine=engine))
