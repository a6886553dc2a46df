import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picofec.compression import rle
from picofec.errors import DataError
from support import EXAMPLES

COUNT, MARKER, BILEVEL = EXAMPLES["run_length"]


def test_worked_examples():
    assert rle.count_text(COUNT["text"]) == COUNT["coded"]
    assert rle.marker_text(MARKER["text"], "A") == MARKER["coded"]
    assert rle.bilevel_tokens(BILEVEL["runs"], 6).tolist() == BILEVEL["coded"]
    assert rle.bit_runs(rle.expand_bilevel(BILEVEL["coded"])).tolist() == BILEVEL["runs"]


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 25), max_size=8), st.integers(1, 3))
def test_round_trips(runs, width):
    bits = [i % 2 for i, length in enumerate(runs) for _ in range(length)]
    assert rle.expand(rle.count_tokens(bits, 7)) == bits
    assert rle.expand(rle.marker_tokens(bits, 1, longest=7)) == bits
    counters = rle.bilevel_tokens(rle.bit_runs(bits), width)
    assert counters.max() < 2**width
    assert rle.expand_bilevel(counters).tolist() == bits


def test_a_huge_run_is_not_expanded():
    with pytest.raises(DataError):
        rle.expand([rle.Run(10**12, "a")])
    with pytest.raises(DataError):
        rle.expand_bilevel([10**12])
