import numpy as np
import pytest

from picofec import Bits, code
from picofec.codes import FAMILIES
from picofec.theory.analysis import analyse
from support import EXAMPLES, picofec


def info(*arguments):
    run = picofec("info", *arguments, "--json")
    assert run.status == 0
    return run.json


def array(rows):
    return np.array([Bits(row).array() for row in rows], int)


@pytest.mark.parametrize(
    ("spec", "expected"),
    {
        "hamming:7,4": {"n": 7, "k": 4, "distance": 3, "detects": 2, "corrects": 1}
        | {"singleton": 4, "hamming_bound": 1, "perfect": True, "cyclic": False},
        "hamming:7,4,layout=cyclic": {"cyclic": True, "polynomial": "x^3+x+1"},
        "secded:72,64": {"detects": 3, "detects_while_correcting": 2, "perfect": False},
        "parity:7": {"linear": True, "cyclic": True},
        "parity:7,odd": {"linear": False, "affine": True, "offset": "00000001"},
        "golay:23": {"perfect": True, "cyclic": True, "corrects": 3},
        "linear:G=1110/0111/1100": {"systematic": False},
        "codebook:000/011/101/110": {"linear": True, "generator": ["101", "011"], "cyclic": True},
        "codebook:000/001/010/111": {"linear": False, "distances": [1, 1, 1.5, 0.5]},
        "codebook:0/1": {"linear": True, "check": []},
        "rs:255,223": {"n": 255, "distance": 33, "singleton": 33, "corrects": 16, "cyclic": True},
        "rs:204,188": {"symbol_bits": 8, "cyclic": False},
        "bch:15,7": {"distance": 5, "distance_exact": True},
        "bch:255,131": {"distance": 37, "distance_exact": False, "weights": None},
        "cyclic:23,g=101011100011,detect": {"distance": 7, "detects": 6, "corrects": 0},
        "parity:1+codebook:00/11": {"linear": True},
        "parity:1+codebook:11/00": {"linear": None},
        "conv:171,133": {"distance": 10, "rate": 0.5},
        "conv:25,33,37": {"distance": 12},
        "crc:modbus": {"factors": ["x+1", "x^15+x+1"], "period": 32767, "burst": 16, "k": 512}
        | {"odd_errors": True, "distance": 4, "corrects": 0, "affine": True},
        "crc:xmodem,correct": {"corrects": 1, "detects_while_correcting": 2, "linear": True},
        "crc:g=110101,correct": {"corrects": 0, "distance": 2},
        "crc:g=1100": {"period": None, "burst": 1},
    }.items(),
)
def test_textbook_properties(spec, expected):
    found = info(spec)
    assert {key: found[key] for key in expected} == expected


def test_worked_distances():
    worked = [example for example in EXAMPLES["code_properties"] if "distance" in example]
    assert worked
    for example in worked:
        assert analyse(code(example["code"])).distance == example["distance"]


@pytest.mark.parametrize("family", FAMILIES.values())
def test_every_family_prints(family):
    run = picofec("info", family.example)
    assert run.status == 0
    assert "distance" in run.out
    assert len(run.out.splitlines()) < 50


@pytest.mark.parametrize("spec", ["crc:modbus", "crc:CRC-12/UMTS", "parity2d:2x8,rows=odd"])
def test_the_matrices_are_those_of_the_encoder(spec):
    found, message = info(spec, "--frame-bytes", 2), Bits(b"hi")
    generator, offset = array(found["generator"]), Bits(found["offset"] or "0" * found["n"])
    assert Bits.from_array(message.array() @ generator % 2) ^ offset == code(spec).encode(message)
    assert not (generator @ array(found["check"]).T % 2).any()


def test_komm_finds_the_same():
    komm = pytest.importorskip("komm")
    for spec in ("hsiao:13,8", "bch:31,11", "cyclic:15,g=10011,shorten=3"):
        found = analyse(code(spec))
        theirs = komm.BlockCode(generator_matrix=array(found.generator))
        assert found.weights == list(theirs.codeword_weight_distribution())
    theirs = komm.ConvolutionalCode([[0o15, 0o17]])
    assert analyse(code("conv:13,17")).distance == theirs.free_distance()


def test_a_chain_goes_stage_by_stage():
    found = info("crc:modbus+secded:72,64+interleave:8", "--frame-bytes", 30)
    assert (found["k"], found["n"], found["rate"]) == (240, 288, 240 / 288)
    assert [stage["frame"]["data_bits"] for stage in found["stages"]] == [240, 256, 288]
    assert (found["distance"], found["distance_exact"], found["corrects"]) == (4, False, 1)


def test_a_chain_corrects_what_both_of_its_codes_allow():
    """Two errors spoil a Hamming block and so a byte, and it takes 17 bytes to spoil the frame."""
    assert info("rs:255,223+hamming:7,4")["corrects"] == 2 * 17 - 1


def test_the_text_says_what_is_assumed_bounded_or_left_out():
    assert "64 bytes (the default" in picofec("info", "crc:modbus").out
    short = picofec("info", "bch:255,131").out
    assert "at least 37 bits (a lower bound)" in short
    assert "131 x 255 (--full" in short
    assert info("bch:255,131")["generator"][-1] in picofec("info", "bch:255,131", "--full").out


def test_a_matrix_from_a_file(tmp_path):
    (tmp_path / "g.txt").write_text("1 0 1\n0 1 1\n")
    assert info(f"linear:G=@{tmp_path / 'g.txt'}")["weights"] == [1, 0, 3, 0]


def test_a_frame_beyond_the_limit_is_refused():
    run = picofec("info", "crc:modbus", "--frame-bytes", 10**12)
    assert (run.status, "--frame-bytes" in run.err) == (2, True)
