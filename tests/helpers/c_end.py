"""The exported C connection at one end of a line in simulated time, with the face of an `End`."""

import ctypes
import random
import tempfile
from functools import cache
from pathlib import Path

import compiled
from picofec.exporting.connection import export_connection

_TRAPPING = "gcc", "-O2", "-shared", "-fPIC", "-fsanitize=undefined"
_FOREVER = 0xFFFFFFFF
_homes = []


@cache
def library(**settings):
    _homes.append(tempfile.TemporaryDirectory())
    folder = Path(_homes[-1].name)
    export_connection("codec", folder, **settings)
    (folder / "size.c").write_text('#include "codec.h"\nsize_t size = sizeof(codec_connection);\n')
    made = ctypes.CDLL(compiled.build(folder, _TRAPPING, "size.c"))
    made.codec_send.restype = made.codec_is_flushed.restype = ctypes.c_bool
    made.codec_wait_ms.restype = ctypes.c_uint32
    return made


class CEnd:
    def __init__(self, line, index, seed=0, half_duplex=False, **settings):
        self.line, self.port, self._c = line, line.ports[index], library(**settings)
        self._random, self._half_duplex = random.Random(f"{seed} {index}"), half_duplex
        self._state = ctypes.create_string_buffer(ctypes.c_size_t.in_dll(self._c, "size").value)
        self._buffer = ctypes.create_string_buffer(16384)
        self.outbox, self.arrived, self.arrived_at, self.errors = [], [], [], []
        self.restart()
        line.add(self.poll, self.deadline)

    def restart(self):
        self._c.codec_init(self._state, self.port.baudrate, self._random.getrandbits(31))
        if self._half_duplex:
            self._c.codec_set_half_duplex(self._state)

    def send(self, *messages):
        self.outbox += messages

    def is_flushed(self):
        return not self.outbox and self._c.codec_is_flushed(self._state)

    def deadline(self):
        wait = self._c.codec_wait_ms(self._state, int(self.line.now))
        return None if wait == _FOREVER else int(self.line.now) + wait

    def poll(self):
        c, state, buffer, now = self._c, self._state, self._buffer, int(self.line.now)
        chunk = self.port.read(self.port.in_waiting)
        c.codec_input(state, chunk, len(chunk), now)
        while (size := c.codec_receive(state, buffer)) >= 0:
            self.arrived.append((0, buffer[:size]))
            self.arrived_at.append(self.line.now)
        if error := c.codec_take_error(state):
            self.errors.append(error)
        while self.outbox and c.codec_send(state, self.outbox[0], len(self.outbox[0])):
            self.outbox.pop(0)
        while size := c.codec_output(state, buffer, len(buffer), now):
            self.port.write(buffer[:size])
