"""`picofec pipe` with no code: how it ends, in simulated time, and then on pseudo-terminals."""

import io
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import serial

import picofec as library
import stations
from noisy_line import NoisyLine
from picofec.serial_tools.pipe._messages import PIECE, Link, Messages
from support import PICOFEC, picofec

DATA = random.Random(1).randbytes(9000)


class Pipe:
    """Its input is bytes as from a file, "null", "terminal", or "slow": an open shell pipe."""

    def __init__(self, line, index, source, wait_ms=None, **options):
        self.line, self.port, self.source = line, line.ports[index], source
        link = Link(self.port, **options)
        self.stream = Messages(link, wait_ms, isinstance(source, bytes), source == "terminal")
        self.output, self.is_reading, self.is_running = b"", True, True
        line.add(self.poll)

    def poll(self):
        stream = self.stream
        if not self.is_running:
            return
        if stream.is_ready() and self.source in (b"", "null"):
            self.source = stream.close()
        elif stream.is_ready() and isinstance(self.source, bytes):
            stream.write(self.source[:PIECE])
            self.source = self.source[PIECE:]
        while self.is_reading and stream.inbox:
            self.output += stream.inbox[0]
            stream.written()
        if not stream.over:
            stream.input(self.port.read(self.port.in_waiting), self.line.now)
        while packets := stream.output(self.line.now):
            self.port.write(packets)


def new_line(channel="clean", baud=115_200, **more):
    return library.line(baud=baud, channel=channel, seed=1, simulated=True, **more)


def run(line, seconds, until=lambda: False):
    end = line.now + 1000 * seconds
    while line.now < end and not until():
        line.run(50)


def failures(*pipes, seconds=60):
    run(pipes[0].line, seconds, lambda: all(each.stream.over for each in pipes))
    assert all(each.stream.over for each in pipes)
    return [str(each.stream.failure) for each in pipes if each.stream.failure]


@pytest.mark.parametrize("data", [b"", b"short"])
@pytest.mark.parametrize("idle", ["null", "terminal", "slow"])
@pytest.mark.parametrize("receiver_is_first", [True, False])
def test_a_copy_ends_by_itself(data, idle, receiver_is_first):
    line = new_line(latency_ms=30)
    first = Pipe(line, 0, idle if receiver_is_first else data)
    run(line, 15 if data and not receiver_is_first else 55)
    assert not first.stream.over
    line.ports[1].reset_input_buffer()
    second = Pipe(line, 1, data if receiver_is_first else idle)
    assert not failures(first, second, seconds=6)
    receiver = first if receiver_is_first else second
    assert receiver.output == data
    assert receiver.stream.result().ended
    assert len(receiver.stream.warnings) == (idle == "slow")


@pytest.mark.parametrize("half_duplex", [False, True])
def test_the_end_with_less_to_send_stays_for_the_rest(half_duplex):
    line = new_line("bsc:1e-3+slip:2e-4", 9600, half_duplex=half_duplex)
    near, far = Pipe(line, 0, b"hi", half_duplex=half_duplex), Pipe(line, 1, DATA[:5000])
    assert not failures(near, far)
    assert (near.output, far.output) == (DATA[:5000], b"hi")


def test_a_board_that_only_receives_gets_messages_of_its_size():
    line = new_line()
    pipe, board = Pipe(line, 0, DATA[:1000]), stations.End(line, 1, message=300, window=512)
    assert not failures(pipe)
    assert board.messages() == [DATA[:300], DATA[300:600], DATA[600:900], DATA[900:1000], b""]


@pytest.mark.parametrize("idle", ["null", "terminal"])
def test_a_board_that_only_sends_may_leave_at_once(idle):
    line = new_line()
    pipe, board = Pipe(line, 0, idle), stations.End(line, 1)
    board.send(b"one", b"two", b"")
    run(line, 5, board.is_flushed)
    board.is_running = False
    assert not failures(pipe, seconds=3)
    assert pipe.output == b"onetwo"


def test_a_terminal_waits_beside_a_listener_and_what_is_typed_goes_at_once():
    line = new_line()
    near, far = Pipe(line, 0, "terminal"), Pipe(line, 1, "null")
    run(line, 40)
    near.stream.write(b"x")
    run(line, 0.1)
    assert far.output == b"x"
    run(line, 40)
    near.stream.close()
    assert not failures(near, far, seconds=3)


@pytest.mark.parametrize("victim", [0, 1], ids=["sender", "receiver"])
@pytest.mark.parametrize("cause", ["restarted", "not answered"])
def test_the_loss_of_either_end_fails_the_other(victim, cause):
    line = new_line()
    ends = Pipe(line, 0, DATA * 2), Pipe(line, 1, "terminal")
    run(line, 5, lambda: ends[1].output)
    ends[victim].is_running = False
    if cause == "restarted":
        again = Pipe(line, victim, ["null", "terminal"][victim])
    assert cause in failures(ends[1 - victim], seconds=30)[0]
    assert ends[1].output and DATA.startswith(ends[1].output)
    assert cause != "restarted" or not again.output


