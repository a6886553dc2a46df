"""The exported C port with the calls of `Port`, in simulated time."""

import ctypes
import types
from ctypes import CFUNCTYPE, c_int, c_size_t, c_uint32, c_void_p

import compiled
from picofec import DeliveryError, Framer
from support import ROOT

_SENT, _NOT_SENT, _IN_DOUBT, _SENDING = range(4)
_TRAPPING = "gcc", "-shared", "-fPIC", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"


class _Uart(ctypes.Structure):
    _fields_ = (
        ("read", CFUNCTYPE(c_int, c_void_p)),
        ("write", CFUNCTYPE(None, c_void_p, c_void_p, c_size_t)),
        ("milliseconds", CFUNCTYPE(c_uint32, c_void_p)),
        ("context", c_void_p),
    )


def build(folder, code, max_payload, backlog=None):
    compiled.export(folder, code, max_bytes=max_payload, retries=1, backlog=backlog)
    return ctypes.CDLL(compiled.build(folder, _TRAPPING, ROOT / "tests/packets/c_port.c"))


class CPort:
    def __init__(self, library, code, clock, seed, uart, retries, ack_ms):
        self.framer, self.retries, self.ack_ms = Framer(code), retries, ack_ms
        self._c, self._clock, self._uart = library, clock, uart
        self._port = ctypes.create_string_buffer(c_size_t.in_dll(library, "port_size").value)
        calls = self._read, self._write, lambda context: int(clock.now) % 2**32
        kinds = (kind for _, kind in _Uart._fields_)
        self._calls = _Uart(*(next(kinds)(call) for call in calls))
        library.codec_open(self._port, ctypes.byref(self._calls), c_uint32(seed))

    dropped = property(lambda self: self._c.dropped(self._port))
    echo = property(lambda self: bool(self._c.echo(self._port)))

    def receive(self, timeout_ms):
        payload = ctypes.create_string_buffer(8192)
        while True:  # a call reads no more than two packets' worth
            size = self._c.codec_receive(self._port, payload)
            if size >= 0 or not self._uart.any():
                return payload[:size] if size >= 0 else None

    def start_send(self, payload):
        self._payload = payload  # C keeps a pointer to it
        self._c.configure(self._port, self.retries, self.ack_ms)
        self._c.codec_start_send.restype = ctypes.c_bool
        assert self._c.codec_start_send(self._port, payload, c_size_t(len(payload)))

    def poll(self):
        return self._c.codec_poll(self._port)

    def stop_send(self):
        return self._c.codec_stop_send(self._port)

    def send(self, payload):
        for _ in self.send_async(payload):
            self._clock.now += 1

    @types.coroutine
    def send_async(self, payload):
        yield
        self.start_send(payload)
        try:
            while (outcome := self.poll()) == _SENDING:
                if not self._uart.any():
                    yield
        finally:
            self.stop_send()
        if outcome != _SENT:
            raise DeliveryError("not acknowledged", outcome == _IN_DOUBT)

    def _read(self, context):
        return (self._uart.read(1) or [-1])[0]

    def _write(self, context, data, size):
        self._uart.write(ctypes.string_at(data, size))
