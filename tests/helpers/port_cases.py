"""What a Port promises, in a form that both CPython and MicroPython run. C has an adapter.

Time is simulated, and moves a millisecond whenever every task has had its turn.
"""

import random


class Clock:
    now = 0

    def ticks_ms(self):
        return (self.now - 100) % (1 << 30)  # it soon wraps

    def ticks_us(self):
        return 1000 * self.now % (1 << 30)

    def monotonic(self):
        return self.now / 1000

    def sleep_ms(self, ms):
        self.now += ms

    def sleep(self, seconds):
        self.now += 1000 * seconds


class CircuitPythonClock:
    now = 0

    def monotonic_ns(self):
        return int(self.now) * 1_000_000

    def sleep(self, seconds):
        self.now += 1000 * seconds


class End:
    """One end of a cable. `fate` is asked what becomes of each packet that it sends."""

    def __init__(self):
        self.arrived, self.written, self.fate = b"", 0, bytes

    def any(self):
        return len(self.arrived)

    def read(self, size):
        chunk, self.arrived = self.arrived[:size], self.arrived[size:]
        return chunk

    def write(self, data):
        self.written += 1
        self.other.arrived += self.fate(data)
        return len(data)


class Radio:
    """A half-duplex line at a byte a millisecond. Bytes that both ends send at once are lost."""

    def __init__(self, bench):
        self.queues = {bench.near: bytearray(), bench.far: bytearray()}
        for end, queue in self.queues.items():
            end.fate = lambda packet, queue=queue: queue.extend(packet) or b""

    def turn(self):
        talking = [end for end, queue in self.queues.items() if queue]
        for end in talking:
            byte = bytes(self.queues[end][:1])
            self.queues[end][:1] = b""
            end.other.arrived += byte if len(talking) == 1 else b""


def unplugged(*arguments):
    raise OSError(5)


def raises(error, call):
    try:
        call()
    except error as raised:
        return raised
    raise AssertionError


def noisy(packet):
    """A quarter are lost to a slip, and a quarter have a wrong bit."""
    packet, at, fault = (
        bytearray(packet),
        random.getrandbits(12) % len(packet),
        random.getrandbits(3),
    )
    if fault < 2:
        return bytes(packet[:at] + b"??" * fault + packet[at + 1 :])
    packet[at] ^= fault < 4
    return bytes(packet)


def losing(*which):
    """Loses the packets with these numbers, from now on."""
    seen = []
    return lambda packet: seen.append(0) or (b"" if len(seen) - 1 in which else bytes(packet))


def silent(packet):
    return b""


class Bench:
    """Two ports, `a` and `b`. Each receives all the time, unless it is in `deaf`."""

    def __init__(self, make, error, clock, **options):
        random.seed(1)
        self.error, self.clock = error, clock
        self.near, self.far = End(), End()
        self.near.other, self.far.other = self.far, self.near
        self.make = lambda end, **other: make(end, **dict(dict({"ack_ms": 10}, **options), **other))
        self.a, self.b = self.make(self.near), self.make(self.far)
        self.at_a, self.at_b, self.deaf = [], [], ()

    def restart_b(self):
        self.far.arrived = b""
        self.b = self.make(self.far)

    def run(self, *tasks, each_turn=None):
        tasks, began = list(tasks), self.clock.now
        while tasks:
            for task in list(tasks):
                try:
                    task.send(None)
                except StopIteration:
                    tasks.remove(task)
            for port, got in ((self.b, self.at_b), (self.a, self.at_a)):
                while port not in self.deaf and (payload := port.receive(0)) is not None:
                    got.append(payload)
            if each_turn:
                each_turn()
            self.clock.now += 1
            assert self.clock.now - began < 100_000, "it waits for ever"

    def send(self, payload, each_turn=None):
        """None if it was acknowledged, else whether it is in doubt."""
        try:
            self.run(self.a.send_async(payload), each_turn=each_turn)
        except self.error as error:
            return error.in_doubt
        return None


async def send_all(port, payloads):
    for payload in payloads:
        await port.send_async(payload)


