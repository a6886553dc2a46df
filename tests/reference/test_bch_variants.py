"""BCH codes in a chosen field, extended, and for flash sectors, against Linux's library."""

import random

import bchlib
import pytest

import picofec
from contract import error_patterns
from picofec import Bits, InputError
from picofec.codes.base import DETECTED, Frames
from support import picofec as run

POCSAG_WORDS = 0x7CD215D8, 0x7A89C197  # sync and idle
ERASED = b"\xff" * 512
# The spec, the bytes of a message, and bchlib's arguments.
LIKE_LINUX = [
    ("bch:127,106,prim=0x83", 13, {"t": 3, "m": 7}),
    ("bch:255,239,prim=0x187", 29, {"t": 2, "prim_poly": 0x187}),
    ("bch:274,256", 32, {"t": 2, "m": 9}),
    ("bch:542,512", 64, {"t": 3, "m": 10}),
    ("bch:1079,1024", 128, {"t": 5, "m": 11}),
    ("bch:2096,2048", 256, {"t": 4, "m": 12}),
    ("bch:4109,4096", 512, {"t": 1, "m": 13}),
    ("bch:4148,4096,prim=0x201b", 512, {"t": 4, "prim_poly": 0x201B}),
    ("bch:4148,4096,prim=0x2027", 100, {"t": 4, "prim_poly": 0x2027}),
    ("bch:4200,4096", 512, {"t": 8, "m": 13}),
    ("bch:4915,4096", 512, {"t": 63, "m": 13}),
]


def xor(a, b):
    return bytes(x ^ y for x, y in zip(a, b, strict=True))


def linux_reads(library, word, size):
    """The data, and how many errors the library found: negative if it gave up."""
    data, ecc = bytearray(word[:size]), bytearray(word[size:])
    if (errors := library.decode(data, ecc)) > 0:
        library.correct(data, ecc)
    return bytes(data), errors


def linux_mask(library, size):
    """Linux's NAND layer XORs the ECC bytes with the inverse of those of an erased step."""
    return bytes(byte ^ 0xFF for byte in library.encode(ERASED[:size]))


@pytest.mark.parametrize(("spec", "size", "arguments"), LIKE_LINUX)
def test_bchlib_encodes_and_decodes_alike(spec, size, arguments):
    code, library, rng = picofec.code(spec), bchlib.BCH(**arguments), random.Random(1)
    data = rng.randbytes(size)
    word = code.encode(data)
    assert word.data == data + library.encode(data)
    for count in (0, 1, code.t, code.t, code.t + 1, code.t + 2):
        places = sorted(rng.sample(range(len(word)), count))
        result = code.decode(received := word.flip(*places))
        theirs, errors = linux_reads(library, received.data, size)
        assert (result.message.data, result.status == "detected") == (theirs, errors < 0)
        assert count > code.t or (theirs, list(result.corrected)) == (data, places)


@pytest.mark.parametrize(("n", "t", "size"), [(4148, 4, 512), (4200, 8, 512), (4148, 4, 37)])
def test_nand_is_linuxs_mask_for_a_step_of_that_size(n, t, size):
    code, library = picofec.code(f"bch:{n},4096,nand"), bchlib.BCH(t, m=13)
    data, mask = random.Random(1).randbytes(size), linux_mask(library, size)
    stored = Bits(data + xor(library.encode(data), mask))
    word = code.encode(data)
    assert word == stored[: len(word)]
    assert code.decode(stored.flip(5, 8 * size).data).message.data == data  # its filling is ones
    ours = word.flip(5).data  # and ours is zeros
    assert linux_reads(library, ours[:size] + xor(ours[size:], mask), size) == (data, 1)


@pytest.mark.parametrize("spec", ["bch:4148,4096,nand", "bch:31,21,extend,nand", "bch:40,28,nand"])
def test_with_nand_erased_flash_of_any_length_is_data_of_ones(spec):
    code = picofec.code(spec)
    for length in (1, code.k - 1, code.k, 2 * code.k + 3):
        erased, ones = Bits("1" * code.encoded_length(length)), Bits("1" * length)
        assert code.decode(erased, length) == picofec.Decoded(ones, "clean")
        fallen = tuple(range(0, 2 * code.t, 2))
        assert code.decode(erased.flip(*fallen), length) == picofec.Decoded(
            ones, "corrected", fallen
        )


