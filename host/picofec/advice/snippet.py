"""The programs that advice ends with."""

from picofec.advice.delivery import Delivery
from picofec.codes import Code, construction
from picofec.errors import InputError
from picofec.exporting.order import Order

_LEAST_RXBUF, _MOST_RXBUF = 1024, 32_766  # bytes; the RP2040's UART takes no more
_PACKETS_IN_RXBUF = 4
_BACKLOG = 32  # payloads: a board's default
_BACKLOG_BYTES = 16_384  # of RAM, that they may fill
_LEAST_MS_A_TRY = 1000  # ample for a packet and its acknowledgement, on a fast line

_C_NAME = "uplink"

_BOARD = """\
from machine import UART, Pin

{imports}

UART_ID, TX_PIN, RX_PIN = 0, 0, 1
BAUD = {baud}

uart = UART(UART_ID, baudrate=BAUD, tx=Pin(TX_PIN), rx=Pin(RX_PIN), rxbuf={rxbuf})
code = {code}
port = Port(uart, code, {settings})

if __name__ == "__main__":  # send each payload back
    while True:
        try:
            port.send(port.receive())
        except DeliveryError as error:
            print(error)"""

_PC = """\
import serial

import picofec

DEVICE = "/dev/ttyUSB0"
BAUD = {baud}

uart = serial.serial_for_url(DEVICE, BAUD)
port = picofec.Port(uart, "{code}", {settings})

if __name__ == "__main__":
    port.send(b"{greeting}")
    print(port.receive(timeout_ms={timeout}))"""


def micropython(code: Code, frame_bytes: int) -> str:
    """A module with `encode(frame)`, and `decode(word)`, which gives None for a lost frame."""
    word_bytes = -(-code.encoded_length(8 * frame_bytes) // 8)
    lines = [
        "from fec import DETECTED",
        *sorted(construction.imports(code)),
        "",
        f"code = {construction.expression(code)}",
        "",
        "",
        f"def encode(frame):  # {frame_bytes} bytes in, {word_bytes} out",
        "    frame = bytes(memoryview(frame))",
        f"    if len(frame) != {frame_bytes}:",
        f'        raise ValueError("a frame has {frame_bytes} bytes, not %d" % len(frame))',
        "    return code.encode(frame)",
        "",
        "",
        "def decode(word, erased=None):  # the frame, or None if it is lost",
        '    word = bytes(word or b"")  # a UART that times out gives None',
        f"    if len(word) != {word_bytes}:",
        "        return None",
        f"    frame, status = code.decode(word, {8 * frame_bytes}, erased)",
        "    return None if status == DETECTED else frame",
    ]
    return "\n".join(lines)


def board(packets: Delivery) -> str:
    """A MicroPython module with a `port`. Run as a program, it echoes what it receives."""
    imports = {*construction.imports(packets.code), "from fec.packets import DeliveryError, Port"}
    backlog = _BACKLOG_BYTES // packets.max_payload
    return _BOARD.format(
        baud=packets.baud,
        imports="\n".join(sorted(imports)),
        rxbuf=min(max(_LEAST_RXBUF, _PACKETS_IN_RXBUF * packets.packet_bytes), _MOST_RXBUF),
        code=construction.expression(packets.code),
        settings=_settings(packets) + (f", backlog={backlog}" if backlog < _BACKLOG else ""),
    )


def pc(packets: Delivery) -> str:
    """A Python module with a `port`. Run as a program, it greets the board and prints the echo."""
    ms_a_try = max(_LEAST_MS_A_TRY, 2 * packets.timeout_ms)
    return _PC.format(
        baud=packets.baud,
        code=packets.code.spec,
        settings=_settings(packets),
        greeting="hello"[: packets.max_payload],
        timeout=2 * (packets.retries + 1) * ms_a_try,  # the echo may take two exchanges
    )


def export(code: Code, max_bytes: int, packets: Delivery | None = None) -> str | None:
    """The command that writes the same in C, unless the frames are too long for that."""
    retries = packets.retries if packets and packets.retries else None
    try:
        order = Order.checked(code, _C_NAME, max_bytes, packets=bool(packets), retries=retries)
    except InputError:
        return None
    return f"{order.command} --out {_C_NAME}"


def _settings(packets: Delivery) -> str:
    return f"retries={packets.retries}, max_payload={packets.max_payload}"
