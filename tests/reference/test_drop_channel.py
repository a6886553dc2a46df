"""The channel that loses whole runs of bytes."""

from itertools import pairwise

import numpy as np
import pytest

import picofec
from picofec.channels.traffic import Traffic
from picofec.errors import InputError

NUMBERED = np.arange(5000, dtype=">u4").tobytes()  # each run of four bytes holds its number


def test_runs_are_lost_whole_and_independently():
    left = np.frombuffer(picofec.channel("drop:0.2,size=4").open_stream(1)(NUMBERED), ">u4")
    assert (np.diff(left.astype(int)) > 0).all()
    lost = ~np.isin(np.arange(5000), left)
    assert lost.sum() == 5000 - left.size
    assert lost.mean() == pytest.approx(0.2, abs=0.02)
    assert (lost[1:] & lost[:-1]).mean() == pytest.approx(0.04, abs=0.01)


@pytest.mark.parametrize(
    "spec", ["drop:0.3,size=1", "drop:0.3,size=7", "slip:0.1,insert=0.1+drop:0.3+bsc:0.01"]
)
def test_a_line_loses_the_same_bytes_however_the_rows_are_cut(spec):
    channel, data = picofec.channel(spec), np.frombuffer(NUMBERED, np.uint8)
    line, cuts = channel.open_line(1), [0, 0, *range(70), 69, 96, 128, 5000, data.size]
    rows = [line(Traffic.of(data[None, start:end]), 1).data for start, end in pairwise(cuts)]
    assert (
        np.concatenate(rows).tobytes()
        == channel.open_line(1)(Traffic.of(data[None]), 1).data.tobytes()
    )


def test_the_ends_of_the_range_lose_nothing_and_everything():
    assert picofec.channel("drop:0").apply(NUMBERED).data == NUMBERED
    assert picofec.channel("drop:1").apply(NUMBERED).data == b""


@pytest.mark.parametrize(
    ("spec", "canonical"),
    [
        ("drop:5e-2", "drop:0.05,size=32"),
        ("DROP:size=8,p=0.1 + bsc:0.1", "drop:0.1,size=8+bsc:0.1"),
        ("slip:drop=0.1", "slip:0.1"),
        ("slip:insert=0.2,drop=0.1", "slip:0.1,insert=0.2"),
    ],
)
def test_specs(spec, canonical):
    assert picofec.channel(spec).spec == canonical
    assert picofec.channel(spec).slips


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("drop", "p is missing"), ("drop:5", "probability"), ("drop:0.1,size=0", "from 1 to 65536")],
)
def test_bad_specs_are_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        picofec.channel(spec)
