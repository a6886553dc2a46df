from math import comb

import numpy as np
import pytest

import picofec
from picofec.algebra.bits import binary
from picofec.errors import InputError
from picofec.theory.weights import mds_weights, weight_distribution


def counted(code, bits):
    words = code.encode_frames(binary(range(1 << bits), bits))
    return np.bincount((words ^ words[0]).sum(axis=1), minlength=words.shape[1] + 1).tolist()


@pytest.mark.parametrize(
    "spec",
    [
        *("parity:7,odd", "parity2d:3x4,rows=odd", "repeat:3,block=4", "hamming:12,8"),
        *("secded:16,11,layout=cyclic", "hsiao:13,8", "golay:24", "bch:127,8", "bch:40,16"),
        "linear:G=1110/0111/1100",
    ],
)
def test_whole_and_shortened_blocks_agree_with_a_count(spec):
    code = picofec.code(spec)
    assert weight_distribution(code) == counted(code, code.k)
    for bits in (1, code.k - 1):
        assert weight_distribution(code, bits) == counted(code, bits)


def test_a_long_hamming_code_has_its_closed_form():
    weights = weight_distribution(picofec.code("hamming:255,247"))
    assert (weights[:4], sum(weights)) == ([1, 0, 0, comb(255, 2) // 3], 2**247)


def test_the_rectangles_of_a_parity_grid():
    assert weight_distribution(picofec.code("parity2d:7x7"))[4] == comb(8, 2) ** 2


def test_reed_solomon_counts_bytes():
    code = picofec.code("rs:9,6")
    words = np.packbits(code.encode_frames(binary(range(1 << 16), 16)), axis=1)
    assert weight_distribution(code, 16) == np.bincount((words != 0).sum(axis=1)).tolist()
    assert weight_distribution(code, 12) is None
    assert mds_weights(7, 5, 8) == [1, 0, 0, 0, 0, 147, 147, 217]


def test_a_codebook_has_weights_if_all_its_words_see_the_same():
    assert weight_distribution(picofec.code("codebook:001/010/100/111")) == [1, 0, 3, 0]
    assert weight_distribution(picofec.code("codebook:000/001/010/111")) is None


def test_limits():
    assert weight_distribution(picofec.code("bch:255,131")) is None
    with pytest.raises(InputError, match="1 to 4 message bits"):
        weight_distribution(picofec.code("hamming:7,4"), 5)
