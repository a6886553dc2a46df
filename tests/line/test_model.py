"""The line in simulated time. At 10,000 baud a byte takes a millisecond."""

import asyncio
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import picofec
from picofec import InputError, InputWarning, LimitError, UnavailableError

DATA = random.Random(1).randbytes(600)


def simulated(*ends, **settings):
    line = picofec.line(*ends, **{"baud": 10_000, "seed": 1} | settings, simulated=True)
    return line, *line.ports


def waiting(port):
    return port.read(port.in_waiting)


def test_bytes_arrive_at_the_baud_rate_after_the_latency_in_both_directions_at_once():
    line, a, b = simulated(latency_ms=20)
    a.write(b"abc"), a.write(b"def"), b.write(b"xyz")
    line.run(20.9)
    assert (waiting(a), waiting(b), a.out_waiting) == (b"", b"", 0)
    line.run(1.1)
    assert (waiting(a), waiting(b)) == (b"xy", b"ab")
    assert (b.read(4), line.now) == (b"cdef", 26)


@pytest.mark.parametrize(("format", "bits"), [("8N1", 10), ("8e1", 11), ("8N2", 11), ("8O2", 12)])
def test_parity_and_stop_bits_take_time(format, bits):
    line, a, _ = simulated(format=format)
    a.write(bytes(100)), a.flush()
    assert line.now == pytest.approx(10 * bits)


def test_a_read_times_out_or_says_that_nothing_can_come():
    line, a, b = simulated()
    a.write(b"x")
    b.timeout = 0.5
    assert (b.read(2), line.now) == (b"x", 500)
    b.timeout = None
    with pytest.raises(UnavailableError, match="b would wait for ever"):
        b.read()


@pytest.mark.filterwarnings("ignore::picofec.InputWarning")
@pytest.mark.parametrize(
    "channel", ["bsc:0.01+slip:0.02,insert=0.02", "slip:0.05+burst:0.9+gilbert:0.01", "awgn:3"]
)
@given(st.lists(st.tuples(st.integers(1, 90), st.floats(0, 50)), max_size=12))
def test_the_damage_does_not_depend_on_how_the_writes_are_cut(channel, cuts):
    whole, a, b = simulated(channel=channel)
    a.write(DATA), whole.run()
    line, near, far = simulated(channel=channel)
    rest = DATA
    for size, pause in cuts:
        near.write(rest[:size]), far.write(b"the other direction"), line.run(pause)
        rest = rest[size:]
    near.write(rest), line.run()
    assert waiting(far) == waiting(b) != DATA
    assert line.totals[0] == whole.totals[0]


def test_each_seed_and_each_direction_has_its_own_noise():
    received = set()
    for seed in (1, 2):
        line, a, b = simulated(channel="bsc:0.01", seed=seed)
        a.write(DATA), b.write(DATA), line.run()
        received |= {waiting(a), waiting(b)}
    assert len(received) == 4


def test_the_record_and_the_log_tell_what_happened(tmp_path):
    log = tmp_path / "log"
    line, a, b = simulated(channel=["trace:0x0003", "slip:1"], log=log)
    line.run(5), a.write(b"\x10\x20"), b.write(b"abc"), line.run()
    counts = {"inserted": 0, "collided": 0}
    assert [json.loads(text) for text in log.read_text().splitlines()] == [
        {"time": 0.005, "end": "a", "sent": "1020", "delivered": "1023", "flipped": 2, "lost": 0}
        | counts,
        {"time": 0.005, "end": "b", "sent": "616263", "delivered": "", "flipped": 0, "lost": 3}
        | counts,
    ]
    assert [each.damaged for each in line.transmissions] == [True, True]
    line.close()


def test_closing_records_what_has_arrived_and_only_the_last_are_kept():
    line, a, _ = simulated(keep=2)
    a.write(b"1"), a.write(b"2"), a.write(b"3456"), line.run(4), line.close()
    assert [each.delivered for each in line.transmissions] == [b"2", b"34"]
    assert line.totals[0].sent == 4


