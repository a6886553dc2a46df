"""Batch decoding against galois, which is compiled by numba, and bchlib, which is C."""

from collections.abc import Iterator

import bchlib
import galois
import numpy as np

import picofec
from picofec.algebra.bits import BitArray
from picofec.codes.base import Frames
from races import Effort, Result, require

_WORDS = 2000
_RS_ERRORS, _BCH_ERRORS = 8, 4  # in every word


def race(effort: Effort) -> Iterator[Result]:
    yield _reed_solomon(effort.of(_WORDS), effort)
    yield from _bch(effort.of(_WORDS), effort)


def _reed_solomon(count: int, effort: Effort) -> Result:
    rng, code = np.random.default_rng(1), picofec.code("rs:255,223")
    messages = rng.integers(0, 256, (count, 223), np.uint8)
    words = np.packbits(code.encode_frames(np.unpackbits(messages, axis=1)), axis=1)
    words ^= rng.integers(1, 256, words.shape, np.uint8) * _error_mask(rng, count, _RS_ERRORS)
    peer = galois.ReedSolomon(255, 223, c=0)
    received, symbols = Frames(np.unpackbits(words, axis=1)), peer.field(words)

    def ours() -> BitArray:
        return np.packbits(code.decode_frames(received, 8 * 223).messages.bits, axis=1)

    def theirs() -> BitArray:
        return np.asarray(peer.decode(symbols))

    require((ours() == messages).all() and (theirs() == messages).all(), "both repair every word")
    mine, other = (count / seconds for seconds in effort.best([ours, theirs]))
    work = f"decode {code}, {_RS_ERRORS} errors"
    return Result(work, "galois", "words/s", mine, other, at_least=5)


def _bch(count: int, effort: Effort) -> Iterator[Result]:
    """bchlib takes whole bytes, so each message starts with 7 zeros, which it is not given."""
    rng, code = np.random.default_rng(1), picofec.code("bch:255,223")
    messages = np.pad(rng.integers(0, 2, (count, 216), np.uint8), ((0, 0), (7, 0)))
    words = code.encode_frames(messages)
    words[:, 7:] ^= _error_mask(rng, count, _BCH_ERRORS, 248)
    peer, bits = galois.BCH(255, 223), galois.GF2(words)
    library = bchlib.BCH(4, m=8)
    packed = [(row[:27].tobytes(), row[27:].tobytes()) for row in np.packbits(words[:, 7:], axis=1)]

    def ours() -> BitArray:
        return code.decode_frames(Frames(words), 223).messages.bits

    def theirs() -> BitArray:
        return np.asarray(peer.decode(bits))

    def in_c() -> bytes:
        repaired = []
        for received, checks in packed:
            library.decode(received, checks)
            repaired.append(bytearray(received))
            library.correct(repaired[-1])
        return b"".join(repaired)

    require((ours() == messages).all() and (theirs() == messages).all(), "both repair every word")
    require(in_c() == np.packbits(messages[:, 7:]).tobytes(), "bchlib repairs every word")
    mine, other, native = (count / seconds for seconds in effort.best([ours, theirs, in_c]))
    work = f"decode {code}, {_BCH_ERRORS} errors"
    yield Result(work, "galois", "words/s", mine, other, at_least=5)
    yield Result(work, "bchlib", "words/s", mine, native)


def _error_mask(rng: np.random.Generator, count: int, errors: int, size: int = 255) -> BitArray:
    return (rng.random((count, size)).argsort() < errors).astype(np.uint8)
