"""Trees, dictionaries and check digits, against the worked examples."""

import re

import pytest

from picofec.explain import explain, explanation
from support import EXAMPLES, picofec


def test_the_drawn_tree_gives_the_huffman_code():
    example = EXAMPLES["huffman"][0]
    weights = example["weights"]
    text = str(explain("huffman", "".join(symbol * n for symbol, n in weights.items())))
    path, words = "", {}
    for margin, digit, symbol in re.findall(r"^  ([| ]*)[+`]-(\d)- \d+(?:  (\w))?", text, re.M):
        path = path[: len(margin) // 5] + digit
        words[symbol] = path
    assert sum(len(words[symbol]) * n for symbol, n in weights.items()) == example["total_bits"]
    assert all(f"{symbol} = {words[symbol]}\n" in text for symbol in weights)


@pytest.mark.parametrize(
    "given", ["0.4,0.2,0.2,0.1,0.1", "0,4; 0,2; 1/5; 0,1; 0,1", "a=4,b=2,c=2,d=1,e=1"]
)
@pytest.mark.parametrize("method", ["huffman", "shannon-fano"])
def test_mean_length_stands_beside_entropy(method, given):
    text = picofec("explain", method, "--probabilities", given).out
    assert f"entropy      {EXAMPLES['entropy'][0]['bits']:.4f}" in text
    assert "mean length  2.2000" in text  # the optimum, which Fano's ties also reach here


@pytest.mark.parametrize(("method", "bits"), [("huffman", 87), ("shannon-fano", 89)])
def test_huffman_beats_shannon_and_fano(method, bits):
    """Their words have 1, 3, 3, 3, 3 and 2, 2, 2, 3, 3 bits."""
    counts = {"A": 15, "B": 7, "C": 6, "D": 6, "E": 5}
    for given in counts, list(counts.values()), [n / 39 for n in counts.values()]:
        mean = explanation(method, probabilities=given).result["mean_length"]
        assert mean == pytest.approx(bits / 39)


def test_lz77():
    example = EXAMPLES["lz77"]
    page = explain(f"lz77:{example['search']},{example['lookahead']}", example["text"])
    assert page.result == {"tokens": example["tokens"], "total_bits": example["total_bits"]}
    assert re.search(r"'AMAMM' +'MAAAM' +'MA' +\(4,2,'A'\)", str(page))


def test_lz78_and_lzw():
    for example in EXAMPLES["lz78"]:
        assert explain("lz78", example["text"]).result["tokens"] == example["tokens"]
    assert "6 = 'ANA'" in str(explain("lz78", "ANANAS-ANANAS"))
    page = explain("lzw", EXAMPLES["lzw"]["text"])
    assert page.result["tokens"] == EXAMPLES["lzw"]["tokens"]
    assert re.search(r"'ANA' +'N' +258 +262 = 'ANAN'", str(page))


def test_check_digits():
    for scheme, numbers in EXAMPLES["check_digits"]["valid"].items():
        assert all(explain(scheme, number).result["valid"] for number in numbers)
        assert "With its check digit" in str(explain(scheme))
    assert "276 = 25 * 11 + 1" in str(explain("isbn10", "3-499-14378-x"))
    assert "it is 349914378X" in str(explain("isbn10", "3-499-14378"))
    assert "the check digit is 1, but X is due" in str(explain("isbn10", "3-499-14378-1"))


@pytest.mark.parametrize("subject", ["huffman", "shannon-fano", "lz77", "lz78", "lzw"])
@pytest.mark.parametrize("text", ["a", "\x1b[2J\n\t\u202e\u00e9\udcff " * 9])
def test_any_text_prints_as_plain_ascii(subject, text):
    lines = picofec("explain", subject, "--text", text).out.split("\n")
    assert "Result" in lines
    assert all(line.isascii() and line.isprintable() and len(line) <= 100 for line in lines)


def test_symbol_codes():
    words = EXAMPLES["digit_codes"]["aiken"]
    assert f"'5'     {words[5]}" in picofec("explain", "aiken", "--text", "15").out
    assert "(invalid)  0101" in picofec("explain", "aiken", "--received", "0101").out


@pytest.mark.parametrize(
    ("spelling", "usual"),
    [
        ("isbn10 ISBN 3-499-14378-X", "isbn10 --text 349914378X"),
        ("huffman -p 0.5,0.5", "huffman --probabilities 0.5,0.5"),
        ("huffman --counts 3,1", "huffman --probabilities 3,1"),
        ("--code hamming:7,4", "hamming:7,4"),
    ],
)
def test_the_spellings_of_other_commands(spelling, usual):
    one, other = (picofec("explain", *line.split(), "--json").json for line in (spelling, usual))
    assert one["result"] == other["result"]


def test_a_count_that_may_be_a_thousand_is_refused():
    run = picofec("explain", "huffman", "--counts", "1.000;500")
    assert run.status == 2 and "thousands" in run.err
