"""Opening, restarts, silence, flow control and turns, on the state machine in simulated time."""

import random
from collections import Counter

import pytest

import picofec
from connection_soak import Weather, soak, soak_many
from pairings import among, any_ends, ends_that_take_turns, pairings, roomy_ends
from picofec.packets import _format2
from picofec.packets._shared import deframer, session
from stations import PYTHON, end_of, goodput, longest, opened, pair, run_until


def bytes_sent(line):
    return sum(each.sent for each in line.totals)


@any_ends
def test_an_idle_line_is_silent(kinds):
    near, _ = pair(kinds=kinds)
    near.line.run(10_000)
    assert bytes_sent(near.line) == 0
    near, _ = opened(kinds=kinds)
    before = bytes_sent(near.line)
    near.line.run(60_000)
    assert bytes_sent(near.line) == before


@pytest.mark.parametrize("half_duplex", [False, True])
@ends_that_take_turns
def test_a_lone_message_is_confirmed_in_one_round_trip(kinds, half_duplex):
    near, _ = opened(
        latency_ms=200, half_duplex=half_duplex, near={"half_duplex": half_duplex}, kinds=kinds
    )
    near.send(b"now")
    near.line.run(2 * 200 + (130 if half_duplex else 20))
    assert near.is_flushed()


@roomy_ends
def test_a_loss_is_repeated_without_a_timeout(kinds):
    losses = []
    near, far = opened(
        [lambda data: losses.pop() if losses else data, "clean"], latency_ms=100, kinds=kinds
    )
    losses.append(b"")
    near.send(b"lost")
    near.line.run(20)
    near.send(b"next")
    near.line.run(3 * 100 + 40)
    assert far.messages() == [b"lost", b"next"]
    assert near.repeated() == 1


@any_ends
def test_messages_of_every_size_keep_their_bounds(kinds):
    near, far = pair("bsc:1e-4", baud=1_000_000, kinds=kinds)
    sizes = [min(size, longest(near, far)) for size in (0, 1, 127, 128, 0, 16383, 16384, 65536, 0)]
    messages = [random.Random(size).randbytes(size) for size in sizes]
    near.send(*messages)
    run_until(near.line, near.is_flushed)
    assert far.messages() == messages