def both_ends_send_at_once_over_noise(new):
    bench = new(retries=30)
    bench.near.fate = bench.far.fate = noisy
    there, back = [b"same"] * 30 + [b"", bytes(255)], [bytes([n]) * n for n in range(30)]
    bench.run(send_all(bench.a, there), send_all(bench.b, back))
    assert (bench.at_b, bench.at_a) == (there, back)
    assert bench.near.written > len(there) + len(back) + 15  # some had to go again
    assert getattr(bench.a, "repeated", 11) > 10  # C does not count


def tasks_take_turns(new):
    bench = new(retries=1)
    bench.run(send_all(bench.a, [b"1", b"2"]), send_all(bench.a, [b"x", b"y"]))
    assert sorted(bench.at_b) == [b"1", b"2", b"x", b"y"]


def a_payload_takes_one_round_trip_and_two_after_a_pause(new):
    bench = new(retries=1)
    for pause, packets in ((0, 2), (50, 1), (500, 2)):
        bench.clock.now, bench.near.written = bench.clock.now + pause, 0
        assert bench.send(b"x") is None and bench.near.written == packets


def a_port_without_retries_sends_once_and_still_acknowledges(new):
    bench = new(retries=0)
    bench.near.arrived = b""  # C greets in any event
    bench.b.send(b"plain")
    assert bench.near.arrived == bench.b.framer.encode(b"plain")
    bench.a = bench.make(bench.near, retries=1)
    assert bench.send(b"acknowledged") is None
    assert (bench.at_a, bench.at_b) == ([b"plain"], [b"acknowledged"])


def giving_up_raises_and_the_port_goes_on(new):
    bench = new(retries=2)
    bench.near.fate, bench.near.written = silent, 0
    assert bench.send(b"never sent") is False and bench.near.written == 3
    assert getattr(bench.a, "repeated", 2) == 2  # C does not count
    bench.near.fate, bench.far.fate = bytes, losing(1, 2, 3)
    assert bench.send(b"arrives") is True
    bench.near.fate = losing(1, 2, 3)
    assert bench.send(b"does not") is True
    assert bench.send(b"next") is None and bench.at_b == [b"arrives", b"next"]


def a_restarted_sender_loses_nothing_to_old_answers(new):
    bench = new(retries=2)
    assert bench.send(b"first") is None
    cut_off = bench.a.send_async(b"second")
    cut_off.send(None), cut_off.send(None), cut_off.close()  # it is sent, and unanswered
    bench.a = bench.make(bench.near)
    assert bench.send(b"third") is None and bench.at_b == [b"first", b"second", b"third"]


def a_restarted_receiver_gets_the_next_payload(new):
    bench = new(retries=2)
    assert bench.send(b"first") is None
    for there, back in ((losing(0), bytes), (bytes, losing(0)), (bytes, losing(0, 1))):
        bench.near.fate, bench.far.fate = there, back  # its greeting may be lost too
        bench.restart_b()
        assert bench.send(b"next") is None
    assert bench.at_b == [b"first"] + 3 * [b"next"]


def a_greeting_right_behind_an_acknowledgement_is_heeded(new):
    bench = new(retries=2)
    old = bench.b
    assert bench.send(b"first", lambda: bench.at_b and bench.b is old and bench.restart_b()) is None
    bench.near.fate = losing(0)
    assert bench.send(b"next") is None and bench.at_b == [b"first", b"next"]


def a_receiver_that_is_still_starting_gets_the_payload(new):
    bench = new(retries=5)
    assert bench.send(b"first") is None
    bench.deaf, began = (bench.b,), bench.clock.now + 200
    bench.clock.now = began
    assert bench.send(b"next", lambda: bench.clock.now == began + 25 and bench.restart_b()) is None
    assert bench.at_b == [b"first", b"next"]


def a_restart_between_taking_and_answering_doubles_nothing(new):
    bench = new(retries=3)
    assert bench.send(b"first") is None
    bench.far.fate, old = losing(0), bench.b
    in_doubt = bench.send(
        b"second", lambda: bench.at_b[1:] and bench.b is old and bench.restart_b()
    )
    assert in_doubt is True and bench.send(b"third") is None
    assert bench.at_b == [b"first", b"second", b"third"]


