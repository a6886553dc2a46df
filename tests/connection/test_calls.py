"""`Connection` and `Bus` as a program uses them."""

import asyncio
import io
import threading
from functools import partial

import pytest
import serial

import picofec
from noisy_line import NoisyLine
from picofec import Bus, Connection, DeliveryError, RestartError


class Far:
    """A program at the far end of a simulated line, which only receives."""

    def __init__(self, line, make=Connection, index=1):
        self.got, self.make = [], partial(make, line.ports[index])
        self.restart()
        line.add(self.poll)

    def restart(self):
        self.link = self.make()

    def poll(self):
        while self.link and (message := self.link.receive(0)) is not None:
            self.got.append(message)


@pytest.fixture
def line():
    return picofec.line(baud=115_200, latency_ms=5, simulated=True)


def test_stats_tell_what_happened():
    line = picofec.line(channel="bsc:3e-3+slip:1e-3", latency_ms=20, seed=1, simulated=True)
    link, far = Connection(line.ports[0]), Far(line)
    for n in range(100):
        link.send(bytes([n]) * 100)
    link.flush()
    sent, received = link.stats, far.link.stats
    assert far.got == [bytes([n]) * 100 for n in range(100)]
    assert (sent.sent, sent.unacknowledged, received.received) == (100, 0, 100)
    assert received.corrected > 100 and received.repaired > 2
    assert 40 <= sent.round_trip_ms < 60
    assert picofec.code(sent.code).family == "rs"


def test_send_refuses_a_message_beyond_the_peers_limit(line):
    link, far = Connection(line.ports[0]), Far(line, partial(Connection, max_message=40))
    with pytest.raises(picofec.LimitError, match=r"41 bytes is too long.*up to 40"):
        link.send(bytes(41))
    link.send(bytes(link.connect()))
    link.flush()
    assert far.got == [bytes(40)]


def test_a_restart_is_raised_once_and_the_next_call_connects_anew(line):
    link, far = Connection(line.ports[0]), Far(line)
    link.send(b"one")
    link.flush()
    old = far.got[:]
    far.restart()
    link.send(b"two")
    with pytest.raises(RestartError, match=r"restarted.*4 bytes were not acknowledged") as caught:
        link.flush()
    assert caught.value.in_doubt
    assert link.receive(0) is None
    link.send(b"three")
    link.flush()
    assert (old, far.got) == ([b"one"], [b"one", b"three"])


def test_a_server_hears_of_a_restart_between_the_messages_and_can_answer_the_new_client(line):
    server, client = Connection(line.ports[1]), Connection(line.ports[0])
    events = []

    def serve():
        try:
            if (request := server.receive(0)) is not None:
                events.append(request)
                server.send(request.upper())
        except RestartError:
            events.append("restart")

    line.add(serve)
    client.send(b"old")
    assert client.receive(1000) == b"OLD"
    client = Connection(line.ports[0])
    client.send(b"new")
    assert client.receive(1000) == b"NEW"
    assert events == [b"old", "restart", b"new"]


@pytest.mark.parametrize("is_shared", [False, True])
def test_flush_reports_a_loss_that_only_another_task_has_seen(line, is_shared):
    link, far = Connection(line.ports[0]), Far(line)
    link.connect()
    far.restart()

    async def main():
        receiving = asyncio.create_task(link.receive_async())
        if is_shared:
            await asyncio.sleep(0)
            await asyncio.sleep(0)
        link.send(b"lost")
        with pytest.raises(RestartError):
            await receiving

    asyncio.run(main())
    link.send(b"next")
    if is_shared:
        with pytest.raises(RestartError, match="5 bytes were not acknowledged"):
            link.flush()
    link.flush()
    assert far.got == [b"next"]


def test_receive_reports_that_what_was_sent_is_given_up(line):
    link, far = Connection(line.ports[0], timeout_ms=2000), Far(line)
    link.connect()
    far.link = None
    link.send(b"question")
    with pytest.raises(DeliveryError, match="has not answered for 2 s"):
        link.receive()


def test_a_program_that_calls_rarely_hears_that_its_peer_has_gone(line):
    link, far = Connection(line.ports[0]), Far(line)
    link.connect()
    far.link = None
    with pytest.raises(DeliveryError, match="has not answered"):
        for _ in range(20):
            link.send(b"reading")
            line.run(3000)


def test_an_ack_that_is_read_late_does_not_put_off_giving_up(line):
    link, far = Connection(line.ports[0], timeout_ms=1000), Far(line)
    link.send(b"acknowledged")
    far.link, peer = None, far.link
    line.run(20)
    link.send(b"never acknowledged")
    peer.receive(0)
    line.run(20_000)
    with pytest.raises(DeliveryError, match="has not answered"):
        link.receive(1500)


@pytest.fixture
def radio():
    return picofec.line(baud=9600, half_duplex=True, turnaround_ms=20, simulated=True)


def test_a_program_that_calls_rarely_answers_on_half_duplex(radio):
    link, far = Connection(radio.ports[0], half_duplex=True), Connection(radio.ports[1])
    got, calls = [], [0]

    def poll():
        if radio.now >= calls[-1] + 5000:
            calls.append(radio.now)
            got.append(far.receive(0))

    radio.add(poll)
    link.send(b"hello")
    link.flush()
    assert b"hello" in got


