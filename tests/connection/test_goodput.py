"""How much of a line a connection gets, in simulated time."""

import random

import pytest

import connection_in_c
from connection_soak import Weather
from pairings import IN_ONE_WORKER, pairings, roomy_ends
from picofec.packets._shared import layout, session
from stations import PYTHON, goodput, pair, run_until

FLOORS = {  # percent of the line's byte rate, at 2 and 100 ms of delay
    "clean": (94, 90),
    "bsc:1e-4": (90, 86),
    "bsc:1e-3": (84, 80),
    "bsc:1e-2": (62, 58),
    "slip:1e-3": (80, 76),
    "bsc:1e-3+slip:1e-3": (74, 70),
    "drop:0.05,size=32": (60, 55),
    "slip:0,insert=1e-3": (80, 76),
    "gilbert:1e-4,recover=0.02,bad=0.5": (72, 68),
    "bsc:3e-2": (30, 28),
}
HALF_DUPLEX = {"half_duplex": True, "near": {"half_duplex": True}}


@pytest.mark.parametrize("channel", FLOORS)
@pytest.mark.parametrize("is_far", [False, True])
@pairings("roomy", python_one_in=3)
def test_a_file_gets_most_of_the_line(kinds, channel, is_far):
    ends = pair(channel, latency_ms=100 if is_far else 2, seed=10, kinds=kinds)
    slack = 3 if channel == "bsc:3e-2" and kinds[0] != "python" else 0  # its runs scatter more
    assert goodput(*ends) >= FLOORS[channel][is_far] - slack


@pytest.mark.parametrize(
    ("baud", "latency_ms", "size", "floor"),
    [(1200, 100, 20_000, 80), (1_000_000, 2, 200_000, 85), (1_000_000, 50, 300_000, 80)],
)
@roomy_ends
@pytest.mark.thorough(but_one_in=2)
def test_slow_and_fast_lines(kinds, baud, latency_ms, size, floor):
    if latency_ms == 50 and kinds != PYTHON:
        floor = 50  # a round trip holds more than the C's window
    assert goodput(*pair("bsc:1e-3", baud=baud, latency_ms=latency_ms, kinds=kinds), size) >= floor


@roomy_ends
def test_a_long_delay_is_learned_even_if_the_first_ack_is_lost(kinds):
    dropped = []

    def drop_the_first_ack(data):
        if len(data) < 60 and not dropped:  # a HELLO has 67
            dropped.append(data)
            return b""
        return data

    near, far = pair(["clean", drop_the_first_ack], latency_ms=1000, kinds=kinds)
    assert goodput(near, far, 100_000) >= (80 if kinds == PYTHON else 70)  # by the C's window
    assert dropped


@roomy_ends
def test_packets_shrink_until_they_pass_a_link_that_truncates_long_writes(kinds):
    assert goodput(*pair(lambda data: data[:100], kinds=kinds), 4000) > 20


@roomy_ends
def test_a_port_that_tells_no_baud_rate_is_filled_too(kinds):
    near, far = pair(baud=1_000_000, latency_ms=2, kinds=kinds)
    near.baud = 0
    near.restart()
    assert goodput(near, far, 100_000) >= 90


@roomy_ends
def test_both_directions_at_once(kinds):
    near, far = pair("bsc:1e-3", latency_ms=50, kinds=kinds)
    far.send(*[bytes(1000)] * 40)
    assert goodput(near, far) >= 75
    run_until(near.line, far.is_flushed, 1000)
    assert near.messages() == [bytes(1000)] * 40


@pytest.mark.parametrize(
    ("before", "after", "floor"),
    [
        ("clean", "bsc:1e-2", 64),
        ("bsc:1e-2", "clean", 92),
        ("clean", "drop:0.05,size=32", 58),
        ("drop:0.05,size=32", "bsc:1e-3", 84),
        ("clean", "slip:1e-3", 78),
    ],
)
@roomy_ends
def test_it_follows_a_line_that_changes_within_five_seconds(kinds, before, after, floor):
    weather = Weather(1)
    weather.change(before)
    near, far = pair([weather, "clean"], latency_ms=20, kinds=kinds)
    near.send(*[bytes(199)] * 500)
    near.line.run(8000)
    weather.change(after)
    near.line.run(5000)
    count = len(far.arrived)
    near.line.run(8000)
    assert 100 * 200 * (len(far.arrived) - count) / (8 * 3840) >= floor


@pytest.mark.parametrize(
    ("channel", "turnaround_ms", "floor"),
    [("clean", 75, 80), ("clean", 0, 88), ("clean", 300, 55), ("bsc:1e-3", 75, 70)],
)
@roomy_ends
def test_half_duplex_learns_the_turnaround(kinds, channel, turnaround_ms, floor):
    ends = pair(
        channel, baud=9600, turnaround_ms=turnaround_ms, echo=True, kinds=kinds, **HALF_DUPLEX
    )
    assert goodput(*ends) >= floor


@roomy_ends
def test_a_rate_set_at_one_end_paces_the_other(kinds):
    near, far = pair(baud=9600, far={"rate": 240}, kinds=kinds)
    assert 22 < goodput(near, far, 5000) < 26


@pytest.mark.parametrize("checks", [0, 8])
def test_a_small_peer_gets_only_what_it_can_take(checks):
    near, far = pair("bsc:1e-3", far={"message": 32, "window": 128, "body": 64, "checks": checks})
    assert goodput(near, far, 6000, 32) > 30
    assert near.session.sender.tuner.checks <= checks
    assert near.session.sender.tuner.size <= 64


def test_no_report_makes_the_tuner_exceed_the_peers_limits():
    pick = random.Random(1).choice
    for _ in range(100):
        body, most = pick([64, 255, 256, 1023]), pick([0, 1, 2, 8, 47, 255])
        tuner = session.Tuner(body, most, 10, pick([1, 3, 128, 32768]))
        for now in range(0, 20_000, 1000):
            for _ in range(pick([0, 1, 3, 9])):
                tuner.count(pick([14, 260, 1028]), pick(layout.CHECKS), pick([False, True]))
            errors, others = pick([0, 0, 9, 65535]), [pick([0, 0, 1, 255]) for _ in range(3)]
            tuner.report(errors, *others, now)
            waiting = pick([1, 52, 64, 245, 1014, 32768])
            size, checks = tuner.choose(waiting)
            assert 0 < size <= waiting
            assert checks <= most
            assert 10 + size + checks <= min(body, 255 if checks else 1023)


@IN_ONE_WORKER
@pytest.mark.thorough(but_one_in=24)
@pytest.mark.parametrize("is_far", [False, True])
@pytest.mark.parametrize("name", connection_in_c.LINES)
def test_the_c_is_within_five_points_of_python(name, is_far):
    case = connection_in_c.LINES[name][is_far].case
    python, c = (connection_in_c.goodput(kind, case, 3) for kind in ("python", "roomy"))
    assert c >= python - 5
