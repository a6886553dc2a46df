"""The exported C against libfec, both called once for all the words."""

import ctypes
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import compiled
import picofec
from races import Effort, Result, require

_WORDS = 4000
_N, _K = 255, 223


def race(effort: Effort) -> Iterator[Result]:
    for spec, peer in (("rs:255,223", "decode_rs_char"), ("ccsds-rs:conventional", "decode_rs_8")):
        library = _library(spec)
        library.init_rs_char.restype = ctypes.c_void_p
        general = library.init_rs_char(8, 0x11D, 0, 1, _N - _K, 0)
        codec = ctypes.c_void_p(general if peer == "decode_rs_char" else None)
        for errors in (0, 8, 16):
            ours, theirs = _rates(library, codec, spec, errors, effort)
            work = f"C: decode {spec}, {errors} errors"
            yield Result(work, f"libfec's {peer}", "words/s", ours, theirs, at_least=1)


def _library(spec: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        compiled.export(Path(folder), spec, max_bytes=_K)
        sources = compiled.SOURCES / "against_libfec.c", "-Wl,--no-as-needed", "-lfec", "-lm"
        try:
            built = compiled.build(Path(folder), ("gcc", "-O2", "-shared", "-fPIC"), *sources)
        except (compiled.MissingToolError, RuntimeError) as error:
            raise SystemExit(f"error: this race needs gcc and libfec-dev. {error}") from None
        return ctypes.CDLL(str(built))


def _rates(
    library: ctypes.CDLL, codec: ctypes.c_void_p, spec: str, errors: int, effort: Effort
) -> list[float]:
    rng, count = np.random.default_rng(1), effort.of(_WORDS)
    messages = rng.integers(0, 256, (count, _K), np.uint8)
    words = np.packbits(picofec.code(spec).encode_frames(np.unpackbits(messages, axis=1)), axis=1)
    wrong = rng.random(words.shape).argsort() < errors
    words ^= rng.integers(1, 256, words.shape, np.uint8) * wrong
    mine, other = np.zeros((2, *messages.shape), np.uint8)
    batch = words.ctypes, ctypes.c_size_t(count)
    seconds = effort.best(
        [
            lambda: library.by_export(mine.ctypes, *batch),
            lambda: library.by_libfec(other.ctypes, *batch, codec),
        ]
    )
    require((mine == messages).all() and (other == messages).all(), "both repair every word")
    return [count / each for each in seconds]
