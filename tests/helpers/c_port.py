"""The exported C port with the calls of `Port`, in simulated time.

`send` spins until it is answered, so it runs in a thread, which takes strict turns with the test.
"""

import ctypes
import threading
import types
from ctypes import CFUNCTYPE, c_int, c_size_t, c_uint32, c_void_p

import compiled
from picofec import DeliveryError, Framer
from support import ROOT

_SENT, _NOT_SENT, _IN_DOUBT = range(3)
_TRAPPING = "gcc", "-shared", "-fPIC", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"


class _Uart(ctypes.Structure):
    _fields_ = (
        ("read", CFUNCTYPE(c_int, c_void_p)),
        ("write", CFUNCTYPE(None, c_void_p, c_void_p, c_size_t)),
        ("milliseconds", CFUNCTYPE(c_uint32, c_void_p)),
        ("context", c_void_p),
    )


def build(folder, code, max_payload):
    compiled.export(folder, code, max_bytes=max_payload, retries=1)
    return ctypes.CDLL(compiled.build(folder, _TRAPPING, ROOT / "tests/packets/c_port.c"))


class CPort:
    def __init__(self, library, code, clock, seed, uart, retries, ack_ms):
        self.framer, self.retries, self.ack_ms = Framer(code), retries, ack_ms
        self._c, self._clock, self._uart = library, clock, uart
        self._port = ctypes.create_string_buffer(c_size_t.in_dll(library, "port_size").value)
        self._sender, self._idle_reads, self._cancelled = None, 0, False
        self._its_turn, self._our_turn = threading.Semaphore(0), threading.Semaphore(0)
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

    def send(self, payload):
        for _ in self.send_async(payload):
            self._clock.now += 1

    @types.coroutine
    def send_async(self, payload):
        def work():
            self._its_turn.acquire()
            outcome.append(self._c.codec_send(self._port, payload, c_size_t(len(payload))))
            self._our_turn.release()

        yield
        self._c.configure(self._port, self.retries, self.ack_ms)
        outcome, self._idle_reads, self._cancelled = [], 0, False
        self._sender = threading.Thread(target=work, daemon=True)
        self._sender.start()
        try:
            while self._give_turn() or not outcome:
                yield
        finally:
            if not outcome:
                self._cancelled = True
                self._c.configure(self._port, 0, 0)
                self._give_turn()
        if outcome != [_SENT]:
            raise DeliveryError("not acknowledged", outcome == [_IN_DOUBT])

    def _give_turn(self):
        self._its_turn.release()
        self._our_turn.acquire()

    def _read(self, context):
        if threading.current_thread() is self._sender:
            self._idle_reads = 0 if self._uart.any() else self._idle_reads + 1
            if self._idle_reads > 2 and not self._cancelled:  # it is spinning
                self._our_turn.release()
                self._its_turn.acquire()
                self._idle_reads = 0
            if self._cancelled:
                self._clock.now += self.ack_ms  # to the end of its wait
                return -1
        return (self._uart.read(1) or [-1])[0]

    def _write(self, context, data, size):
        self._idle_reads = 0
        self._uart.write(ctypes.string_at(data, size))