def random_restarts_never_duplicate_reorder_or_lose_in_silence(new):
    bench = new(retries=6)
    bench.near.fate = bench.far.fate = noisy
    sent, endings = [bytes([n]) for n in range(150)], []
    for payload in sent:
        if not random.getrandbits(3):
            bench.a = bench.make(bench.near)
        endings.append(bench.send(payload, lambda: random.getrandbits(5) or bench.restart_b()))
    assert bench.at_b == sorted(set(bench.at_b)) and endings.count(None) > 75 and True in endings
    for payload, in_doubt in zip(sent, endings):  # noqa: B905, MicroPython has no `strict`
        assert in_doubt or (payload in bench.at_b) == (in_doubt is None)


def a_full_backlog_is_not_acknowledged(new, backlog=1):
    bench = new(retries=2, backlog=backlog)
    bench.deaf, endings = (bench.b,), []
    bench.b.ack_ms = 10_000
    busy = bench.b.send_async(b"busy")  # a port that sends reads too

    def stay_busy():
        busy.send(None)

    bench.far.fate = losing(0)
    stay_busy(), stay_busy()
    payloads = [bytes([n]) for n in range(backlog + 1)]
    for payload in payloads:
        endings.append(bench.send(payload, stay_busy))
    busy.close()
    bench.deaf = ()
    assert endings == [None] * backlog + [True] and bench.send(b"next") is None
    assert bench.at_b == payloads[:-1] + [b"next"]  # noqa: RUF005, as MicroPython has it


def a_longer_backlog_holds_just_so_many(new):
    a_full_backlog_is_not_acknowledged(new, 3)


def a_greeting_that_waits_unread_is_heeded(new):
    bench = new(retries=1)
    assert bench.send(b"first") is None
    bench.restart_b()
    bench.deaf, bench.near.written = (bench.a,), 0
    bench.near.fate = losing(0)  # a lost payload would be in doubt, unlike a lost request
    assert bench.send(b"next") is None and bench.at_b == [b"first", b"next"]


def timeouts_hold_while_a_clock_of_32_bits_wraps(new):
    bench = new(retries=1)
    bench.near.fate, bench.clock.now = silent, (1 << 32) - 5
    assert bench.send(b"unheard") is False and 20 <= bench.clock.now - ((1 << 32) - 5) <= 45


def a_cancelled_send_is_not_repeated(new):
    bench = new(retries=5)
    bench.near.fate = losing(0)
    task = bench.a.send_async(b"cancelled")
    task.send(None), task.send(None), task.close()
    bench.clock.now += 100
    assert bench.send(b"next") is None and bench.at_b == [b"next"]


def a_receive_that_is_cancelled_while_it_acknowledges_loses_nothing(new):
    bench = new(retries=1)
    assert bench.send(b"first") is None
    sending, receiving = bench.a.send_async(b"second"), bench.b.receive_async()
    sending.send(None), sending.send(None), sending.close()
    bench.far.write = lambda data: 0
    receiving.send(None), receiving.send(None), receiving.close()
    assert bench.b.receive(0) == b"second"


def receive_waits_as_long_as_it_is_told(new):
    bench = new(retries=0)
    began = bench.clock.now
    assert bench.b.receive(timeout_ms=0) is None and bench.clock.now == began
    assert bench.b.receive(timeout_ms=50) is None and 50 <= bench.clock.now - began <= 52
    bench.a.send(b"")
    assert bench.b.receive() == b""


def a_long_packet_that_has_come_needs_no_wait(new):
    bench = new(retries=0, max_payload=3000)
    bench.a.send(bytes(3000))
    assert bench.b.receive(timeout_ms=0) == bytes(3000)


def a_slow_port_may_take_its_time(new):
    bench = new(retries=0)
    write = bench.near.write
    bench.near.write = lambda data: write(data[: bench.clock.now % 2 > 0])
    assert bench.send(b"byte by byte") is None and bench.at_b == [b"byte by byte"]


def a_short_write_is_finished_and_a_blocked_one_raises(new):
    bench = new(retries=0)
    write = bench.near.write
    bench.near.write = lambda data: write(data[:3])
    assert bench.send(b"bit by bit") is None and bench.at_b == [b"bit by bit"]
    bench.near.write = lambda data: 0
    assert bench.send(b"stuck") is True
    freed = bench.clock.now + 5
    bench.near.write = lambda data: write(data) if bench.clock.now > freed else 0
    assert bench.send(b"late") is None and bench.at_b[-1] == b"late"


