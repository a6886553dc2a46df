"""The checksums against other libraries, published values, and frames of the devices."""

import functools
import operator
import random
import zlib

import pytest

import picofec
from picofec import Bits, InputError
from picofec.codes.checksum import NAMES, ChecksumCode
from picofec.errors import InputWarning
from single_sums import SingleSum, single_sums
from support import picofec as run
from support import random_bits

RANDOM = random.Random(0)
MESSAGES = [
    *(RANDOM.randbytes(size) for size in (*range(20), 255, 256, 6001)),
    *(fill * size for fill in (b"\x00", b"\xff") for size in (1, 2, 3, 4, 257, 6000)),
]


@pytest.mark.parametrize(
    ("name", "message", "value"),
    [
        ("fletcher16", b"abcde", 0xC8F0),
        ("fletcher16", b"abcdef", 0x2057),
        ("fletcher16", b"abcdefgh", 0x0627),
        ("fletcher32", b"abcde", 0xF04FC729),
        ("fletcher32", b"abcdef", 0x56502D2A),
        ("fletcher32", b"abcdefgh", 0xEBE19591),
        ("internet", bytes.fromhex("0001 f203 f4f5 f6f7"), 0xDDF2 ^ 0xFFFF),  # RFC 1071's example
    ],
)
def test_published_values(name, message, value):
    assert ChecksumCode(name).compute(message) == value


@pytest.mark.parametrize(
    ("spec", "covered", "check"),
    [
        ("checksum:u-blox", "0a04 0000", "0e34"),  # a poll of UBX-MON-VER
        ("checksum:xbee", "08 01 4e49", "5f"),  # the AT command NI
        ("checksum:S-record", "03 0000", "fc"),  # S9030000FC
        ("checksum:Intel HEX", "00 0000 01", "ff"),  # :00000001FF
        ("checksum:modbus-ascii", "11 03 006b 0003", "7e"),
        ("checksum:nmea", b"PMTK220,1000".hex(), "1f"),
        ("checksum:lin", "4a 55 93 e5", "e6"),  # the example in LIN 2.2A
        ("crc:mode-s", "8d4840d6202cc371c32ce0", "576098"),  # an ADS-B identification of KLM1023
        ("checksum:sum16,negated", "03 00", "fffd"),  # a JBD battery's request
        ("checksum:sum16,order=little", "01 02 ff", "0201"),
        ("checksum:adler-32,order=little", b"a".hex(), "62006200"),
    ],
)
def test_frames_of_devices(spec, covered, check):
    assert picofec.code(spec).encode(bytes.fromhex(covered)).data == bytes.fromhex(covered + check)


def test_against_zlib_and_scapy():
    from scapy.utils import checksum, fletcher16_checksum

    oracles = {"adler32": zlib.adler32, "internet": checksum, "fletcher16": fletcher16_checksum}
    for name, oracle in oracles.items():
        assert list(map(ChecksumCode(name).compute, MESSAGES)) == list(map(oracle, MESSAGES))


def test_the_single_sums_against_their_definitions():
    for data in MESSAGES:
        assert ChecksumCode("xor").compute(data) == functools.reduce(operator.xor, data, 0)
        assert ChecksumCode("sum8").compute(data) == sum(data) % 256
        assert ChecksumCode("sum16").compute(data) == sum(data) % 65536
        assert sum(ChecksumCode("lrc").encode(data).data) % 256 == 0
        assert sum(ChecksumCode("sum8-inverted").encode(data).data) % 256 == 255


def test_any_single_sum_against_its_definition():
    for each in single_sums(0, 150):
        code = picofec.code(each.spec)
        assert picofec.code(code.spec).model == code.model
        assert list(map(code.compute, MESSAGES[:21])) == list(map(each.compute, MESSAGES[:21]))


@pytest.mark.parametrize("spec", [*NAMES, *(each.spec for each in single_sums(1, 12))])
def test_a_sum_goes_on_from_an_earlier_value(spec):
    code = picofec.code(spec)
    for data in MESSAGES[8:]:
        assert code.compute(data[8:], code.compute(data[:8])) == code.compute(data)
        later = picofec.code(code.spec_after(code.compute(data[:8])))
        assert code.model.has_second_sum or later.compute(data[8:]) == code.compute(data)


@pytest.mark.parametrize("name", ["adler32", "checksum:zlib"])
def test_the_crc_command_computes_checksums_on_the_board(name, tmp_path):
    (path := tmp_path / "data").write_bytes(data := random.Random(1).randbytes(3000))
    facts = run("crc", name, path, "--json").json
    assert (int(facts["value"], 16), facts["verified"]) == (zlib.adler32(data), True)


@pytest.mark.parametrize(
    ("name", "hint"), [("zlib", "crc32 is CRC-32"), ("crc:sum8", "write checksum:sum8")]
)
def test_the_crc_command_does_not_guess_between_a_crc_and_a_checksum(name, hint):
    with pytest.raises(InputError, match=hint):
        picofec.checksum(name, b"1", board="none")


