"""`picofec pipe`: what it carries, what it owns up to, and how it ends."""

import io
import json
import os
import random
import select
import signal
import subprocess
import threading
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest
import serial

import picofec as library
from noisy_line import NoisyLine
from picofec.serial_ports import lines
from picofec.serial_tools import pipe
from support import PICOFEC, picofec

CODE = "rs:255,247"
DATA = random.Random(1).randbytes(3000) + bytes(range(256))
NOISE = "bsc:5e-4+slip:5e-4,insert=3e-4"

pytestmark = pytest.mark.filterwarnings("ignore:.* is unconfirmed")


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def connect(stack, *channel, **more):
    """Both ends of a line, open, so that neither misses what the other sends first."""
    line = stack.enter_context(NoisyLine(*channel, **more))
    return [stack.enter_context(serial.Serial(end, 115200)) for end in (line.near, line.far)]


def start(port, source, sink=None, **options):
    """A pipe in a thread. `.result()` is what it returns, and `.sink` where it writes."""
    future = Future()
    future.sink = io.BytesIO() if sink is None else sink
    source = io.BytesIO(source) if isinstance(source, bytes) else source

    def work():
        try:
            settings = {"wait": 0.3, "ack_ms": 30} | options
            future.set_result(library.pipe(port, None, CODE, source, future.sink, **settings))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def keyboard(stack):
    """An input that stays open, and a function that types into it."""
    read, write = os.pipe()
    source = stack.enter_context(open(read, "rb", buffering=0))  # noqa: SIM115
    return source, stack.enter_context(open(write, "wb", buffering=0))


def test_both_ways_at_once_through_noise(stack):
    near, far = connect(stack, NOISE)
    one, other = start(near, DATA, retries=30, wait=1), start(far, DATA[::-1], retries=30, wait=1)
    results = one.result(30), other.result(30)
    assert (other.sink.getvalue(), one.sink.getvalue()) == (DATA, DATA[::-1])
    assert all(result.ended and not result.gaps for result in results)
    assert any(result.repeated for result in results)


@pytest.mark.parametrize("data", [DATA, b""], ids=["data", "empty"])
@pytest.mark.parametrize(
    ("retries", "idle_input"), [(0, True), (20, True), (0, False), (20, False)]
)
@pytest.mark.thorough(but_one_in=3)
def test_a_file_and_its_copy_end_by_themselves(stack, tmp_path, data, retries, idle_input):
    near, far = connect(stack)
    (tmp_path / "file").write_bytes(data)
    copier = start(far, keyboard(stack)[0] if idle_input else b"", wait=0.2)
    sender = start(near, stack.enter_context((tmp_path / "file").open("rb")), retries=retries)
    assert sender.result(30).sent == copier.result(30).received == len(data)
    assert copier.sink.getvalue() == data and copier.result().confirmed


def test_a_listener_does_not_end_a_sender_that_starts_late(stack):
    near, far = connect(stack)
    source, keys = keyboard(stack)
    listener, sender = start(far, b"", wait=0.05), start(near, source, wait=0.05)
    with pytest.raises(TimeoutError):
        sender.result(0.3)
    keys.write(b"late")
    keys.close()
    assert listener.result(30).ended and sender.result(30).sent == 4
    assert listener.sink.getvalue() == b"late"


def test_a_plain_port_gets_each_key_as_it_is_typed_and_need_not_mark_an_end(stack):
    near, far = connect(stack)
    source, keys = keyboard(stack)
    piping, board = start(near, source, retries=50), library.Port(far, CODE)
    for key in b"a", b"\0", b"\r\n":
        keys.write(key)
        assert board.receive(30_000) == key
    board.send(b"answer")
    keys.close()
    assert board.receive(30_000) == b""
    assert not piping.result(30).ended and piping.sink.getvalue() == b"answer"


