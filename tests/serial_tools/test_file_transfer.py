"""`send_file` and `receive_file`. The far end takes its steps whenever simulated time passes."""

import errno
import hashlib
import io
import os
import random
import struct
import subprocess
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import picofec
import support
from picofec.packets._shared import files
from picofec.serial_tools.file_transfer import _System
from scripts import run_virtual
from stations import End, run_until

# From docs/formats/files.md.
DETAILS, OFFER, DATA, WAIT, START, DONE, ABORT = (bytes([kind]) for kind in range(0xF5, 0xFC))
CONTENT = random.Random(1).randbytes(12_000)


class Far:
    """A sender or a receiver at one end of a line. `outcome` is its result, or its error."""

    def __init__(self, line, end=1, **link):
        self._port, self._link, self._steps = line.ports[end], link, None
        self.progress, self._wake = 0, None
        line.add(self._step, lambda: self._wake if self._steps else None)

    def send(self, *paths):
        paths = list(map(str, paths))
        return self._start(files.Sender, lambda end: end.sending(paths, _System().names_of(paths)))

    def receive(self, folder, replace=False):
        return self._start(files.Receiver, lambda end: end.receiving(str(folder), replace))

    def kill(self):
        self._steps = None

    def _start(self, side, steps):
        self._port.reset_input_buffer()
        self.link, self.outcome = picofec.Connection(self._port, **self._link), None
        self._steps = self._run(steps(side(_System(), self.link, self._note)))
        return self

    def _note(self, name, done, size):
        self.progress = done

    def _run(self, steps):
        try:
            self.outcome = yield from steps
        except (files.TransferError, picofec.DeliveryError) as error:
            self.outcome = error
        yield from self.link._driver.until(lambda: False, 2000)

    def _step(self):
        if self._steps:
            with self.link._driver.changing():
                wake, _ = next(self._steps, (None, False))
            self._wake = wake and wake + 0.001  # the driver's clock is rounded through seconds


def new_line(baud=115_200, **options):
    """The near end looks at its port every 20 ms, which is quicker to simulate than every 1."""
    line = picofec.line(baud=baud, seed=1, simulated=True, **options)
    line.ports[0].picofec_clock.sleep = lambda seconds: line.run(20)
    return line


def once(line, condition, action):
    pending = [action]
    line.add(lambda: pending and condition() and pending.pop()())


def offer(name, content=b"abc", size=None):
    size = len(content) if size is None else size
    return OFFER + struct.pack("<BQ", 0, size) + hashlib.sha256(content).digest() + name


