import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picofec.compression import lz77, lz78, lzw
from picofec.errors import DataError, InputError
from support import EXAMPLES

few = settings(max_examples=60, deadline=None, derandomize=True)


def test_lz77():
    example = EXAMPLES["lz77"]
    sizes = example["search"], example["lookahead"]
    tokens = lz77.tokens(example["text"], *sizes)
    assert list(map(list, tokens)) == example["tokens"]
    assert len(tokens) * lz77.token_bits(*sizes) == example["total_bits"]
    assert "".join(lz77.expand(example["tokens"])) == example["text"]


@pytest.mark.parametrize("example", EXAMPLES["lz78"])
def test_lz78(example):
    assert list(map(list, lz78.tokens(example["text"]))) == example["tokens"]
    assert "".join(lz78.expand(example["tokens"])) == example["text"]


def test_lzw():
    example = EXAMPLES["lzw"]
    assert lzw.tokens(example["text"]) == lzw.tokens(example["text"].encode()) == example["tokens"]
    assert "".join(lzw.expand(example["tokens"], lzw.LATIN_1)) == example["text"]
    with pytest.raises(InputError, match="not in the alphabet"):
        lzw.tokens("€")


@few
@given(st.text("ab", max_size=40), st.integers(1, 12), st.integers(1, 8))
def test_lz77_takes_the_nearest_of_the_longest_matches(text, window, lookahead):
    here = 0
    for offset, length, _ in lz77.tokens(text, window, lookahead):
        matches = [
            (-n, back)
            for back in range(1, min(window, here) + 1)
            for n in range(1, min(lookahead, len(text) - here))
            if text.startswith(text[here : here + n], here - back)
        ]
        assert (-length, offset) == min(matches, default=(0, 0))
        here += length + 1
    assert here == len(text)


@few
@given(st.lists(st.sampled_from([None, 0, ("a", 1)])))
def test_any_symbols_round_trip(symbols):
    alphabet = [None, 0, ("a", 1)]
    assert lz77.expand(lz77.tokens(symbols, 6, 4)) == symbols
    assert lz78.expand(lz78.tokens(symbols)) == symbols
    assert lzw.expand(lzw.tokens(symbols, alphabet), alphabet) == symbols


@pytest.mark.parametrize(
    "expand",
    [
        lambda: lz77.expand([(1, 1, "a")]),
        lambda: lz77.expand([(0, 0, "a"), (1, 10**12, "a")]),
        lambda: lz78.expand([(1, "a")]),
        lambda: lz78.expand([(i, "a") for i in range(99)], limit=100),
        lambda: lzw.expand([256], lzw.BYTES),
        lambda: lzw.expand([0, *range(256, 355)], lzw.BYTES, limit=100),
    ],
)
def test_bad_tokens(expand):
    with pytest.raises(DataError):
        expand()
