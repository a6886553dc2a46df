"""A user's program for firmware 0.1.0: every class, method and argument that its manual has."""

from binascii import hexlify

import fec
import fec.pio
from fec.bch import Bch
from fec.chain import Chain
from fec.codebook import Codebook
from fec.conv import Convolutional
from fec.crc import Crc
from fec.cyclic import Cyclic, Golay
from fec.hamming import Hamming, Secded
from fec.hsiao import Hsiao
from fec.interleave import Interleave
from fec.linear import Linear
from fec.parity import Parity
from fec.parity2d import Parity2d
from fec.repeat import Repeat
from fec.rs import ReedSolomon

MESSAGE = b"Hi, Pico"
LENGTH = 61  # bits of it, for the calls that take a length
MODEL = {"width": 16, "poly": 0x8005, "init": 0xFFFF, "refin": True, "refout": True, "xorout": 1}

# Each class with its defaults, with its arguments in order, and with them by name.
CODES = [
    lambda: Crc("CRC-32/ISO-HDLC"),
    lambda: Crc(name="modbus", correct=True, engine="pio"),
    lambda: Crc(engine="auto", **MODEL),
    lambda: Parity(8),
    lambda: Parity(7, True, "pio"),
    lambda: Parity(k=7, odd=True, engine="cpu"),
    lambda: Hamming(7, 4),
    lambda: Hamming(15, 11, "cyclic", "pio"),
    lambda: Hamming(n=15, k=11, layout="cyclic", engine="cpu"),
    lambda: Secded(72, 64),
    lambda: Secded(22, 16, "positional", "pio"),
    lambda: Secded(n=16, k=11, layout="cyclic", engine="cpu"),
    lambda: Hsiao(72, 64, "cpu"),
    lambda: Hsiao(n=22, k=16, engine="auto"),
    lambda: Parity2d(7, 7),
    lambda: Parity2d(4, 7, True, False, "cpu"),
    lambda: Parity2d(rows=4, columns=7, odd_rows=False, odd_columns=True, engine="cpu"),
    lambda: Repeat(3),
    lambda: Repeat(2, 8, "cpu"),
    lambda: Repeat(copies=3, block=4, engine="cpu"),
    lambda: Linear("110/011", None, "cpu"),
    lambda: Linear(G="1101000/0110100/1110010/1010001"),
    lambda: Linear(H="1001011/0101110/0010111", engine="cpu"),
    lambda: Codebook("000/111", "cpu"),
    lambda: Codebook(words="00111/01100/10010/11001", engine="cpu"),
    lambda: Cyclic(7, 0b1011),
    lambda: Cyclic(15, 0b10011, 3, True, "cpu"),
    lambda: Cyclic(n=15, g=0b10011, shorten=3, detect=False, engine="cpu"),
    lambda: Golay(23),
    lambda: Golay(n=24, engine="cpu"),
    lambda: Bch(15, 7, "cpu"),
    lambda: Bch(n=40, k=28, engine="cpu"),
    lambda: ReedSolomon(255, 223),
    lambda: ReedSolomon(12, 8, 1, 0x12B, 2, "cpu"),
    lambda: ReedSolomon(n=12, k=8, fcr=112, prim=0x187, generator=173, engine="cpu"),
    lambda: Convolutional((0o171, 0o133), "cpu"),
    lambda: Convolutional(generators=(0o25, 0o33, 0o37), engine="cpu"),
    lambda: Interleave(16),
    lambda: Interleave(4, 8, "cpu"),
    lambda: Interleave(depth=4, symbol=8, engine="cpu"),
    lambda: Chain(Crc("modbus"), Secded(13, 8), Interleave(8)),
]


def show(*values):
    print(*[hexlify(v).decode() if isinstance(v, (bytes, bytearray)) else v for v in values])


def use(code):
    word = bytearray(code.encode(MESSAGE))
    show(code.engine, word, *code.decode(word))

    bits = code.encoded_length(length=LENGTH)
    word = bytearray((bits + 7) // 8)
    show(bits, code.encode_into(word, MESSAGE, LENGTH), word)
    show(code.encode_into(out=word, data=MESSAGE, length=LENGTH), word)
    show(code.encode(MESSAGE, LENGTH), code.encode(data=MESSAGE, length=LENGTH))

    word[2] ^= 0x10
    erased, out, lost = bytearray(len(word)), bytearray(len(MESSAGE)), bytearray(len(MESSAGE))
    show(*code.decode(word, LENGTH))
    erased[2] = 0x10
    show(*code.decode(word, LENGTH, erased))
    show(*code.decode(word=word, length=LENGTH, erased=erased))
    show(code.decode_into(out, word, LENGTH, erased, lost), out, lost)
    show(code.decode_into(out=out, word=word, length=LENGTH, erased=erased, lost=lost), out, lost)


show(fec.CLEAN, fec.CORRECTED, fec.DETECTED)
fec.pio.blocks = [0]
for make in CODES:
    with make() as code:
        use(code)

for engine in ("cpu", "pio"):
    crc = Crc("CRC-16/MODBUS", engine=engine)
    first = crc.compute(b"1234")
    show(crc.compute(b"56789", None, first), crc.compute(data=b"56789", length=35, value=first))
    crc.start(data=MESSAGE)
    while not crc.ready():
        pass
    show(crc.collect())
    crc.close()
