"""The printed steps of the channel codes, against the worked examples."""

import re

import pytest

from contract import ROWS
from picofec import Bits, InputError, code
from picofec.explain import explain, explanation
from picofec.explain.division import long_division
from picofec.explain.page import Page
from support import EXAMPLES, picofec


def printed(*arguments):
    run = picofec("explain", *arguments)
    assert (run.status, run.err) == (0, "")
    return run.out


def test_the_shift_register_goes_through_the_textbook_states():
    example = EXAMPLES["shift_register"]
    text = printed(f"crc:g={example['divisor']}", "--bits", example["dividend"][:-5])
    table = text.partition("step  in  out  register")[2].partition("\n\n")[0]
    rows = [line.split() for line in table.strip().splitlines()]
    assert "".join(row[1] for row in rows) == example["dividend"]
    assert [row[3] for row in rows] == example["states"]


@pytest.mark.parametrize("example", EXAMPLES["polynomials"]["division"])
def test_long_division_can_be_followed_by_hand(example):
    page = Page("")
    page.heading("Division")
    long_division(page, Bits(example["a"]), int(example["b"], 2))
    quotient, _, head, *stairs, remainder = str(page).splitlines()[3:]
    assert quotient.split()[0].lstrip("0") == example["quotient"]
    assert remainder.split()[0].lstrip("0") == example["remainder"]
    left = int(example["a"], 2)
    for step in range(0, len(stairs), 3):
        shift = len(head) - len(stairs[step])
        if step:
            assert int(stairs[step - 1], 2) == left >> shift
        left ^= int(stairs[step], 2) << shift
    assert left == int(example["remainder"], 2)


def test_a_correcting_crc_lists_the_remainder_of_each_error():
    text = printed("crc:g=110101,correct", "--received", "101100110101110")
    due = EXAMPLES["single_error_remainders"]["by_power"][:15]
    assert re.findall(r"^  x\^\d+ +\d+ +([01]+)", text, re.MULTILINE) == due
    assert re.search(r"x\^11 +3 +01110 +<--", text)


@pytest.mark.parametrize(
    ("model", "check"),
    [
        ("CRC-32", "0xcbf43926"),
        ("modbus", "0x4b37"),
        ("CRC-5/USB", "0x19"),
        ("CRC-12/UMTS", "0xdaf"),
    ],
)
def test_the_division_and_the_register_agree_on_the_catalogue_check(model, check):
    text = printed(f"crc:{model}", "--text", "123456789").partition("An error")[0]
    remainder = re.search(r"remainder +([01]+)\n|([01]+)  remainder", text)
    assert re.search(rf"\n  register +{remainder[1] or remainder[2]}\n", text)
    assert re.search(rf"CRC +{check}", text)


def test_the_worked_examples_end_in_their_results():
    for example in EXAMPLES["encode"][::3]:
        page = explanation(example["code"], example["message"])
        assert page.result["codeword"] == example["codeword"]
    for example in EXAMPLES["decode"]:
        result = explanation(example["code"], received=example["received"]).result
        assert result["status"] == example["status"]
        assert result["corrected"] == example.get("corrected", [])
        if "message" in example:
            assert result["decoded"] == example["message"]
        else:  # which the examples leave out only where there is no reliable one
            assert result["status"] == "detected"


@pytest.mark.parametrize(
    ("subject", "received", "steps"),
    [
        ("hamming:7,4", "0011101", ["p1        0 . 1 . 1 . 1  ones: 3", "is 101, which is 5"]),
        ("secded:8,4", "00010111", ["there are two errors"]),
        ("secded:8,4", "00110010", ["its last bit is wrong"]),
        ("hamming:12,8", "100000000001", ["which is 13", "no such place"]),
        ("crc:g=110101", "1011001101010", ["00010  remainder"]),
        ("linear:H=1101100/1011010/0111001", "0100000", ["101       0100000  1          <--"]),
        ("parity2d:2x2", "101100011", ["1 0 | 0  <", "0 1 | 1\n    ^", "Invert bit 4"]),
        ("codebook", "00000", ["01100       2", "10010       2", "cannot tell"]),
        ("repeat:4", "0110", ["tie"]),
        ("bch:15,7", "001000000100000", ["positions  2, 9", "Invert bits 2, 9"]),
        ("golay:24", "01" * 3 + "0" * 18, ["Invert bits 1, 3, 5"]),
        ("rs:7,3,fcr=1", "0" * 8 + "1" * 8 + "0" * 39 + "1", ["positions  1, 6", "ff     00"]),
        ("conv:7,5", "111001010111", ["3     1   101       00     01        1"]),
        ("interleave:2", "101010", ["1 1 1\n  0 0 0"]),
        ("repeat:3+parity:1", "111011", ["trusted  1?1"]),
        ("hamming:7,4", "0011001" + "11000", ["block 1", "Invert bit 2 of"]),
    ],
)
def test_decoding_shows_its_steps(subject, received, steps):
    text = printed(subject, "--decode", "--bits", received)
    unwrapped = text + text.replace("\n", " ")
    assert [step for step in steps if step not in unwrapped] == []


