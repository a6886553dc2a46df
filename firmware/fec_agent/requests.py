"""What each request does. docs/formats/agent-protocol.md has the layouts."""

import gc
import json
import struct
import sys
from binascii import hexlify

import fec
from fec import kernels, pio
from fec_agent import families
from fec_agent.framing import MAX_WORD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.code import Code

PROTOCOL = 1
_OK, _REFUSED, _NO_MEMORY, _UNKNOWN_CODE, _FAILED = range(0x20, 0x25)
_KEPT = 8  # codes at a time
_ROOM = 64 * 1024  # bytes of heap to make a code in. With little, it is slow long before it fails
_MAX_FRAMES = 1024  # in one request


class _UnknownCode(Exception):
    pass


def _heap_is_tight() -> bool:
    if not hasattr(gc, "mem_free") or gc.mem_free() >= _ROOM:
        return False
    gc.collect()
    return gc.mem_free() < _ROOM


class Agent:
    """Answers requests. Doing one twice does no harm, so a host may always ask again."""

    def __init__(self) -> None:
        self.reply = memoryview(bytearray(3 + MAX_WORD + _MAX_FRAMES + 4))
        self._out = self.reply[3:-4]
        pio.blocks = list(pio.blocks)  # changed in place, and boot.py may have set a tuple
        self._codes: dict[int, Code] = {}
        self._order: list[int] = []  # their handles, the longest unused first
        self.began = self.ended = 0  # nanoseconds: the first byte read, and the last one written
        self._handlers = {
            0x10: self._hello,
            0x11: self._ping,
            0x12: self._configure,
            0x13: self._encode,
            0x14: self._decode,
            0x15: self._checksum,
            0x16: self._status,
            0x17: self._stopwatch,
            0x18: self._pack,
            0x19: self._unpack,
            0x1A: self._uart_exchange,
            0x1B: self._uart_close,
            0x1C: self._joined,
            0x1D: self._loop,
            0x1E: self._pack_2,
            0x1F: self._unpack_2,
            0x30: self._erasure,
        }

    def answer(self, request: memoryview) -> int:
        """Write the answer to `reply`, and return its size."""
        try:
            if request[0] not in self._handlers:
                raise ValueError("this firmware does not know the request: run picofec flash")
            kind, size = _OK, self._handlers[request[0]](request[3:])
        except _UnknownCode:
            kind, size = _UNKNOWN_CODE, 0
        except MemoryError:
            self._start_over()
            kind, size = _NO_MEMORY, 0
        except ValueError as error:
            kind, size = _REFUSED, self._put_text(str(error)[:400])
        except Exception as error:  # a fault of ours must not stop the agent
            self.forget()
            kind, size = _FAILED, self._put_text(repr(error)[:400])
        reply = self.reply
        reply[0], reply[1], reply[2] = kind, request[1], request[2]
        return 3 + size

    def forget(self, keep: int = 0) -> None:
        """Close all codes but the `keep` that were used last."""
        while len(self._order) > keep:
            self._codes.pop(self._order.pop(0)).close()

    def _make_room(self) -> None:
        """For another code. In a tight heap, modules take more of it than codes do."""
        self.forget(_KEPT - 1)
        if _heap_is_tight():
            self._start_over()

    def _start_over(self) -> None:
        self.forget()
        families.unload()

    def _put_text(self, text: str) -> int:
        return self._put(text.encode())

    def _put(self, data: bytes) -> int:
        if len(data) > len(self._out):
            raise ValueError("too much for one request")
        # Assigning to a slice makes MicroPython move all that follows it, here 90,000 cycles.
        self._out[: len(data)][:] = data
        return len(data)

    def _code(self, payload: memoryview) -> "Code":
        """The code whose handle a payload starts with."""
        handle = int.from_bytes(payload[:6], "little")
        if handle not in self._codes:
            raise _UnknownCode
        self._order.remove(handle)
        self._order.append(handle)
        return self._codes[handle]

    def _hello(self, nonce: memoryview) -> int:
        from machine import unique_id

        self.forget()
        about: Any = sys.implementation
        facts = {
            "nonce": hexlify(bytes(nonce[:16])).decode(),
            "protocol": PROTOCOL,
            "firmware": fec.__version__,
            "runtime": "%s %d.%d.%d" % ((about.name,) + tuple(about.version)[:3]),
            "machine": getattr(about, "_machine", sys.platform),
            "id": hexlify(unique_id()).decode(),
            "kernels": "thumb" if kernels.thumb else "viper" if kernels.native else "portable",
        }
        return self._put_text(json.dumps(facts))

    def _ping(self, nothing: memoryview) -> int:
        return 0

    def _status(self, nothing: memoryview) -> int:
        gc.collect()
        free = gc.mem_free() if hasattr(gc, "mem_free") else None
        return self._put_text(json.dumps({"heap_free": free, "codes": len(self._codes)}))

    def _stopwatch(self, nothing: memoryview) -> int:
        elapsed, self.began = max(0, self.ended - self.began), 0
        return self._put_text(str(elapsed))

    def _uart_exchange(self, payload: memoryview) -> int:
        return int(families.load("fec_agent.uart").exchange(payload, self._out))

    def _uart_close(self, nothing: memoryview) -> int:
        return int(families.load("fec_agent.uart").close())

    def _joined(self, payload: memoryview) -> int:
        self._out[0] = int(families.load("fec_agent.wire").joined(payload))
        return 1

    def _loop(self, payload: memoryview) -> int:
        code = self._code(payload)
        families.load("fec.uart")
        return int(families.load("fec_agent.wire").loop(code, payload[6:], self._out))

    def _configure(self, payload: memoryview) -> int:
        order = json.loads(bytes(payload))
        handle = order["handle"]
        pio.blocks[:] = order["blocks"]  # the new list lies behind garbage: see `families.load`
        if handle not in self._codes:
            self._make_room()
            self._codes[handle] = families.build(order["stages"], order["engine"])
            self._order.append(handle)
        return self._put_text(self._codes[handle].engine)

    def _batch(self, payload: memoryview) -> "tuple[Code, int, int, int, int]":
        """The code, the message bits, the frames, and the bytes of a message and a codeword."""
        length, count = struct.unpack_from("<IH", payload, 6)
        code = self._code(payload)
        word = (code.encoded_length(length) + 7) >> 3
        if count > _MAX_FRAMES or count * word > MAX_WORD:
            raise ValueError("too much for one request")
        return code, length, count, (length + 7) >> 3, word

    def _encode(self, payload: memoryview) -> int:
        code, length, count, message, word = self._batch(payload)
        if count > 1 and families.joins(code, length):
            code.encode_into(self._out, payload[12:], count * length)
        else:
            encode, out = code.encode_into, self._out
            for i in range(count):
                encode(out[i * word :], payload[12 + i * message :], length)
        return count * word

    def _decode(self, payload: memoryview) -> int:
        code, length, count, message, word = self._batch(payload)
        masks = 12 + count * word
        for i in range(count):
            erased = payload[masks + i * word :] if len(payload) > masks else None
            out = self._out[i * (1 + message) :]
            out[0] = code.decode_into(out[1:], payload[12 + i * word :], length, erased)
        return count + count * message

    def _pack(self, payload: memoryview) -> int:
        packets = families.load("fec_agent.packets")
        return int(packets.pack(self._code(payload), payload[6:], self._out))

    def _unpack(self, payload: memoryview) -> int:
        packets = families.load("fec_agent.packets")
        return int(packets.unpack(self._code(payload), payload[6:], self._out))

    def _pack_2(self, payload: memoryview) -> int:
        return self._put(families.load("fec_agent.format2").pack(payload))

    def _unpack_2(self, payload: memoryview) -> int:
        return self._put(families.load("fec_agent.format2").unpack(payload))

    def _erasure(self, payload: memoryview) -> int:
        return self._put(families.load("fec_agent.erasure").answer(payload))

    def _checksum(self, payload: memoryview) -> int:
        length, resume = struct.unpack_from("<IB", payload, 6)
        crc: Any = self._code(payload)
        size = (crc.width + 7) >> 3
        value = int.from_bytes(payload[11 : 11 + size], "little") if resume else None
        data = payload[11 + size * resume :]
        # Whole bytes go without a length, as in a program's call, which has a path of its own.
        value = crc.compute(data, None if length == 8 * len(data) else length, value)
        return self._put(value.to_bytes(size, "little"))