@pytest.mark.parametrize("p", [1, 0.25])
def test_with_a_gap_bursts_hit_the_users_own_frames(p):
    line, a, b = simulated(channel=f"burst:{p},length=6", gap_ms=4)
    for _ in range(128):
        a.write(b"short"), line.run(8), a.write(b"one"), line.run(7)
    assert {each.sent for each in line.transmissions} == {b"shortone"}
    low, high = binom.interval(0.999, 128, p)
    assert low <= sum(each.damaged for each in line.transmissions) <= high
    assert b.in_waiting == 128 * 8


def test_a_frame_arrives_in_one_piece_after_its_gap_and_a_long_one_is_cut():
    line, a, b = simulated(channel="flip:0", gap_ms=4, latency_ms=10)
    a.write(bytes(3))
    assert (b.read(1), line.now, waiting(b)) == (b"\x80", 17, bytes(2))
    a.write(bytes(5000)), line.run()
    assert waiting(b) == b"\x80" + bytes(4095) + b"\x80" + bytes(903)


def test_without_a_gap_it_warns_that_frames_are_assumed():
    with pytest.warns(InputWarning, match="burst takes every 256 bytes.*gap_ms"):
        simulated(channel="bsc:0.1+burst:1")


@pytest.mark.parametrize("more", [{}, {"latency_ms": 30}, {"gap_ms": 2}])
def test_on_half_duplex_what_overlaps_is_destroyed(more):
    line, a, b = simulated(half_duplex=True, **more)
    a.write(b"abcdef"), line.run(3.5), b.write(b"uvwxyz"), line.run()
    assert (waiting(b), waiting(a)) == (b"abc", b"xyz")
    assert [(each.collided, each.lost) for each in line.totals] == [(3, 0), (3, 0)]


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(1, 6), st.integers(0, 12)), max_size=12),
    st.sampled_from([None, 4]),
    st.sampled_from([0, 1.5]),
)
def test_a_byte_is_destroyed_just_if_another_end_holds_the_line_meanwhile(writes, gap, turnaround):
    line, *ports = simulated("a", "b", "c", gap_ms=gap, turnaround_ms=turnaround, latency_ms=3)
    free_at, sent = [0, 0, 0], []  # the end, start and value of each byte
    for end, size, halves in writes:
        start, values = max(line.now, free_at[end]), range(len(sent), len(sent) + size)
        sent += [(end, start + offset, value) for offset, value in enumerate(values)]
        free_at[end] = start + size
        ports[end].write(bytes(values)), line.run(halves / 2)
    line.run()
    spared = {
        value
        for end, start, value in sent
        if not any(other != end and -1 < start - at < 1 + turnaround for other, at, _ in sent)
    }
    assert {value for each in line.transmissions for value in each.delivered} == spared


def test_a_byte_in_the_pause_of_anothers_frame_destroys_nothing():
    line, a, b = simulated(half_duplex=True, gap_ms=5)
    a.write(b"ab"), line.run(2), b.write(b"x"), line.run(2), a.write(b"cd"), line.run()
    assert (waiting(a), waiting(b)) == (b"x", b"abcd")


def test_many_small_writes_collide_with_a_long_one():
    line, a, b = simulated(half_duplex=True)
    a.write(b"-+" * 1000)
    for _ in range(1000):
        b.write(b"x"), line.run(2)
    assert (waiting(a), waiting(b)) == (b"", b"+" * 1000)


@pytest.mark.parametrize("size", [1, 7, 150, 400])
def test_a_read_ends_with_its_last_byte_whether_or_not_a_program_runs(size):
    results = []
    for programs in ([], [lambda: None]):
        line, a, b = simulated(channel="slip:0.2,insert=0.2")
        for program in programs:
            line.add(program)
        a.write(DATA[:200]), a.write(DATA[200:]), b.write(DATA)
        results.append((b.read(size), line.now))
    assert results[0] == results[1]


def test_a_megabyte_is_read_at_once():
    line, a, b = simulated()
    a.write(DATA * 2000)
    assert b.read(1_200_000) == DATA * 2000 and line.now == 1_200_000


