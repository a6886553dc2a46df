"""A user's program for `fec.uart` of 0.2.0, on a Pico with GP6 joined to GP7."""

from fec.crc import Crc
from fec.hamming import Hamming, Secded
from fec.parity import Parity
from fec.uart import CodedUart


def show(result):
    print(result and (bytes(result[0]), result[1]))


for code in Parity(7, odd=True), Hamming(7, 4), Secded(8, 4, odd=True), Crc("modbus"):
    with CodedUart(code, 6, 7, 500_000, 16, 2) as port:
        port.listen(5)
        port.write(b"hello")
        show(port.read(100))

sender = CodedUart(Parity(8), tx=6)
receiver = CodedUart(code=Parity(8), rx=7, baud=115_200, rxbuf=1, gap_ms=5)
receiver.listen(size=2)
show(receiver.read(timeout_ms=1))
sender.close()  # it opens again when it is used
sender.write(data=b"Hi")
sender.flush()
show(receiver.read())
sender.close()
receiver.close()
