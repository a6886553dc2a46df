"""A batch gives each frame its own codeword, whether or not the agent encodes it in one call."""

import numpy as np
import pytest

import picofec
from picofec.boards import target
from picofec.timing import link
from support import random_bits


@pytest.mark.picofec_board
@pytest.mark.parametrize(
    "spec",
    [
        "none",
        "hamming:7,4",
        "secded:72,64",
        "repeat:3",
        "rs:12,8",
        "crc:modbus",
        "conv:7,5",
        "interleave:4",
        "parity:8+interleave:4",
    ],
)
def test_frames_stay_apart(picofec_board, spec):
    code = picofec.code(spec)
    for length in 8, 12, 32, 64, 72, 128:
        messages = random_bits(length, 5, length)
        words = np.packbits(code.encode_frames(messages), axis=1)
        assert (picofec_board.encode(code, "cpu", messages) == words).all(), length


def test_the_stopwatch_runs_only_for_requests():
    with target.connect("virtual") as board:
        assert board.stopwatch() > 0  # the handshake
        assert board.stopwatch() == 0


def test_the_benchmark_has_a_figure_for_each_code():
    figures = link.measure("virtual")
    assert [figure.work for figure in figures] == [f"encode {code}" for code in link.CODES]
    assert all(min(f.bytes_per_second, f.peer_bytes_per_second) > 0 for f in figures)