def test_a_closed_line_takes_no_more_bytes(tmp_path):
    line, a, _ = simulated(log=tmp_path / "log")
    line.close(), line.close()
    with pytest.raises(UnavailableError, match="line has been closed"):
        a.write(b"late")


@pytest.mark.parametrize(("turnaround", "arrives"), [(0, b"reply"), (2, b"ply"), (9, b"")])
def test_a_reply_must_wait_for_the_turnaround(turnaround, arrives):
    line, a, b = simulated(half_duplex=True, turnaround_ms=turnaround)
    a.write(b"ask")
    assert b.read(3) == b"ask"
    b.write(b"reply"), line.run()
    assert waiting(a) == arrives


def test_a_bus_is_shared_and_echoes_on_request():
    line, *ports = simulated("a", "b", "c", echo=True)
    ports[0].write(b"all"), line.run()
    assert [waiting(port) for port in ports] == [b"all"] * 3
    line, a, b, c = simulated("a", "b", "c")
    a.write(b"12345"), b.write(b"67"), line.run()
    assert [waiting(port) for port in (a, b, c)] == [b"", b"345", b"345"]


def test_a_function_can_stand_for_the_channel():
    line, a, b = simulated(channel=[lambda sent: sent.replace(b"x", b""), bytes.upper])
    a.write(b"axb"), b.write(b"a"), line.run()
    assert (waiting(b), waiting(a), line.totals[0].lost) == (b"ab", b"A", 1)


def test_a_function_that_returns_no_bytes_is_named():
    line, a, _ = simulated(channel=lambda sent: None)
    with pytest.raises(TypeError, match="must return bytes, not NoneType"):
        a.write(b"a"), line.run()


def test_programs_are_polled_at_their_deadlines():
    line, *_ = simulated()
    times = []
    line.add(lambda: times.append(line.now), lambda: line.now + 250 if len(times) < 3 else None)
    line.run()
    assert times == [0, 250, 500]
    line.add(lambda: None, lambda: 0)
    with pytest.raises(LimitError, match="stays in the past"):
        line.run()


def test_ports_run_on_the_lines_clock():
    line, a, b = simulated(channel="slip:0.01", latency_ms=1000)
    sender = picofec.Port(a, "none", retries=30, ack_ms=2100, max_payload=8)
    receiver, got = picofec.Port(b, "none", max_payload=8), []
    line.add(lambda: got.append(receiver.receive(0)))
    for number in range(3):
        sender.send(b"%d" % number)
    assert list(filter(None, got)) == [b"0", b"1", b"2"] and line.now > 8000


def test_a_wrapper_around_a_port_passes_its_clock_on():
    line, a, _ = simulated()

    class Spy:
        def __getattr__(self, name):
            return getattr(a, name)

    assert picofec.Port(Spy(), "none").receive(timeout_ms=50) is None and line.now >= 50


def test_async_calls_run_on_it_too():
    line, a, b = simulated(latency_ms=50)
    sender, receiver = picofec.Port(a, "none", retries=1), picofec.Port(b, "none")

    async def both():
        return await asyncio.gather(sender.send_async(b"hi"), receiver.receive_async(5000))

    assert asyncio.run(both()) == [None, b"hi"] and line.now > 200


@pytest.mark.parametrize(
    ("ends", "settings", "complaint"),
    [
        ("a", {}, "two ends"),
        ("x" * 33, {}, "up to 32 ends"),
        ("ab", {"latency_ms": -1}, "0 or more"),
        ("ab", {"latency_ms": float("nan")}, "0 or more"),
        ("ab", {"turnaround_ms": 1e9}, "at most 60,000"),
        ("ab", {"gap_ms": 0}, "above 0"),
        ("ab", {"format": "7E1"}, "8 data bits"),
        ("ab", {"seed": -1}, "a seed must"),
        ("ab", {"channel": ["clean"] * 3}, "each of the 2 ends"),
        ("ab", {"log": "no/such/folder"}, "cannot write"),
    ],
)
def test_nonsense_is_refused(ends, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        simulated(*ends, **settings)
