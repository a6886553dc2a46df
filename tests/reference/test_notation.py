"""Specs and data as datasheets, textbooks and programming languages print them."""

import re

import pytest
from crccheck.crc import ALLCRCCLASSES
from hypothesis import given
from hypothesis import strategies as st

import picofec
from picofec import Bits, InputError
from picofec.codes import crc_named
from picofec.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error")

MINUS, TIMES = "\N{MINUS SIGN}", "\N{MULTIPLICATION SIGN}"
CCITT = "crc:g=10001000000100001"
G = "linear:G=101/011"


@pytest.mark.parametrize(
    ("typed", "spec"),
    [
        ("hamming(7,4)", "hamming:7,4"),
        ("Hamming (7, 4) code", "hamming:7,4"),
        ("(7,4) Hamming code", "hamming:7,4"),
        ("Hamming[7,4,3]", "hamming:7,4"),
        ("hamming\uff087\uff0c4\uff09", "hamming:7,4"),
        ("RS(255,223)", "rs:255,223"),
        ("Reed\N{EN DASH}Solomon(255, 223, 33)", "rs:255,223"),
        ("rs:(204,188)", "rs:204,188"),
        ("rs:255,239,prim=x^8+x^7+x^2+x+1", "rs:255,239,prim=0x187"),
        (
            "rs:255,223,fcr=112,prim=187h,generator=a^11",
            "rs:255,223,fcr=112,prim=0x187,generator=173",
        ),
        ("BCH(15,7,2)", "bch:15,7"),
        ("Golay(24,12,8)", "golay:24"),
        ("repetition(3,1)", "repeat:3"),
        ("conv(171,133)", "conv:171,133"),
        ("poly2trellis(7, [171 133])", "conv:171,133"),
        ("interleave:depth=4 symbol=8", "interleave:4,symbol=8"),
        ("CRC-32 + RS(255,223) + (7,4) Hamming", "crc:CRC-32/ISO-HDLC+rs:255,223+hamming:7,4"),
        ("CRC-16 (MODBUS)", "crc:CRC-16/MODBUS"),
        ("crc:x25", "crc:CRC-16/IBM-SDLC"),
        ('crc:name="CRC-32C"', "crc:CRC-32/ISCSI"),
        ("crc:1011", "crc:g=1011"),
        ("crc(1011)", "crc:g=1011"),
        ("crc:x³+x+1", "crc:g=1011"),
        ("crc:G(x) = x**3 + x + 1", "crc:g=1011"),
        ("crc:g=1 + D + D^3", "crc:g=1011"),
        ("crc:g=[1 0 1 1]", "crc:g=1011"),
        ("crc:g=(x+1)(x^2+x+1)", "crc:g=1001"),
        (f"crc:g=x^3 {MINUS} 1", "crc:g=1001"),
        ("crc:X^16 + X^12 + X^5 + 1", CCITT),
        ("crc:g=x¹⁶+x¹²+x⁵+x⁰", CCITT),
        ("crc:g=x^{16}+x^{12}+x^5+1", CCITT),
        ("crc:g='z^16 + z^12 + z^5 + 1'", CCITT),
        ("crc:g=[16 12 5 0]", CCITT),
        ("crc:0x11021", CCITT),
        ("crc:poly=0x11021", CCITT),
        ("crc:width=16,g=0x1021", CCITT),
        ("crc:width=16,poly=1021h", CCITT),
        ("crc:width=16,poly=0x1021U", CCITT),
        ("crc:width=16,poly=$1021", CCITT),
        ("crc:width=16,poly=16'h1021", CCITT),
        ("crc:width=16,poly=4129", CCITT),
        ("crc:width=16,poly=x^16+x^12+x^5+1", CCITT),
        ("cyclic(7,4,g=x³+x+1)", "cyclic:7,g=1011"),
        ("linear:G=[1 0 1; 0 1 1]", G),
        ("linear:G=[[1, 0, 1], [0, 1, 1]]", G),
        ("linear:G=101;011", G),
        ("codebook:{000, 111}", "codebook:000/111"),
        ("linear:G=1;1;1", "linear:G=111"),
        ("codebook:000,111", "codebook:000/111"),
    ],
)
def test_a_code(typed, spec):
    assert picofec.code(typed).spec == spec