def test_a_listener_outlasts_restarts_before_the_data():
    line = new_line()
    pipe, board = Pipe(line, 0, "null"), stations.End(line, 1)
    run(line, 1)
    board.restart()
    board.send(b"data", b"")
    assert not failures(pipe)
    assert (pipe.output, board.messages()) == (b"data", [b"", b""])


@pytest.mark.parametrize("data", [b"\x06", DATA * 20], ids=["acknowledged", "beyond the window"])
def test_a_blocked_sink_holds_the_sender_back(data):
    line = new_line(baud=2_000_000)
    near, far = Pipe(line, 0, data), Pipe(line, 1, "null")
    far.is_reading = False
    run(line, 60)
    assert not near.stream.over
    assert bool(near.source) == (len(data) > 1)
    far.is_reading = True
    assert not failures(near, far)
    assert far.output == data


@pytest.mark.parametrize("request_", [b"", b"request"])
def test_a_pipe_stays_for_a_late_answer_as_long_as_the_other_does(request_):
    line = new_line()
    near, far = Pipe(line, 0, request_), Pipe(line, 1, "slow", wait_ms=40_000)
    run(line, 30)
    far.source, far.stream._wait_ms = b"answer", None
    assert not failures(near, far)
    assert (near.output, far.output) == (b"answer", request_)


@pytest.mark.parametrize("half_duplex", [False, True])
def test_a_sender_that_does_not_stay_still_acknowledges_the_receipt(half_duplex):
    line = new_line(half_duplex=half_duplex)
    near, far = Pipe(line, 0, b"data", wait_ms=0, half_duplex=half_duplex), Pipe(line, 1, "null")
    assert not failures(near, far, seconds=8)


def test_input_that_is_read_after_the_other_end_has_gone_is_warned_of():
    line = new_line()
    pipe, board = Pipe(line, 0, "slow", wait_ms=40_000), stations.End(line, 1)
    board.send(b"request", b"")
    run(line, 1)
    board.restart()
    board.send(b"again")
    assert not failures(pipe, seconds=2)
    pipe.stream.close()
    pipe.stream.result()
    assert "nothing was sent" in pipe.stream.warnings[0]


def test_input_that_begins_after_the_end_mark_is_a_failure():
    line = new_line()
    near, far = Pipe(line, 0, b"request"), Pipe(line, 1, "slow")
    run(line, 1.7)
    far.source = b"answer"
    assert "was not sent" in failures(near, far)[0]


def test_an_offer_of_a_file_is_refused_unless_it_is_a_pipes_data():
    offer = b"\xf6\0" + (5).to_bytes(8, "little") + DATA[:32] + b"name"
    line = new_line()
    pipe = Pipe(line, 0, "null")
    stations.End(line, 1).send(offer)
    assert "receive-file" in failures(pipe, seconds=1)[0]
    assert not pipe.output

    line = new_line()
    near, far = Pipe(line, 0, offer), Pipe(line, 1, "null")
    assert not failures(near, far)
    assert far.output == offer


def test_the_command_copies_a_file(tmp_path):
    (tmp_path / "file").write_bytes(DATA)
    with NoisyLine("bsc:1e-4") as line, open(tmp_path / "file", "rb") as file:
        command = [*PICOFEC, "pipe", "--port", line.near, "--baud", "1000000", "--rate", "90000"]
        with subprocess.Popen([*command, "--wait", "0.2"], stdin=file) as sender:
            done = picofec("pipe", "--port", line.far, "--baud", 1_000_000, "--json")
    assert (sender.returncode, done.status) == (0, 0)
    assert done.out.encode(errors="surrogateescape") == DATA
    assert '"confirmed": true' in done.err


def test_a_sink_that_fails_fails_the_sender_though_all_was_acknowledged():
    with NoisyLine() as line, ThreadPoolExecutor() as pool, open("/dev/full", "wb", 0) as full:
        far = pool.submit(library.pipe, line.far, 115200, None, io.BytesIO(), full)
        with pytest.raises(library.DeliveryError, match="stopped or restarted"):
            library.pipe(line.near, 115200, None, io.BytesIO(b"hello"), io.BytesIO(), wait=0)
        assert isinstance(far.exception(), OSError)


def test_ends_of_different_formats_name_each_other():
    with NoisyLine() as line, serial.Serial(line.near) as near, ThreadPoolExecutor() as pool:
        far = pool.submit(library.pipe, line.far, 9600, None, io.BytesIO(), io.BytesIO())
        hello = near.read(1)
        near.write(library.Framer("none").encode(b"hi"))
        assert "format 1" in str(far.exception())
        hello += near.read(near.in_waiting)
    with serial.serial_for_url("loop://") as port, pytest.warns() as warned:
        port.write(hello)
        library.pipe(port, None, "none", io.BytesIO(b"x"), io.BytesIO(), wait=0)
    assert any("format 2" in str(each.message) for each in warned)


@pytest.mark.parametrize(
    "flags",
    [
        *("--retries 3", "--max-payload 64", "--ack-ms 50"),
        *("--half-duplex --code none", "--rate 100 --code none"),
    ],
)
def test_a_flag_of_the_other_mode_is_refused(flags):
    done = picofec("pipe", "--port", "loop://", "--baud", 9600, *flags.split())
    assert done.status == 2
    assert flags.split()[0] in done.err and "--code" in done.err
