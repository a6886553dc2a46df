"""What the header of the C promises beyond the protocol."""

import ctypes

import pytest

import picofec
from c_end import FOREVER
from pairings import each_of
from picofec.packets._shared import session
from stations import (
    REASONS,
    TAKES_TURNS,
    TOO_LONG_FOR_PEER,
    TOO_LONG_TO_SEND,
    CEnd,
    End,
    goodput,
    opened,
    pair,
    run_until,
)

any_build, roomy = each_of("roomy", "small", "bare"), each_of("roomy")


@any_build
def test_a_full_window_refuses_with_no_error_and_a_long_message_with_one(kind):
    end, _ = pair(kinds=(kind, "python"))
    calls, limits = end.calls, end.limits
    assert (calls.is_flushed(), calls.wait_ms(0), calls.max_send()) == (1, FOREVER, limits.message)
    assert not calls.queue(bytes(limits.message + 1))
    assert not calls.is_flushed()
    assert [REASONS[calls.take_error()] for _ in range(2)] == [TOO_LONG_TO_SEND, None]
    assert calls.is_flushed()
    assert sum(calls.queue(bytes(15)) for _ in range(1000)) == limits.window // 16
    assert (calls.is_flushed(), calls.wait_ms(0), calls.take_error()) == (0, 0, 0)


@any_build
def test_a_message_that_was_queued_too_early_for_the_peers_limit_ends_the_session(kind):
    near, far = pair(kinds=(kind, "python"), far={"message": 10})
    near.send(b"short", b"eleven bytes")
    near.line.run(1000)
    near.send(b"ten bytes.")
    run_until(near.line, near.is_flushed, 5000)
    assert (near.failures(), far.messages()) == ([TOO_LONG_FOR_PEER], [b"ten bytes."])
    assert near.calls.max_send() == 10


@any_build
def test_an_error_comes_after_its_sessions_messages_and_before_the_next_ones(kind):
    near, far = opened(kinds=("python", kind))
    far.is_reading = False
    near.send(b"one", b"two")
    run_until(near.line, near.is_flushed)
    near.restart()
    near.send(b"anew")
    near.line.run(5000)
    assert (far.arrived, far.is_flushed()) == ([], False)
    far.is_reading = True
    run_until(near.line, near.is_flushed, 5000)
    arrived = [getattr(each, "reason", each) for _, each in far.arrived]
    assert arrived == [b"one", b"two", session.RESTARTED, b"anew"]


@any_build
def test_an_answer_to_the_old_peer_does_not_reach_the_new_one(kind):
    near, far = opened(kinds=("python", kind))
    far.is_reading = False
    near.send(b"question")
    run_until(near.line, near.is_flushed)
    near.restart()
    near.send(b"anew")
    near.line.run(100)
    assert far.calls.receive(ctypes.create_string_buffer(far.limits.message)) == len(b"question")
    far.calls.queue(b"answer")
    far.is_reading = True
    near.line.run(5000)
    assert (far.messages(), near.messages()) == ([b"anew"], [])


@each_of("small", "bare")
def test_a_build_that_cannot_take_turns_says_so(kind):
    near, far = pair(kinds=("python", kind), near={"half_duplex": True})
    near.send(b"over")
    near.line.run(500)
    assert (far.messages(), far.failures()) == ([], [TAKES_TURNS])


@roomy
def test_a_peer_of_format_1_is_recognised(kind):
    line = picofec.line(simulated=True)
    end = CEnd(kind, line, 0)
    picofec.Port(line.ports[1], "secded:8,4").send(b"hello")
    line.run(100)
    assert set(end.failures()) == {session.FORMAT_1}


@any_build
def test_neither_a_wrap_of_the_clock_nor_needless_calls_change_anything(kind, monkeypatch):
    def transcript(wrap_ms, is_eager=False):
        monkeypatch.setattr(CEnd, "wrap_ms", wrap_ms)
        near, far = pair("drop:0.05,size=32", kinds=(kind, kind), latency_ms=20)
        if is_eager:  # and `CEnd` checks each time that nothing was due before its deadline
            near.line.add(lambda: None, lambda: int(near.line.now) + 1)
        goodput(near, far, 1000)
        return [(round(each.time, 4), each.sent) for each in near.line.transmissions]

    expected = transcript(0)
    for wrap_ms in 1, 60, 200, 2**31 + 200, 2**16 + 200:
        assert transcript(wrap_ms) == expected
    assert transcript(0, is_eager=True) == expected


@any_build
def test_output_may_be_taken_a_byte_at_a_time(kind):
    near, far = pair("bsc:3e-4", kinds=(kind, "python"))
    near.fifo = 1
    far.send(*[b"meanwhile"] * 20)
    assert goodput(near, far, 2000) > 10
    run_until(near.line, far.is_flushed, 5000)
    assert near.messages() == [b"meanwhile"] * 20


@each_of("roomy", "node")
def test_a_node_deals_with_two_peers_on_a_bus_with_no_echo(kind):
    line = picofec.line(*"abc", channel="bsc:1e-3", seed=1, simulated=True)
    hub = CEnd(kind, line, 0, address=0, peers=[1, 2])
    hub.has_echo = False
    nodes = {1: End(line, 1, address=1, half_duplex=True), 2: CEnd(kind, line, 2, address=2)}
    for address, node in nodes.items():
        node.send(*[bytes([address, n]) for n in range(50)])
        hub.send(*[bytes([address]) * 20] * 5, to=address)
    run_until(line, lambda: all(end.is_flushed() for end in [hub, *nodes.values()]), 10_000)
    for address, node in nodes.items():
        assert node.arrived == [(0, bytes([address]) * 20)] * 5
        theirs = [each for sender, each in hub.arrived if sender == address]
        assert theirs == [bytes([address, n]) for n in range(50)]


@roomy
def test_the_statistics_count_what_the_line_has_done(kind):
    harms = []
    channel = lambda data: harms.pop()(data) if harms else data  # noqa: E731
    near, far = opened([channel, "clean"], kinds=(kind, kind), latency_ms=50)
    for harm in (
        lambda data: data[:10] + bytes(byte ^ 1 for byte in data[10:13]) + data[13:],
        lambda data: data[:10] + data[11:],
        lambda data: data[:5] + bytes(len(data) - 5),
    ):
        harms.append(harm)
        near.send(bytes(20))
        near.line.run(1)
        assert near.calls.get_stats().unacknowledged == 21
        run_until(near.line, near.is_flushed)
    sent, received = near.calls.get_stats(), far.calls.get_stats()
    assert (sent.sent, sent.repeated, sent.unacknowledged, sent.data_size) == (4, 1, 0, 21)
    assert (received.received, received.corrected) == (4, 3)
    assert (received.repaired, received.damaged) == (1, 1)
    assert sent.round_trip_ms == pytest.approx(115, abs=15) and sent.checks >= 8