@pytest.mark.parametrize(
    ("typed", "spec"),
    [
        ("BSC(0.01)", "bsc:0.01"),
        ("bsc(p = 1%)", "bsc:0.01"),
        ("bsc:1/100", "bsc:0.01"),
        ("bsc:10⁻²", "bsc:0.01"),
        (f"bsc:2.5 {TIMES} 10^{MINUS}3", "bsc:0.0025"),
        (f"bsc:1e{MINUS}2", "bsc:0.01"),
        ("BEC(0.1)", "erasure:0.1"),
        (f"awgn:{MINUS}1.5 dB", "awgn:-1.5"),
        ("burst(0.1, length=12)", "burst:0.1,length=12"),
        ("flip:[3, 17]", "flip:3,17"),
        ("trace:[0, 0, 1]", "trace:0x20,length=3"),
    ],
)
def test_a_channel(typed, spec):
    assert picofec.channel(typed).spec == spec


def test_every_line_of_the_catalogue():
    for crc in ALLCRCCLASSES:
        line = (
            f"width={crc.width()}  poly={crc.poly():#x}  init={crc.initvalue():#x}  "
            f"refin={crc.reflect_input()}  refout={crc.reflect_output()}  "
            f"xorout={crc.xor_output():#x}  check={crc.check_result():#x}  "
            f'residue={crc.residue():#x}  name="{crc._names[0]}"'
        )
        assert picofec.code(line).spec == f"crc:{crc._names[0]}"


