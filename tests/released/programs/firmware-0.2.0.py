"""A user's program for firmware 0.2.0: every class, method and argument that its manual added."""

import sys
from array import array
from binascii import hexlify

import fec.pio
from fec.bch import Bch
from fec.chain import Chain
from fec.checksum import Checksum
from fec.conv import Convolutional
from fec.crc import Crc
from fec.cyclic import Golay
from fec.hamming import Hamming, Secded
from fec.interleave import Interleave
from fec.packets import DeliveryError, Framer, Port
from fec.presets import preset
from fec.rs import ReedSolomon
from fec.scramble import Scramble

sys.path.append(".frozen")  # where a board has asyncio
import asyncio

MESSAGE = b"Hi, Pico"
CHECKSUMS = "sum8 sum16 lrc sum8-inverted xor fletcher16 ubx fletcher32 adler32 internet"
PRESETS = """
    ccsds-rs ccsds-rs:conventional ccsds-conv dvb-rs il2p-rs wifi:1/2 wifi:2/3 wifi:3/4 lora:4/5
    lora:4/6 lora:4/7 lora:4/8 pocsag nand:4 nand:8 m17-golay qr-format qr-version teletext
    manchester manchester:ieee
"""
CODES = [
    lambda: Crc("modbus", order="big"),
    lambda: Crc("CRC-32/MPEG-2", word=2, order="little"),
    lambda: Crc("stm32"),
    lambda: Crc(width=16, poly=0x1021, init=0, refin=False, refout=False, xorout=0, word=4),
    lambda: Checksum("sum16", "little"),
    lambda: Checksum(name="sum16", order="big", engine="auto"),
    lambda: Hamming(21, 16, odd=True),
    lambda: Secded(n=22, k=16, layout="positional", odd=True, engine="pio"),
    lambda: Golay(24, 0b110001110101),
    lambda: Golay(n=23, g=0b110001110101, engine="cpu"),
    lambda: Bch(127, 106, prim=0x83),
    lambda: Bch(31, 21, extend=True),
    lambda: Bch(n=4148, k=4096, nand=True, engine="cpu"),
    lambda: ReedSolomon(15, 11, 1, 0x13),
    lambda: ReedSolomon(12, 8, fcr=112, prim=0x187, generator=173, dual=True),
    lambda: Convolutional((0o171, -0o133)),
    lambda: Convolutional((0o133, 0o171), puncture="1110", tail="zero"),
    lambda: Convolutional((0o13, 0o14), tail="none"),
    lambda: Convolutional((0o561, 0o753)),
    lambda: Scramble("pn9"),
    lambda: Scramble("ccsds", engine="cpu"),
    lambda: Scramble(name="g3ruh"),
    lambda: Scramble(g=0x89, seed=0x70, order="lsb", multiplicative=False),
    lambda: Scramble(g=0x91, multiplicative=True),
    lambda: Scramble(mask="1010"),
    lambda: preset(name="pocsag"),
    lambda: Chain(preset("il2p-rs"), Scramble("ccsds"), preset("ccsds-conv")),
]


def show(*values):
    print(*[hexlify(v).decode() if isinstance(v, (bytes, bytearray)) else v for v in values])


def use(code):
    word, out = bytearray(code.encode(MESSAGE)), bytearray(len(MESSAGE))
    show(code.engine, code.encoded_length(64), word, code.encode(MESSAGE, 61))
    show(code.encode_into(word, MESSAGE), code.decode_into(out, word), out)
    word[2] ^= 0x10
    show(*code.decode(word, 64))


def use_codes():
    fec.pio.machines = [2, 3]
    for make in CODES:
        with make() as code:
            use(code)
    for name in PRESETS.split():
        use(preset(name))
    for name in CHECKSUMS.split():
        use(check := Checksum(name))
        first = check.compute(b"1234")
        show(check.compute(b"56789", None, first), check.compute(data=b"5", length=5, value=first))

    sector, blank = Bch(4148, 4096), b"\xfe" + b"\xff" * 518
    show(sector.is_blank(blank), sector.is_blank(word=bytes(519), length=4096))

    code = Secded(13, 8)
    for data in "Hi\xe9", array("H", [1, 2]), memoryview(MESSAGE)[2:4]:
        show(code.encode(data))
    for misuse in (lambda: code.encode([1]), lambda: code.encode(b"1", 9)):
        try:
            misuse()
        except (TypeError, ValueError) as error:
            show(type(error).__name__)


def use_framer(framer):
    def handler(buffer, length):
        show("handed", bytes(buffer[:length]))

    packet, out = framer.encode(MESSAGE), bytearray(framer.wire_size(length=len(MESSAGE)))
    show(packet, framer.encode(payload=b""), framer.encode_into(out, MESSAGE), out)
    show(framer.feed(b"junk" + packet[:9]), framer.feed(chunk=packet[9:]), framer.feed(None))
    size = framer.encode_into(out=out, payload=MESSAGE, size=2)
    framer.feed_to(handler, out, size)
    framer.feed_to(handler=handler, chunk=out, size=None)
    out[9] ^= 0x10
    framer.feed_to(handler, out[:size] + packet[:-1] + packet)
    show(framer.received, framer.corrected, framer.damaged)


class End:
    """One end of a cable, which breaks after `budget` bytes."""

    def __init__(self):
        self.arrived, self.budget, self.after_write = b"", 10_000, None

    def any(self):
        return len(self.arrived)

    def read(self, size=10_000):
        chunk, self.arrived = self.arrived[:size], self.arrived[size:]
        return chunk or None

    def write(self, data):
        self.other.arrived += bytes(data)[: self.budget]
        self.budget = max(0, self.budget - len(data))
        if self.after_write:
            self.after_write()
        return len(data)


def cable():
    near, far = End(), End()
    near.other, far.other = far, near
    return near, far


def use_port():
    def receive_all():
        while (payload := receiver.receive(timeout_ms=0)) is not None:
            show("received", payload)

    near, far = cable()
    sender = Port(near, ReedSolomon(27, 21), 2, 32, 5, 4)
    receiver = Port(uart=far, code=ReedSolomon(27, 21), max_payload=32, backlog=1)
    near.after_write = receive_all
    sender.send(MESSAGE)
    near.budget = 40  # enough to ask for a number, but not for the payload
    for _ in range(2):
        try:
            sender.send(payload=4 * MESSAGE)
        except DeliveryError as error:
            show(isinstance(error, OSError), error.in_doubt)
    near.budget = 10_000
    sender.send(4 * MESSAGE)
    show(sender.repeated >= 4, sender.dropped, receiver.framer.received >= 2)

    receiver.send(b"plain")
    show(sender.receive(), sender.receive(1))


async def use_port_with_asyncio():
    one, other = (Port(end, Secded(13, 8), retries=100, ack_ms=200) for end in cable())

    async def answer():
        await other.send_async(payload=(await other.receive_async()).upper())

    task = asyncio.create_task(answer())
    await one.send_async(MESSAGE)
    show(await one.receive_async(60_000), await one.receive_async(timeout_ms=1))
    await task


use_codes()
use_framer(Framer(ReedSolomon(255, 247)))
use_framer(Framer(Hamming(7, 4), 8))
use_framer(Framer(code=Chain(Crc("modbus"), Golay(24), Interleave(8)), max_payload=40))
use_port()
asyncio.run(use_port_with_asyncio())
