"""The variants of convolutional codes, against libfec's Viterbi decoders and komm."""

import ctypes

import numpy as np
import pytest

import picofec
from libfec import libfec_or_skip
from picofec import Bits
from support import random_bits

LENGTH = 96
STRONG_ONE, UNKNOWN = 255, 128  # libfec's symbols; a strong 0 is 0


def mirrored(generator, size):
    """Both libraries have the newest bit lowest."""
    taps = int(f"{abs(generator):0{size}b}"[::-1], 2)
    return -taps if generator < 0 else taps


def viterbi(library, code, symbols):
    size, n = code.memory + 1, len(code.generators)

    def function(name):
        return getattr(library, name.format(f"viterbi{n}{size}") + "_port")

    function("set_{}_polynomial")((ctypes.c_int * n)(*(mirrored(g, size) for g in code.generators)))
    create = function("create_{}")
    create.restype = ctypes.c_void_p
    decoder, message = ctypes.c_void_p(create(LENGTH)), ctypes.create_string_buffer(LENGTH // 8)
    function("init_{}")(decoder, 0)
    function("update_{}_blk")(decoder, symbols.astype(np.uint8).tobytes(), LENGTH + code.memory)
    function("chainback_{}")(decoder, message, LENGTH, 0)
    function("delete_{}")(decoder)
    return Bits(message.raw)


@pytest.mark.parametrize(
    "spec",
    [
        "conv:171,-133",
        "conv:133,171,puncture=111001",
        "conv:753,561",
        "conv:753,-561,puncture=1110",
        "conv:557,663,711",
        "conv:557,-663,711,puncture=11110",
    ],
)
def test_libfec_decodes_our_noisy_words_as_we_do(spec):
    library, code, rng = libfec_or_skip(), picofec.code(spec), np.random.default_rng(1)
    coded = (LENGTH + code.memory) * len(code.generators)
    kept = np.resize([bit == "1" for bit in code.puncture or "1"], coded)
    for seed in range(4):
        message = Bits.from_array(random_bits(seed, LENGTH))
        word = code.encode(message).array()
        levels = 1 - 2.0 * word + rng.normal(0, 0.55, word.size)
        assert ((levels < 0) != word).any()
        symbols = np.full(coded, UNKNOWN)
        symbols[kept] = np.clip(UNKNOWN - 48 * levels, 0, STRONG_ONE)
        assert viterbi(library, code, symbols) == code.decode_soft(levels) == message


@pytest.mark.parametrize(
    "spec", ["conv:13,17,tail=none", "conv:23,35,puncture=1110,tail=none", "conv:561,753,tail=none"]
)
def test_komm_truncates_as_we_do(spec):
    import komm

    code, rng = picofec.code(spec), np.random.default_rng(1)
    taps = [mirrored(g, code.memory + 1) for g in code.generators]
    outside = komm.TerminatedConvolutionalCode(
        komm.ConvolutionalCode([taps]), 14, "direct-truncation"
    )
    message = random_bits(1, 14)
    kept = np.resize([bit == "1" for bit in code.puncture or "1"], 28)
    word = outside.encode(message)
    assert np.array_equal(code.encode(Bits.from_array(message)).array(), word[kept])
    levels = (1 - 2.0 * word + rng.normal(0, 1.1, word.size)) * kept
    theirs = komm.ViterbiDecoder(outside, input_type="soft").decode(levels)
    assert np.array_equal(code.decode_soft(levels[kept]).array(), theirs)
