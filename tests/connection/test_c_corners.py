"""The exported C at the edges of its settings, and in the loops that name.h allows."""

import pytest

from c_end import BUILDS, FOREVER, Calls
from picofec.packets import _format2
from picofec.packets._shared import deframer
from stations import REASONS, session

DATA, ACK = 1, 2  # kinds of packet


@pytest.fixture(autouse=True)
def _more_builds(monkeypatch):
    widest = {"small": True, "max_bytes": 32, "window": 32768, "checks": 0}
    monkeypatch.setitem(BUILDS, "widest", widest | {"include": ["adaptive"]})
    monkeypatch.setitem(BUILDS, "widest, fixed", widest | {"include": ["half-duplex"]})


def exchange(near, far, times):
    """What `far` receives."""
    arrived = []
    for now in times:
        far.feed(near.written(now), now)
        arrived += far.read()
        near.feed(far.written(now), now)
    return arrived


def opened(build, takes_turns=False):
    """Two ends with no baud rate. Their clock is then at 1,000."""
    near, far = Calls(build, 0, 1), Calls(build, 0, 2)
    if takes_turns:
        near.set_half_duplex()
    near.queue(b"first")
    assert exchange(near, far, range(1000)) == [b"first"]
    return near, far


def contents(stream):
    return [packet.content for packet in deframer.Deframer(_format2).feed(stream)]


def packets_of_data(stream):
    return sum(content[1] >> 6 == DATA and len(content) > 4 for content in contents(stream))


def test_a_loop_that_sleeps_learns_of_a_silent_peer():
    end, now = Calls("bare", 38_400, 1), 0
    end.queue(b"anyone?")
    while not (error := end.take_error()):
        end.written(now)
        assert end.wait_ms(now) != FOREVER
        now += end.wait_ms(now)
    assert REASONS[error] == session.SILENT
    assert 25_000 <= now < 27_000
    assert end.wait_ms(now) == FOREVER


def test_time_with_nothing_to_send_is_not_the_peers_silence():
    near, far = opened("bare")
    for now in range(1000, 40_000, 100):
        near.feed(b"noise", now)
        assert near.wait_ms(now) == FOREVER  # so there is no call for output
    near.queue(b"late")
    assert exchange(near, far, [40_000]) == [b"late"]
    assert near.is_flushed()


def test_an_ack_goes_before_data_that_has_not_had_to_wait():
    """Behind the data, it would hold up a peer that sends one packet at a time."""
    near, far = opened("bare")
    near.queue(b"question")
    far.feed(near.written(1000), 1000)
    far.queue(b"answer")
    assert [content[1] >> 6 for content in contents(far.written(1000))] == [ACK, DATA]


@pytest.mark.parametrize("build", ["widest", "widest, fixed"])
def test_an_outage_with_the_most_packets_unanswered(build):
    near, far = opened(build)
    messages, lost = [b"%d" % n for n in range(1100)], b""
    for message in messages:
        assert near.queue(message)
        lost += near.written(1000)
    assert packets_of_data(lost) == 500
    for now in range(1000, 20_000, 10):
        near.written(now)
    assert exchange(near, far, range(20_000, 25_000, 10)) == messages
    assert near.is_flushed()


def test_a_turn_has_at_most_48_packets_of_data():
    near, _ = opened("widest, fixed", takes_turns=True)
    for _ in range(200):
        assert near.queue(bytes(32))
    assert packets_of_data(near.written(5000)) == 48
