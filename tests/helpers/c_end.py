"""The exported C connection through ctypes, by its public calls alone. `stations` has its user."""

import ctypes
import tempfile
from functools import cache
from pathlib import Path

import compiled
from picofec.exporting.connection import export_connection

_SMALL = {"small": True, "max_bytes": 32, "window": 64}
BUILDS = {
    "roomy": {"max_bytes": 4000, "window": 8192},
    "small": _SMALL,
    "bare": _SMALL | {"checks": 0},
    "turns": _SMALL | {"include": ["half-duplex"]},
    "node": {"small": True, "max_bytes": 100, "window": 256, "include": ["addresses"]},
}
FOREVER = 0xFFFFFFFF

_COMPILER = "gcc", "-Og", "-shared", "-fPIC", "-fsanitize=undefined", "-fno-sanitize-recover=all"
_COUNTS = "sent", "received", "repeated", "corrected", "repaired", "damaged"
_LEVELS = "unacknowledged", "round_trip_ms", "data_size", "checks"


class _Stats(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_uint32) for name in _COUNTS),
        *((name, ctypes.c_uint) for name in _LEVELS),
    )


_RESULTS = {
    "send": ctypes.c_bool,
    "is_flushed": ctypes.c_bool,
    "wait_ms": ctypes.c_uint32,
    "get_stats": _Stats,
}


@cache
def _library(build):
    with tempfile.TemporaryDirectory() as home:
        export_connection("codec", home, **BUILDS[build])
        source = '#include "codec.h"\nsize_t size = sizeof(codec_connection);\n'
        Path(home, "size.c").write_text(source)
        return ctypes.CDLL(compiled.build(Path(home), _COMPILER, "size.c"))


class Calls:
    """One connection. `calls.send(...)` is `name_send(&c, ...)`, and so on."""

    def __init__(self, build, baud, seed):
        self._library = _library(build)
        size = ctypes.c_size_t.in_dll(self._library, "size").value
        self._state = ctypes.create_string_buffer(b"\xa5" * size)
        self._buffer = ctypes.create_string_buffer(BUILDS[build]["max_bytes"] + 4096)
        self.init(baud, seed)

    def __getattr__(self, name):
        function = getattr(self._library, f"codec_{name}")
        function.restype = _RESULTS.get(name, ctypes.c_int)
        setattr(self, name, lambda *arguments: function(self._state, *arguments))
        return getattr(self, name)

    def read(self):
        """All the messages that wait."""
        return [self._buffer[:size] for size in iter(lambda: self.receive(self._buffer), -1)]

    def written(self, now, room=4096):
        size = self.output(self._buffer, ctypes.c_size_t(room), now)
        return self._buffer[:size]

    def feed(self, chunk, now):
        self.input(chunk, ctypes.c_size_t(len(chunk)), now)

    def queue(self, message):
        return self.send(message, ctypes.c_size_t(len(message)))