def test_it_stays_to_repeat_a_last_acknowledgement_that_was_lost(stack):
    listener, losses = library.Framer(CODE), iter([True, True])
    has_ended = threading.Event()

    def forth(data):
        if any(len(each.payload) == 5 and each.payload[0] == 2 for each in listener.unpack(data)):
            has_ended.set()  # a DATA message with nothing after its number
        return data

    def back(data):
        return b"" if has_ended.is_set() and next(losses, False) else data

    near, far = connect(stack, forth, back=back)
    copier = start(far, keyboard(stack)[0], wait=None)
    port = library.Port(near, CODE, retries=20, ack_ms=30)
    port.send(b"data")
    port.send(b"")
    assert port.repeated >= 2 and copier.result(30).received == 4


def test_a_stalled_sink_holds_the_sender_back_and_loses_nothing(stack, monkeypatch):
    monkeypatch.setattr(pipe, "_BACKLOG", 2)
    flowing = threading.Event()

    class Stalled(io.BytesIO):
        def write(self, data):
            flowing.wait(30)
            return super().write(data)

    near, far = connect(stack)
    source = io.BytesIO(DATA)
    copier = start(far, keyboard(stack)[0], Stalled(), ack_ms=100)
    sender = start(near, source, retries=2, ack_ms=100)
    with pytest.raises(TimeoutError) as waited:
        sender.result(1.2)  # longer than all its tries
    assert not isinstance(waited.value, library.DeliveryError) and source.tell() <= 5 * 255
    flowing.set()
    assert sender.result(30).sent == copier.result(30).received
    assert copier.sink.getvalue() == DATA


@pytest.mark.parametrize("hit", [0, 1, 2])
@pytest.mark.thorough(but_one_in=3)
def test_a_lost_packet_is_reported(hit):
    packets = library.Framer(CODE).encode_all([b"one " * 9, b"two " * 9, b"six " * 9])
    packets[hit] = packets[hit][:20] + packets[hit][21:]
    run = heard(b"".join(packets))
    assert run.status == 1 and "lost in 1 place" in run.err and len(run.out) == 72


def heard(stream):
    """What a pipe makes of these bytes."""
    answers = iter([stream])
    with NoisyLine(lambda data: next(answers, b""), looped=True) as line:
        return picofec(*command(line.near), "--wait", 0.3, stdin=b"?")


def test_only_a_greeting_may_come_before_the_first_packet():
    first, second, mark = library.Framer(CODE).encode_all([b"one " * 9, b"two", b""])
    assert heard(b"MicroPython v1.23.0; Raspberry Pi Pico\r\n" + first + mark).status == 0
    started_late = heard(first[10:] + second + mark)
    assert (started_late.status, started_late.out) == (1, "two")


def test_packets_that_are_too_long_do_not_pass_for_an_empty_file():
    run = heard(b"".join(library.Framer(CODE, 1000).encode_all([DATA[:1000], b""])))
    assert run.status == 1 and "--max-payload" in run.err


def test_a_loss_is_reported_after_an_earlier_mark():
    mark, *packets = library.Framer(CODE).encode_all([b"", b"one", b"two " * 9, b"six"])
    packets[1] = packets[1][1:-20]
    run = heard(mark + b"".join(packets) + mark)
    assert (run.status, run.out) == (1, "onesix")


def command(port):
    return "pipe", "--port", port, "--baud", "115200", "--code", CODE


def test_giving_up_is_an_error_and_json_keeps_off_the_data():
    with NoisyLine() as line:
        run = picofec(*command(line.near), "--retries", 1, "--ack-ms", 1, "--json", stdin=b"hello")
    assert (run.status, run.out) == (1, "")
    assert "gave up after 0 bytes" in json.loads(run.err.splitlines()[0])["error"]


def test_an_unplugged_port(stack):
    with suppress(serial.SerialException), NoisyLine() as line:
        port = stack.enter_context(serial.Serial(line.near))
        piping = start(port, keyboard(stack)[0])
    with pytest.raises(library.UnavailableError, match="has gone"):
        piping.result(30)