def a_payload_that_is_too_long_is_refused(new):
    bench = new(retries=1, max_payload=2)
    assert bench.send(b"12") is None
    assert "3 bytes" in str(raises(ValueError, lambda: bench.a.send(b"123")))


def a_payload_that_is_too_long_is_dropped_and_counted(new):
    bench = new(retries=0)
    bench.a = bench.make(bench.near, max_payload=3000)
    for count, size in enumerate((255, 256, 260, 261, 300, 3000)):
        assert bench.send(bytes(size)) is None and bench.b.dropped == count
    assert bench.at_b == [bytes(255)]


def two_ends_of_a_half_duplex_line_do_not_collide_in_step(new):
    bench = new(retries=8, ack_ms=200)
    radio, payloads = Radio(bench), [bytes([n]) * 8 for n in range(5)]
    for payload in payloads:
        bench.clock.now += 500
        bench.run(bench.a.send_async(payload), bench.b.send_async(payload), each_turn=radio.turn)
    assert bench.at_a == bench.at_b == payloads


def a_port_that_hears_itself_says_so(new):
    bench = new(retries=1)
    assert bench.send(b"to the other") is None and not bench.a.echo
    bench.near.other, bench.clock.now = bench.near, bench.clock.now + 500
    assert bench.send(b"to itself") is None and bench.a.echo and bench.at_a == [b"to itself"]


def a_number_beyond_30_bits_is_ignored(new):
    bench = new(retries=0)
    for top, is_answered in ((b"\x80", False), (b"\x40", False), (b"\x3f", True)):
        bench.far.written = 0
        bench.far.arrived += bench.a.framer.encode(b"\x01\x01\0\0" + top, True)
        assert bench.b.receive(0) is None and bench.far.written == is_answered


def what_was_acknowledged_is_received_before_an_unplugged_port_raises(new):
    bench = new(retries=1)
    bench.deaf, payloads = (bench.b,), [bytes([n]) for n in range(20)]
    bench.b.ack_ms, bench.far.fate = 10_000, losing(0)
    busy = bench.b.send_async(b"busy")  # a port that sends reads too
    busy.send(None), busy.send(None)
    bench.run(send_all(bench.a, payloads), each_turn=lambda: busy.send(None))
    busy.close()
    bench.far.any = unplugged
    assert [bench.b.receive(0) for _ in payloads] == payloads
    raises(OSError, bench.b.receive)


def what_was_read_just_before_an_error_is_received(new):
    bench = new(retries=0)
    bench.a.send(b"last words")
    bench.far.any = lambda: len(bench.far.arrived) or unplugged()
    assert bench.b.receive(0) == b"last words"
    raises(OSError, bench.b.receive)


def an_error_that_comes_once_is_raised_once_after_the_payloads(new):
    bench = new(retries=0)
    for payloads in ([], [b"1", b"2"]):
        for payload in payloads:
            bench.a.send(payload)
        counts = [0] * 9 + ([None, len(bench.far.arrived)] if payloads else [None])
        bench.far.any = lambda c=counts: unplugged() if (n := c.pop()) is None else n
        assert [bench.b.receive(0) for _ in payloads] == payloads
        raises(OSError, lambda: bench.b.receive(0))
        assert bench.b.receive(0) is None


def a_transmitter_that_fails_is_reported_by_receive(new):
    bench = new(retries=0)
    bench.far.arrived, bench.far.write = bench.a.framer.encode(b"\1ask\0", True), unplugged
    raises(OSError, lambda: bench.b.receive(0))
    raises(OSError, lambda: bench.make(bench.far, retries=1))


def a_blocking_send_does_not_wait_for_a_task_that_is_held_up(new):
    bench = new(retries=0)
    write, bench.near.write = bench.near.write, lambda data: 0
    task = bench.a.send_async(b"first")
    task.send(None), task.send(None)
    bench.near.write = write
    bench.a.send(b"second")
    bench.run(task)
    assert bench.at_b == [b"first", b"second"]