def listing(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def source(tmp_path):
    (tmp_path / "data.bin").write_bytes(CONTENT)
    return tmp_path / "data.bin"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def interrupt(source, folder):
    """Leaves a partial file."""
    line = new_line()
    Far(line).send(source)
    receiver = Far(line, 0).receive(folder, replace=True)
    run_until(line, lambda: receiver.progress > 5000)
    receiver.kill()
    (partial,) = folder.glob(".picofec-*")
    return partial


@pytest.mark.parametrize("half_duplex", [False, True])
def test_files_cross_a_noisy_line(tmp_path, folder, half_duplex):
    sent = {"data.bin": CONTENT[:5000], "empty": b"", ".größe 12:00.txt": b"x", "n" * 255: b"y"}
    for name, content in sent.items():
        (tmp_path / name).write_bytes(content)
    line = new_line(channel="bsc:1e-3+slip:1e-4", latency_ms=10, half_duplex=half_duplex)
    far = Far(line).receive(folder)
    paths = [tmp_path / name for name in sent]
    results = picofec.send_file(paths, line.ports[0], half_duplex=half_duplex)
    assert listing(folder) == sent
    expected = [(name, len(it), hashlib.sha256(it).hexdigest(), 0) for name, it in sent.items()]
    assert results == [picofec.TransferredFile(*each) for each in expected]
    assert far.outcome == expected


def test_a_file_takes_one_round_trip_and_little_more_than_its_bytes(source, folder):
    source.write_bytes(bytes(40_000))
    line, times = new_line(38_400, latency_ms=100), []
    far = Far(line).receive(folder)
    Far(line, 0).send(source)
    once(line, lambda: far.progress == 40_000, lambda: times.append(line.now))
    run_until(line, lambda: times)
    assert 40_000 / 3.84 / times[0] > 0.9


def test_the_senders_progress_never_runs_ahead_of_the_receiver(source, folder):
    line, shown = new_line(latency_ms=20), []
    far = Far(line).receive(folder)

    @contextmanager
    def progress(total):
        assert total == len(CONTENT)
        yield lambda amount: shown.append((amount, far.link._station.sessions[0].receiver.offset))

    picofec.send_file(source, line.ports[0], progress=progress)
    done = 0
    for amount, arrived in shown:
        done += amount
        assert amount > 0 and done <= arrived
    assert done == len(CONTENT) and len(shown) > 3


def test_a_receiver_waits_in_silence(source, folder):
    line = new_line()
    far = Far(line).receive(folder)
    line.run(3_600_000)
    assert far.outcome is None and not line.transmissions
    picofec.send_file(source, line.ports[0])


def test_a_receiver_gives_up_on_a_sender_that_has_gone(source, folder):
    line = new_line()
    far = Far(line).send(source)
    once(line, lambda: far.progress, far.kill)
    with pytest.raises(picofec.DeliveryError, match=r"has not answered.*resumes$"):
        picofec.receive_file(folder, line.ports[0])
    assert line.now < 30_000 and not (folder / source.name).exists()


def test_a_sender_with_nobody_to_talk_to_names_the_command(source):
    with pytest.raises(picofec.DeliveryError, match=r"Start `picofec receive-file` there$"):
        picofec.send_file(source, new_line().ports[0])


def test_a_port_that_has_gone_is_named(source, folder):
    line = new_line()
    far = Far(line).receive(folder)

    def unplugged(data):
        raise OSError(errno.EIO, "unplugged")

    once(line, lambda: far.progress, lambda: setattr(line.ports[0], "write", unplugged))
    with pytest.raises(picofec.UnavailableError, match=r"has gone.*unplugged"):
        picofec.send_file(source, line.ports[0])


def test_a_sender_resumes_with_a_new_receiver(source, folder):
    line = new_line()
    far = Far(line).receive(folder)
    once(line, lambda: far.progress > 5000, lambda: far.receive(folder))
    (result,) = picofec.send_file(source, line.ports[0])
    assert result.resumed_at > 5000 and listing(folder) == {source.name: CONTENT}


def test_a_receiver_resumes_with_a_new_sender(tmp_path, source, folder):
    line, first = new_line(), tmp_path / "first"
    first.write_bytes(b"first")
    far = Far(line).send(first, source)
    once(line, lambda: far.progress > 5000, lambda: far.send(first, source))
    results = picofec.receive_file(folder, line.ports[0])
    assert [(each.name, each.resumed_at > 0) for each in results] == [
        ("first", False),
        (source.name, True),
    ]
    assert listing(folder) == {"first": b"first", source.name: CONTENT}


def test_a_new_receiver_is_offered_every_file(tmp_path, source, folder):
    line, first, other = new_line(), tmp_path / "first", tmp_path / "other"
    first.write_bytes(b"first")
    other.mkdir()
    far = Far(line).receive(other)
    once(line, lambda: far.progress > 5000, lambda: far.receive(folder))
    assert len(picofec.send_file([first, source], line.ports[0])) == 2
    assert listing(folder) == {"first": b"first", source.name: CONTENT}


def test_another_senders_files_do_not_make_up_for_an_unfinished_one(tmp_path, source, folder):
    line, other = new_line(), tmp_path / "other"
    other.write_bytes(b"other")
    far = Far(line).send(source)
    once(line, lambda: far.progress > 5000, lambda: far.send(other))
    with pytest.raises(picofec.DataError, match=r"'data\.bin': its sender has gone"):
        picofec.receive_file(folder, line.ports[0])
    assert far.outcome[0][0] == "other" and (folder / "other").read_bytes() == b"other"


def test_a_file_that_was_replaced_is_reported_as_it_is_now(tmp_path, source, folder):
    line, first = new_line(), tmp_path / "first"
    first.write_bytes(b"old")
    far = Far(line).send(first, source)
    once(
        line,
        lambda: far.progress > 5000,
        lambda: (first.write_bytes(b"newer"), far.send(first, source)),
    )
    results = picofec.receive_file(folder, line.ports[0], replace=True)
    assert [(each.name, each.size) for each in results] == [("first", 5), (source.name, 12_000)]


def test_a_receiver_ends_with_its_last_file_whoever_comes_next(tmp_path, source, folder):
    line = new_line(latency_ms=50)
    far = Far(line).send(source)
    once(line, (folder / source.name).exists, lambda: far.receive(tmp_path))
    receiver = Far(line, 0).receive(folder)
    run_until(line, lambda: receiver.outcome, 10_000)
    assert [each[0] for each in receiver.outcome] == [source.name]


@pytest.mark.skipif(not Path("/proc/version").exists(), reason="needs Linux")
def test_a_file_that_states_no_size_does_not_arrive_empty(folder):
    assert all("another size" in error for error in fail(Path("/proc/version"), folder))
    assert not listing(folder)


@pytest.mark.parametrize("change", ["none", "source", "damage", "excess"])
def test_a_partial_file_is_continued_only_with_its_own_bytes(source, folder, change):
    partial = interrupt(source, folder)
    assert list(folder.iterdir()) == [partial]
    kept = partial.stat().st_size
    if change == "source":
        source.write_bytes(CONTENT[::-1])
    elif change != "none":
        partial.write_bytes(bytes(kept) if change == "damage" else CONTENT + b"more")
    line = new_line()
    Far(line).receive(folder)
    (result,) = picofec.send_file(source, line.ports[0])
    assert result.resumed_at == (kept if change == "none" else 0)
    assert listing(folder) == {source.name: source.read_bytes()}


def fail(source, folder, line=None, far=None, **options):
    """The errors of both ends, which do not wait for a timeout."""
    line = line or new_line()
    far = (far or Far(line)).receive(folder, **options)
    with pytest.raises(picofec.DataError) as sender:
        picofec.send_file(source, line.ports[0])
    run_until(line, lambda: far.outcome, 1000)
    assert isinstance(far.outcome, files.TransferError) and line.now < 10_000
    return str(sender.value), str(far.outcome)


@pytest.mark.parametrize("old", [b"old", bytes(len(CONTENT))], ids=["shorter", "as long"])
def test_another_file_is_replaced_only_on_request(source, folder, old):
    target = folder / source.name
    target.write_bytes(old)
    target.chmod(0o750)
    assert all("`replace=True`" in error for error in fail(source, folder))
    interrupt(source, folder)
    assert target.read_bytes() == old
    line = new_line()
    Far(line).receive(folder, replace=True)
    picofec.send_file(source, line.ports[0])
    assert listing(folder) == {source.name: CONTENT} and target.stat().st_mode & 0o777 == 0o750


def test_a_file_that_appears_meanwhile_is_kept(source, folder):
    line, target = new_line(), folder / source.name
    far = Far(line)
    once(line, lambda: far.progress, lambda: target.write_bytes(b"mine"))
    assert all("exists" in error for error in fail(source, folder, line, far))
    assert target.read_bytes() == b"mine"


def test_a_link_that_appears_meanwhile_is_not_replaced(source, folder):
    line, target = new_line(), folder / source.name
    far = Far(line)
    once(line, lambda: far.progress, lambda: target.symlink_to(source))
    assert all("a link" in error for error in fail(source, folder, line, far, replace=True))
    assert target.is_symlink()


def test_the_same_file_counts_as_done_however_long_its_hash_takes(source, folder, monkeypatch):
    (folder / source.name).write_bytes(CONTENT)
    line = new_line()

    class Slow(io.FileIO):
        def read(self, size):
            line.run(1000)
            return super().read(300)

    def slow_open(path, mode):
        return (Slow if Path(path).parent == folder else open)(path, mode)

    monkeypatch.setattr(files, "open", slow_open, raising=False)
    far = Far(line).send(source)
    (result,) = picofec.receive_file(folder, line.ports[0])
    assert result.resumed_at == far.outcome[0][3] == len(CONTENT) and line.now > 40_000
    assert sum(len(each.sent) for each in line.transmissions) < 4000


@pytest.mark.parametrize("of_partial", [False, True])
def test_a_link_in_the_folder_is_not_followed(tmp_path, source, folder, of_partial):
    link = interrupt(source, folder) if of_partial else folder / source.name
    link.unlink(missing_ok=True)
    link.symlink_to(tmp_path / "outside")
    assert all("a link" in error for error in fail(source, folder, replace=True))
    assert not (tmp_path / "outside").exists() and link.is_symlink()


@pytest.mark.parametrize(
    ("number", "text"), [(errno.ENOSPC, "disk is full"), (errno.EACCES, "Permission denied")]
)
def test_a_file_that_cannot_be_written_stops_both_ends(source, folder, monkeypatch, number, text):
    class Failing(io.FileIO):
        def write(self, data):
            raise OSError(number, os.strerror(number))

    def failing_open(path, mode):
        return (Failing if mode == "wb" else open)(path, mode)

    source.write_bytes(bytes(200_000))  # more than the window
    monkeypatch.setattr(files, "open", failing_open, raising=False)
    assert all(text in error and source.name in error for error in fail(source, folder))
    assert not (folder / source.name).exists()


@pytest.mark.parametrize("size", [10, 50_000, 50_001])
def test_a_source_that_changes_stops_both_ends(source, folder, size):
    source.write_bytes(bytes(50_000))
    os.utime(source, (0, 0))
    line = new_line(1_000_000)
    far = Far(line)
    once(line, lambda: far.progress, lambda: source.write_bytes(b"x" * size))
    assert all("has changed" in error for error in fail(source, folder, line, far))
    assert not (folder / source.name).exists()


BAD_NAMES = [
    *(b"", b".", b"..", b".. ", b"../up", b"sub/down", b"..\\up", b"C:up", b"a\0b", b"a\nb"),
    *(b"\x1b[2J", b"\xc2\x9b2J", b"\xff", b".picofec-1", b".PICOFEC-1", b"n" * 256),
]


@pytest.mark.parametrize(
    ("messages", "text"),
    [
        *(([offer(name), DATA + b"abc"], "name") for name in BAD_NAMES),
        ([offer(b"a"), DATA + b"abd"], "SHA-256 does not match"),
        ([offer(b"a"), DATA + b"abcd"], "more bytes"),
        ([DETAILS + bytes(200)] * 2, "too long"),
        ([OFFER + b"\0"], "one sender and one receiver"),
        ([b"what a pipe sends"], "one sender and one receiver"),
        ([b""], "one sender and one receiver"),
    ],
    ids=lambda value: None if isinstance(value, str) else repr(value[0][-8:]),
)
def test_a_receiver_refuses_what_is_wrong_and_says_why(tmp_path, folder, messages, text):
    (folder / "sub").mkdir()
    line = new_line()
    far = End(line, 1)
    far.send(*messages)
    with pytest.raises(picofec.DataError, match=text) as error:
        picofec.receive_file(folder, line.ports[0])
    assert str(error.value).isprintable()
    assert far.messages()[-1].startswith(ABORT) and text.encode() in far.messages()[-1]
    assert not any(path.is_file() and path.stat().st_size for path in tmp_path.rglob("*"))


@pytest.mark.parametrize(
    ("answers", "text"),
    [
        ([], "does the other end receive files"),
        ([b"what a pipe sends"], "one sender and one receiver"),
        ([START + struct.pack("<Q", len(CONTENT) + 1)], "one sender and one receiver"),
        ([ABORT + b"no\x1b[2J"], r"given up: no\?\[2J$"),
    ],
)
def test_a_sender_needs_a_receiver(source, answers, text):
    line = new_line()
    far = End(line, 1)
    once(line, far.messages, lambda: far.send(*answers))
    with pytest.raises(picofec.DataError, match=text):
        picofec.send_file(source, line.ports[0])


def test_a_sender_names_a_pipe_without_waiting_for_it(source):
    line = new_line()
    far = End(line, 1, role=1)
    with pytest.raises(picofec.DataError, match="it runs `pipe`"):
        picofec.send_file(source, line.ports[0])
    assert line.now < 2000 and [message[:1] for message in far.messages()] == [OFFER]


def test_acknowledged_bytes_are_not_yet_a_file(source):
    line = new_line()
    far = End(line, 1)
    far.send(START + bytes(8))
    once(line, lambda: len(far.messages()) > 12, lambda: setattr(far, "is_running", False))
    with pytest.raises(picofec.DeliveryError):
        picofec.send_file(source, line.ports[0])


def test_a_bootloader_needs_only_short_messages_and_no_hash(source):
    source.write_bytes(CONTENT[:1000])
    line, image, sizes = new_line(), bytearray(), []
    far = End(line, 1, message=32, window=128)

    def bootloader():
        for message in far.messages():
            if message[:1] == OFFER:
                sizes.append(int.from_bytes(message[2:6], "little"))
                far.send(START + bytes(8))
            elif message[:1] == DATA:
                image.extend(message[1:])
                if len(image) == sizes[0]:
                    far.send(DONE)
        far.arrived.clear()
        far.poll()

    line.add(bootloader)
    picofec.send_file(source, line.ports[0])
    assert image == CONTENT[:1000]


def test_an_offer_is_put_together_from_short_messages(source, folder):
    source.write_bytes(b"short")
    line = new_line()
    Far(line, max_message=10).receive(folder)
    picofec.send_file(source, line.ports[0])
    assert listing(folder) == {source.name: b"short"}


def test_memory_does_not_grow_with_the_file(source, folder):
    for path in source, folder / source.name:
        with path.open("wb") as file:
            file.truncate(20_000_000)
    line = new_line()
    Far(line).receive(folder)
    tracemalloc.start()
    try:
        picofec.send_file(source, line.ports[0])
        assert tracemalloc.get_traced_memory()[1] < 4_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["send-file", "missing"], "cannot read missing"),
        (["send-file", "in"], "not a regular file"),
        (["send-file", "data.bin", "in/../data.bin"], "two of the files are named 'data.bin'"),
        (["send-file", "a\\b"], "rename the file"),
        (["receive-file", "data.bin"], "cannot make the folder"),
    ],
)
def test_bad_input_is_refused_before_the_port_is_opened(
    source, folder, monkeypatch, arguments, text
):
    monkeypatch.chdir(source.parent)
    Path("a\\b").touch()
    done = support.picofec(*arguments, "--port", "no-port", "--baud", 9600, "--json")
    assert done.status == 2 and text in done.json["error"]


