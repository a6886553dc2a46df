"""A user's program for the Python of 0.2.0: the attributes that names.json cannot hold.

Those are the ones that a constructor sets, and those of results whose class is not offered by name.
Where a figure may improve, only its type is printed.
"""

import picofec
from picofec.packets import Framer, Packet, Port
from picofec.source import symbols
from picofec.theory import crc


def show(result, names):
    print(*(f"{name}={getattr(result, name)}" for name in names.split()))


def show_types(result, names):
    print(*(f"{name}: {type(getattr(result, name)).__name__}" for name in names.split()))


print((Framer, Packet, Port) == (picofec.Framer, picofec.Packet, picofec.Port))
framer = Framer("parity:8", max_payload=16)
print(framer.code.spec, framer.max_payload)

with picofec.connect("virtual") as board:
    show_types(board, "name")
    show_types(board.identity, "machine")
with picofec.Client.local("none") as client:
    show_types(client, "address")

sent = picofec.send("secded:13,8", b"hello", "flip:5", board="none")
show(sent.tally, "bit_flips dropped inserted")

advised = picofec.advise("bsc:1e-3+slip:1e-4", frame_bytes=8, max_loss=1e-2, top=1).packets
show_types(advised, "max_payload retries packet_bytes pieces")
print(isinstance(advised.code, picofec.Code), 0 <= advised.loss < 1, 0 <= advised.undetected < 1)

exported = picofec.export("crc:modbus", "codec", max_bytes=8)
print(sorted(exported.files))
show_types(exported.stack, "avr cortex")

found = picofec.identify(["01030000000AC5CD", "1103006B00037687", "010302002A399B"])
show(found.frames[1], "data number")
show(found.matches[0].layout, "header gap trailer")

show(picofec.code("golay:23").block, "n k distance symbol_bits")
show(picofec.analyse("checksum:sum8", frame_bytes=4).checksum, "width word_bytes")
show(crc.distance(0x11021, 64), "value")
show(crc.undetected_probability(0x11021, 64, 0.01), "exact")

page = picofec.explanation("parity:2", bits="10")
show(page, "subject")
show_types(page, "result sections")

show(symbols.encode("bcd", "1984"), "bits text needs_length")
show(symbols.decode("morse", "... --- ..."), "text")
print(symbols.code("aiken").words("19"))