def an_unplugged_port_fails_a_send_and_says_whether_it_is_in_doubt(new):
    bench = new(retries=5)
    bench.near.fate, bench.deaf = losing(1), (bench.a,)

    def unplug():
        if bench.near.written > 2:  # the greeting, the question and the payload
            bench.near.any = unplugged

    assert bench.send(b"goes out", unplug) is True
    assert bench.send(b"does not") is False
    bench.near.any, bench.near.write, bench.a.retries = bench.far.any, unplugged, 0
    assert raises(bench.error, lambda: bench.a.send(b"plain")).in_doubt


def a_blocked_answer_costs_none_of_the_packets_behind_it(new):
    bench = new(retries=0)
    encode = bench.a.framer.encode
    questions = b"".join(bytes(encode(bytes([1, n, 0, 0, 0]), True)) for n in range(20))
    bench.far.arrived += questions + encode(b"one") + encode(b"two")
    write, bench.far.write = bench.far.write, lambda data: 0
    assert [bench.b.receive(100) for _ in range(3)] == [b"one", b"two", None]
    bench.far.write, bench.a.retries = write, 1
    assert bench.send(b"three") is None and bench.at_b == [b"three"]
    assert bench.far.written <= 10  # only the newest answers were kept


def an_acknowledgement_has_gone_when_receive_returns(new):
    bench = new(retries=1, ack_ms=100)
    assert bench.send(b"first") is None
    sending = bench.a.send_async(b"second")
    sending.send(None), sending.send(None)
    write, turns = bench.far.write, []
    bench.far.write = lambda data: turns.append(0) or write(data[: 9 * (len(turns) % 2)])
    assert bench.b.receive(0) == b"second"
    raises(StopIteration, lambda: sending.send(None))


def a_uart_that_owns_up_to_one_byte_at_a_time_is_read_in_one_go(new):
    bench = new(retries=0)
    bench.far.any = lambda: min(1, len(bench.far.arrived))
    bench.a.send(bytes(200))
    assert bench.b.receive(0) == bytes(200)


# For every implementation.
OF_THE_PROTOCOL = [
    both_ends_send_at_once_over_noise,
    a_payload_takes_one_round_trip_and_two_after_a_pause,
    a_port_without_retries_sends_once_and_still_acknowledges,
    giving_up_raises_and_the_port_goes_on,
    a_restarted_sender_loses_nothing_to_old_answers,
    a_restarted_receiver_gets_the_next_payload,
    a_greeting_right_behind_an_acknowledgement_is_heeded,
    a_receiver_that_is_still_starting_gets_the_payload,
    a_restart_between_taking_and_answering_doubles_nothing,
    random_restarts_never_duplicate_reorder_or_lose_in_silence,
    a_full_backlog_is_not_acknowledged,
    a_greeting_that_waits_unread_is_heeded,
    timeouts_hold_while_a_clock_of_32_bits_wraps,
    a_payload_that_is_too_long_is_dropped_and_counted,
    two_ends_of_a_half_duplex_line_do_not_collide_in_step,
    a_port_that_hears_itself_says_so,
    a_number_beyond_30_bits_is_ignored,
]
# In C, waiting, tasks and the UART's faults are the caller's own.
OF_THE_DRIVER = [
    tasks_take_turns,
    a_longer_backlog_holds_just_so_many,
    a_cancelled_send_is_not_repeated,
    a_receive_that_is_cancelled_while_it_acknowledges_loses_nothing,
    receive_waits_as_long_as_it_is_told,
    a_long_packet_that_has_come_needs_no_wait,
    a_slow_port_may_take_its_time,
    a_short_write_is_finished_and_a_blocked_one_raises,
    a_payload_that_is_too_long_is_refused,
    what_was_acknowledged_is_received_before_an_unplugged_port_raises,
    what_was_read_just_before_an_error_is_received,
    an_error_that_comes_once_is_raised_once_after_the_payloads,
    a_transmitter_that_fails_is_reported_by_receive,
    a_blocking_send_does_not_wait_for_a_task_that_is_held_up,
    an_unplugged_port_fails_a_send_and_says_whether_it_is_in_doubt,
    a_blocked_answer_costs_none_of_the_packets_behind_it,
    an_acknowledgement_has_gone_when_receive_returns,
    a_uart_that_owns_up_to_one_byte_at_a_time_is_read_in_one_go,
]
CASES = OF_THE_PROTOCOL + OF_THE_DRIVER
