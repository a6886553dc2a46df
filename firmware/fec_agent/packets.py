"""The requests that try `fec.packets`. Each has a fresh framer, so none depends on another."""

import struct

from fec_agent import families

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.code import Code
    from fec.packets import Framer

_CHUNK = 61  # bytes that are fed at a time: a prime, so the cuts fall anywhere in a packet
_CORRECTED, _NUMBERED = 1, 2


def _framer(code: "Code", max_payload: int) -> "Framer":
    """It is imported each time, since the agent unloads `fec` when it is short of memory."""
    framer: Framer = families.load("fec.packets").Framer(code, max_payload)
    return framer


def pack(code: "Code", request: memoryview, out: memoryview) -> int:
    """Write the packets for some payloads of one length, and return their size."""
    max_payload, length, count = struct.unpack_from("<HHH", request)
    framer, size = _framer(code, max_payload), 0
    for i in range(count):
        size += framer.encode_into(out[size:], request[6 + i * length :], length)
    return size


def unpack(code: "Code", request: memoryview, out: memoryview) -> int:
    """Write what a framer finds in a stretch of a stream, and return the size of that."""
    framer = _framer(code, struct.unpack_from("<H", request)[0])
    size = corrected = 0

    def put(data: "bytes | memoryview") -> None:
        nonlocal size
        if size + len(data) > len(out):
            raise ValueError("too much for one request")
        out[size : size + len(data)][:] = data
        size += len(data)

    def note(payload: bytearray, length: int, flags: int = 0) -> None:
        nonlocal corrected
        if framer.corrected != corrected:
            corrected, flags = framer.corrected, flags | _CORRECTED
        put(struct.pack("<HB", length, flags))
        put(memoryview(payload)[:length])

    framer.on_numbered = lambda payload, length: note(payload, length, _NUMBERED)
    for at in range(2, len(request), _CHUNK):
        framer.feed_to(note, request[at : at + _CHUNK])
    put(struct.pack("<HHH", framer.received, framer.corrected, framer.damaged))
    return size