def test_a_process_ends_although_its_input_stays_open(stack):
    line = stack.enter_context(NoisyLine())
    pipes = dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    arguments = [*PICOFEC, *command(line.far), "--json", "--wait", "0.3"]
    copier = stack.enter_context(subprocess.Popen(arguments, stdin=keyboard(stack)[0], **pipes))
    stack.callback(copier.kill)
    assert picofec(*command(line.near), "--retries", 200, "--wait", 0, stdin=DATA).status == 0
    out, err = copier.communicate(timeout=60)
    assert (copier.returncode, out, json.loads(err)["received"]) == (0, DATA, len(DATA))


def test_the_command_says_how_much_is_missing_at_both_ends(stack):
    framer = library.Framer(CODE, 260)

    def without_the_second(data):
        kept = (each for each in framer.unpack(data) if each.payload != DATA[255:510])
        return b"".join(framer.encode(each.payload, each.numbered) for each in kept)

    near, far = connect(stack, without_the_second, back=bytes)
    near.close()
    copier = start(far, keyboard(stack)[0], wait=None)
    run = picofec(*command(near.port), "--json", "--wait", 0, "--ack-ms", 30_000, stdin=DATA)
    report = json.loads(run.err.splitlines()[-1])
    assert (run.status, report["missing"], report["confirmed"]) == (1, 255, False)
    assert "--retries" in report["fault"] and "lacks 255 of 3,256" in copier.result(30).fault


def test_leaving_discards_nothing_that_the_terminal_still_holds(stack):
    master, slave = os.openpty()
    stack.callback(os.close, master), stack.callback(os.close, slave)
    with pytest.warns(library.InputWarning, match="copy is unconfirmed"):
        settings = {"wait": 0, "ack_ms": 1}
        library.pipe(os.ttyname(slave), 10**7, CODE, io.BytesIO(2 * DATA), io.BytesIO(), **settings)
    framer, payloads = library.Framer(CODE), []
    while b"" not in payloads and select.select([master], [], [], 10)[0]:
        payloads += framer.feed(os.read(master, 4096))
    assert b"".join(payloads) == 2 * DATA and b"" in payloads


def test_it_lets_a_device_settle_before_it_sends(monkeypatch):
    events, write = [], os.write
    monkeypatch.setattr(lines, "time", SimpleNamespace(sleep=events.append))
    monkeypatch.setattr(os, "write", lambda *given: events.append("write") or write(*given))
    with NoisyLine() as line:
        run = picofec(*command(line.near), "--settle", 2, "--wait", 0, "--ack-ms", 1, stdin=b"data")
    assert run.status == 0 and events[:2] == [2, "write"]


@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("is_read", [False, True], ids=["stalled", "slow"])
def test_after_ctrl_c_it_writes_what_it_has_acknowledged_or_says_so(stack, is_read):
    line, data = stack.enter_context(NoisyLine()), DATA * 30  # more than an OS pipe holds
    port = library.Port(stack.enter_context(serial.Serial(line.near)), CODE, retries=200)
    pipes = dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    arguments = [*PICOFEC, *command(line.far)]
    copier = stack.enter_context(subprocess.Popen(arguments, stdin=keyboard(stack)[0], **pipes))
    stack.callback(copier.kill)
    for at in range(0, len(data), 255):
        port.send(data[at : at + 255])
    copier.send_signal(signal.SIGINT)
    if is_read:
        assert copier.communicate(timeout=60)[0] == data
    else:
        assert b"were not written" in copier.stderr.read()
    assert copier.wait(60) == 130


def test_text_files_are_refused():
    with pytest.raises(TypeError, match="`sink=` is a binary file"):
        library.pipe("loop://", 9600, CODE, io.BytesIO(), io.StringIO())
