"""Reed-Solomon over small fields and in the dual basis, against libfec, reedsolo and qrcode."""

import ctypes
import random
import warnings

import numpy as np
import pytest
import qrcode.base
import qrcode.util
import reedsolo

from libfec import libfec_or_skip
from picofec import Bits, InputError, analyse, code
from picofec.codes.base import DETECTED, Frames
from picofec.codes.reed_solomon import ReedSolomon
from picofec.theory.rates import closed_form
from small_chains import fates, of_weight, true_rates
from support import picofec, random_bits

CCSDS = "rs:255,223,fcr=112,prim=0x187,generator=173"
# n, k, fcr, prim, and the generator as a power of alpha.
SMALL = [
    (7, 3, 1, 0xB, 1),
    (6, 1, 6, 0xD, 3),
    (15, 11, 1, 0x13, 1),
    (12, 5, 14, 0x19, 7),
    (31, 15, 0, 0x25, 30),
    (63, 12, 3, 0x43, 1),
    (100, 91, 120, 0x89, 5),
]


def small(n, k, fcr, prim, step):
    return code(f"rs:{n},{k},{fcr=},{prim=},generator=a^{step}")


def packed(symbols, m):
    return Bits("".join(f"{symbol:0{m}b}" for symbol in symbols))


def damaged(rng, word, m, r):
    """For each number of erasures: the word with as many errors as fit, and where it is erased."""
    for erasures in range(r + 1):
        places = rng.sample(range(len(word)), erasures + (r - erasures) // 2)
        wrong = {at: rng.randrange(1, 1 << m) for at in places}
        yield [symbol ^ wrong.get(at, 0) for at, symbol in enumerate(word)], places[:erasures]


def decoded(subject, received, erased, length):
    """One bit of a symbol is enough to erase it."""
    m = subject.symbol_bits
    return subject.decode(packed(received, m), length, [m * at + at % m for at in erased])


@pytest.mark.parametrize(
    ("spec", "message", "word"),
    [
        ("rs:15,11,fcr=1,prim=0x13", 0x16B05AF49E3, 0x16B05AF49E314A3),
        (
            f"{CCSDS},dual",
            0x7069636F66656321,
            0x7069636F6665632130DE46BB59C1579E5412BE2B048C95DC0C11B650077829A76EE36DBDCB10AEE0,
        ),
    ],
)
def test_known_codewords_of_libfec(spec, message, word):
    message, word = (Bits.from_int(value, 4 * len(f"{value:x}")) for value in (message, word))
    assert code(spec).spec == spec
    assert code(spec).encode(message) == word


@pytest.mark.parametrize(("n", "k", "fcr", "prim", "step"), SMALL)
def test_small_fields_with_reedsolo(n, k, fcr, prim, step):
    subject, rng = small(n, k, fcr, prim, step), random.Random(n)
    m, generator = subject.symbol_bits, subject.parameters()["generator"]
    outside = reedsolo.RSCodec(n - k, n, fcr, prim, generator, c_exp=m)
    data = bytes(rng.getrandbits(m) for _ in range(2 * k + k // 2))
    assert subject.encode(packed(data, m)) == packed(outside.encode(data), m)
    word = outside.encode(data[:k])
    for received, erased in damaged(rng, word, m, n - k):
        result = decoded(subject, received, erased, k * m)
        assert result.message == packed(outside.decode(received, erase_pos=erased)[0], m)
        changed = packed(received, m).array() != packed(word, m).array()
        assert list(result.corrected) == np.flatnonzero(changed).tolist()


@pytest.mark.parametrize(("kind", "item"), [("char", ctypes.c_ubyte), ("int", ctypes.c_uint)])
@pytest.mark.parametrize(("n", "k", "fcr", "prim", "step"), SMALL)
def test_small_fields_with_libfec(n, k, fcr, prim, step, kind, item):
    libfec, subject, rng = libfec_or_skip(), small(n, k, fcr, prim, step), random.Random(k)
    init, encode, decode, free = (
        getattr(libfec, f"{verb}_rs_{kind}") for verb in ("init", "encode", "decode", "free")
    )
    m, r, init.restype = subject.symbol_bits, n - k, ctypes.c_void_p
    pad = 2**m - 1 - n
    outside = ctypes.c_void_p(init(m, prim, fcr, step, r, pad))
    data, checks = [rng.getrandbits(m) for _ in range(k)], (item * r)()
    encode(outside, (item * k)(*data), checks)
    assert subject.encode(packed(data, m)) == packed([*data, *checks], m)
    for received, erased in damaged(rng, [*data, *checks], m, r):
        theirs, places = (item * n)(*received), (ctypes.c_int * r)(*erased)
        assert decode(outside, theirs, places, len(erased)) >= 0
        assert decoded(subject, received, erased, k * m).message == packed(theirs[:k], m)
    free(outside)


@pytest.mark.parametrize("size", [223, 40, 1])
def test_the_dual_basis_with_libfec(size):
    libfec, subject, rng = libfec_or_skip(), code(f"{CCSDS},dual"), random.Random(size)
    data, checks, pad = rng.randbytes(size), (ctypes.c_ubyte * 32)(), 223 - size
    libfec.encode_rs_ccsds(data, checks, pad)
    assert subject.encode(data).data == data + bytes(checks)
    for received, erased in damaged(rng, [*data, *checks], 8, 32):
        theirs = (ctypes.c_ubyte * len(received))(*received)
        places = (ctypes.c_int * 32)(*erased)
        assert libfec.decode_rs_ccsds(theirs, places, len(erased), pad) >= 0
        result = decoded(subject, received, erased, 8 * size)
        assert result.message.data == bytes(theirs[:size]) == data


@pytest.mark.parametrize("level", range(4))
def test_the_default_field_is_that_of_qr_codes(level):
    (block,) = qrcode.base.rs_blocks(2, level)
    data, buffer = random.Random(level).randbytes(block.data_count), qrcode.util.BitBuffer()
    for byte in data:
        buffer.put(byte, 8)
    word = code(f"rs:{block.total_count},{block.data_count}").encode(data)
    assert list(word.data) == qrcode.util.create_bytes(buffer, [block])


@pytest.mark.parametrize("spec", ["rs:7,3,prim=0xb", "rs:9,5,prim=0x25", "rs:7,3,prim=0x187,dual"])
def test_a_partial_symbol_lacks_its_top_bits_as_sent(spec):
    subject = code(spec)
    m, message = subject.symbol_bits, Bits("1" * (subject.symbol_bits + 1))
    whole = subject.encode(Bits("0" * (m - 1)) + message)
    assert Bits("0" * (m - 1)) + subject.encode(message) == whole
    assert subject.decode(subject.encode(message).flip(0, m), m + 1).corrected == (0, m)
    # This is one symbol from a codeword, but the repair would land in the padding.
    other = subject.encode(Bits("1" + "0" * (m - 2)) + message).array()[m - 1 :]
    assert subject.decode_frames(Frames(other[None]), m + 1).status == DETECTED


def test_info_counts_symbols():
    subject, found = code("rs:7,3,fcr=1,prim=0xb"), analyse("rs:7,3,fcr=1,prim=0xb")
    symbols = subject.codewords().reshape(-1, 7, 3).any(axis=2)
    assert found.weights == np.bincount(symbols.sum(axis=1)).tolist()
    assert (found.symbol_bits, found.n, found.k, found.distance, found.cyclic) == (3, 7, 3, 5, True)
    assert found.polynomial == bytes(reedsolo.RSCodec(4, 7, 1, 0xB, c_exp=3).gen[4]).hex(" ")
    assert analyse(f"{CCSDS},dual").generator == analyse(CCSDS).generator


@pytest.mark.parametrize("erasing", [False, True])
@pytest.mark.parametrize(("spec", "length"), [("rs:7,5,prim=0xb", 7), ("rs:4,2,prim=0x13", 5)])
@pytest.mark.thorough(but_one_in=4)
def test_the_closed_form_is_what_every_pattern_gives(spec, length, erasing):
    stated = closed_form(spec, "erasure:0.05" if erasing else "bsc:0.05", length)
    assert stated.fer == pytest.approx(true_rates(code(spec), length, 0.05, erasing)[0])


@pytest.mark.parametrize("length", [7, 9, 10])
@pytest.mark.parametrize("inner", ["repeat:3", "hamming:5,2", "interleave:2+hamming:6,3"])
def test_a_chain_corrects_what_it_says(inner, length):
    chain = code(f"rs:7,3,prim=0xb+{inner}")
    patterns = of_weight(chain.encoded_length(length), chain.corrects(length), 3000)
    assert patterns.any()
    assert not fates(chain, random_bits(length, 1, length), patterns).lost.any()


@pytest.mark.parametrize(
    ("n", "k", "textbook"),
    [(7, 3, "rs:7,3,fcr=1,prim=0xb"), (15, 11, "rs:15,11,fcr=1,prim=0x13")],
)
def test_without_prim_the_symbols_are_bytes_and_a_hint_has_the_textbook_spec(n, k, textbook):
    with pytest.warns(UserWarning, match=textbook):
        assert code(f"RS({n},{k})").k == 8 * k
    with warnings.catch_warnings(action="error"):
        assert code(f"rs:{n},{k}").k == 8 * k
        assert code(f"RS({textbook.removeprefix('rs:')})").spec == textbook
    for command in ("info", "explain"):
        plain = picofec(command, f"rs:{n},{k}")
        assert (textbook in plain.out, plain.err) == (True, "")
        assert "textbooks" not in picofec(command, textbook).out


def test_explain_works_in_the_field():
    shown = picofec("explain", "rs:7,3,fcr=1,prim=0xb").out
    assert "GF(8)" in shown and "byte" not in shown
    assert "01 03 01 02 03" in shown  # x^4 + a^3 x^3 + x^2 + a x + a^3


@pytest.mark.parametrize(
    ("spec", "way_out"),
    [
        ("rs:16,12,prim=0x13", "n <= 15 symbols of 4 bits. Take a larger field, such as prim=0x25"),
        ("rs:255,223,prim=0x87", "such as prim=0x187"),
        ("rs:3,1,prim=7", "degree of 3 to 8"),
        ("rs:255,223,prim=0x211", "degree of 3 to 8"),
        ("rs:15,11,prim=0x15", "the usual one is 0x13"),
        ("rs:15,11,prim=0x1f", "Those of generator=3 are"),
        ("rs:15,11,prim=0x13,generator=a^3", "Those of generator=2 are"),
        ("rs:15,11,prim=0x13,generator=16", "from 2 to 15"),
        ("rs:15,11,prim=0x13,fcr=15", "from 0 to 14"),
        ("rs:15,11,prim=0x13,dual", "prim=0x187"),
        ("rs:255,223,dual", f"{CCSDS},dual"),
    ],
)
def test_a_refusal_has_the_way_out(spec, way_out):
    with pytest.raises(InputError) as refusal:
        code(spec)
    assert way_out in str(refusal.value)


@pytest.mark.parametrize("wrong", [{"fcr": 15}, {"fcr": -1}, {"generator": 18}, {"generator": 0}])
def test_the_class_checks_a_small_field_too(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        ReedSolomon(15, 11, prim=0x13, **wrong)


def test_only_the_variants_need_new_firmware():
    assert (code(CCSDS).since, "dual" in code(CCSDS).parameters()) == ("", False)
    assert code(f"{CCSDS},dual").since == code("rs:7,3,prim=0xb").since == "0.2.0"