@pytest.mark.parametrize(
    ("spec", "linear", "affine"),
    [("xor16", True, False), ("xor,start=1", False, True), ("xor,negated", None, False)],
)
def test_only_a_plain_xor_is_called_linear(spec, linear, affine):
    facts = run("info", spec, "--json").json
    assert (facts["linear"], facts["affine"]) == (linear, affine)


def test_explain_gives_the_last_steps_in_their_order():
    text = run("explain", "sum8,negated,xorout=3,reflect", "--hex", "80").out
    assert "negated, then XORed with 0x03, then reversed bit for bit: 0x3F" in text


def test_info_and_explain_take_any_single_sum():
    for each in [*single_sums(2, 12), SingleSum("sum", 1, carry=True)]:
        assert run("explain", each.spec).status == 0
        for size in 1, 5:
            code, message = picofec.code(each.spec), random.Random(size).randbytes(size)
            words = (code.encode(message).flip(at) for at in range(8 * size))
            is_missed = any(code.decode(word).status == "clean" for word in words)
            facts = run("info", each.spec, "--frame-bytes", size, "--json").json
            assert facts["distance"] == 1 or not is_missed


@pytest.mark.parametrize("name", NAMES)
def test_zeros_fill_a_short_word_and_are_not_sent(name):
    code = ChecksumCode(name)
    for length in range(34):
        messages = random_bits(length, 3, length)
        for row, word in zip(messages, code.encode_frames(messages), strict=True):
            message, word = Bits.from_array(row), Bits.from_array(word)
            filled = message + Bits.from_int(0, -length % code.model.word_bits)
            assert word == message + Bits.from_int(code.compute(filled), code.width)
            assert code.decode(word) == picofec.Decoded(message, "clean")
            assert code.decode(word, erasures=[0]).status == "detected"


@pytest.mark.parametrize(
    ("name", "sent", "other"),
    [("fletcher16", "ff 0000", "ff ffff"), ("ip", "ffff 0000", "ffff ffff")],
)
def test_only_one_of_the_two_zeros_is_accepted(name, sent, other):
    code = ChecksumCode(name)
    assert code.decode(bytes.fromhex(sent)).status == "clean"
    assert code.decode(bytes.fromhex(other)).status == "detected"


@pytest.mark.parametrize(
    ("spec", "canonical"),
    [
        ("Checksum: BCC", "checksum:xor"),
        ("checksum:xor,order=little", "checksum:xor"),
        ("checksum(Fletcher-16)", "checksum:fletcher16"),
        ("checksum:RFC 1071, order=big", "checksum:internet"),
        ("checksum:name=fletcher_32,order=little", "checksum:fletcher32,order=little"),
        ("Adler-32", "checksum:adler32"),
        ("checksum:sum8,carry,xorout=255", "checksum:lin"),
        ("checksum:lrc,start=1", "checksum:sum8,start=0x1,negated"),
        ("checksum:lin,carry=false", "checksum:sum8-inverted"),
        ("xor16,of=be16", "checksum:xor16"),
        ("fletcher16,order=little+golay:24", "checksum:fletcher16,order=little+golay:24"),
    ],
)
def test_spellings(spec, canonical):
    assert picofec.code(spec).spec == canonical


@pytest.mark.parametrize(
    ("spec", "way_out"),
    [
        ("checksum", "There are sum8, sum16"),
        ("checksum:flecher16", "Did you mean fletcher16"),
        ("checksum:fletcher-8", "modulo 255; ubx is"),
        ("checksum:crc32", "write crc:NAME"),
        ("checksum:sum16,order=litle", "Did you mean little"),
        ("checksum:sum16,little", "order=little"),
        ("checksum:sum12", "1 to 8, 16, 24 or 32 bits"),
        ("checksum:sum8,start=256", "at most 0xff"),
        ("checksum:xor,carry", "only a sum"),
        ("checksum:sum8,of=nibble", "Did you mean nibbles"),
        ("checksum:ubx,negated", "only a single sum"),
        ("checksum:sum16,correct", "no argument of checksum"),
    ],
)
def test_mistakes(spec, way_out):
    with pytest.raises(InputError, match=way_out):
        picofec.code(spec)


def test_a_checksum_that_is_decoded_before_a_corrector_is_warned_of():
    with pytest.warns(InputWarning, match=r"use checksum:sum8\+hamming:7,4"):
        late = picofec.code("hamming:7,4+checksum:sum8")
    early = picofec.code("checksum:sum8+hamming:7,4")
    statuses = [code.decode(code.encode(b"ab").flip(3)).status for code in (late, early)]
    assert statuses == ["detected", "corrected"]


def test_explain_shows_the_running_sums():
    page = run("explain", "checksum:fletcher16", "--bits", Bits(b"\x01\x02\xfe"), "--json").json
    (table,) = (block for block in page["sections"][1]["blocks"] if "rows" in block)
    assert [row[2:] for row in table["rows"][1:]] == [
        ["0x01", "0x01"],
        ["0x03", "0x04"],
        ["0x02", "0x06"],
    ]
    assert (page["result"]["checksum"], page["result"]["status"]) == ("0x0602", "detected")
