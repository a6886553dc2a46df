"""Lecture exercises and the worked examples, each done with a command, as a student would."""

import itertools
import random
import re
import shlex

import numpy as np
import pytest
from scipy.fft import dctn

from picofec import analyse, symbol_codes
from picofec.explain import explanation
from support import EXAMPLES, picofec

RIESE = "table:E=11,I=00,N=011,S=101,D=1000,L=010,R=1001"
SYSTEMATIC = "linear:G=1101000/0110100/1110010/1010001"


def out(line, status=0):
    """What a command prints, with single spaces."""
    run = picofec(*shlex.split(line))
    assert run.status == status, run.err
    return " ".join((run.out + run.err).split())


def result(*arguments):
    return picofec("explain", *arguments, "--json").json["result"]


@pytest.mark.parametrize(
    ("line", "due"),
    [
        (f"encode --code {RIESE} --text RIESE", "1001001110111"),
        (f"decode --code {RIESE} --bits 1001001110111", "text RIESE"),
        (f"explain {RIESE} --decode --text 100100", "0 1 > 0 > 0 > 1 'R' 4 0 > 0 'I'"),
        (f"info {RIESE}", "Kraft sum 1: some prefix code has these lengths prefix code yes"),
        ("info table:a=0,b=01", "prefix code no uniquely decodable yes"),
        ("info table:a=0,b=01,c=010", "uniquely decodable no: 010 is both ba and c"),
        ("decode --code table:a=0,b=01,c=011 --bits 0110010", "text caba"),
        ("info codebook:00110/00101/01110", "distance 1 bit"),
        ("info table:00110,00101,01110", "distance 1"),
        ("entropy --words 00110,00101,01110", "distance 1"),
        (
            "explain huffman -p 0.25,0.75 --extension 3",
            "0.82292 bits, beside an entropy of 0.81128",
        ),
        ("explain rle --text BBBBBBB#", "coded 'B#7##'"),
        ("explain rle --decode --text 'AB#12##7'", "text 'ABBBBBBBBBBBB#7'"),
        ("explain '(x^5 + x^3 + x^2 + 1) / (x^3 + x^2 + 1)'", "x^2+x, or 110 remainder x+1"),
        ("explain 'x^3(x^3+1) / (x^3+x+1)'", "remainder x^2+x, or 110"),
        ("explain 1101011011 mod 10011", "remainder x^3+x+1"),
        ("explain lzw:alphabet=aB,first=1 --text aBaBaBa", "4 tokens 1 2 3 5"),
        ("explain lzw:alphabet=aB,first=1 --decode --text '1 2 3 5'", "text 'aBaBaBa'"),
        ("explain lz78 --decode --text '(0,A)(1,B)(2,)'", "text 'AABAB'"),
        ("explain lz77 --decode --text '(0,0,A) (1,3,EOF)'", "text 'AAAA'"),
        ("explain 'x+1 / x^3+1'", "quotient 0, or 0 remainder x+1"),
        ("explain '(1011)/(11)'", "divisor g x+1"),
        ("explain 'x^3+1 / 1'", "quotient x^3+1, or 1001 remainder 0"),
        ("explain '(x+1)*(x^2+1)'", "1111 product"),
        ("explain 'x*x^2'", "1000 product"),
        ("explain '(x+1) * (1)'", "x+1 = (x+1)"),
        ("explain 'x**2+1'", "x^2+1 = (x+1)^2"),
        ("explain gray:8 --decode --text 0", "bits 00110000"),  # its byte, as in the release
        ("explain lz78 --decode --text '<0,A> [1,  B]'", "text 'AAB'"),
        ("explain rle:bilevel --decode --text 10", "runs 10 counters 10"),
        ("explain fax --decode --bits 0000000000000011000000000000001", "runs 3 bits"),
        ("explain fax --text '3 2 70'", "white 70 64 + 6 11011 1110"),
        ("explain fax --decode --bits 1000110111", "runs 3 2 2"),
        ("explain fax --bits 0001100", "runs 3 2 2"),
        ("encode --code utf-8 --text €", "words e2 82 ac"),
        ("explain utf-8 --text €", "e2 11100010 1110xxxx U+20AC '\\u20ac' 82 10000010 10xxxxxx"),
        ("explain utf-8 --decode --hex c080", "overlong"),
        (f"explain {SYSTEMATIC} --received 0100010", "H = 1001011 0101110 0010111"),
        (f"explain {SYSTEMATIC} --received 0100010", "syndrome is 101."),
        (f"explain {SYSTEMATIC} --received 0100010", "101 0000001 6 <--"),
        (f"info {SYSTEMATIC}", "H 1001011 0101110 0010111"),
        ("explain linear:G=1000110/0100011/0010111/0001101", "H = 1011100 1110010 0111001"),
        ("explain linear:G=1010/1101", "H = 1011 0101"),
    ],
)
def test_an_exercise(line, due):
    assert due in out(line)


