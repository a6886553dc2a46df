"""Every way in for bits reads a list, an array or a buffer alike."""

import binascii
import ctypes
from array import array

import numpy as np
import pytest

import picofec
from picofec import Bits, InputError
from picofec.codes import crc_named
from picofec.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error")

HAMMING = picofec.code("hamming:7,4")
FORMS = {
    "text": lambda bits: "".join(map(str, bits)),
    "list": list,
    "tuple": tuple,
    "iterator": iter,
    "list of bool": lambda bits: [bool(bit) for bit in bits],
    "list of uint8": lambda bits: list(np.array(bits, np.uint8)),
    "int64": np.array,
    "uint16": lambda bits: np.array(bits, np.uint16),
    "big-endian": lambda bits: np.array(bits, ">i4"),
    "bool": lambda bits: np.array(bits, bool),
    "float": lambda bits: np.array(bits, float),
    "object": lambda bits: np.array(bits, object),
    "strided": lambda bits: np.repeat(bits, 2)[::2],
    "row": lambda bits: np.array([bits]),
    "column": lambda bits: np.array([bits]).T,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_bits_in_any_form_at_every_entrance(form):
    message, damaged = [1, 0, 0, 1], [0, 0, 1, 1, 1, 0, 1]
    assert str(Bits(form(message))) == str(Bits.of(form(message))) == "1001"
    assert str(HAMMING.encode(form(message))) == "0011001"
    assert str(HAMMING.decode(form(damaged)).message) == "1001"
    assert str(picofec.channel("flip:1").apply(form(message))) == "1101"
    assert crc_named("g=1011").model.compute(form(message)) == 0b110
    assert str(Bits("1") + form(message)) == "11001"
    assert str(Bits("1111") ^ form(message)) == "0110"


@pytest.mark.parametrize(
    "value",
    [
        b"\x00\x01",
        bytearray(b"\x01\x01"),
        memoryview(b"abcdef")[::2],
        array("H", [0x1111, 0x2222, 0x3333, 0x4444]),
        array("f", [0.5]),
        (ctypes.c_uint32 * 2)(7, 9),
        np.array([1, 200], np.uint8),
        np.array([-1, 100], np.int8),
        np.arange(6, dtype=np.uint8).reshape(2, 3).T,
        np.array([(1, 2)], "u2,u1"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_buffer_is_all_of_its_bytes(value):
    assert crc_named("CRC-32").model.compute(value) == binascii.crc32(bytes(memoryview(value)))


@pytest.mark.parametrize(
    "value", [np.array([1, 0], np.uint8), np.array([1, 0], np.int8), array("B", [1, 0])]
)
def test_bytes_that_look_like_bits_stay_bytes_with_a_warning(value):
    with pytest.warns(InputWarning, match="only 0 and 1.*16 bits") as caught:
        assert Bits.of(value).data == b"\x01\x00"
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Bits([1, 0, 2]), r"item 2 is 2\b.*bytes\("),
        (lambda: Bits(np.array([1, -1])), "item 1 is -1"),
        (lambda: Bits(np.array([0, 256], np.uint16)), "item 1 is 256.*tobytes"),
        (lambda: Bits([0.5]), "item 0 is 0.5"),
        (lambda: Bits([float("nan")]), "item 0 is nan"),
        (lambda: Bits([1, 2**70]), "item 1"),
        (lambda: Bits(np.eye(2, dtype=int)), "2 x 2.*ravel"),
        (lambda: Bits([[1], [0, 1]]), "flat list"),
        (lambda: Bits.from_array([1, 2]), "item 1 is 2"),
        (lambda: Bits.from_array(np.array([256])), "item 0 is 256"),
        (lambda: Bits.from_array(np.array([3], np.uint8)), "item 0 is 3"),
        (lambda: Bits.from_int(4, 2), "0x4 does not fit"),
        (lambda: Bits.from_int(-1, 8), "-0x1 does not fit"),
        (lambda: HAMMING.encode("hello"), r"encode\(\)"),
    ],
)
def test_what_is_no_bit_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("value", "way_out"),
    [
        (5, "from_int"),
        (True, "from_int"),
        (np.int64(5), "from_int"),
        (None, "a list"),
        (1.0, "a list"),
        ({0, 1}, "a list"),
        (["1", "0"], "a list"),
        ([b"a"], "a list"),
        ([1, None], "a list"),
    ],
)
def test_a_wrong_type_is_told_what_would_do(value, way_out):
    with pytest.raises(TypeError, match=way_out):
        HAMMING.encode(value)


def test_no_bits_at_all():
    assert {Bits.of(empty) for empty in ([], (), "", b"", np.array([], np.uint8))} == {Bits()}


@pytest.mark.parametrize("spec", ["hamming:7,4", "crc:CRC-5/USB", "conv:7,5", "golay:23"])
def test_the_filling_of_a_codeword_in_bytes_is_no_part_of_it(spec):
    code = picofec.code(spec)
    for size in range(9):
        result = code.decode(bytes(code.encode(b"picofec!"[:size])))
        assert (result.message, result.status) == (Bits(b"picofec!"[:size]), "clean")
    assert str(code.decode(bytes(code.encode("101")), 3).message) == "101"


MASK = [False, False, True, True, False, False, False]


@pytest.mark.parametrize(
    "erasures",
    [
        MASK,
        np.array(MASK),
        np.array(MASK, np.uint8),
        [int(bit) for bit in MASK],
        Bits("0011000"),
        np.nonzero(MASK),
        {2, 3},
        iter([3, 2]),
    ],
    ids=lambda erasures: type(erasures).__name__,
)
def test_erasures_as_positions_or_as_a_mask(erasures):
    assert str(HAMMING.decode("0000001", erasures=erasures).message) == "1001"


@pytest.mark.parametrize(
    ("erasures", "error"),
    [([True, False], InputError), ([-1], InputError), ([2.5], TypeError), (3, TypeError)],
)
def test_unusable_erasures(erasures, error):
    with pytest.raises(error, match="erasure"):
        HAMMING.decode("0000001", erasures=erasures)


def test_hard_bits_are_no_soft_values():
    with pytest.warns(InputWarning, match="negative for 1"):
        picofec.code("conv:7,5").decode_soft([1, 1, 1, 0, 1, 1])
