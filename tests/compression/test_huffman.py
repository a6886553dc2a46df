import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picofec.compression import huffman, prefix, shannon_fano
from picofec.errors import DataError, InputError, LimitError
from support import EXAMPLES

COUNTED, LEAST_VARIANCE, SIX, EXTENDED = EXAMPLES["huffman"]
few = settings(max_examples=30, deadline=None, derandomize=True)
counts = st.lists(st.integers(1, 9), min_size=2, max_size=5).map(lambda row: dict(enumerate(row)))


def test_total_bits():
    code = huffman.code(COUNTED["weights"])
    assert sum(len(code[s]) * n for s, n in COUNTED["weights"].items()) == COUNTED["total_bits"]


@pytest.mark.parametrize("example", [LEAST_VARIANCE, SIX])
def test_mean_length(example):
    p = dict(enumerate(example["p"]))
    assert prefix.mean_length(huffman.code(p), p) == pytest.approx(example["mean_length"])


def test_least_variance():
    p = dict(enumerate(LEAST_VARIANCE["p"]))
    assert prefix.variance(huffman.code(p), p) == pytest.approx(LEAST_VARIANCE["least_variance"])


def test_rounding_breaks_no_tie():
    assert {len(word) for word in huffman.code(dict(enumerate([0.1, 0.7, 0.8, 0.8]))).values()} == {
        2
    }


@pytest.mark.parametrize(("size", "bits"), EXTENDED["bits_per_symbol_by_extension"].items())
def test_groups(size, bits):
    p, size = dict(enumerate(EXTENDED["p"])), int(size)
    mean = prefix.mean_length(huffman.group_code(p, size), prefix.groups(p, size))
    assert mean / size == pytest.approx(bits, abs=1e-5)


@few
@given(counts, st.integers(2, 4))
def test_no_lengths_that_kraft_allows_are_better(weights, arity):
    def cost(lengths):
        pairs = list(zip(lengths, weights.values(), strict=True))
        return sum(n * w for n, w in pairs), sum(n * n * w for n, w in pairs)

    rows = itertools.product(range(1, 5), repeat=len(weights))
    best = min(cost(row) for row in rows if sum(arity ** (4 - n) for n in row) <= arity**4)
    code = huffman.code(weights, arity)
    assert cost([len(code[symbol]) for symbol in weights]) == best


@few
@given(counts, st.sampled_from([huffman.code, shannon_fano.code]))
def test_round_trip(weights, build):
    code, symbols = build(weights), [*weights, *weights]
    assert prefix.decode(code, prefix.encode(code, symbols)) == symbols


def test_shannon_fano():
    example = EXAMPLES["shannon_fano"]
    p = dict(enumerate(example["p"]))
    mean = prefix.mean_length(shannon_fano.code(p), p)
    assert SIX["mean_length"] - 1e-9 <= mean <= example["mean_length_at_most"] + 1e-9


@pytest.mark.parametrize("method", [huffman, shannon_fano])
def test_edges(method):
    assert method.code({"a": 3}) == {"a": "0"}
    assert method.tree({"a": 3, "b": 1, "c": 0}).weight == 4
    for weights in ({}, {"a": -1}, {"a": math.nan}, {"a": math.inf}):
        with pytest.raises(InputError):
            method.code(weights)


def test_refusals():
    with pytest.raises(InputError, match="from 2 to 36"):
        huffman.code({"a": 1}, 1)
    with pytest.raises(LimitError):
        prefix.groups(dict.fromkeys(range(256), 1), 3)
    with pytest.raises(DataError, match="no prefix code"):
        prefix.canonical({"a": 1, "b": 1, "c": 1})
    with pytest.raises(DataError, match="after symbol 1"):
        prefix.decode({"a": "0", "b": "10"}, "0110")
