import random

import numpy as np
import pytest
from scipy.stats import chi2

import picofec
from picofec.advice.capture import Capture
from picofec.advice.fitting import fit
from picofec.errors import InputError

SENT = random.Random(1).randbytes(200_000)


def through(spec, seed=1):
    return picofec.channel(spec).apply(picofec.Bits(SENT), seed).data


@pytest.mark.parametrize(
    "spec",
    [
        "gilbert:0.0005,recover=0.1,bad=0.5,good=0.0002,order=lsb",
        "gilbert:0.0002,recover=0.004,bad=0.03,good=0.0003",
    ],
)
def test_a_gilbert_channel_is_recovered(spec):
    truth = picofec.channel(spec)
    found = fit(Capture.compare(SENT, through(spec), truth.order))
    assert found.bursty and found.channel.order == truth.order
    for name in ("p", "recover", "bad", "good"):
        assert getattr(found.channel, name) == pytest.approx(getattr(truth, name), rel=0.2)
    assert found.cautious.p > found.channel.p and found.cautious.recover < found.channel.recover


@pytest.mark.parametrize(("p", "seed"), [(1e-5, 1), (1e-4, 2), (1e-3, 3), (0.2, 4)])
def test_independent_errors_are_not_taken_for_bursts(p, seed):
    found = fit(Capture.compare(SENT, through(f"bsc:{p}", seed)))
    assert not found.bursty
    assert found.channel.p == pytest.approx(p, abs=3 * (p / 1.6e6) ** 0.5)
    assert found.cautious.p > found.channel.p


def test_no_errors_give_an_upper_bound():
    found = fit(Capture.compare(SENT, SENT))
    assert found.cautious.p == pytest.approx(1 - 0.025 ** (1 / 1.6e6), rel=0.01)
    assert "upper bound" in found.warnings[0]


def test_a_dropout_is_fitted_with_a_warning():
    found = fit(Capture.compare(SENT, SENT[:1000] + bytes(400) + SENT[1400:]))
    assert found.bursty and "garbled" in found.warnings[0] and "few bursts" in found.warnings[1]


@pytest.mark.parametrize(
    ("received", "complaint"),
    [
        (b"", "empty"),
        (SENT[:-800] + (int.from_bytes(SENT[-800:]) >> 1).to_bytes(800), "from byte 199,200"),
        (SENT[::-1], "50% of the bits differ"),
        (SENT[:5:-1], "50% of the bits differ"),
        (SENT[-100:] + SENT[:5000][::-1], "hardly the same data"),
        (SENT[:150_000] + SENT[:9000][::-1], "from byte 150,000"),
    ],
    ids=["empty", "a bit slip", "other data", "less of it", "a scrap", "then other data"],
)
def test_captures_out_of_step_are_refused(received, complaint):
    with pytest.raises(InputError, match=complaint):
        Capture.compare(SENT, received)


def test_slips_are_a_stage_of_the_channel():
    line = picofec.channel("bsc:1e-3+slip:1e-3,insert=5e-4").open_stream(np.random.default_rng(1))
    received = line(SENT)
    found = fit(Capture.compare(SENT, received))
    (noise, slip), (_, worst) = found.channel.stages, found.cautious.stages
    assert found.dropped - found.inserted == len(SENT) - len(received) and not found.bursty
    assert (noise.p, slip.drop, slip.insert) == pytest.approx((1e-3, 1e-3, 5e-4), rel=0.2)
    highest = chi2.ppf(0.975, 2 * found.slips + 2) / 2 / len(SENT)  # for a Poisson count
    assert worst.drop + worst.insert == pytest.approx(highest, rel=0.01)


def test_runs_of_lost_bytes_are_fitted_by_the_frames_that_they_hit():
    starts, run, frame = range(3000, 195_000, 4001), 300, 64
    lost = {start + n for start in starts for n in range(run)}
    received = bytes(byte for at, byte in enumerate(SENT) if at not in lost)
    found = fit(Capture.compare(SENT, received), frame)
    assert (found.errors, found.dropped, found.slips) == (0, len(lost), len(starts))
    hit = len({at // frame for at in lost})
    assert found.channel.stages[1].drop * len(SENT) == pytest.approx(hit, rel=0.03)


def test_a_late_start_and_an_early_end_are_not_the_links_fault():
    found = fit(Capture.compare(SENT, SENT[1000:-5000]))
    assert (found.bits, found.dropped, found.channel.slips) == (8 * 194_000, 0, False)
    assert "late: the first 1,000" in found.warnings[0] and "the last 5,000" in found.warnings[1]


def test_slips_in_a_constant_come_with_a_warning():
    assert "send random bytes" in Capture.compare(bytes(5000), bytes(4900)).warnings[-1]


def test_crowded_slips_get_a_warning():
    rng = np.random.default_rng(1)
    sent = np.frombuffer(rng.bytes(5000), np.uint8)
    crowded, sparse = (
        Capture.compare(sent.tobytes(), sent[rng.random(sent.size) > p].tobytes())
        for p in (0.08, 0.002)
    )
    assert "close together" in " ".join(crowded.warnings) and not sparse.warnings
