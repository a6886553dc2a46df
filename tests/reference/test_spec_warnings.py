"""A spec that is valid, but probably not what was meant, gets a warning with what was."""

import pickle
import re

import numpy as np
import pytest

import picofec
from picofec import Bits, codes
from picofec.codes.base import CORRECTED, Frames
from picofec.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error")

CCSDS = "rs:255,223,fcr=112,prim=0x187,generator=173"


def warning_of(spec):
    with pytest.warns(InputWarning) as caught:
        picofec.code(spec)
    (only,) = caught
    assert only.filename == __file__
    return str(only.message)


@pytest.mark.parametrize(
    ("spec", "meant"),
    [
        ("crc:g=0x1021", "crc:width=16,poly=0x1021"),
        ("crc:g=1021h+hamming:7,4", "crc:width=16,poly=0x1021"),
        ("crc:g=0001000000100001", "crc:width=16,poly=0x1021"),
        ("crc:g=0x07", "crc:width=8,poly=0x07"),
        ("crc:g=0x4c11db7", "crc:width=32,poly=0x04c11db7"),
        ("crc:g=0x4599", "crc:width=15,poly=0x4599"),
        ("crc:g=0x2345", "crc:width=16,poly=0x2345"),
        ("crc:g=0x8810", "crc:width=16,poly=0x1021"),
        ("crc:g=0xbaad", "crc:width=16,poly=0x755b"),
        ("crc:g=0xEDB88320", "crc:width=32,poly=0x04c11db7"),
        ("crc:width=16,poly=0xa001,init=0xffff", "poly=0x8005"),
        ("crc:width=32,poly=0x82608edb", "poly=0x04c11db7"),
        ("crc:width=8,poly=0xa6", "poly=0x4d"),
        ("crc:width=16,poly=1021", "poly=0x1021"),
        ("crc:width=8,poly=00000111", "poly=0b00000111"),
        ("crc:width=16,poly=0x8005,refin=true", "refout=true"),
        ("crc:width=16,poly=0x8005,refout=true", "refin=true"),
        ('width=16 poly=0x8005 name="MODBUS"', "init, refin, refout"),
        ("crc:CRC-CCITT", "CRC-16/IBM-3740"),
        ("rs:255,223,fcr=112,prim=0x187,generator=11", CCSDS),
        ("rs:255,223,fcr=112,prim=0x187", CCSDS),
        ("rs:255,239,prim=0x187,generator=11", "rs:255,239,fcr=120,prim=0x187,generator=173"),
        ("RS(15,11)", "rs:15,11"),
        ("linear:G=101 011", "101/011"),
        ("bch:31,21+parity:31", "parity:31+bch:31,21"),
        ("hamming:7,4+parity:7", "secded:8,4"),
        ("golay:23+parity:23", "golay:24"),
        ("rs:32,24+interleave:4+crc:modbus", "crc:CRC-16/MODBUS+rs:32,24+interleave:4"),
        ("rs:7,3+golay:24+crc:g=1011+parity:99", "crc:g=1011+parity:99+rs:7,3+golay:24"),
        ("hamming:7,4+crc:modbus+conv:7,5", "crc:CRC-16/MODBUS+hamming:7,4+conv:7,5"),
    ],
)
def test_the_warning_comes_every_time_and_names_what_was_meant(spec, meant):
    assert meant in warning_of(spec)
    assert meant in warning_of(spec)
    codes.code(spec, quiet=True)


@pytest.mark.parametrize(
    "spec",
    [
        "crc:g=1000000100001",
        "crc:g=x^12+x^5+1",
        "crc:g=0x11021",
        "crc:g=0x1a7",
        "crc:g=0x13",
        "crc:g=0xb",
        "crc:g=0xc599",
        "crc:width=12,poly=0x021",
        "crc:width=16,poly=0x1a001",
        "crc:width=16,poly=32773",
        "crc:width=8,poly=7",
        "crc:width=4,poly=9",
        "crc:width=12,poly=0x80f,refin=false,refout=true",
        CCSDS,
        "rs:255,223,fcr=112,prim=0x187,generator=0x0b",
        "rs:255,223,fcr=112,prim=0x187,generator=2",
        "rs:15,11",
        "crc:modbus+parity:8",
        "rs:12,8+parity:8",
    ],
)
def test_a_clear_spec_gets_none(spec):
    picofec.code(spec)


def test_what_is_handed_on_to_a_worker_gets_no_second_warning():
    for spec in ("crc:width=16,poly=0x1a001,init=1", "hamming:7,4+parity:7"):
        handed_on = pickle.loads(pickle.dumps(codes.code(spec, quiet=True).spec))
        assert picofec.code(handed_on, quiet=True).spec == handed_on


def test_a_spec_for_a_service_gets_warnings_but_is_not_refused():
    codes.spec_of("ldpc:648,324")
    with pytest.warns(InputWarning, match="12-bit"):
        codes.spec_of("g=0x1021", codes.crc_named)


def test_a_warning_changes_no_result():
    assert codes.crc_named("g=0x1021", quiet=True).spec == "crc:g=1000000100001"


@pytest.mark.parametrize(
    "first",
    [
        "hamming:7,4",
        "hamming:7,4+interleave:8",
        "golay:24",
        "repeat:3",
        "rs:12,8",
        "rs:6,4",
        "rs:6,4+interleave:4,symbol=8",
        "conv:7,5",
        "crc:modbus,correct",
    ],
)
@pytest.mark.parametrize(
    "last",
    ["parity:2", "parity:8", "parity:24", "parity:31", "repeat:2", "crc:g=1011", "hamming:7,4"],
)
def test_a_chain_is_warned_of_if_it_loses_a_frame_to_one_error(first, last, recwarn):
    chain = picofec.code(f"{first}+{last}")
    word = chain.encode(bytes(24)).array()
    decoded = chain.decode_frames(Frames(word ^ np.eye(len(word), dtype=np.uint8)), 192)
    assert len(recwarn) == (decoded.status != CORRECTED).any()


def test_the_code_that_is_offered_for_an_added_parity_bit_sends_the_same_bits():
    offered = re.search(r"linear:H=[01/]+", warning_of("bch:31,21+parity:31"))[0]
    idle = Bits.from_hex("7A89C197")  # POCSAG's
    result = picofec.code(offered).decode(idle.flip(3, 15))
    assert (result.message, result.corrected) == (idle[:21], (3, 15))
