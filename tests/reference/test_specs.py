import re

import pytest

import picofec
from picofec import InputError, channels, codes


@pytest.mark.parametrize("kind", [codes, channels])
def test_every_example_parses(kind):
    parse = picofec.code if kind is codes else picofec.channel
    for name, family in kind.FAMILIES.items():
        assert parse(family.example).family == name


def test_a_plus_in_a_polynomial_starts_no_stage():
    assert picofec.code("crc:g=x^5+x^4+x^2+1+Parity:8").spec == "crc:g=110101+parity:8"


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("haming:7,4", "Did you mean hamming?"),
        ("hamming 7,4", "follow a colon"),
        ("hamming:7,5", "5 data bits need 4 check bits. Did you mean hamming:9,5?"),
        ("hamming:4,7", "Did you mean hamming:7,4?"),
        ("hamming:257,248", "k must be from 1 to 247"),
        ("hamming:7", "k is missing"),
        ("hamming:7,4,layout=cylic", "Did you mean cyclic?"),
        ("hamming:7,4,layot=cyclic", "Did you mean layout?"),
        ("secded:12,8", "Did you mean secded:13,8?"),
        ("parity:0", "k must be from 1"),
        ("parity:8,od", "Did you mean odd?"),
        ("crc:modbsu", "Did you mean MODBUS?"),
        ("crc:usb", "CRC-5/USB or CRC-16/USB"),
        ("crc:width=8,poly=0x207", "has degree 9, but the width is 8"),
        ("crc:width=16,poly=a001", "write 0xa001"),
        ("crc:width=8,poly=7,refin=maybe", "true or false"),
        ("crc:g=1", "degree"),
        ("crc:g=x^3+y", "not a polynomial"),
        ("crc:modbus+secdd:13,8", "Did you mean secded?"),
        ("hsiao:71,64", "Did you mean hsiao:72,64?"),
        ("linear:G=1100/0110/1010", "3 rows but rank 2: row 3"),
        ("linear:H=110/01", "row 2, '01', has 2 bits, and the first has 3"),
        ("linear:G=" + "1" * 30, "29 check bits need a syndrome table"),
        ("linear:G=@/etc/hostname", "only the command line reads @FILE"),
        ("codebook:00/01/10", "not 3"),
        ("codebook:00/01/10/01", "words 2 and 4"),
        ("cyclic:12,g=10011", "Did you mean cyclic:15,g=10011,shorten=3?"),
        ("cyclic:7,g=1010", "no proper divisor of x^7+1"),
        ("golay:25", "from 23 to 24"),
        ("bch:15,8", "Did you mean bch:15,7 (t=2)"),
        ("rs:256,200", "n <= 255"),
        ("rs:255,223,prim=0x11b", "0x11b with 3"),
        ("conv:6,5", "catastrophic"),
        ("conv:1561,1753", "constraint length"),
        ("conv:19,13", "octal"),
        ("parity2d:7", "rows x columns"),
        ("repeat:1", "from 2"),
        ("crc:g=110,correct", "no period"),
        ("none:3", "It takes none"),
        ("", "there is no code"),
        ("+".join(["none"] * 9), "at most 8 stages"),
    ],
)
def test_a_bad_code_names_its_cause(spec, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        picofec.code(spec)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("bsc:0,01", "Did you mean bsc:0.01?"),
        ("burst:0,1,length=12", "Did you mean burst:0.1,length=12?"),
        ("bsc:1.5", "p is a probability and must be from 0 to 1"),
        ("bsc:-0.1", "from 0 to 1"),
        ("bsc:nan", "must be a number"),
        ("bsc", "p is missing"),
        ("bcs:0.1", "Did you mean bsc?"),
        ("flip:-1", "whole number"),
        ("burst:0.1,length=0", "length must be from 1"),
    ],
)
def test_a_bad_channel_names_its_cause(spec, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        picofec.channel(spec)
