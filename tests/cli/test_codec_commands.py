import random
import zlib

import pytest
from crccheck.crc import Crc

from support import picofec


def test_encode():
    assert picofec("encode", "--code", "Hamming:7,4", "--bits", "1001", "--json").json == {
        "bits": "0011001",
        "hex": "32",
        "length": 7,
        "board": "virtual",
        "engine": "pio",
        "verified": True,
    }


def test_decode():
    run = picofec("decode", "--code", "hamming:7,4", "--bits", "001 1101", "--json")
    assert (run.status, run.json["bits"]) == (0, "1001")
    assert (run.json["status"], run.json["corrected"]) == ("corrected", [4])


def test_a_detected_error_is_status_1():
    run = picofec("decode", "--code", "crc:modbus", "--hex", "01 03 00 00 00 0b c5 cd")
    assert run.status == 1
    assert "detected" in run.out


def test_a_partly_used_byte_needs_its_length():
    arguments = "decode", "--code", "hamming:7,4", "--hex", "32", "--json"
    assert "give --length" in picofec(*arguments).err
    assert picofec(*arguments, "--length", 4).json["bits"] == "1001"


def test_a_wrong_codeword_length():
    run = picofec("decode", "--code", "hamming:7,4", "--bits", "00110011")
    assert run.status == 2
    assert "the nearest have 7 or 11" in run.err


@pytest.mark.parametrize(
    ("spec", "size", "more"),
    [
        ("hamming:15,11", 0, []),
        ("hamming:7,4", 1, []),
        ("hamming:31,26", 70_001, []),
        ("crc:crc-5/usb+secded:13,8", 9_000, []),
        ("crc:crc-5/usb+parity:7", 1001, ["--frame-bytes", 100]),
        ("crc:modbus", 0, []),
    ],
)
def test_files_round_trip_without_a_header(tmp_path, spec, size, more):
    data = random.Random(size).randbytes(size)
    word, back = tmp_path / "word", tmp_path / "back"
    assert picofec("encode", "--code", spec, "-", "--out", word, *more, stdin=data).status == 0
    assert picofec("decode", "--code", spec, word, "--out", back, *more).status == 0
    assert back.read_bytes() == data


def test_standard_output_carries_only_the_data():
    run = picofec("encode", "--code", "crc:xmodem", "--text", "123456789", "--out", "-")
    assert run.out.encode(errors="surrogateescape") == b"123456789\x31\xc3"


def test_crc(tmp_path, monkeypatch):
    assert picofec("crc", "modbus", "--text", "123456789", "--json").json["value"] == "0x4b37"
    contents = random.Random(1).randbytes(70_000), b""
    for name, data in zip("ab", contents, strict=True):
        (tmp_path / name).write_bytes(data)
    monkeypatch.setenv("PICOFEC_BOARD", "none")
    facts = picofec("crc", "CRC-32", tmp_path / "a", tmp_path / "b", "--json").json
    assert [int(file["value"], 16) for file in facts["files"]] == list(map(zlib.crc32, contents))
    assert facts["board"] == "none"


@pytest.mark.parametrize("inputs", [[], ["--bits", "1", "--hex", "00"]])
def test_exactly_one_input(inputs):
    run = picofec("encode", "--code", "none", *inputs, "--json")
    assert run.status == 2
    assert "give one input" in run.json["error"]


def test_codes():
    assert "secded:72,64" in picofec("codes").out
    assert len(picofec("codes", "--crc").out.splitlines()) == 115
    assert len(picofec("codes", "--json").json["crc_models"]) == 114


def test_erasures():
    arguments = "decode", "--code", "hamming:7,4", "--bits", "0000001", "--json", "--erasures"
    assert picofec(*arguments, "2-3").json["bits"] == "1001"
    assert picofec(*arguments, "2,7").status == 2


def test_a_crc_from_a_datasheet():
    arguments = "crc", "width=8,poly=0x131,init=0xff", "--hex", "0xBEEF", "--json"
    facts = picofec(*arguments).json
    assert (facts["value"], facts["width"], "warnings" in facts) == ("0x92", 8, False)


def test_a_polynomial_without_its_top_bit_shows_its_width_and_warns_once():
    run = picofec("crc", "g=0x1021", "--text", "123456789")
    assert int(run.out.split()[0], 16) == Crc(12, 0x021).calc(b"123456789")
    assert "12 bits" in run.out
    assert run.err.count("warning:") == 1
    assert "crc:width=16,poly=0x1021" in run.err


def test_a_chain_that_defeats_itself_warns_once():
    code = "--code", "BCH(31,21) + parity:31"
    run = picofec("decode", *code, "--hex", "7A88C197", "--length", 21, "--json")
    assert (run.status, run.json["status"]) == (1, "detected")
    (warning,) = run.json["warnings"]
    assert "parity:31+bch:31,21" in warning
    assert run.err == f"warning: {warning}\n"


def test_filling_that_is_not_zero_hints_at_the_length():
    arguments = "decode", "--code", "bch:31,21+parity:31", "--hex", "7CD215D8", "--json"
    assert "to 21 bits: give that with --length" in picofec(*arguments).err
    run = picofec(*arguments, "--length", 21)
    assert (run.json["status"], "--length" in run.err) == ("clean", False)


LOST_BYTES = "--code", "rs:23,11", "--hex", "68656c5858585858585858585879b258580171b9e3e23d"


def test_erasures_that_were_meant_as_bytes_get_a_hint_that_works():
    run = picofec("decode", *LOST_BYTES, "--erasures", "3-12,15,16", "--board", "none")
    assert run.status == 1 and "--erased-symbols" in run.err
    run = picofec("decode", *LOST_BYTES, "--erased-symbols", "3-12,15,16", "--json")
    assert (run.status, bytes.fromhex(run.json["hex"]), run.err) == (0, b"hello world", "")
    run = picofec("decode", *LOST_BYTES, "--erased-symbols", "23", "--board", "none")
    assert run.status == 2 and "23 symbols of 8 bits" in run.err
