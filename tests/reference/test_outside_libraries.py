"""Bit-exact agreement with galois, komm and reedsolo, and the worked tables."""

from itertools import combinations

import numpy as np
import pytest
import reedsolo

import picofec
from contract import error_patterns
from picofec import Bits
from picofec.algebra.bits import numbers
from picofec.codes.base import DETECTED, Frames
from support import EXAMPLES, random_bits

pytestmark = pytest.mark.xdist_group("outside libraries")  # one worker pays for their imports


@pytest.fixture(scope="module")
def galois():
    import galois

    galois.GF(2, compile="python-calculate")  # a first GF(2) would undo `GF2.compile`
    return galois


def plain_field(galois, m):
    """Not compiled, which would take far longer than these few words do."""
    modulus = galois.matlab_primitive_poly(2, m)
    return galois.GF(
        2**m,
        irreducible_poly=modulus,
        verify=False,
        primitive_element=2,
        compile="python-calculate",
    )


@pytest.mark.parametrize("case", EXAMPLES["bch"])
def test_bch_generators(case):
    code = picofec.code(f"bch:{case['n']},{case['k']}")
    assert (code.t, code.polynomial) == (case["t"], int(case["g"], 2))


@pytest.mark.parametrize(
    "case", [case for case in EXAMPLES["code_properties"] if "distance" in case]
)
def test_distances(case):
    assert picofec.code(case["code"]).distance == case["distance"]


def test_the_grid_misses_only_rectangles():
    case = EXAMPLES["code_properties"][0]
    singles = numbers(picofec.code(case["code"]).syndromes(np.eye(64, dtype=np.uint8)))
    sums = [a ^ b ^ c ^ d for a, b, c, d in combinations(singles.tolist(), 4)]
    assert (len(sums), sums.count(0)) == (case["weight_4_patterns"], case["undetected_weight_4"])


@pytest.mark.parametrize(
    ("n", "k", "ones"), [(13, 8, 29), (22, 16, 54), (39, 32, 103), (72, 64, 216)]
)
def test_hsiao_has_the_fewest_ones_evenly_spread(n, k, ones):
    check = picofec.code(f"hsiao:{n},{k}").check.astype(int)
    assert (check.sum(axis=0) % 2).all()
    assert (check.sum(), np.ptp(check.sum(axis=1)) <= 1) == (ones, True)


def test_the_qr_standards_example():
    data = Bits.from_hex("10 20 0C 56 61 80 EC 11 EC 11 EC 11 EC 11 EC 11")
    checks = Bits.from_hex("A5 24 D4 C1 ED 36 C7 87 2C 55")
    assert picofec.code("rs:26,16").encode(data) == data + checks