@pytest.mark.parametrize(
    ("line", "status", "due"),
    [
        (f"decode --code {RIESE} --bits 1110", 1, "left over 10 (symbol 1, from bit 2)"),
        ("decode --code table:a=0,b=01,c=10 --bits 010", 1, "text ac or ba"),
        ("decode --code utf-8 --hex 41e282", 1, "invalid e2 82"),
        ("encode --code codebook:00110/00101/01110 --bits 1", 2, "not 3"),
        (f"encode --code {RIESE} --text RIEX", 2, "'X' at position 3"),
        ("info table:A=0,A=1", 2, "two words"),
        ("info table:A=0,B=0", 2, "both have the word 0"),
        ("info table:A=0,B=12", 2, "goes wrong at 'B=12'"),
        ("explain rle --text A1111", 2, "digits=1"),
        ("explain rle --decode --text A#B", 2, "starts with no run"),
        ("explain lz78 --decode --text '(0,A) (1,B'", 2, "no token of lz78"),
        ("explain lz77 --decode --text '(3,1,A)'", 1, "points 3 back"),
        ("explain lz77:window=wide --decode --text '(0,0,A)'", 2, "window must be"),
        ("explain 'x^3+1*x+1'", 2, "in brackets"),
        ("explain rle --bits 0001111", 2, "rle:bilevel"),
        ("explain fax --text '0001 1100'", 2, "--bits pixels"),
        ("explain fax --decode --bits 11011", 2, "no whole white run"),
        ("explain fax --decode --bits 10000000000000011000", 2, "one line"),
        ("explain huffman -p a=1,a-a=1 --extension 2", 2, "without it"),
        ("explain lz78 --decode --text '(0,) (1,B)'", 2, "only the last token"),
        ("explain lzw:alphabet=ab --text abc", 2, "'c', which the alphabet lacks"),
        ("explain lzw:alphabet=ab,first=1 --decode --text '1 4'", 1, "phrase 4,"),
        ("explain jpeg --text '1 2 3'", 2, "64 numbers"),
        ("explain huffman -p 0.5,0.5 --extension 7", 2, "2^7"),
        ("explain lzw --extension 2", 2, "--extension"),
        ("explain huffman --decode --text 01", 2, "table:"),
    ],
)
def test_what_goes_wrong_is_named(line, status, due):
    assert due in out(line, status)


def test_a_digit_code_of_ones_own_from_a_file(tmp_path):
    weights = (0, 1, 2, 4, 7)
    words = {
        (a + b) % 11: "".join("01"[each in (a, b)] for each in weights)
        for a, b in itertools.combinations(weights, 2)
    }
    rows = "".join(f"{digit};{word}\r\n" for digit, word in words.items())
    (path := tmp_path / "code.csv").write_text(f"digit;word\r\n{rows}", "utf-8-sig")
    facts = picofec("info", f"table:@{path}", "--json").json
    assert (facts["weights"], facts["distance"]) == (list(weights), 2)


@pytest.mark.parametrize("method", ["huffman", "shannon-fano"])
@pytest.mark.parametrize("extension", [1, 2])
def test_the_spec_of_a_tree_encodes_its_text(method, extension):
    text = "a,A= +%é,, a"
    found = result(method, "--text", text, "--extension", extension)
    assert shlex.quote(found["spec"]) == found["spec"]
    assert (
        picofec("encode", "--code", found["spec"], "--text", text, "--json").json["bits"]
        == found["bits"]
    )
    assert (
        picofec("decode", "--code", found["spec"], "--bits", found["bits"], "--json").json["text"]
        == text
    )


