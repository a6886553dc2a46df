"""What a pipe's status and warnings promise, in simulated time."""

import hashlib
import random
from itertools import count

import pytest

from picofec import Framer
from port_cases import losing, silent
from simulated_pipe import Line, Pipe, PlainPort

DATA = random.Random(1).randbytes(640)  # 20 payloads
WHOLE = 0, ""


@pytest.fixture
def line():
    return Line(random.Random(1))


def says(pipe, status, *phrases):
    outcome = pipe.outcome()
    return outcome[0] == status and all(phrase in outcome[1] for phrase in phrases)


@pytest.mark.parametrize("data", [DATA, b""], ids=["data", "empty"])
@pytest.mark.parametrize("retries", [0, 3])
@pytest.mark.parametrize("closes", [True, False], ids=["listener", "terminal"])
def test_a_whole_copy_is_confirmed_at_both_ends(line, data, retries, closes):
    copier, sender = Pipe(line.far, closes=closes), Pipe(line.near, data, retries=retries)
    line.run()
    assert (sender.outcome(), copier.outcome(), copier.output) == (WHOLE, WHOLE, data)
    assert sender.machine.result().confirmed and copier.machine.result().confirmed
    assert line.now < 1500


def test_the_messages_are_those_of_the_formats_page(line):
    framer, sent = Framer("none"), []
    line.near.fate = line.far.fate = lambda packet: sent.extend(framer.unpack(packet)) or packet
    Pipe(line.far, closes=False), Pipe(line.near, b"hello")
    line.run()
    start, *rest = (each.payload for each in sent)
    summary = b"\5\0\0\0" + hashlib.sha256(b"hello").digest()[:4]
    assert (start[0], len(start)) == (7, 5)
    assert rest == [b"hello", b"", b"", b"", b"\x08" + summary, b"\x09" + summary]


@pytest.mark.parametrize("retries", [0, 3])
def test_a_sender_that_is_killed_and_run_again_is_named(line, retries):
    copier = Pipe(line.far)
    Pipe(line.near, DATA[:64], closes=False, retries=retries)
    line.run(500)
    sender = Pipe(line.near, DATA, retries=retries)
    line.run()
    assert says(copier, 1, "restarted after it had sent 64 bytes")
    assert says(sender, 1, "64 bytes too many")


def test_a_restart_whose_greetings_are_lost_is_still_named(line):
    copier = Pipe(line.far)
    Pipe(line.near, DATA[:64], closes=False, retries=3)
    line.run(500)
    line.near.fate = losing(0, 1)
    Pipe(line.near, DATA, retries=3)
    line.run()
    assert says(copier, 1, "64 bytes too many", "restarted")


@pytest.mark.parametrize("retries", [0, 3])
def test_a_receiver_that_is_restarted_in_a_pause(line, retries):
    Pipe(line.far)
    sender = Pipe(line.near, DATA[:320], closes=False, retries=retries)
    line.run(2000)
    copier = Pipe(line.far)
    sender.source.write(DATA[320:]), sender.source.seek(320)
    sender.closes = True
    line.run()
    assert says(copier, 1, "lacks 320 of 640 bytes")
    assert says(sender, 1, "restarted" if retries else "lacks 320 of 640 bytes")


def test_a_plain_port_that_restarts_fails_the_sender(line):
    PlainPort(line.far)
    sender = Pipe(line.near, DATA, retries=3)
    line.run(50)
    line.near.fate = losing()
    PlainPort(line.far)
    line.run()
    assert says(sender, 1, "restarted")


def test_packets_that_vanish_whole_are_counted(line):
    line.near.fate = losing(3, 4, 11)
    copier, sender = Pipe(line.far), Pipe(line.near, DATA)
    line.run()
    assert says(copier, 1, "the output lacks 96 of 640 bytes")
    assert says(sender, 1, "the other end's copy lacks 96 of 640 bytes")
    result = copier.machine.result()
    assert (result.missing, result.confirmed) == (96, False) and result.gaps


def test_a_payload_that_is_replaced_fails_the_hash(line):
    framer = Framer("none")
    wrong = {framer.encode(DATA[:32]): framer.encode(bytes(32))}
    line.near.fate = lambda packet: wrong.get(packet, packet)
    copier, sender = Pipe(line.far), Pipe(line.near, DATA)
    line.run()
    assert says(copier, 1, "not the right hash") and says(sender, 1, "not the right hash")