def test_the_commands_resume_after_sigkill(picofec_line, source, folder):
    content = random.Random(2).randbytes(60_000)
    source.write_bytes(content)
    near, far = picofec_line(baud=460_800).ports
    receive = "receive-file", folder, "--port", far, "--baud", "460800"
    with subprocess.Popen([*support.PICOFEC, *receive]) as killed, ThreadPoolExecutor() as pool:
        try:
            sent = pool.submit(picofec.send_file, source, near, 460_800, rate=20_000)
            while not (sent.done() or any(path.stat().st_size for path in folder.iterdir())):
                time.sleep(0.01)
        finally:
            killed.kill()
            killed.wait()
        (file,) = support.picofec(*receive, "--json").json["files"]
        assert file["resumed_at"] == sent.result()[0].resumed_at > 0
    assert file["sha256"] == hashlib.sha256(content).hexdigest()
    assert listing(folder) == {source.name: content}


def test_a_board_refuses_a_missing_folder_before_it_uses_the_link(tmp_path):
    script = f"""
        from fec.files import receive_file

        try:
            receive_file(None, {str(tmp_path / "missing")!r})
        except OSError as error:
            print(error.errno)
    """
    assert run_virtual(script).split() == [str(errno.ENOENT)]


def test_a_board_receives_a_file_and_sends_it_back(picofec_line, tmp_path, source, folder):
    interrupt(source, folder)
    near, far = picofec_line(baud=1_000_000, channel="bsc:1e-4").ports
    script = f"""
        import os, select
        from fec.connection import Connection
        from fec.files import receive_file, send_file

        class Uart:
            def __init__(self, path):
                self.file, self.poller = open(path, "r+b"), select.poll()
                self.poller.register(self.file, select.POLLIN)
                self.read, self.write, self.baudrate = self.file.read, self.file.write, 1_000_000

            def any(self):
                return len(self.poller.poll(0))

        with Connection(Uart({far!r})) as link:
            os.chdir({str(folder)!r})
            ((name, size, _, resumed_at),) = receive_file(link, "")
            print(size, resumed_at > 0, send_file(link, {str(folder)!r} + "/" + name)[0][2])
    """
    with ThreadPoolExecutor() as pool:
        board = pool.submit(run_virtual, script)
        picofec.send_file(source, near, 1_000_000)
        picofec.receive_file(tmp_path / "back", near, 1_000_000)
    assert board.result().split() == ["12000", "True", hashlib.sha256(CONTENT).hexdigest()]
    assert listing(tmp_path / "back") == listing(folder) == {source.name: CONTENT}
