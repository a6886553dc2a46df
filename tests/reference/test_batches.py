"""Large batches take faster roads, which must lead to the answers that small ones get."""

import numpy as np
import pytest

import picofec
from picofec.algebra.bits import binary, numbers
from picofec.channels.memoryless import Trials
from picofec.codes.base import Frames
from picofec.codes.crc import Crc
from picofec.codes.crc_model import catalogue
from picofec.sweeps import chunks

SHORT_CODES = [
    *("parity:7,odd", "parity2d:3x3,columns=odd", "hamming:7,4", "secded:22,16", "hsiao:13,8"),
    *("golay:24", "bch:31,16", "bch:15,5", "cyclic:7,g=1011,detect", "linear:G=11010/01101"),
]


@pytest.mark.parametrize("spec", SHORT_CODES)
def test_tables_answer_as_the_algebra_does(spec):
    code, rng = picofec.code(spec), np.random.default_rng(1)
    messages = rng.integers(0, 2, (2000, code.k), np.uint8)
    words = code.encode_frames(messages)
    noisy = words ^ (rng.random(words.shape) < 0.1)
    whole = code.decode_frames(Frames(noisy), code.k)
    for part in np.split(np.arange(2000), 4):
        few = code.decode_frames(Frames(noisy[part]), code.k)
        assert (code.encode_frames(messages[part]) == words[part]).all()
        assert (few.messages.bits == whole.messages.bits[part]).all()
        assert (few.status == whole.status[part]).all()


@pytest.mark.parametrize("length", [1, 21, 72])
def test_the_crcs_of_many_frames_are_those_of_each(length):
    messages = np.random.default_rng(1).integers(0, 2, (32, length), np.uint8)
    for crc in map(Crc, catalogue()):
        halves = [crc.trailers(half) for half in np.split(messages, 2)]
        assert (crc.trailers(messages) == np.vstack(halves)).all(), crc


@pytest.mark.parametrize("width", [1, 24, 25, 53, 54, 63])
def test_numbers_are_exact_at_every_width(width):
    values = [0, 1, 2**width - 2, 2**width - 1]
    assert numbers(binary(values, width)).tolist() == values


@pytest.mark.parametrize("p", [1e-4, 0.01, 0.33, 0.5, 1])
def test_the_gaps_between_flips_are_numpys_geometric_ones(p):
    places = np.random.default_rng(1).geometric(p, 5000).cumsum() - 1
    assert (Trials(p, np.random.default_rng(1)).events(places[-1] + 1) == places).all()


@pytest.mark.parametrize("spec", ["bch:31,16", "codebook:00111/01100/10010/11001"])
def test_a_chunk_counts_the_same_whether_or_not_it_visits_every_frame(spec):
    chunk = chunks.Chunk(1, spec, "bsc:0.05", picofec.code(spec).k, 0, 40_000)
    assert chunks.run(chunk) == chunks.run(chunk, lambda trial: None)
