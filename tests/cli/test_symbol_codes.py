import shlex
import subprocess
import sys

import pytest

from support import picofec


def run(line):
    return picofec(*shlex.split(line))


def test_encode_has_the_json_keys_of_other_codes(monkeypatch):
    monkeypatch.setenv("PICOFEC_BOARD", "emulated")
    assert run("encode --code BCD --text 1984 --json").json == {
        "bits": "0001100110000100",
        "hex": "1984",
        "length": 16,
        "text": "0001 1001 1000 0100",
        "board": "none",
        "engine": "reference",
        "verified": False,
    }


def test_decode_and_info_have_the_json_keys_of_other_codes():
    facts = run("decode --code morse --text '... --- ...' --board none --json").json
    assert (facts["text"], facts["hex"], facts["status"]) == ("SOS", b"SOS".hex(), "clean")
    assert facts.keys() >= run("decode --code none --bits 1 --board none --json").json.keys()
    assert run("info --code bcd --json").json.keys() >= run("info parity:2 --json").json.keys()


def test_gray_converts_binary():
    assert run("encode --code gray:4 --bits 0101 --json").json["bits"] == "0111"
    facts = run("decode --code gray:4 --bits 0111 --json").json
    assert (facts["bits"], facts["text"]) == ("0101", "5")


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        ("encode --code morse --text 'sos e'", 0, "... --- ... / ."),
        ("decode --code bcd --hex 1984", 0, "the reference alone"),
        ("decode --code 2-of-5 --bits 0001100111", 1, "detected"),
        ("decode --code morse --text '. ........'", 1, "........ (symbol 1"),
        ("decode --code morse --text '. x'", 2, "'x' at position 2"),
        ("encode --code bcd --text 19x4", 2, "'x' at position 2"),
        ("encode --code gray:3 --text '1 8'", 2, "from 0 to 7"),
        ("encode --code gray:65 --text 1", 2, "from 1 to 64"),
        ("encode --code bcd --text 1 --board virtual", 2, "Leave out --board"),
        ("decode --code bcd --bits 0001 --server 127.0.0.1:1", 2, "Leave out --server"),
        ("encode --code mors --text 1", 2, "Did you mean morse?"),
        ("encode --code haming:7,4 --text 1", 2, "Did you mean hamming?"),
        ("encode --code bcd+parity:4 --text 1", 2, "not sent or chained"),
        ("encode --code parity:4+gray:4 --text 1", 2, "not sent or chained"),
        ("send - --code morse --channel clean", 2, "not sent or chained"),
        ("info --code aiken", 0, "2 4 2 1"),
        ("info", 2, "name one code"),
        ("codes", 0, "din66003"),
    ],
)
def test_commands(line, status, text):
    result = run(line)
    assert result.status == status and text in result.out + result.err


@pytest.mark.parametrize("code", ["bcd", "2-of-5", "pulse", "morse", "ascii"])
def test_files_come_back(tmp_path, code):
    text, word, back = (tmp_path / name for name in ("text", "word", "back"))
    text.write_text("198", "utf-16")
    wrote = picofec("encode", "--code", code, text, "--out", word).out
    assert ("--length 12" in wrote) == (code == "bcd")
    length = ["--length", 12] * (code == "bcd")
    assert picofec("decode", "--code", code, word, "--out", back, *length).status == 0
    assert back.read_text() == "198"


def test_a_file_of_dots_and_dashes():
    assert (
        picofec("decode", "--code", "morse", "-", "--json", stdin=b".-\n-\n").json["text"] == "A T"
    )


def test_other_codes_do_not_import_them():
    script = (
        "import sys; from picofec.cli import options; options.symbol_code_of('hamming:7,4');"
        "options.code_of('hamming:7,4'); sys.exit('picofec.symbol_codes' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0


def test_info_takes_the_board_that_encode_takes():
    assert run("info bcd --board none").out == run("info bcd").out != ""
    assert run("info bcd --board virtual").status == 2


def test_a_code_that_loses_the_case_does_not_replace_its_input(tmp_path):
    (path := tmp_path / "text").write_text("Sos")
    run = picofec("encode", path, "--code", "morse", "--out", path)
    assert run.status == 2 and "overwrite" in run.err
    assert path.read_text() == "Sos"
