"""What every command does with odd arguments, files and standard streams."""

import os
import subprocess
import sys

import pytest

from picofec.cli import output
from support import PICOFEC, picofec

ENCODE = "encode", "--code", "none", "--board", "none"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PICOFEC_BOARD", "none")
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    (tmp_path / "in").write_bytes(bytes(range(256)))


def test_no_summary_is_cut_short():
    commands = picofec("--help").out.partition("Commands:")[2]
    assert "check-digit" in commands
    assert "..." not in commands


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["encode", "--bits", "1"], "--code"),
        (["send", "in", "--code", "none", "--frame-bytes", "0"], "--frame-bytes"),
        (["sned"], "sned"),
        ([*ENCODE, "in", "--out", ""], "is empty"),
        ([*ENCODE, "in", "--out", "folder/"], "name of a file"),
        (["send", "in", "--code", "none", "--channel", "bsc:1", "--out", "./in"], "overwrite"),
        (["decode", "in", "--code", "parity:7", "--out", "in"], "overwrite"),
    ],
)
def test_wrong_usage_is_json_too_and_touches_no_file(tmp_path, arguments, cause):
    run = picofec(*arguments, "--json")
    assert run.status == 2
    assert cause in run.json["error"]
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {
        "in": bytes(range(256))
    }


@pytest.mark.parametrize(
    ("arguments", "limit"),
    [
        (["encode", "--code", "repeat:255"], "67,108,864"),
        (["decode", "--code", "none", "--erasures", "0-2000000"], "500,000"),
    ],
)
def test_limits_are_checked_before_the_work(arguments, limit):
    run = picofec(*arguments, "-", stdin=bytes(300_000))
    assert run.status == 2
    assert limit in run.err


def test_encode_says_when_decode_needs_the_length(tmp_path):
    shifts = "/".join(("0" * row + "11").ljust(21, "0") for row in range(20))
    code = "--code", f"linear:G={shifts}"
    assert "--length 24" in picofec("encode", *code, "--text", "abc", "--out", "word").out
    picofec("decode", *code, "word", "--length", 24, "--out", "back")
    assert (tmp_path / "back").read_bytes() == b"abc"
    assert "--length" not in picofec("encode", *code, "--text", "abcde", "--out", "word").out


def test_erasures_reach_their_own_frames():
    word = picofec("encode", "--code", "parity:8", "--hex", "ff ff ff", "--json").json["bits"]
    erased = "".join("0" if at in (8, 9, 20) else bit for at, bit in enumerate(word))
    arguments = "--bits", erased, "--frame-bytes", 1, "--erasures", "20,8-9", "--json"
    assert picofec("decode", "--code", "parity:8", *arguments).json["hex"] == "ffffff"


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's file names and /proc")
def test_odd_files(tmp_path):
    name = os.fsdecode(b"\xff.bin")
    (tmp_path / name).write_bytes(b"123456789")
    assert picofec("crc", "modbus", name).out.startswith("0x4b37  \\udcff.bin")
    run = picofec("send", "/proc/self/mem", "--code", "none", "--out", "out")
    assert "cannot read /proc/self/mem" in run.err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
@pytest.mark.parametrize(
    ("ending", "error"),
    [
        ("- <&-", "cannot read standard input: it is closed"),
        ("in --out - >&-", "cannot write to standard output: it is closed"),
        ("in --json >/dev/full", "input or output: No space left on device"),
    ],
)
def test_unusable_streams(ending, error):
    command = ["sh", "-c", f'"$@" {ending}', "sh", *PICOFEC, *ENCODE]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (2, f"error: {error}\n")


def test_a_reader_that_has_left_is_not_damaged_data():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PICOFEC, "codes"], stdout=writer, stderr=subprocess.PIPE, timeout=120)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_digits_from_a_file(tmp_path, encoding):
    (tmp_path / "frame.hex").write_text("01 03 00\r\n00 00 0A", encoding)
    (tmp_path / "word.txt").write_text("w = [0, 0, 1, 1, 1, 0, 1]  # one error\n", encoding)
    assert picofec("crc", "modbus", "--hex", "@frame.hex", "--json").json["value"] == "0xcdc5"
    decoded = picofec("decode", "--code", "hamming:7,4", "--bits", "@word.txt", "--json")
    explained = picofec("explain", "hamming(7,4)", "--received", "@word.txt", "--json")
    assert decoded.json["bits"] == explained.json["result"]["decoded"] == "1001"
    assert picofec(*ENCODE, "--text", "@word.txt", "--out", "-").out == "@word.txt"


def test_a_file_of_digits_is_named_in_its_errors_and_never_replaced(tmp_path):
    (tmp_path / "word").write_text("0g")
    assert "word: 'g'" in picofec(*ENCODE, "--hex", "@word").err
    assert "cannot read none" in picofec(*ENCODE, "--hex", "@none").err
    for command in ("encode", "decode"):
        run = picofec(command, "--code", "none", "--hex", "@word", "--out", "word")
        assert "overwrite" in run.err


@pytest.mark.parametrize("command", [("crc", "modbus"), ENCODE])
def test_hex_digits_that_are_given_as_a_file_of_bytes(tmp_path, command):
    (tmp_path / "frame.hex").write_text("01 03 00 00 00 0A\n")
    assert "--hex @frame.hex" in picofec(*command, "frame.hex").err
    assert picofec(*command, "in").err == ""


def test_json_leaves_a_large_result_to_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "MAX_REPEATED", 255)
    facts = picofec(*ENCODE, "in", "--out", "word", "--json").json
    assert (facts["bits"], facts["hex"], facts["length"]) == (None, None, 2048)
    assert (tmp_path / "word").read_bytes() == bytes(range(256))
    assert picofec(*ENCODE, "in", "--json").json["hex"] == bytes(range(256)).hex()
    assert picofec(*ENCODE, "--hex", "a5", "--out", "word", "--json").json["bits"] == "10100101"


@pytest.mark.parametrize(
    ("name", "saved", "option"),
    [
        ("frame.hex", "01030000000A\n", "--hex"),
        ("frame.txt", "01 03 0A\n", "--hex"),
        ("word.txt", "1 0 1 1\n", "--bits"),
        ("digest.txt", "9f86d081\n", None),
        ("ages.txt", "12 34\n", None),
    ],
)
def test_a_file_of_digits_is_its_characters(tmp_path, name, saved, option):
    (tmp_path / name).write_text(saved)
    run = picofec("encode", "--code", "none", tmp_path / name, "--board", "none", "--json")
    assert run.json["hex"] == saved.encode().hex()
    warnings = run.json.get("warnings", [])
    assert [f"give {option} " in warning for warning in warnings] == ([True] if option else [])