@any_ends
def test_a_slow_reader_holds_the_sender_back_without_a_failure(kinds):
    near, far = pair("bsc:1e-3", far={"window": 1024, "message": 100}, kinds=kinds)
    far.is_reading = False
    size = min(longest(near, far), 100)
    messages = [bytes([n]) * size for n in range(far.limits.window // size + 90)]
    near.send(*messages)
    near.line.run(120_000)
    assert not near.is_flushed()
    assert near.line.totals[0].sent < far.limits.window + 4500  # most of which are probes
    far.is_reading = True
    run_until(near.line, near.is_flushed, 8000 if "bare" in kinds else 5000)
    assert (far.messages(), near.failures()) == (messages, [])


@any_ends
def test_answering_a_chatty_peer_leaves_time_for_data(kinds):
    near, far = opened(kinds=kinds, baud=9600)
    for count in range(300):
        near.send(b"")
        near.line.run(15)
        if count == 100:
            far.send(b"my turn")
    assert near.messages() == [b"my turn"]


@any_ends
def test_it_waits_for_a_peer_that_is_booting(kinds):
    near, far = pair(kinds=kinds)
    far.is_running = False
    near.send(b"early")
    near.line.run(20_000)
    far.is_running = True
    near.line.run(3000)
    assert (far.messages(), near.failures()) == ([b"early"], [])


@pytest.mark.parametrize("dead", [0, 1])
@any_ends
def test_it_gives_up_within_30_s_if_either_direction_dies(kinds, dead):
    weathers = Weather(0), Weather(1)
    near, far = opened(list(weathers), kinds=kinds)
    weathers[dead].change("slip:1")
    near.send(b"anyone?")
    far.send(b"anyone?")
    near.line.run(24_000)
    assert near.failures() == []
    near.line.run(2000)
    assert near.failures() == [session.SILENT]


@any_ends
def test_it_gives_up_if_only_probes_get_through(kinds):
    def drop_data(data):
        packets = deframer.Deframer(_format2).feed(data)
        return b"".join(data[p.start : p.end] for p in packets if len(p.content) <= probe_size)

    probe_size, is_open = 4, False
    near, _ = opened([lambda data: drop_data(data) if is_open else data, "clean"], kinds=kinds)
    is_open = True
    near.send(bytes(1000 if kinds == PYTHON else 32))  # the C takes longer with more
    near.line.run(30_000)
    assert near.failures() == [session.STUCK]


@any_ends
def test_time_between_calls_is_not_the_peers_silence(kinds):
    weather = Weather(0)
    near, far = opened([weather, "clean"], kinds=kinds)
    weather.change("slip:1")
    near.send(b"lost at first")
    near.line.run(10)
    near.is_running = False
    weather.change("clean")
    near.line.run(100_000)
    near.is_running = True
    near.line.run(1000)
    assert (far.messages(), near.failures()) == ([b"lost at first"], [])


def test_a_long_timeout_outlasts_more_probes_than_there_are_numbers():
    near, far = opened(near={"timeout_ms": 10_000_000})
    far.is_running = False
    near.send(b"patient")
    near.line.run(3_000_000)
    far.is_running = True
    near.line.run(5000)
    assert far.messages() == [b"patient"]


@any_ends
def test_a_lost_offer_of_room_is_asked_for_although_the_peer_keeps_sending(kinds):
    weather = Weather(0)
    near, far = opened(["clean", weather], far={"window": 256, "message": 100}, kinds=kinds)
    far.is_reading = False
    size = min(longest(near, far), 100)
    count = far.limits.window // size + 28
    near.send(*[bytes(size)] * count)
    near.line.run(3500)
    weather.change("slip:1")
    far.is_reading = True
    near.line.run(50)
    weather.change("clean")
    for _ in range(5):
        far.send(b"tick")
        near.line.run(1000)
    assert len(far.messages()) == count


@pytest.mark.parametrize("turnaround_ms", [75, 300])
@ends_that_take_turns
def test_a_restart_is_noticed_if_only_the_other_end_knows_of_half_duplex(kinds, turnaround_ms):
    half = {"half_duplex": True}
    near, far = opened(baud=9600, turnaround_ms=turnaround_ms, near=half, kinds=kinds, **half)
    far.restart()
    near.send(b"still there?")
    near.line.run(20_000)
    assert near.failures() == [session.RESTARTED]


@ends_that_take_turns
def test_what_a_peer_has_said_of_the_line_goes_with_it(kinds):
    near, far = opened(far={"half_duplex": True, "rate": 240}, kinds=kinds)
    far.is_running = False
    successor = end_of(kinds[1], near.line, 1, seed=2)
    far.port = picofec.line(simulated=True).ports[0]  # so that it reads none of its bytes
    successor.send(b"new")
    run_until(near.line, successor.is_flushed, 5000)
    assert goodput(near, successor, 10_000) > (80 if longest(near, far) > 100 else 25)


@any_ends
def test_keep_alive_notices_a_sender_that_has_gone(kinds):
    near, far = opened(kinds=kinds)
    far.keep_alive()
    near.line.run(60_000)
    assert far.failures() == []
    near.is_running = False
    near.line.run(30_000)
    assert far.failures() == [session.SILENT]


@roomy_ends
def test_a_restart_of_the_sender_drops_its_unfinished_message(kinds):
    near, far = pair(kinds=kinds)
    near.send(b"whole")
    run_until(near.line, far.messages)
    near.send(bytes(min(longest(near, far), 20_000)))
    near.line.run(500)
    near.restart()
    near.send(b"anew")
    near.line.run(2000)
    first, failure, last = (each for _, each in far.arrived)
    assert (first, failure.reason, last) == (b"whole", session.RESTARTED, b"anew")


@any_ends
def test_a_restart_of_the_receiver_is_reported_at_once_and_nothing_is_spliced(kinds):
    near, far = opened(latency_ms=50, kinds=kinds)
    near.send(bytes(min(longest(near, far), 20_000)))
    near.line.run(500 if longest(near, far) > 100 else 20)
    far.restart()
    near.line.run(1000)
    ((_, failure),) = near.arrived
    assert (failure.reason, far.arrived) == (session.RESTARTED, [])
    assert failure.in_doubt or kinds[0] != "python"


@among(PYTHON, ("python", "roomy"), ("python", "small"), ("python", "bare"))
def test_a_peer_that_exceeds_the_limit_on_messages_is_dropped(kinds):
    near, far = opened(far={"message": 10}, kinds=kinds)
    fits = bytes(far.limits.message)
    near.send(fits, fits + b"!")
    near.line.run(3000 if "roomy" in kinds else 1000)
    assert (far.messages(), far.failures()) == ([fits], [session.TOO_LONG])


@any_ends
def test_it_is_deaf_to_its_own_echo(kinds):
    near, far = pair(echo=True, kinds=kinds)
    far.is_running = False
    near.send(b"me?")
    near.line.run(26_000)
    assert (near.messages(), near.failures()) == ([], [session.SILENT])


@pytest.mark.parametrize("seed", range(4))
@ends_that_take_turns
def test_two_ends_that_start_together_on_half_duplex_both_get_through(kinds, seed):
    both = {"half_duplex": True}
    ends = pair(
        baud=9600,
        seed=seed,
        turnaround_ms=75,
        latency_ms=30,
        near=both,
        far=both,
        kinds=kinds,
        **both,
    )
    messages = [bytes(min(longest(*ends), 100))] * 30
    for end in ends:
        end.send(*messages)
    run_until(ends[0].line, lambda: all(end.is_flushed() for end in ends), 20_000)
    assert [end.messages() for end in ends] == [messages] * 2


@pytest.mark.parametrize(("turnaround_ms", "latency_ms"), [(300, 0), (900, 0), (75, 2000)])
@ends_that_take_turns
def test_short_messages_get_through_a_radio_that_is_slow_to_turn(kinds, turnaround_ms, latency_ms):
    half = {"half_duplex": True}
    ends = pair(
        baud=9600,
        turnaround_ms=turnaround_ms,
        latency_ms=latency_ms,
        near=half,
        kinds=kinds,
        **half,
    )
    limit_ms = 75_000 if "roomy" in kinds else 60_000
    count = min(1000, *(end.limits.window // 4 for end in ends))
    for end in ends if latency_ms else ends[:1]:
        end.send(*[b"short"] * (count if latency_ms else 1))
    run_until(ends[0].line, lambda: all(end.is_flushed() for end in ends), limit_ms)
    assert ends[0].failures() == ends[1].failures() == []


@ends_that_take_turns
def test_steady_junk_does_not_keep_a_half_duplex_end_waiting_for_ever(kinds):
    near, far = pair(baud=9600, near={"half_duplex": True}, kinds=kinds)
    far.is_running = False
    for _ in range(400):
        far.port.write(b"\xff")
        near.line.run(100)
        if not (near.outbox or near.arrived):
            near.send(b"anyone?")
    assert near.failures() == [session.SILENT]


@pytest.mark.parametrize("channel", ["clean", "bsc:1e-3"])
@pairings("roomy", "node")
def test_every_node_of_a_busy_bus_gets_its_share(kinds, channel):
    line = picofec.line(*"abcd", baud=115_200, channel=channel, echo=True, seed=1, simulated=True)
    nodes = [
        end_of(kinds[n % 2], line, n, address=n, peers=[*{0, 1, 2, 3} - {n}], half_duplex=True)
        for n in range(4)
    ]
    for n, node in enumerate(nodes):
        for serial in range(100):
            node.send(bytes([n, serial]) * 50, to=(n + 1 + serial % 2) % 4)
    patience_ms = 5000 if kinds == PYTHON else 8000
    line.run(patience_ms)
    assert all(Counter(sender for node in nodes for sender, _ in node.arrived)[n] for n in range(4))
    run_until(line, lambda: all(node.is_flushed() for node in nodes), patience_ms)
    for n, node in enumerate(nodes):
        for parity in 0, 1:
            sender = (n - 1 - parity) % 4
            theirs = [each for address, each in node.arrived if address == sender]
            assert theirs == [bytes([sender, serial]) * 50 for serial in range(parity, 100, 2)]


@any_ends
def test_offsets_and_packet_numbers_wrap(kinds):
    channel = "bsc:1e-4" if "bare" in kinds else "bsc:1e-3"
    floor = 5 if "bare" in kinds else 20 if "small" in kinds else 40
    near, far = pair(channel, baud=1_000_000, far={"body": 64}, kinds=kinds)
    assert goodput(near, far, 70_000) > floor


@pytest.mark.parametrize("seed", range(4))
@pairings("roomy", "small", "bare", python_one_in=2)
def test_a_short_soak(kinds, seed):
    assert soak(seed, 3000 if kinds == PYTHON else 500, Counter(), kinds)["confirmed"] > 0


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [6, 8])  # the second is on half duplex
@among(("roomy", "roomy"), ("small", "python"), ("python", "bare"), ("node", "turns"))
def test_a_long_soak(kinds, seed):
    assert soak(seed, 20_000, Counter(), kinds)["confirmed"] > 0


@pytest.mark.thorough
def test_a_million_messages_under_every_fault():
    assert soak_many(1_000_000)["restarts"] > 100