@pytest.mark.parametrize(
    ("model", "check"),
    [
        (
            'width=8 poly=0x39 init=0x42 refin=false refout=false xorout=0x00 check=0x4b name="X"',
            0x4B,
        ),
        ("width=8 poly=0x07 name=\u201cmine, a + bc @ d=e\u201d", 0xF4),
        ("width=8 poly=0x07 name=(none)", 0xF4),
        ("width=8,poly=0x131,init=0xff", 0xF7),
        ("g=x^16+x^12+x^5+1,init=FFFFh", 0x29B1),
        ("--width 16 --poly 0x8005 --reflect-in True --xor-in 0xffff --reflect-out True", 0x4B37),
        ("Width = 16\nPoly = 0x1021\nXorIn = 0xffff\nReflectIn = False\nXorOut = 0x0000", 0x29B1),
        ("width: 16, poly: 0x1021, init: 0x0000, refin: true, refout: true", 0x2189),
        ("crcmod.mkCrcFun(0x104c11db7, initCrc=0, xorOut=0xFFFFFFFF)", 0xCBF43926),
        ("mkCrcFun(0x18005)", 0x4B37),
        ("poly=0x11021, initCrc=0x554D, rev=True", 0x63D0),
        ("poly=0x11021, initCrc=0, rev=False, xorOut=0xFFFF", 0xD64E),
    ],
)
def test_a_model_from_another_tool(model, check):
    assert crc_named(model).model.compute(b"123456789") == check


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("width=8 poly=0x07 check=0xf5", "check=0xf5, but these parameters give 0xf4"),
        ("width=8 poly=0x07 residue=0x01", "residue=0x01, but these parameters give 0x00"),
        ("crc:modbus,check=0x4b38", "give 0x4b37"),
        ("crc:width=8,poly=0x231", "degree 9"),
        ("crc:width=8,poly=x^5+x^4+1", "degree 5"),
        ("crc:width=8,poly=7,init=0,xorin=1", "twice"),
        ("crc:0x1021", "width=16,poly=0x1021"),
        ("crc:poly=0x1021", "width=16,poly=0x1021"),
        ("crc:width=8,g=1011", "degree 3"),
        ("crc:11", "CRC-11"),
        ("crc:g=x^129+1", "1 to 128"),
        ("crc:g=x^99999+1", "1 to 128"),
        ("crc:Width : 16 Poly : 1021", "hex or decimal"),
        ("cyclic:7,g=[1 1 0 1]", "x^3+x^2+1 or x^3+x+1"),
        ("conv(2,1,7)", "generators"),
        ("poly2trellis(8, [171 133])", "constraint length"),
        ("hamming(7,4,4)", "distance is 3"),
        ("hamming(7,4", "follow a colon"),
        ("rs:255,223,fcr=112,prim=11", "generator=a^11"),
        ("rs:65535,65533", "n <= 255"),
        ("bch:65535,65503", "n <= 8191"),
        ("parity2d:10000x2", "at most 512 bits"),
        ("cyclic:7,g=1011,shorten=300", "4 message bits"),
    ],
)
def test_a_refusal_says_why(typed, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        picofec.code(typed)


@pytest.mark.parametrize(
    "text",
    [
        "{0x01, 0x03, 0x10}",
        "[0x1, 0x3, 0x10,]",
        "{1, 3, 0x10}",
        "{0x01, 0x03, 16}",
        "[01, 03, 10]",
        "01h 03H 10h",
        "$01,$03,$10",
        "0x01U, 0x03U, 0x10U",
        "'01 03 10'",
        "\u201c010310\u201d",
        "01 03  # address, function\n10  // count",
        r"\x01\x03\x10",
        r"x01x03x10",
        r'"\x01\x03" "\x10"',
        r"b'\x01\x03\x10'",
        r"bytearray(b'\1\3\x10')",
        "bytes([1, 3, 16])",
        "bytes.fromhex('01 03 10')",
        "array([ 1,  3, 16], dtype=uint8)",
        "uint8([1 3 16])",
        "static const uint8_t a[3] = {1, /* {0x02} */ 0b11, // it's 7\n 16u};",
        "byte[] a = new byte[] {(byte) 0x01, 3, '\\x10'};",
        "let a: [u8; 3] = [1, 3, 16];",
        "unsigned char a[] = {\n  0x01, 0x03, 0x10\n};\nunsigned int a_len = 3;\n",
    ],
)
def test_bytes(text):
    assert Bits.from_hex(text).data == b"\x01\x03\x10"


@given(st.binary(min_size=1, max_size=12))
def test_what_python_prints_is_read_rightly_or_refused(data):
    assert Bits.from_hex(f"bytes({list(data)})").data == data
    for text in (repr(data), repr(bytearray(data)), repr(list(data)), repr(tuple(data))):
        try:
            assert Bits.from_hex(text).data == data
        except InputError as error:
            assert "could be" in str(error)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[16, 32]", "could be decimal or hex"),
        ("{1, 3, 0, 10}", "could be decimal or hex"),
        ("1, 3, 0, 10", "bytes(["),
        ("uint8_t a[] = {010};", "octal"),
        ("[1, 300]", "no byte"),
        ("{-1, 2}", "no byte"),
        ("12, -34", "negative"),
        ("{0x1234, 0x5678}", "order"),
        ("uint16_t a[] = {0x01, 0x02};", "order"),
        ("uint8_t a[4] = {0x01};", "declared with 4"),
        ("[[1, 2], [3, 4]]", "one list"),
        ("b'0103'", "could be"),
        (r'"\x01ab"', "could be"),
        (r"b'\q'", "escape"),
        ("# ff00", "nothing but"),
        ("ABA=", "not a hex digit"),
        ("b64decode('AAAA')", "not a hex digit"),
        ("bytes(10)", "not a hex digit"),
        ('char *s = "0103";', "could be"),
        ("#ff0000", "not a hex digit"),
        (":0300300002337A1E\n:00000001FF\n", "Intel HEX"),
        ("000000 01 03 00\n000003\n", "offsets"),
        ("00000000: 0103 0000 000a      ......", "offsets"),
    ],
)
def test_ambiguous_bytes_are_refused(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Bits.from_hex(text)


def test_bare_digits_stay_hex_with_a_warning_if_they_look_decimal():
    with pytest.warns(InputWarning, match="read as hex"):
        assert Bits.from_hex("10, 20, 30").data == b"\x10\x20\x30"
    with pytest.warns(InputWarning, match="read as hex"):
        assert Bits.from_hex("0x01, 16").data == b"\x01\x16"
    with pytest.warns(InputWarning, match="offset of a dump"):
        assert Bits.from_hex("0000  01 03").data == b"\0\0\x01\x03"
    assert Bits.from_hex("01 20 30") == Bits.from_hex("01,20,0x30")
    assert Bits.from_hex("0000 0102\n0004 0506").hex() == "0000010200040506"


@pytest.mark.parametrize(
    "text",
    [
        "[1, 0, 1]",
        "[1 0 1]",
        "[1; 0; 1]",
        "(1,0,1)",
        "[101]",
        "int m[] = {1, 0, 1};",
        "array([1., 0., 1.])",
        "[True, False, True]",
        "'101'",
        "101b",
        "3'b101",
    ],
)
def test_bits(text):
    assert str(Bits(text)) == "101"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[1, 2]", "no bit"),
        ("{0b101, 0b1}", "no bit"),
        ("1 -1 1", "negative"),
        ("[1 0; 0 1]", "one list"),
        ("4'b101", "4 bits"),
    ],
)
def test_ambiguous_bits_are_refused(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Bits(text)


@given(st.text("01x7af,; \n\\'\"[](){}=:#/*^+-hb", max_size=14))
@pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")
def test_any_text_is_read_or_refused(text):
    for read in (Bits, Bits.from_hex, crc_named, lambda text: picofec.code(f"linear:G={text}")):
        try:
            read(text)
        except InputError as error:
            assert str(error)
