import random

import pytest

import picofec
from picofec.errors import InputError
from picofec.experiments.advise.capture import Capture
from picofec.experiments.advise.fitting import fit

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
    ],
    ids=["empty", "a bit slip", "other data"],
)
def test_captures_out_of_step_are_refused(received, complaint):
    with pytest.raises(InputError, match=complaint):
        Capture.compare(SENT, received)
