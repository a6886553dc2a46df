import itertools
import math
import random

import pytest

from picofec import symbol_codes
from picofec.algebra.bits import Bits
from picofec.errors import InputError, LimitError
from picofec.symbol_codes.analysis import analyse
from support import EXAMPLES, picofec

DIGITS = "0123456789"


@pytest.mark.parametrize(("title", "words"), EXAMPLES["digit_codes"].items())
def test_worked_examples(title, words):
    assert symbol_codes.code(title.split()[0]).words(DIGITS) == words


@pytest.mark.parametrize("code", symbol_codes.EXAMPLES.values(), ids=symbol_codes.EXAMPLES)
def test_every_symbol_comes_back(code):
    alphabet = [symbol for symbol, _ in itertools.islice(code.rows(), 3000)]
    random.Random(1).shuffle(alphabet)
    text = code.join([alphabet[0], *alphabet, alphabet[0]])
    reading = code.decode(code.encode(text))
    assert (reading.text, reading.invalid) == (text, [])
    assert code.read(" ".join(map(code.write, code.words(text)))) == code.encode(text)


def test_bcd_and_ascii_against_python():
    assert symbol_codes.code("bcd").encode(DIGITS).data == bytes.fromhex(DIGITS)
    text = bytes(range(128)).decode("ascii")
    assert [int(word, 2) for word in symbol_codes.code("ascii").words(text)] == list(range(128))


def test_din66003():
    german, ascii_ = symbol_codes.code("din66003"), symbol_codes.code("ascii")
    assert german.encode("§ÄÖÜäöüß a\u0308") == ascii_.encode("@[\\]{|}~ {")
    with pytest.raises(InputError, match=r"'\[' at position 1"):
        german.encode("a[")


def test_gray_is_the_reflected_code():
    words = [""]
    for width in range(1, 9):
        words = ["0" + word for word in words] + ["1" + word for word in reversed(words)]
        assert [word for _, word in symbol_codes.code(f"gray:{width}").rows()] == words
    wide = symbol_codes.code("gray:64")
    assert wide.words(str(2**64 - 1)) == ["1" + "0" * 63]
    assert wide.decode(Bits("1" + "0" * 63)).text == str(2**64 - 1)


def test_morse_keeps_its_timing():
    morse = symbol_codes.code("morse")
    assert len(morse.encode("paris e")) == 50 + 1  # the standard word lasts 50 dots
    assert str(morse.encode(" a \n e ")) == "10111" + "0000000" + "1"
    assert (
        morse.decode(morse.read("\u2026 \u2212\u2212\u2212 \u00b7\u00b7\u00b7   .")).text == "SOS E"
    )


def test_pulses():
    assert str(symbol_codes.code("pulse").encode("30")) == "1110" + "1" * 10 + "0"


@pytest.mark.parametrize(
    ("spec", "bits", "invalid"),
    [
        ("bcd", "0001 1010 0010", (1, 4, "1010")),
        ("bcd", "0001 00", (1, 4, "00")),
        ("gray:3", "001 1", (1, 3, "1")),
        ("pulse", "10 11", (1, 2, "11")),
        ("morse", "1 000 11 000 1", (1, 4, "11")),
    ],
)
def test_invalid_words(spec, bits, invalid):
    assert symbol_codes.code(spec).decode(Bits(bits)).invalid == [invalid]


@pytest.mark.parametrize(
    ("spec", "distance", "weights", "kinds"),
    [
        ("bcd", 1, [8, 4, 2, 1], "prefix_free"),
        ("aiken", 1, [2, 4, 2, 1], "prefix_free self_complementing"),
        ("51111", 1, [5, 1, 1, 1, 1], "prefix_free self_complementing"),
        ("2-of-5", 2, [7, 4, 2, 1, 0], "prefix_free"),
        ("1-of-10", 2, list(range(9, -1, -1)), "prefix_free"),
        ("glixon", 1, None, "prefix_free unit_distance cyclic"),
        ("gray:64", 1, None, "prefix_free unit_distance cyclic"),
        ("7-segment", 1, None, "prefix_free"),
        ("pulse", None, None, "prefix_free"),
        ("morse", None, None, ""),
    ],
)
def test_properties(spec, distance, weights, kinds):
    found = analyse(symbol_codes.code(spec))
    assert (found.distance, found.weights) == (distance, weights)
    holding = {name for name, value in vars(found).items() if value is True}
    assert holding - {"uniquely_decodable"} == set(kinds.split())