def test_any_table_finds_a_second_reading_just_if_there_is_one():
    def readings(table, bits):
        starts = [symbol for symbol in table if bits.startswith(table[symbol])]
        rests = ((it, readings(table, bits[len(table[it]) :])) for it in starts)
        return {it + rest for it, found in rests for rest in found} if bits else {""}

    rng, words = random.Random(1), ["0", "1", "00", "01", "10", "11", "010", "110", "0110"]
    for _ in range(200):
        table, bits = dict(zip("abc", rng.sample(words, 3), strict=True)), f"{rng.getrandbits(7):b}"
        reading, due = symbol_codes.OwnCode.of(table).decode(bits), readings(table, bits)
        assert (reading.status == "clean") == (len(due) == 1)
        assert not due or len({reading.text, reading.other} & due) == min(len(due), 2)


def test_utf_8_agrees_with_pythons():
    rng, code = random.Random(1), symbol_codes.code("utf-8")
    text = "\0\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff e\u0301"
    assert code.encode(text).data == text.encode()
    for _ in range(500):
        data = bytes(
            rng.choices(b"A\x80\x90\xa0\xbf\xc1\xc2\xe0\xed\xf0\xf4\xf5", k=rng.randint(1, 4))
        )
        reading, due = code.decode(data), data.decode(errors="ignore")
        assert reading.text.replace("\ufffd", "") == due
        assert (reading.status == "clean") == (due.encode() == data)


@pytest.mark.parametrize("method", ["lz77", "lz78", "lzw"])
def test_the_printed_tokens_decode_to_the_text(method):
    text = 'it\'s (a,b) \\ "é" AAAAAAA,' + " ".join("abcdefghijklmnopqrstuvwxyz>]\t")
    tokens = re.search(r"\d tokens (.*)  size", str(explanation(method, text=text)), re.DOTALL)[1]
    assert result(method, "--decode", "--text", tokens)["text"] == text


@pytest.mark.parametrize("spec", ["rle", "rle:count", "rle:first=marker", "rle:marker=B,digits=1"])
def test_runs_decode_to_their_text(spec):
    text = "#A###" + "B" * 12 + "CCCC#"
    assert result(spec, "--decode", "--text", result(spec, "--text", text)["coded"])["text"] == text


def test_a_jpeg_block_against_scipys_transform():
    block = np.random.default_rng(1).integers(90, 130, (8, 8))
    found = result("jpeg", "--text", " ".join(map(str, block.ravel())))
    spectrum = dctn(block - 128, norm="ortho")
    first = spectrum[(0, 0, 1, 2, 1, 0), (0, 1, 0, 0, 1, 2)] / (16, 11, 12, 14, 12, 10)
    assert found["zigzag"][:6] == np.rint(first).tolist()
    expanded = [value for zeros, last in found["runs"] for value in (*[0] * zeros, last)]
    assert np.trim_zeros(expanded, "b") == np.trim_zeros(found["zigzag"], "b")


def test_the_released_h_stays_in_the_json():
    assert analyse(SYSTEMATIC).check == picofec("info", SYSTEMATIC, "--json").json["check"]
    assert analyse(SYSTEMATIC).check == ["1011100", "1110010", "0111001"]


