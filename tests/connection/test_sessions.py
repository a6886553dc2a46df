"""Opening, restarts, silence, flow control and turns, on the state machine in simulated time."""

import random
from collections import Counter

import pytest

import picofec
from connection_soak import Weather, soak, soak_many
from picofec.packets._shared import session
from stations import End, goodput, pair, run_until


def opened(*arguments, **keywords):
    near, far = pair(*arguments, **keywords)
    near.send(b"first")
    run_until(near.line, near.is_flushed)
    near.line.run(3000)
    far.arrived.clear()
    return near, far


def bytes_sent(line):
    return sum(each.sent for each in line.totals)


def test_an_idle_line_is_silent():
    near, _ = pair()
    near.line.run(10_000)
    assert bytes_sent(near.line) == 0
    near, _ = opened()
    before = bytes_sent(near.line)
    near.line.run(60_000)
    assert bytes_sent(near.line) == before


@pytest.mark.parametrize("half_duplex", [False, True])
def test_a_lone_message_is_confirmed_in_one_round_trip(half_duplex):
    near, _ = opened(latency_ms=200, half_duplex=half_duplex, near={"half_duplex": half_duplex})
    near.send(b"now")
    near.line.run(2 * 200 + (130 if half_duplex else 20))
    assert near.is_flushed()


def test_a_loss_is_repeated_without_a_timeout():
    losses = []
    near, far = opened([lambda data: losses.pop() if losses else data, "clean"], latency_ms=100)
    losses.append(b"")
    near.send(b"lost")
    near.line.run(20)
    near.send(b"next")
    near.line.run(3 * 100 + 40)
    assert far.messages() == [b"lost", b"next"]
    assert near.session.repeated == 1


def test_messages_of_every_size_keep_their_bounds():
    near, far = pair("bsc:1e-4", baud=1_000_000)
    sizes = 0, 1, 127, 128, 0, 16383, 16384, 65536, 0
    messages = [random.Random(size).randbytes(size) for size in sizes]
    near.send(*messages)
    run_until(near.line, near.is_flushed)
    assert far.messages() == messages


def test_a_slow_reader_holds_the_sender_back_without_a_failure():
    near, far = pair("bsc:1e-3", far={"window": 1024, "message": 100})
    far.is_reading = False
    messages = [bytes([n]) * 100 for n in range(100)]
    near.send(*messages)
    near.line.run(120_000)
    assert far.session.receiver.offset < 3000
    far.is_reading = True
    run_until(near.line, near.is_flushed, 5000)
    assert (far.messages(), near.failures()) == (messages, [])


def test_it_waits_for_a_peer_that_is_booting():
    near, far = pair()
    far.is_running = False
    near.send(b"early")
    near.line.run(20_000)
    far.is_running = True
    near.line.run(3000)
    assert (far.messages(), near.failures()) == ([b"early"], [])


@pytest.mark.parametrize("dead", [0, 1])
def test_it_gives_up_within_30_s_if_either_direction_dies(dead):
    weathers = Weather(0), Weather(1)
    near, far = opened(list(weathers))
    weathers[dead].change("slip:1")
    near.send(b"anyone?")
    far.send(b"anyone?")
    near.line.run(24_000)
    assert near.failures() == []
    near.line.run(2000)
    assert near.failures() == [session.SILENT]


def test_it_gives_up_if_only_probes_get_through():
    near, far = opened()
    handle = far.session.handle

    def drop_data(packet, control, fields, now):
        return len(fields) <= 2 and handle(packet, control, fields, now)

    far.session.handle = drop_data
    near.send(bytes(1000))
    near.line.run(30_000)
    assert near.failures() == [session.STUCK]


def test_time_between_calls_is_not_the_peers_silence():
    weather = Weather(0)
    near, far = opened([weather, "clean"])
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


def test_a_lost_offer_of_room_is_asked_for_although_the_peer_keeps_sending():
    weather = Weather(0)
    near, far = opened(["clean", weather], far={"window": 256, "message": 100})
    far.is_reading = False
    near.send(*[bytes(100)] * 30)
    near.line.run(3500)
    weather.change("slip:1")
    far.is_reading = True
    near.line.run(50)
    weather.change("clean")
    for _ in range(5):
        far.send(b"tick")
        near.line.run(1000)
    assert len(far.messages()) == 30


@pytest.mark.parametrize("turnaround_ms", [75, 300])
def test_a_restart_is_noticed_if_only_the_other_end_knows_of_half_duplex(turnaround_ms):
    half = {"half_duplex": True}
    near, far = opened(baud=9600, turnaround_ms=turnaround_ms, near=half, **half)
    far.restart()
    near.send(b"still there?")
    near.line.run(20_000)
    assert near.failures() == [session.RESTARTED]