@pytest.mark.parametrize("sender", [Pipe, PlainPort])
@pytest.mark.parametrize("cause", ["burst", "max_payload"])
def test_retries_at_the_receiver_do_not_hide_the_loss_of_the_only_packet(line, sender, cause):
    data, longest = (DATA[:30], 32) if cause == "burst" else (DATA[:100], 100)
    if cause == "burst":
        line.near.fate = lambda packet: packet[:20] + bytes(22) if len(packet) == 42 else packet
    copier = Pipe(line.far, retries=3)
    sender(line.near, data if sender is Pipe else [data, b""], max_payload=longest)
    line.run()
    assert copier.output == b"" and says(copier, 1, "`max_payload=`")


@pytest.mark.parametrize("retries", [0, 3])
def test_with_a_plain_port_each_copy_is_unconfirmed(line, retries):
    port = PlainPort(line.far, [b"answer", b""], retries=retries)
    pipe = Pipe(line.near, DATA, retries=retries)
    line.run()
    assert (port.output, pipe.output) == (DATA, b"answer")
    assert says(pipe, 0, "the output is unconfirmed", "the other end's copy is unconfirmed")


def test_a_deaf_device_is_named(line):
    line.near.fate = silent
    for retries, status in ((0, 0), (2, 1)):
        sender = Pipe(line.near, DATA, retries=retries)
        line.run()
        assert says(sender, status, "restarts", "`settle=`")


@pytest.mark.parametrize("retries", [0, 3])
@pytest.mark.parametrize("lost", [(), (0,)], ids=["announced", "unannounced"])
def test_an_echo_is_named_and_confirms_nothing(retries, lost):
    line = Line(random.Random(1), echo=True)
    line.near.fate = losing(*lost)
    pipe = Pipe(line.near, DATA, retries=retries)
    line.run()
    assert pipe.output == DATA and says(pipe, 0, "echo") and not pipe.machine.result().confirmed


@pytest.mark.parametrize("retries", [0, 3])
def test_a_listener_names_an_echo_and_does_not_leave_at_its_own_mark(retries):
    line = Line(random.Random(1), echo=True)
    copier = Pipe(line.far, retries=retries)
    line.run()
    assert not copier.is_over() and "echo" in copier.machine.warnings[0]
    PlainPort(line.near, [b"late", b""])
    line.run()
    assert copier.output == b"late" and says(copier, 0, "echo")


def test_a_sender_stays_until_its_bytes_have_left_a_deep_buffer(line):
    data = DATA * 30  # which takes 2.3 s to transmit, and is written at once
    copier, sender = Pipe(line.far), Pipe(line.near, data)
    line.run()
    assert (sender.outcome(), copier.outcome(), copier.output) == (WHOLE, WHOLE, data)


@pytest.mark.parametrize("retries", [0, 1])
def test_a_slow_sink_holds_the_sender_until_all_is_written(line, retries):
    copier = Pipe(line.far, sink_ms=5000, backlog=4)
    sender = Pipe(line.near, DATA, retries=retries)
    line.run(99_000)
    assert not sender.is_over()
    line.run()
    assert (sender.outcome(), copier.outcome(), copier.output) == (WHOLE, WHOLE, DATA)


def test_all_that_was_acknowledged_is_written_although_its_own_send_fails(line):
    framer, port = Framer("none"), PlainPort(line.far, [DATA[:32]] * 20, retries=3)

    def without_questions(packet):
        return b"" if framer.unpack(packet)[0].payload[0] == 1 else packet

    line.near.fate = without_questions
    pipe = Pipe(line.near, b"unheard", retries=1, sink_ms=1000)
    line.run()
    assert says(pipe, 1, "gave up") and pipe.output == b"".join(port.acknowledged) == DATA[:32] * 20


@pytest.mark.parametrize("lost", [(), (0, 1)], ids=["greeted", "unannounced"])
def test_a_second_run_after_a_whole_first_is_kept_and_mentioned(line, lost):
    copier = Pipe(line.far, wait=5000)
    for data in (DATA, b"more"):
        line.near.fate = losing(*lost)
        sender = Pipe(line.near, data, retries=3)
        line.run(2000)
        assert sender.outcome() == WHOLE
    line.run()
    assert copier.output == DATA + b"more" and says(copier, 0, "run again")


def test_the_other_end_may_hang_up_once_it_has_all(line):
    copier, sender = Pipe(line.far), Pipe(line.near, DATA)
    line.run(500)
    line.near.is_unplugged = line.far.is_unplugged = True
    line.run()
    assert (sender.outcome(), copier.outcome()) == (WHOLE, WHOLE)


