"""The estimates against closed forms that are worked out here, and how often intervals cover."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import bdtrc as more_than
from scipy.special import ndtr

from picofec import channel, code
from picofec.sweeps import measure
from picofec.sweeps.chunks import in_process
from picofec.sweeps.measurement import Measurement
from picofec.sweeps.task import Task, default_length


def point(spec, noise, length=None, seed=1, **options):
    length = length or default_length(code(spec))
    return measure(code(spec), channel(noise), length, seed=seed, **options)


def any_of(count, chance):
    return -np.expm1(count * np.log1p(-chance))


@pytest.mark.parametrize("method", ["monte-carlo", "stratified"])
def test_the_worked_example(method):
    found = point("repeat:3", "bsc:0.05", method=method, errors=2000)
    assert found.fer == pytest.approx(0.00725, rel=0.07)
    assert found.theory_fer == pytest.approx(0.00725)


@pytest.mark.parametrize(
    ("spec", "noise", "fer"),
    [
        ("bch:31,16", "bsc:0.03", more_than(3, 31, 0.03)),
        ("rs:15,11", "erasure:0.02", more_than(4, 15, any_of(8, 0.02))),
        ("hamming:7,4", "awgn:4", more_than(1, 7, ndtr(-np.sqrt(2 * 4 / 7 * 10**0.4)))),
        ("crc:modbus", "burst:0.2,length=12", 0.2),
    ],
)
def test_monte_carlo_agrees_with_theory(spec, noise, fer):
    found = point(spec, noise, method="monte-carlo", errors=1500)
    assert found.fer == pytest.approx(fer, rel=0.08)


@pytest.mark.parametrize(
    ("spec", "p", "length", "fer"),
    [
        ("hamming:7,4", 2e-7, 4, more_than(1, 7, 2e-7)),
        ("bch:31,16", 7e-5, 16, more_than(3, 31, 7e-5)),
        ("rs:255,223", 8e-4, 1784, more_than(16, 255, any_of(8, 8e-4))),
        ("golay:23+interleave:8", 2e-5, 1200, any_of(100, more_than(3, 23, 2e-5))),
        ("bch:15,7", 1e-5, 16, 2 * more_than(2, 15, 1e-5) + more_than(2, 10, 1e-5)),
    ],
)
def test_rare_errors_are_within_a_tenth(spec, p, length, fer):
    found = point(spec, f"bsc:{p}", length)
    assert fer < 1e-10
    assert (found.method, found.fer_is_bound) == ("stratified", False)
    assert 0.9 * fer < found.fer_low <= found.fer <= found.fer_high < 1.1 * fer


def test_blocks_combine_as_whole_frames_do():
    whole = point("secded:8,4", "bsc:0.05", 42, method="monte-carlo", frames=100_000, errors=0)
    parts = point("secded:8,4", "bsc:0.05", 42, method="stratified")
    for figure in ("fer", "ber", "undetected_rate"):
        assert getattr(parts, figure) == pytest.approx(getattr(whole, figure), rel=0.05)


def test_no_errors_is_an_upper_bound():
    found = point("hamming:7,4", "bsc:1e-9", method="monte-carlo", frames=1000)
    assert (found.frames, found.frame_errors, found.fer_low, found.fer_is_bound) == (1000, 0, 0, 1)
    assert found.fer == found.ber == found.undetected_rate == pytest.approx(1 - 0.025**0.001)
    assert point("hamming:7,4", "bsc:0", method="stratified").fer > 0


def test_what_strata_cannot_see_is_an_upper_bound():
    found = point("crc:crc-32", "bsc:0.001", 64, method="stratified", frames=3000)
    assert found.fer == pytest.approx(any_of(96, 0.001), rel=0.01)
    assert found.undetected_is_bound
    assert found.undetected_rate == found.undetected_high > 2**-32 * found.fer
    assert found.frames <= 3000


def test_a_sample_as_large_as_its_stratum_is_still_a_sample():
    """Of the 28 double errors, a first sample of 14 that is doubled need not meet each."""
    task = Task(code("secded:8,4"), channel("bsc:1e-9"), 4, "stratified", frames=14)
    tallies = {}
    for frames in (14, 28):
        measurement = Measurement(replace(task, frames=frames), 1, tallies)
        list(measurement.steps(in_process))
    found = measurement.point()
    assert found.frames == 28
    assert found.ber_low < 28e-18 / 4 < found.ber_high  # each of the 8 bits is in a quarter of them


def test_a_trace_is_replayed_once_from_end_to_end():
    found = point("none", "trace:0x" + "00" * 1999 + "01", 8)
    assert (found.frames, found.frame_errors) == (2000, 1)


def coverage(truths, *arguments, **options):
    points = [point(*arguments, seed=seed, **options) for seed in range(200)]
    return [
        np.mean([getattr(p, f"{name}_low") <= truth <= getattr(p, f"{name}_high") for p in points])
        for name, truth in truths.items()
    ]


@pytest.mark.parametrize(
    ("truths", "arguments", "options"),
    [
        ({"fer": 0.00725}, ("repeat:3", "bsc:0.05"), {"method": "monte-carlo"}),
        # Bit errors come 11 to a frame on average.
        ({"fer": 0.1, "ber": 0.1 * 11 / 64}, ("none", "burst:0.1,length=20", 64), {}),
        # The bad state lasts 12 frames. A frame is intact if it starts good and stays so.
        (
            {"fer": 1 - 0.995**3 * 0.02 / 0.025, "ber": 0.2},
            ("none", "gilbert:0.005,recover=0.02,bad=1", 4),
            {"errors": 30},
        ),
        (
            {"fer": more_than(2, 8, any_of(8, 1e-5))},
            ("rs:8,4", "bsc:1e-5"),
            {"method": "stratified", "frames": 500},
        ),
    ],
    ids=["independent", "bursts", "gilbert", "stratified"],
)
@pytest.mark.thorough(but_one_in=4)
def test_intervals_cover_95_percent(truths, arguments, options):
    for share in coverage(truths, *arguments, **options):
        assert 0.92 <= share <= 0.995