def worked():
    """Commands for the worked examples, and what they must print. tests/cli has the entropies."""
    for case in EXAMPLES["encode"]:
        yield f"encode --code {case['code']} --bits {case['message']}", case["codeword"]
    for case in EXAMPLES["decode"]:
        due = f"message {case['message']} " if "message" in case else ""
        yield (
            f"explain {case['code']} --received {case['received']}",
            f"{due}status {case['status']}",
        )
    for case in EXAMPLES["code_properties"]:
        if "distance" in case:
            yield f"info {case['code']}", f"distance {case['distance']}"
    for scheme, numbers in EXAMPLES["check_digits"]["valid"].items():
        yield from ((f"check-digit {scheme} {number}", " valid") for number in numbers)
    for title, words in EXAMPLES["digit_codes"].items():
        yield f"explain {title.split()[0]} --text 0123456789", "".join(words)
    # By hand, the words have 2, 2, 2, 3, 4 and 4 bits, which is within the example's 2.5.
    yield f"explain shannon-fano -p {spaced(EXAMPLES['shannon_fano']['p'])}", "mean length 2.4500"
    single = EXAMPLES["single_error_remainders"]
    yield f"explain x^15/{single['divisor']}", f"{single['by_power'][15]} remainder"
    for case in EXAMPLES["polynomials"]["division"]:
        yield f"explain {case['a']}/{case['b']}", f"{case['remainder']} remainder"
        yield f"explain {case['a']}/{case['b']}", f"{case['quotient']} quotient"
    product = EXAMPLES["polynomials"]["product"]
    yield f"explain '{product['a']} * {product['b']}'", f"{product['result']} product"
    for generator, period in EXAMPLES["polynomials"]["period"].items():
        yield f"info crc:g={generator} --frame-bytes 1", f"period {period:,} bits"
    for case in EXAMPLES["bch"]:
        yield f"explain bch:{case['n']},{case['k']}", case["g"]
    grid, _, repeated = EXAMPLES["code_properties"][:3]
    yield (
        f"info {grid['code']}",
        f"{grid['undetected_weight_4']} of the {grid['weight_4_patterns']:,}",
    )
    yield (
        f"sweep --code repeat:3 --channel {repeated['channel']} --jobs 1",
        f"{repeated['fer']:.2e}",
    )
    counted, even, six, extended = EXAMPLES["huffman"]
    weights = ",".join(f"{symbol}={count}" for symbol, count in counted["weights"].items())
    yield f"explain huffman --counts {weights}", f"total {counted['total_bits']} bits"
    yield f"explain huffman -p {spaced(even['p'])}", f"variance {even['least_variance']:.4f}"
    yield f"explain huffman -p {spaced(six['p'])}", f"mean length {six['mean_length']:.4f}"
    for size, bits in extended["bits_per_symbol_by_extension"].items():
        yield f"explain huffman -p {spaced(extended['p'])} --extension {size}", f"{bits:.4f}"[:5]
    count, marker, bilevel = EXAMPLES["run_length"]
    yield f"explain rle:count --text {count['text']}", count["coded"]
    yield f"explain rle:marker=A,digits=2,first=marker --text {marker['text']}", marker["coded"]
    for flag, given, due in ("", "runs", "coded"), ("--decode", "coded", "runs"):
        yield (
            f"explain rle:bilevel,bits=6 {flag} --text {spaced(bilevel[given])}",
            spaced(bilevel[due])[1:-1],
        )
    for run in range(13):
        white, black = (EXAMPLES["fax_t4"][colour][run] for colour in ("white", "black"))
        yield f"explain fax --text '{run} {run}'", f"bits {white}{black} "
    for method, case in ("lz77", EXAMPLES["lz77"]), *(("lz78", it) for it in EXAMPLES["lz78"]):
        tokens = " ".join(f"({','.join(map(str, token))})" for token in case["tokens"])
        spec = "lz77:10,5" if method == "lz77" else method
        yield f"explain {spec} --text {case['text']}", re.sub(r",(\D)\)", r",'\1')", tokens)
        yield f"explain {method} --decode --text '{tokens}'", f"text '{case['text']}'"
    yield (
        f"explain lzw --decode --text {spaced(EXAMPLES['lzw']['tokens'])}",
        EXAMPLES["lzw"]["text"],
    )
    yield f"explain lzw --text {EXAMPLES['lzw']['text']}", spaced(EXAMPLES["lzw"]["tokens"])[1:-1]
    yield "check-digit grid --complete 374/548/135", "3744/5487/1359/947"


def spaced(numbers):
    return f"'{' '.join(map(str, numbers))}'"


@pytest.mark.parametrize(("line", "due"), list(worked()))
@pytest.mark.thorough(but_one_in=3)
def test_a_worked_example(line, due):
    assert due in out(line)
