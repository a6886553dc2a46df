"""A short soak test, and that each of its checks can fail."""

from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest

from cable import FAULTS
from clients import audit
from memory import Memory
from picofec import Bits
from picofec.errors import UnavailableError
from picofec.verification.checks import Verdict
from soak import Report, soak


def test_the_short_soak():
    report = soak(frames=1600, rounds=2, seed=1)
    assert report.outcomes == Counter(right=1600)
    assert report.passed, report
    assert {*FAULTS, "reset", "unplugged", "cancel", "stall"} <= set(report.faults)


def behaving(client, *streams):
    """A client whose outcomes pass through one of `streams` at each call."""
    turns = iter(streams)
    return SimpleNamespace(
        transmit=lambda *order, **how: next(turns)(list(client.transmit(*order, **how)))
    )


def first_with(**change):
    return lambda outcomes: [replace(outcomes[0], **change), *outcomes[1:]]


def starved(outcomes):
    yield from outcomes[:2]
    raise UnavailableError("no board is ready")


@pytest.mark.parametrize(
    ("stream", "tally"),
    [
        (lambda outcomes: outcomes[:-1], Counter(right=3, lost=1)),
        (lambda outcomes: outcomes + outcomes[:1], Counter(right=4, doubled=1)),
        (lambda outcomes: [outcomes[i] for i in (0, 2, 1, 3)], Counter(right=2, wrong=2)),
        (first_with(message=Bits(b"other")), Counter(right=3, wrong=1)),
        (first_with(verdict=Verdict()), Counter(right=3, wrong=1)),
    ],
    ids=["lost", "doubled", "out of order", "changed", "not verified"],
)
def test_the_audit_counts_what_went_wrong(client, stream, tally):
    assert audit(behaving(client, stream), 1, 4) == tally


def test_a_starved_stream_is_sent_again_and_hides_nothing(client):
    def wrong_and_starved(outcomes):
        return starved(first_with(message=Bits(b"other"))(outcomes))

    tally = audit(behaving(client, starved, wrong_and_starved, list), 1, 4, repeats=2)
    assert tally == Counter(right=4, wrong=1, repeated=2)
    with pytest.raises(UnavailableError):
        audit(behaving(client, starved, starved, list), 1, 4, repeats=1)


@pytest.mark.parametrize(
    ("change", "passed"),
    [
        ({}, True),
        ({"outcomes": Counter(right=7, lost=1)}, False),
        ({"outcomes": Counter(right=8, doubled=1)}, False),
        ({"memory": [Memory(mib * 1024, 0, 0, 0) for mib in (20, 70, 70, 70)]}, True),
        ({"memory": [Memory(mib * 1024, 0, 0, 0) for mib in (70, 70, 80, 90)]}, False),
        ({"heap_free": list(range(90_000, 80_000, -500))}, False),
        ({"heap_free": 7 * [90_000, 88_000, 85_000]}, True),
    ],
)
def test_the_soak_passes_only_with_right_frames_and_flat_memory(change, passed):
    flat = {"memory": 4 * [Memory(70_000, 0, 0, 0)], "heap_free": 4 * [90_000]}
    assert replace(Report(8, 1, Counter(right=8), **flat), **change).passed == passed