def test_flush_sends_the_ack_that_is_owed(radio):
    link, sender = Connection(radio.ports[1], half_duplex=True), Far(radio, index=0)
    link.send(b"ready")
    link.flush()
    sender.link.send(b"last")
    assert link.receive() == b"last"
    link.flush()
    radio.run(200)
    assert sender.link.stats.unacknowledged == 0


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        (lambda data: b"", "Check the cable"),
        (lambda data: bytes(len(data) // 2), "no packets: check the baud rate"),
        (lambda data: data, "its own echo"),
    ],
)
def test_silence_comes_with_its_likely_cause(line, answer, hint):
    near, far = line.ports
    line.add(lambda: far.write(answer(far.read(far.in_waiting))))
    with pytest.raises(DeliveryError, match=hint) as caught:
        Connection(near, timeout_ms=1000).send(b"anyone?")
    assert not caught.value.in_doubt


@pytest.mark.parametrize("call", [lambda link: link.send(b"hi"), lambda link: link.receive()])
def test_a_peer_that_speaks_format_1_is_named(line, call):
    picofec.Port(line.ports[1], "rs:255,247").send(b"hello")
    with pytest.raises(DeliveryError, match="speaks packet format 1"):
        call(Connection(line.ports[0]))


def test_close_stays_until_a_lost_last_ack_has_been_asked_for_again():
    losses = []
    channels = ["clean", lambda data: losses.pop() if losses else data]
    line = picofec.line(channel=channels, simulated=True)
    sender = Far(line, index=0)
    with Connection(line.ports[1]) as link:
        line.add(lambda: sender.link.stats.sent or link.receive(0))
        sender.link.connect()
        losses.append(b"")
        sender.link.send(b"last")
        assert link.receive() == b"last"
    assert (losses, sender.link.stats.unacknowledged) == ([], 0)


def test_what_has_arrived_comes_before_the_error_of_an_unplugged_port():
    with NoisyLine() as line, serial.Serial(line.near, 2_000_000) as near:
        link = Connection(near)
        with serial.Serial(line.far, 2_000_000) as far:
            peer = Connection(far)
            thread = threading.Thread(target=lambda: (peer.send(b"kept"), peer.flush()))
            thread.start()
            while thread.is_alive():
                link.connect()
                link.send(b"")
                thread.join(0.01)
        line.close()
        assert link.receive() == b"kept"
        with pytest.raises(serial.SerialException, match="the port has failed"):
            link.receive()


def test_threads_share_a_connection_on_a_real_port():
    messages = [bytes([n]) * (n * 3) for n in range(100)]
    with NoisyLine("bsc:1e-3") as line:
        ports = [serial.Serial(name, 2_000_000) for name in (line.near, line.far)]
        links, got = list(map(Connection, ports)), ([], [])

        def send(link):
            for message in messages:
                link.send(message)

        def receive(link, arrived):
            arrived.extend(link.receive() for _ in messages)
            while not all(len(each) == len(messages) for each in got):
                link.receive(10)

        threads = [threading.Thread(target=send, args=[link]) for link in links]
        threads += [
            threading.Thread(target=receive, args=two) for two in zip(links, got, strict=True)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        for port in ports:
            port.close()
    assert got == (messages, messages)


def test_asyncio_and_cancelling(line):
    near, far = map(Connection, line.ports)

    async def main():
        for cancelled in near.send_async(b"never"), near.receive_async():
            task = asyncio.create_task(cancelled)
            await asyncio.sleep(0)
            await asyncio.sleep(0)
            task.cancel()
        receiving = asyncio.create_task(far.receive_async())
        async with near as link:
            await link.send_async(b"hello")
        assert near.stats.unacknowledged == 0
        return await receiving

    assert asyncio.run(main()) == b"hello"


def test_a_bus_names_the_node_that_fails_and_goes_on_with_the_others():
    line = picofec.line(*"abc", echo=True, simulated=True)
    bus = Bus(line.ports[0], address=1, timeout_ms=1500)
    second, third = (Far(line, partial(Bus, address=n + 1), n) for n in (1, 2))
    with pytest.raises(DeliveryError, match="node 9 has not answered") as caught:
        bus.send(b"nobody", to=9)
    bus.send(b"two", to=2)
    bus.send(b"three", to=3)
    bus.flush()
    assert (caught.value.address, second.got, third.got) == (9, [(1, b"two")], [(1, b"three")])
    assert bus.stats[3].sent == 1


def test_rts_is_asserted_until_the_last_byte_has_left(line):
    changes = []

    class Adapter:
        def __getattr__(self, name):
            return getattr(line.ports[0], name)

        def __setattr__(self, name, value):
            changes.append((name, value, self.out_waiting, line.now))

    far = Far(line, partial(Bus, address=2))
    with Bus(Adapter(), address=1, rts=True) as bus:
        bus.send(b"hello", to=2)
    assert far.got == [(1, b"hello")]
    assert [change[:3] for change in changes[:3]] == [("rts", on, 0) for on in (False, True, False)]
    assert changes[2][3] > changes[1][3]


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda port: Connection("/dev/ttyUSB0"), TypeError, "open port"),
        (lambda port: Connection(port, rate=0), picofec.InputError, "`rate=` must be at least 1"),
        (lambda port: Connection(port, max_message=65537), picofec.LimitError, "at most 65,536"),
        (lambda port: Connection(port).send("text"), TypeError, "encode text first"),
        (lambda port: Connection(port).receive("1"), TypeError, "`timeout_ms=`"),
        (lambda port: Bus(port, address=256), picofec.LimitError, "at most 255"),
        (lambda port: Bus(port, address=1).send(b"", to=1), picofec.LimitError, "own address"),
    ],
)
def test_bad_arguments_are_named(call, error, text):
    with pytest.raises(error, match=text):
        call(io.BytesIO())