def test_redundancy():
    assert analyse(symbol_codes.code("bcd")).redundancy == pytest.approx(4 - math.log2(10))


def test_the_limit():
    with pytest.raises(LimitError):
        symbol_codes.code("bcd").encode("1" * (2**20 + 1))


@pytest.mark.parametrize(
    "spec",
    ["a=0,b=10,c=11", "a=1,b=01,c=001", "a=1,b=10,c=100", "a=000,b=011,c=101", "a=0,b=01,c=10"],
)
def test_a_padded_text_is_clean_only_if_it_is_whole(spec):
    code = symbol_codes.code(f"table:{spec}")
    for size in range(1, 6):
        for text in map("".join, itertools.product("abc", repeat=size)):
            bits, _, needs_length = symbol_codes.encode(code, text)
            padded = symbol_codes.decode(code, bits.data)
            exact = symbol_codes.decode(code, bits.data, length=len(bits))
            assert padded.text == text if padded.status == "clean" else needs_length
            assert exact.text == text or exact.other is not None


def test_padding_that_may_be_words_asks_for_the_length():
    run = picofec("decode", "--code", "table:A=0,B=10,C=11", "--hex", "58")
    assert run.status == 1 and "ABCAAA" in run.out and "--length" in run.out


def test_a_length_adds_no_bits():
    with pytest.raises(InputError, match="the data has 4"):
        symbol_codes.decode("table:A=0,B=1", "0101", length=7)


def test_a_table_changes_no_symbol_of_the_text():
    code = symbol_codes.code("table:A=0,B=10,%20=11")
    assert str(code.encode("A B\r\n")) == "01110"
    for text in ("Ab", "A\nB"):
        with pytest.raises(InputError, match="position 1"):
            code.encode(text)


def test_a_symbol_may_be_a_byte_that_is_no_character(tmp_path):
    symbol_codes.decode("table:%FF=1,a=0", "10", out=str(tmp_path / "out"))
    assert (tmp_path / "out").read_bytes() == b"\xffa"


@pytest.mark.parametrize(
    "saved",
    [
        "0,00,\n1,01,\n,,\n",
        "digit;word\r\n\r\n0;00\r\n1;01\r\n",
        '"0","00"\n"1","01"\n',
        "00\n01\n",
        "{'0': '00', '1': '01'}",
        "digit,p,code\n0,0.5,00\n1,0.5,01\n",
    ],
)
def test_a_table_as_it_is_saved(saved, tmp_path):
    (path := tmp_path / "code.csv").write_text(saved)
    assert symbol_codes.code(f"table:@{path}").table == {"0": "00", "1": "01"}


@pytest.mark.parametrize("saved", ["A,1O\nB,0\nC,11\n", "A=0\nB=1O\n", "A 0\nB 1O\n"])
def test_a_mistyped_row_is_named(saved, tmp_path):
    (path := tmp_path / "code.csv").write_text(saved)
    with pytest.raises(InputError, match="1O"):
        symbol_codes.code(f"table:@{path}")


def test_a_table_with_its_symbols_last_is_not_read_without_them(tmp_path):
    (path := tmp_path / "code.csv").write_text("code,symbol\n0,A\n1,B\n")
    with pytest.raises(InputError, match="a symbol and then its word"):
        symbol_codes.code(f"table:@{path}")


def test_utf_8_takes_bytes_as_they_are():
    data = "\ufeff\u00e4\0a\u200b\x1a\r\n".encode()
    assert symbol_codes.encode("utf-8", data).bits.data == data
    with pytest.raises(InputError, match="no UTF-8 at byte 1"):
        symbol_codes.encode("utf-8", b"a\xc0\x80")