@pytest.mark.parametrize(
    ("n", "k", "fcr", "prim", "generator"),
    [
        (255, 223, 0, 0x11D, 2),
        (204, 188, 0, 0x11D, 2),
        (30, 21, 1, 0x11B, 3),
        (20, 10, 120, 0x187, 2),
    ],
)
def test_reed_solomon_with_reedsolo(n, k, fcr, prim, generator):
    code, rng = picofec.code(f"rs:{n},{k},{fcr=},{prim=},{generator=}"), np.random.default_rng(n)
    outside = reedsolo.RSCodec(n - k, n, fcr, prim, generator)
    data = rng.bytes(2 * k + 5)
    assert code.encode(Bits(data)).data == outside.encode(data)
    for erasures in range(n - k + 1):
        word = np.array(outside.encode(data[:k]), np.uint8)
        places = rng.permutation(n)[: erasures + (n - k - erasures) // 2]
        word[places] ^= rng.integers(1, 256, len(places), np.uint8)
        result = code.decode(Bits(word.tobytes()), erasures=8 * places[:erasures] + 3)
        theirs = outside.decode(word.tobytes(), erase_pos=places[:erasures].tolist())[0]
        assert result.message.data == theirs == data[:k]


def test_reed_solomon_gives_up_beyond_its_reach():
    code, rng = picofec.code("rs:255,223"), np.random.default_rng(1)
    words = rng.integers(0, 2, (200, 2040), dtype=np.uint8)
    decoded = code.decode_frames(Frames(words), 1784)
    assert (decoded.status == DETECTED).all()
    assert (decoded.messages.bits == words[:, :1784]).all()


@pytest.mark.parametrize(
    ("n", "k", "less"), [(15, 5, 0), (63, 51, 23), (127, 106, 0), (255, 223, 0)]
)
def test_bch_with_galois(galois, n, k, less):
    outside = galois.BCH(n, k, extension_field=plain_field(galois, n.bit_length()))
    code = picofec.code(f"bch:{n - less},{k - less}")
    messages = random_bits(n, 6, k - less)
    words = code.encode_frames(messages)
    assert (words == outside.encode(galois.GF2(messages))).all()
    noisy = words ^ np.vstack([error_patterns(n - less, code.t + more, 3) for more in (0, 1)])
    decoded = code.decode_frames(Frames(noisy), k - less)
    theirs, errors = outside.decode(galois.GF2(noisy), return_errors=True)
    assert (decoded.messages.bits == theirs).all()
    assert ((decoded.status == DETECTED) == (errors < 0)).all()


def test_reed_solomon_with_galois(galois):
    outside, data = galois.ReedSolomon(255, 249, field=plain_field(galois, 8)), bytes(range(100))
    assert picofec.code("rs:255,249,fcr=1").encode(Bits(data)).data == bytes(
        outside.encode([*data])
    )


@pytest.mark.parametrize("spec", ["cyclic:15,g=111010001", "golay:23", "bch:31,16"])
def test_cyclic_codes_with_komm(spec):
    import komm

    code = picofec.code(spec)
    outside = komm.CyclicCode(length=code.n, generator_polynomial=code.polynomial)
    messages = random_bits(1, 50, code.k)
    words = code.encode_frames(messages)
    assert (outside.encode(messages[:, ::-1])[:, ::-1] == words).all()  # komm: lowest power first
    noisy = words ^ error_patterns(code.n, code.distance // 2, 50)
    theirs = komm.SyndromeTableDecoder(outside).decode(noisy[:, ::-1])[:, ::-1]
    assert (code.decode_frames(Frames(noisy), code.k).messages.bits == theirs).all()


def test_linear_distances_with_komm():
    import komm

    rng = np.random.default_rng(1)
    for _ in range(40):
        rows = np.hstack([np.eye(4, dtype=int), rng.integers(0, 2, (4, rng.integers(1, 10)))])
        code = picofec.code("linear:G=" + "/".join("".join(map(str, row)) for row in rows))
        assert code.distance == komm.BlockCode(generator_matrix=rows).minimum_distance()


@pytest.mark.parametrize("generators", [("7", "5"), ("171", "133"), ("25", "33", "37")])
def test_convolutional_codes_with_komm(generators):
    import komm

    code, rng = picofec.code(f"conv:{','.join(generators)}"), np.random.default_rng(1)
    taps = [int(f"{int(g, 8):0{code.memory + 1}b}"[::-1], 2) for g in generators]
    outside = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode([taps]), 30)
    message = random_bits(1, 30)
    word = code.encode(Bits.from_array(message)).array()
    assert (word == outside.encode(message)).all()
    for _ in range(4):
        levels = 1 - 2.0 * word + rng.normal(0, 1.1, word.size)
        soft = komm.ViterbiDecoder(outside, input_type="soft").decode(levels)
        assert (code.decode_soft(levels).array() == soft).all()
        hard = Bits.from_array(levels < 0)  # ties may go either way: compare the distances
        theirs = outside.encode(komm.ViterbiDecoder(outside).decode(hard.array()))
        assert len(code.decode(hard).corrected) == (theirs != hard.array()).sum()
