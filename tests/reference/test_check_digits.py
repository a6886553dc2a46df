import random
import unicodedata
from fractions import Fraction
from itertools import product

import pytest
from stdnum import ean, isbn

from picofec.check_digits import convert_isbn, grid, lists, scheme
from picofec.check_digits.detection import detection
from picofec.errors import DataError, InputError
from support import EXAMPLES

VALID = EXAMPLES["check_digits"]["valid"]
GRID = EXAMPLES["check_digits"]["sum_grid_mod_10"]
SPECIMEN = "L898902C36UTO7408122F1204159ZE184226B<<<<<10"  # ICAO's specimen passport


def digits(rng, count):
    return "".join(rng.choices("0123456789", k=count))


@pytest.mark.parametrize(("name", "number"), [(name, n) for name in VALID for n in VALID[name]])
def test_worked_examples(name, number):
    bare = number.replace("-", "")
    assert scheme(name).validate(number) == bare == scheme(name).complete(number[:-1])


def test_the_working_adds_up():
    working = scheme("icao").working("AB<72")
    assert (working.characters, working.values) == ("AB<7", (10, 11, 0, 7))
    assert (working.weights, working.products) == ((7, 3, 1, 7), (70, 33, 0, 49))
    assert (working.sum, working.modulus, working.expected, working.given) == (152, 10, "2", "2")


def test_agreement_with_stdnum():
    rng = random.Random(1)
    for _ in range(500):
        short = digits(rng, 9) + rng.choice("0123456789X")
        long = rng.choice(["978", "979", "977"]) + digits(rng, 10)
        trade = digits(rng, rng.randint(7, 15))
        assert scheme("isbn10").is_valid(short) == isbn.is_valid(short)
        assert scheme("isbn13").is_valid(long) == isbn.is_valid(long)
        assert scheme("gtin").is_valid(trade) == ean.is_valid(trade)
        short = scheme("isbn10").complete(short[:-1])
        assert convert_isbn(short) == isbn.to_isbn13(isbn.validate(short))
        assert convert_isbn(isbn.to_isbn13(short)) == short


def test_a_spec_agrees_with_stdnum():
    rng, ours = random.Random(2), scheme("weights:1,3,mod=10,right,complement")
    for body in (digits(rng, rng.randint(1, 20)) for _ in range(100)):
        assert ours.complete(body) == body + ean.calc_check_digit(body)


def test_pzn_and_icao():
    assert scheme("pzn").is_valid("PZN-27580899")
    fields = SPECIMEN[:10], SPECIMEN[13:20], SPECIMEN[21:28], SPECIMEN[28:43]
    assert all(map(scheme("icao").is_valid, [*fields, "".join(fields) + SPECIMEN[43]]))
    assert scheme("icao").working("PZN1").characters == "PZN"
    with pytest.raises(DataError, match="remainder 10"):
        scheme("pzn").complete("0000003")  # 3 x 7 = 21
    assert not any(scheme("pzn").is_valid(f"0000003{last}") for last in "0123456789X")


def test_every_hyphen_and_space():
    marks = [c for c in map(chr, range(0x11000)) if unicodedata.category(c) in ("Pd", "Zs")]
    for mark in [*marks, "\u2212", "\u00ad", "\u200e", "\t"]:
        assert scheme("isbn10").validate(f"ISBN{mark}3{mark}499{mark}14378{mark}x") == "349914378X"


@pytest.mark.parametrize("label", ["isbn", "ISBN-13: ", "ISBN 13 ", "ISBN-13 \u200f : \u200e "])
def test_labels(label):
    assert scheme("isbn13").is_valid(label + "978-3-528-25399-8")


def test_a_number_that_starts_like_a_label():
    assert isbn.is_valid("1305080483") and scheme("isbn10").is_valid("ISBN 13 05080483")


@pytest.mark.parametrize(
    ("name", "number", "cause"),
    [
        ("isbn10", "3-499-14378-1", "X is due"),
        ("isbn10", "3-499-1437X-1", "'X' at position 8"),
        ("isbn10", "", "this has 0"),
        ("isbn10", "306406152", "leading zero"),
        ("isbn13", "4010355752864", "978 or 979"),
        ("isbn13", "9,78353E+12", "spreadsheet"),
        ("gtin", "401035575286\u00b2", "no digit"),
        ("icao", "1" * 1001, "1,000"),
    ],
)
def test_invalid_numbers(name, number, cause):
    with pytest.raises(DataError, match=cause):
        scheme(name).validate(number)


@pytest.mark.parametrize(
    "spec", ["weights", "weights:1/x,mod=9", "weights:1", "weights:1,mod=1", "gtin:3", "grid"]
)
def test_bad_specs(spec):
    with pytest.raises(InputError):
        scheme(spec)


@pytest.mark.parametrize(
    ("name", "swaps"), [("isbn10", 1), ("isbn13", Fraction(8, 9)), ("gtin", Fraction(8, 9))]
)
def test_the_known_shares(name, swaps):
    found = detection(scheme(name))
    assert (found.single_errors, found.adjacent_swaps) == (1, swaps)


@pytest.mark.parametrize("spec", ["weights:1/4,mod=10", "weights:3/5,mod=10,complement"])
def test_shares_by_trying_every_error(spec):
    ours = scheme(spec)
    valid = {ours.complete(f"{body:02}") for body in range(100)}
    singles = [n[:at] + d + n[at + 1 :] for n, at, d in product(valid, range(3), "0123456789")]
    missed = sum(number in valid for number in singles) - 3 * len(valid)
    assert detection(ours).single_errors == 1 - Fraction(missed, 27 * len(valid))
    first = [n[1] + n[0] + n[2] not in valid for n in valid if n[0] != n[1]]
    last = [n[0] + n[2] + n[1] not in valid for n in valid if n[1] != n[2]]
    shares = [Fraction(sum(caught), len(caught)) for caught in (first, last)]
    assert detection(ours).adjacent_swaps == sum(shares) / 2


def test_the_grid_repairs_every_single_digit():
    whole = grid.complete(GRID["rows"])
    assert [row[-1] for row in whole[:-1]] == GRID["row_sums"] and whole[-1] == GRID["column_sums"]
    for good in (whole, [*whole[:-1], [*whole[-1], 0]]):
        assert grid.check(good).valid
        for row, line in enumerate(good):
            for column, change in product(range(len(line)), range(1, 10)):
                bad = [list(each) for each in good]
                bad[row][column] = (line[column] + change) % 10
                found = grid.check(bad)
                assert found.grid == good and not found.valid
                assert (found.repair.row, found.repair.column) == (row, column)


def test_the_grid_gives_up_on_two_digits():
    found = grid.check(grid.parse("4744/5587/1359/947"))
    assert (found.repair, found.wrong_rows, found.wrong_columns) == (None, [0, 1], [0, 1])


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("4908802\n\n49O8802", [(1, "4908802"), (3, "49O8802")]),
        ("a,4908802\nb,1000001\nSum,5908803", [(1, "4908802"), (2, "1000001")]),
        ("a,4908802\nSum,5908803", [(1, "4908802"), (2, "5908803")]),
        ("PZN 4908802", [(1, "PZN 4908802")]),
        ("sep=;\nName;Preis;PZN\nA;1234567,50;4908802\nB;1;", [(3, "4908802"), (4, "")]),
        ('name,number\n"a, b\nc",="04908802"\nd,1', [(2, "04908802"), (4, "1")]),
        ("9,78E+12\n4908802", [(1, "9.78E+12"), (2, "4908802")]),
    ],
)
def test_lists(text, found):
    assert lists.numbers(text.splitlines(), "pzn") == found
