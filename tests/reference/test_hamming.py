"""Odd-parity Hamming codes, and what is suggested for a size that does not exist."""

import itertools
import json

import pytest

import picofec
from picofec import Bits, InputError
from support import picofec as run


@pytest.mark.parametrize("spec", ["hamming:7,4", "hamming:21,16", "secded:8,4", "secded:13,8"])
def test_every_group_of_an_odd_code_is_odd(spec):
    code = picofec.code(spec + ",odd")
    extended = spec.startswith("secded")
    for message in itertools.islice(itertools.product("01", repeat=code.k), 300):
        word = str(code.encode(Bits("".join(message))))
        places = dict(enumerate(word[: code.n - extended], 1))
        assert tuple(bit for place, bit in places.items() if place.bit_count() > 1) == message
        for check in (place for place in places if place.bit_count() == 1):
            assert sum(int(bit) for place, bit in places.items() if place & check) % 2 == 1
        assert not extended or word.count("1") % 2 == 1


def test_a_board_is_told_of_odd_only_when_it_is_set():
    assert picofec.code("hamming:7,4,even").parameters() == {"n": 7, "k": 4, "layout": "positional"}
    assert picofec.code("secded:8,4,odd").parameters()["odd"] is True


def test_explain_counts_to_odd():
    text = run("explain", "secded:8,4,odd", "--bits", "1001", "--received", "11101011").out
    words = " ".join(text.split())
    assert "codeword 1 1 1 0 0 0 1 1" in words
    assert "ones: 2, so ? = 1" in words
    assert "An even count is a 1 in the syndrome" in words
    assert "ones: 4, even: 1" in words
    assert "The whole block is even, as one error leaves it. Only place 5" in words


def test_info_gives_the_offset_of_an_odd_code():
    facts = json.loads(run("info", "hamming:7,4,odd", "--json").out)
    assert (facts["linear"], facts["offset"], facts["distance"]) == (False, "1101000", 3)


@pytest.mark.parametrize(
    ("spec", "advice"),
    [
        ("hamming:8,4", "Did you mean secded:8,4"),
        ("hamming:72,64", "Did you mean secded:72,64"),
        ("secded:7,4", "Or hamming:7,4, "),
        ("hsiao:21,16", "Or hamming:21,16, "),
        ("hamming:7,4,odd,even", "not both"),
        ("hamming:7,4,odd,layout=cyclic", "Leave out odd or layout"),
    ],
)
def test_a_refusal_names_the_way_out(spec, advice):
    with pytest.raises(InputError, match=advice):
        picofec.code(spec)