@pytest.mark.parametrize(("n", "due"), EXAMPLES["polynomials"]["factors_of_xn_plus_1"].items())
def test_factors(n, due):
    assert picofec("explain", f"x^{n} - 1", "--json").json["result"]["factors"] == due


def test_every_family_fits_the_page():
    for row in ROWS:
        if (row.images or row.pio) and row.bits <= 64:
            page = explanation(code(row.spec))
            text = str(page)
            assert text.isascii()
            assert max(map(len, text.splitlines())) <= 100
            assert page.result["codeword"] == str(
                code(row.spec).encode(Bits(page.result["message"]))
            )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hufman"], "Did you mean huffman?"),
        (["haming:7,4"], "Did you mean hamming?"),
        (["isbn1O"], "Did you mean isbn1"),
        (["hamming", "--text", "x" * 33], "up to 256 bits"),
        (["hamming", "--bits", ""], "empty"),
        (["hamming", "--decode"], "needs the received word"),
        (["hamming", "--bits", "1", "--hex", "01"], "one input"),
        (["hamming", "--received", "1"], "no codeword"),
        (["x^256+1"], "up to degree 255"),
        (["lzw", "--text", "x" * 257], "up to 256 bytes"),
        (["lzw", "--bits", "1"], "not 1 bits. Use --text"),
        (["morse", "--bits", "1"], "give --text, or --received for bits"),
        (["lzw", "--received", "1"], "no channel code"),
        (["huffman", "--probabilities", "0.5,0.4"], "sum to 0.9"),
    ],
)
def test_refusals(arguments, message):
    run = picofec("explain", *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    ("typed", "subject"),
    [
        ("x³+1", "x^3+1"),
        ("(x+1)(x^2+x+1)", "x^3+1"),
        ("(7,4) Hamming", "hamming:7,4"),
        ("CRC-8", "crc:CRC-8/SMBUS"),
        ("width=3 poly=0x3", "crc:g=1011"),
        ("gray(4)", "gray:4"),
    ],
)
def test_other_notations(typed, subject):
    assert str(explanation(typed)) == str(explanation(subject))


def test_bits_in_a_list():
    result = explain("hamming:7,4", [1, 0, 0, 1], received=[0, 0, 1, 1, 1, 0, 1]).result
    assert (result["codeword"], result["corrected"]) == ("0011001", [4])


def test_a_str_is_digits_as_bits_and_characters_as_text():
    assert explanation("parity:8", "1").result["message"] == "1"
    assert explanation("parity:8", text="1").result["message"] == "00110001"
    assert explain("parity:8", "1").result["message"] == "00110001"  # as released


@pytest.mark.parametrize(
    ("subject", "arguments", "error", "text"),
    [
        (7, {}, TypeError, "a spec such as"),
        ("huffman", {"text": b"ab"}, TypeError, "Bytes go in `bits=`"),
        ("huffman", {"text": "ab", "bits": b"ab"}, InputError, "not both"),
        ("huffman", {"probabilities": [0.5, 0.4]}, InputError, "sum to 0.9"),
        ("huffman", {"probabilities": {"a": 2, "b": -1}}, InputError, "from 0 up"),
        ("huffman", {"probabilities": 5}, TypeError, "a list or a dict of numbers"),
        ("huffman", {"probabilities": {"a": "much"}}, InputError, "a list of numbers"),
        (code("parity:8"), {"probabilities": [1, 1]}, InputError, "go with huffman"),
    ],
)
def test_what_the_function_refuses(subject, arguments, error, text):
    with pytest.raises(error, match=text):
        explanation(subject, **arguments)