@pytest.mark.parametrize("is_unplugged", [False, True])
def test_a_sender_that_leaves_in_the_middle_of_the_answer_fails(line, is_unplugged):
    Pipe(line.far, DATA, closes=False, retries=3)
    asker = Pipe(line.near, b"request", retries=3)
    line.run(500)
    line.near.is_unplugged = is_unplugged
    line.run()
    assert says(asker, 1, "unplugged" if is_unplugged else "before its data ended")


def test_a_listener_does_not_mind_a_sender_that_restarted_before_its_data(line):
    copier = Pipe(line.far, retries=8)
    Pipe(line.near, closes=False, retries=8)
    line.run(500)
    sender = Pipe(line.near, DATA, retries=8)
    line.run()
    assert (sender.outcome(), copier.outcome(), copier.output) == (WHOLE, WHOLE, DATA)


def test_a_nominal_baud_rate_does_not_keep_a_sender_for_minutes(line):
    PlainPort(line.far)
    sender = Pipe(line.near, DATA * 10)
    sender.arq.baud = 1200  # at which these bytes would take 73 s
    line.run(20_000)
    assert says(sender, 0, "unconfirmed")


def rough_line(rng):
    """With random delay and loss, and the times of some accidents."""
    line, loss = Line(rng, rng.choice([0, 2, 50, 300])), rng.choice([0, 0, 0.02, 0.1, 0.3])

    def fate(packet):
        at = rng.randrange(len(packet))
        faults = b"", packet[:at], packet[:at] + packet[at + 1 :], packet[:at] + b"?" + packet[at:]
        return rng.choice(faults) if rng.random() < loss else packet

    line.near.fate = line.far.fate = fate
    return line, [rng.choice([5, 20, 200, 2000]) * rng.random() for _ in range(rng.randrange(3))]


def rough_settings(rng):
    return {"backlog": rng.choice([1, 3, 1024]), "sink_ms": rng.choice([0, 0, 30, 700])}


def suffer(line, accidents, start, rng):
    """Start both ends, and at each accident restart one of them, perhaps after unplugging it."""
    runs = [start(line.far), start(line.near)]
    for pause in accidents:
        line.run(pause)
        uart = rng.choice([line.near, line.far])
        if rng.random() < 0.5:
            uart.is_unplugged = True
            line.run(rng.choice([10, 10_000]))
        runs.append(start(uart))
    line.run(3_600_000)
    return runs


def ports_keep_what_they_acknowledge(rng):
    (line, accidents), numbers = rough_line(rng), count()

    def start(uart):
        payloads = [next(numbers).to_bytes(2) for _ in range(rng.randrange(8))]
        return PlainPort(uart, payloads, retries=rng.choice([1, 8]), **rough_settings(rng))

    runs = suffer(line, accidents, start, rng)
    for uart in line.near, line.far:
        taken = [run.output + b"".join(run.machine.inbox) for run in runs if run.uart is uart]
        got = [data[at : at + 2] for data in taken for at in range(0, len(data), 2)]
        assert got == sorted(set(got))
        assert all(set(run.acknowledged) <= set(got) for run in runs if run.uart is uart.other)
    return sum(len(run.acknowledged) for run in runs)


def pipes_that_say_nothing_have_whole_copies(rng):
    line, accidents = rough_line(rng)
    inputs = {line.near: rng.randbytes(rng.randrange(300))}
    inputs[line.far] = rng.choice([None, rng.randbytes(rng.randrange(1, 300))])

    def start(uart):
        return Pipe(uart, inputs[uart], retries=rng.choice([0, 2, 20]), **rough_settings(rng))

    runs = suffer(line, accidents, start, rng)
    assert all(uart.end.is_over() for uart, data in inputs.items() if data is not None)
    ended = [run for run in runs if run.is_over() and not run.machine.inbox]
    succeeded = [run for run in ended if run.outcome()[0] == 0]
    whole = [run for run in succeeded if run.outcome() == WHOLE or run.machine.result().confirmed]
    for run in whole:
        assert run.output == (inputs[run.uart.other] or b"")
        copies = [peer.output for peer in runs if peer.uart is run.uart.other]
        assert any((inputs[run.uart] or b"") in copy for copy in copies)
    return len(whole)


@pytest.mark.parametrize(
    "promise", [ports_keep_what_they_acknowledge, pipes_that_say_nothing_have_whole_copies]
)
@pytest.mark.parametrize("first", range(0, 800, 80))
@pytest.mark.thorough(but_one_in=10)
def test_under_loss_delay_restarts_unplugging_and_slow_readers(promise, first):
    successes = 0
    for seed in range(first, first + 80):
        print("seed", seed)
        successes += promise(random.Random(seed))
    assert successes > 40