def test_the_command_takes_an_erased_sector_without_a_warning():
    done = run("decode", "--code", "bch:4148,4096,nand", "--hex", "ff" * 519, "--json")
    assert (done.status, done.err, done.json["status"]) == (0, "", "clean")


@pytest.mark.filterwarnings("error")
def test_is_blank_counts_the_zeros_of_each_block():
    code, erased = picofec.code("bch:4148,4096"), Bits(b"\xff" * 519)
    assert code.is_blank(erased.data)
    assert code.is_blank(erased.flip(0, 9, 4095, 4147, 4148, 4151).data)  # two are in the filling
    assert not code.is_blank(erased.flip(0, 9, 4095, 4146, 4147).data)
    assert not code.is_blank(code.encode(ERASED))
    small = picofec.code("bch:15,7")
    assert small.is_blank("001111111111111" + "111111110" + "0")
    assert not small.is_blank("111111111111111" + "111111100" + "0")


@pytest.mark.parametrize("t", range(1, 17))
def test_info_says_what_becomes_of_an_erased_sector(t):
    library = bchlib.BCH(t, m=13)
    _, errors = linux_reads(library, ERASED + b"\xff" * library.ecc_bytes, 512)
    note = picofec.analyse(f"bch:{4096 + 13 * t},4096").notes[-1]
    assert ("is `detected`" if errors < 0 else "is miscorrected") in note


def test_a_worn_blank_sector_can_be_miscorrected_and_is_blank_tells_it():
    code, worn = picofec.code("bch:4148,4096"), Bits("1" * 4148).flip(1892)
    theirs, errors = linux_reads(bchlib.BCH(4, m=13), worn.data, 512)
    assert (errors, theirs == ERASED) == (4, False)
    assert (code.decode(worn).status, code.decode(worn).message.data) == ("corrected", theirs)
    assert code.is_blank(worn)


@pytest.mark.parametrize("value", POCSAG_WORDS)
def test_pocsag(value):
    code, word = picofec.code("bch:31,21,extend"), Bits.from_int(value, 32)
    assert code.encode(word[:21]) == word
    for weight in (1, 2, 3):
        decoded = code.decode_frames(Frames(word.array() ^ error_patterns(32, weight, 5000)), 21)
        assert ((decoded.status == DETECTED) == (weight == 3)).all()
        assert weight == 3 or (decoded.messages.bits == word.array()[:21]).all()


@pytest.mark.parametrize(
    ("typed", "canonical", "since"),
    [
        ("bch:15,7,prim=0x13", "bch:15,7", ""),
        ("BCH(4148,4096,4)", "bch:4148,4096", "0.2.0"),
        ("bch:4148,4096,prim=0x201b", "bch:4148,4096", "0.2.0"),
        ("bch:15,7,nand,extend,prim=25", "bch:15,7,prim=0x19,extend,nand", "0.2.0"),
    ],
)
def test_spelling(typed, canonical, since):
    assert (picofec.code(typed).spec, picofec.code(typed).since) == (canonical, since)


@pytest.mark.parametrize(
    ("spec", "way_out"),
    [
        ("bch:32,21", "bch:31,21,extend"),
        ("bch:32,21,extend", "bch:31,21,extend"),
        ("bch:32,21,prim=0x25,extend", "write 31"),
        ("bch:4152,4096", r"bch:4148,4096 \(t=4\)"),
        ("bch:4148,4096,prim=0x1b", "such as 0x201b"),
        ("bch:4148,4096,prim=0x402b", "degree from 2 to 13"),
        ("bch:15,7,prim=0x1f", "not primitive.*0x13"),
        ("bch:15,7,prim=0x12", "not primitive"),
        ("bch:4941,4096", "at most 832"),
        ("bch:8304,8192", "n <= 8191"),
        ("bch:31,21,extended", "Did you mean extend"),
    ],
)
def test_refusals(spec, way_out):
    with pytest.raises(InputError, match=way_out):
        picofec.code(spec)


@pytest.mark.parametrize("spec", ["bch:4148,4096", "bch:4200,4096,nand", "bch:31,21,extend,nand"])
def test_explain_finds_the_error_that_it_makes(spec):
    lines = run("explain", spec).out.splitlines()
    wrong = picofec.code(spec).k // 2 if "31" in spec else 32
    assert ["positions", str(wrong)] in [line.split() for line in lines]
    assert len(lines) < 600