def test_what_a_peer_has_said_of_the_line_goes_with_it():
    near, far = opened(far={"half_duplex": True, "rate": 240})
    far.is_running = False
    successor = End(near.line, 1, seed=2)
    far.port = picofec.line(simulated=True).ports[0]  # so that it reads none of its bytes
    successor.send(b"new")
    run_until(near.line, successor.is_flushed, 5000)
    assert goodput(near, successor, 10_000) > 80


def test_keep_alive_notices_a_sender_that_has_gone():
    near, far = opened()
    far.station.keep_alive = True
    near.line.run(60_000)
    assert far.failures() == []
    near.is_running = False
    near.line.run(30_000)
    assert far.failures() == [session.SILENT]


def test_a_restart_of_the_sender_drops_its_unfinished_message():
    near, far = pair()
    near.send(b"whole", bytes(20_000))
    near.line.run(2000)
    near.restart()
    near.send(b"anew")
    near.line.run(2000)
    first, failure, last = (each for _, each in far.arrived)
    assert (first, failure.reason, last) == (b"whole", session.RESTARTED, b"anew")


def test_a_restart_of_the_receiver_is_reported_at_once_and_nothing_is_spliced():
    near, far = pair(latency_ms=50)
    near.send(bytes(20_000))
    near.line.run(2000)
    far.restart()
    near.line.run(1000)
    ((_, failure),) = near.arrived
    assert (failure.reason, failure.in_doubt, far.arrived) == (session.RESTARTED, True, [])


def test_a_peer_that_exceeds_the_limit_on_messages_is_dropped():
    near, far = opened(far={"message": 10})
    near.send(b"ten bytes.", b"eleven bytes")
    near.line.run(1000)
    assert (far.messages(), far.failures()) == ([b"ten bytes."], [session.TOO_LONG])


def test_it_is_deaf_to_its_own_echo():
    near, far = pair(echo=True)
    far.is_running = False
    near.send(b"me?")
    near.line.run(26_000)
    assert (near.messages(), near.failures()) == ([], [session.SILENT])


@pytest.mark.parametrize("seed", range(4))
def test_two_ends_that_start_together_on_half_duplex_both_get_through(seed):
    both = {"half_duplex": True}
    ends = pair(baud=9600, seed=seed, turnaround_ms=75, latency_ms=30, near=both, far=both, **both)
    for end in ends:
        end.send(*[bytes(100)] * 30)
    run_until(ends[0].line, lambda: all(end.is_flushed() for end in ends), 20_000)
    assert [end.messages() for end in ends] == [[bytes(100)] * 30] * 2


@pytest.mark.parametrize(("turnaround_ms", "latency_ms"), [(300, 0), (900, 0), (75, 2000)])
def test_short_messages_get_through_a_radio_that_is_slow_to_turn(turnaround_ms, latency_ms):
    half = {"half_duplex": True}
    ends = pair(baud=9600, turnaround_ms=turnaround_ms, latency_ms=latency_ms, near=half, **half)
    for end in ends if latency_ms else ends[:1]:
        end.send(*[b"short"] * (1000 if latency_ms else 1))
    run_until(ends[0].line, lambda: all(end.is_flushed() for end in ends), 60_000)
    assert ends[0].failures() == ends[1].failures() == []


def test_steady_junk_does_not_keep_a_half_duplex_end_waiting_for_ever():
    near, far = pair(baud=9600, near={"half_duplex": True})
    far.is_running = False
    for _ in range(400):
        far.port.write(b"\xff")
        near.line.run(100)
        if not (near.outbox or near.arrived):
            near.send(b"anyone?")
    assert near.failures() == [session.SILENT]


@pytest.mark.parametrize("channel", ["clean", "bsc:1e-3"])
def test_every_node_of_a_busy_bus_gets_its_share(channel):
    line = picofec.line(*"abcd", baud=115_200, channel=channel, echo=True, seed=1, simulated=True)
    nodes = [End(line, n, address=n, half_duplex=True) for n in range(4)]
    for n, node in enumerate(nodes):
        for serial in range(100):
            node.send(bytes([n, serial]) * 50, to=(n + 1 + serial % 2) % 4)
    line.run(5000)
    assert all(Counter(sender for node in nodes for sender, _ in node.arrived)[n] for n in range(4))
    run_until(line, lambda: all(node.is_flushed() for node in nodes), 5000)
    for n, node in enumerate(nodes):
        for parity in 0, 1:
            sender = (n - 1 - parity) % 4
            theirs = [each for address, each in node.arrived if address == sender]
            assert theirs == [bytes([sender, serial]) * 50 for serial in range(parity, 100, 2)]


def test_offsets_and_packet_numbers_wrap():
    near, far = pair("bsc:1e-3", baud=1_000_000, far={"body": 64})
    assert goodput(near, far, 70_000) > 40
    assert near.session.sender.offset > 2**16


@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("seed", range(4))
def test_a_short_soak(seed):
    assert soak(seed, 3000, Counter())["confirmed"] > 0


@pytest.mark.thorough
def test_a_million_messages_under_every_fault():
    assert soak_many(1_000_000)["restarts"] > 100
