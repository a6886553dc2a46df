"""Files over a line with no way back, in simulated time."""

import contextlib
import errno
import hashlib
import itertools
import json
import random
import signal
import struct
import subprocess
import time
import tracemalloc
import zlib

import pytest

import picofec
import support
from picofec.channels.drop import Drop
from picofec.packets import _format2
from picofec.packets.one_way import MANIFEST, Plan
from picofec.serial_ports import lines
from picofec.serial_tools.file_transfer import _machines, _receiver, _sender

CONTENT = random.Random(1).randbytes(40_000)
PACKET = 128


class Wire:
    """A port with its own clock, which keeps what is written and gives what has `arrived`."""

    baudrate, is_simulated = 115_200, True

    def __init__(self, arrived=b"", then=None):
        self.picofec_clock, self.seconds, self.written = self, 0.0, bytearray()
        self._arrived, self._then = memoryview(arrived), then

    def monotonic(self):
        return self.seconds

    def sleep(self, seconds):
        if self._then and not self._arrived:
            raise self._then
        self.seconds += 0.01 if self.written else 1

    @property
    def in_waiting(self):
        return len(self._arrived)

    def read(self, count):
        data, self._arrived = self._arrived[:count], self._arrived[count:]
        return bytes(data)

    def write(self, data):
        self.written += data
        return len(data)

    def flush(self):
        pass


@pytest.fixture(autouse=True)
def starts(monkeypatch):
    """The sendings of a test begin at the blocks 0, 128, 0 and so on."""
    turns = itertools.cycle([0, 128])
    monkeypatch.setattr(_sender, "randbelow", lambda _: next(turns))


@pytest.fixture
def send(tmp_path):
    def send(files=None, **options):
        files, wire = files or {"data.bin": CONTENT}, Wire()
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        picofec.send_file([tmp_path / name for name in files], wire, one_way=True, **options)
        return bytes(wire.written)

    return send


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def receive(folder, stream, **options):
    wire = Wire(stream)
    try:
        return picofec.receive_file(folder, wire, **options)
    finally:
        assert not wire.written


def refusal(folder, stream, **options):
    with pytest.raises(picofec.DataError) as caught:
        receive(folder, stream, **options)
    return str(caught.value)


def listing(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def by_the_page(name, content, size=None):
    """A file of one block, as docs/formats/one-way.md has it."""
    digest, size = hashlib.sha256(content).digest(), size or len(content)
    manifest = b"1234" + struct.pack("<HHI", 0, 1, size) + digest + bytes([len(name)]) + name
    tag = zlib.crc32(digest + name) & 0xFFFF
    contents = b"\0\xc0\xff\xff" + manifest, b"\x07\xc0\0\0" + content
    return b"".join(_format2.encode(each.ljust(111, b"\0"), 8, tag) for each in contents)


def test_a_sender_written_from_the_format_is_understood(folder):
    receive(folder, by_the_page(b"a.txt", b"hello"))
    assert listing(folder) == {"a.txt": b"hello"}


@pytest.mark.parametrize(
    ("channel", "options"),
    [
        ("bsc:1e-3+slip:1e-3", {"overhead": 0.5}),
        ("bsc:1e-2", {"overhead": 1.2, "checks": 60}),
    ],
)
def test_files_cross_a_noisy_line(send, folder, channel, options):
    sent = {"data.bin": CONTENT[:9000], "empty": b"", "größe": b"x", "n" * 255: b"x"}
    results = receive(folder, picofec.channel(channel).apply(send(sent, **options), seed=1).data)
    assert listing(folder) == sent
    expected = [(name, len(it), hashlib.sha256(it).hexdigest(), 0) for name, it in sent.items()]
    assert results == [picofec.TransferredFile(*each) for each in expected]


@pytest.mark.parametrize(("rate", "seconds"), [(None, 51_968 / 11_520), (2000, 51_968 / 2000)])
def test_the_sender_keeps_to_the_overhead_and_the_rate_and_never_reads(tmp_path, rate, seconds):
    (tmp_path / "a").write_bytes(CONTENT)
    wire = Wire(b"unread")
    (file,) = picofec.send_file(tmp_path / "a", wire, one_way=True, rate=rate)
    assert file.line_bytes == len(wire.written) == 52_000 // PACKET * PACKET
    assert wire.seconds == pytest.approx(seconds, abs=0.02) and wire.in_waiting == 6


@pytest.mark.parametrize("size", [0, 1, 107, 108, 13_696, 13_697, 1_000_000])
@pytest.mark.parametrize("overhead", [0.22, 0.3, 4])
def test_a_plan_sends_what_it_states(size, overhead):
    plan = Plan(size, overhead)
    order = [group for group, _ in plan.order()]
    assert len(order) * PACKET == plan.line_bytes and order[0] == order[-1] == MANIFEST
    assert [order.count(group) for group in range(len(plan.groups))] == [n for _, n in plan.groups]
    assert plan.line_bytes <= max(size * (1 + overhead), (-(-size // 107) + 8) * PACKET)


def test_an_outage_is_spread_over_the_groups(send, folder):
    stream = send(overhead=0.7)
    receive(folder, stream[:5000] + stream[5000 + 130 * PACKET :])
    assert listing(folder) == {"data.bin": CONTENT}


def test_a_late_start_keeps_the_blocks_before_the_first_manifest(send, folder):
    receive(folder, send()[22 * PACKET + 5 :])  # of 24 spare blocks
    assert listing(folder) == {"data.bin": CONTENT}


def test_a_start_after_the_last_manifest_but_one_keeps_what_follows(send, folder):
    assert "lacks 354 of its 374" in refusal(folder, send()[-21 * PACKET :])
    assert receive(folder, send())[0].resumed_at == 20 * 107


def test_a_port_that_is_faster_than_the_receiver_loses_nothing(send, folder, monkeypatch):
    monkeypatch.setattr(_machines, "_BACKLOG", 8)
    receive(folder, send({"a": CONTENT, "b": CONTENT[:20_000]}))
    assert listing(folder) == {"a": CONTENT, "b": CONTENT[:20_000]}


def test_a_part_of_a_name_is_not_taken_for_it(send, folder):
    digest, start = hashlib.sha256().digest(), "n" * 62  # which fills the first piece

    def tag(name):
        return zlib.crc32(digest + name.encode()) & 0xFFFF

    name = next(it for n in itertools.count() if tag(it := f"{start}{n:x}") == tag(start))
    receive(folder, send({name: b""}))
    assert listing(folder) == {name: b""}


def test_blocks_that_a_receiver_was_stopped_from_removing_go_later(folder, monkeypatch):
    def stop(_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_receiver.os, "remove", stop)
        receive(folder, by_the_page(b"a", b"hello"))
    receive(folder, by_the_page(b"a", b"hello"))
    assert listing(folder) == {"a": b"hello"}


def test_a_port_that_fails_does_not_hide_what_is_missing(send, folder):
    class Unplugged(Wire):
        @property
        def in_waiting(self):
            if not self._arrived:
                raise OSError(errno.EIO, "Input/output error")
            return len(self._arrived)

    warning = pytest.warns(picofec.InputWarning, match="lacks 364 of its 374")
    with warning, pytest.raises(picofec.UnavailableError):
        picofec.receive_file(folder, Unplugged(send()[: 11 * PACKET]))


def test_a_second_sending_completes_a_file_under_the_same_losses(send, folder):
    text = refusal(folder, send()[: 256 * PACKET])  # with 5 manifests
    assert "60 s" in text and "'data.bin' lacks 123 of its 374 blocks (32.9%)" in text
    assert "second sending" in text and not (folder / "data.bin").exists()
    (file,) = receive(folder, send(overhead=1, checks=36)[: 256 * PACKET])
    assert file.resumed_at == 251 * 107 and listing(folder) == {"data.bin": CONTENT}


def test_a_damaged_partial_file_loses_only_the_damaged_blocks(send, folder):
    refusal(folder, send()[: 256 * PACKET])
    (partial,) = folder.iterdir()
    partial.write_bytes(b"\xff" * 200 + partial.read_bytes()[200:])
    with pytest.warns(picofec.InputWarning, match="lost 2 blocks"):
        (file,) = receive(folder, send())
    assert file.resumed_at == 249 * 107 and listing(folder) == {"data.bin": CONTENT}


def test_a_file_that_was_never_announced_is_missed(send, folder):
    stream = send({"a": b"1", "b": b"2"})
    assert "Nothing has come of 1 of the 2 files" in refusal(folder, stream[len(stream) // 2 :])
    assert [file.resumed_at for file in receive(folder, stream)] == [0, 1]


def test_the_files_of_two_senders_do_not_add_up(send, folder):
    one, other = send({"a": b"1", "b": b"2"}), send({"c": b"3", "d": b"4"})
    half = len(one) // 2
    assert "Nothing has come of 1" in refusal(folder, one[:half] + other[half:])


def test_blocks_without_a_manifest_are_reported(send, folder):
    assert "none that names their file" in refusal(folder, send()[PACKET : 9 * PACKET], timeout=5)


def test_a_different_file_stays_unless_it_may_be_replaced(send, folder):
    (folder / "a").write_bytes(b"0")
    stream = send({"a": b"1", "b": b"2"})
    assert "'a': another file of that name exists" in refusal(folder, stream)
    assert listing(folder) == {"a": b"0", "b": b"2"}
    receive(folder, stream, replace=True)
    assert listing(folder) == {"a": b"1", "b": b"2"}


def test_a_changed_file_takes_the_place_of_a_partial_one(send, folder):
    receive(folder, send()[: 9 * PACKET] + send({"data.bin": b"new"}))
    assert listing(folder) == {"data.bin": b"new"}


@pytest.mark.parametrize(
    ("name", "size", "text"),
    [
        (b"../a", None, "no file of that name"),
        (b"\xff", None, "no file of that name"),
        (b"", None, "no file of that name"),
        (b"a", 2**32 - 1, "no one-way file has"),
        (b"a", 4, "SHA-256 does not match"),
    ],
)
def test_a_bad_manifest_leaves_nothing(folder, name, size, text):
    assert text in refusal(folder, by_the_page(name, b"hello", size))
    assert not listing(folder) and not (folder.parent / "a").exists()


def test_a_link_is_not_followed(folder):
    (folder / "a").symlink_to(folder.parent / "outside")
    assert "a link" in refusal(folder, by_the_page(b"a", b"hello"), replace=True)


def test_a_full_disk_is_named(folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(_receiver, "open", full, raising=False)
    assert refusal(folder, by_the_page(b"a", b"hello")) == "'a': the receiver's disk is full"


def test_an_interrupt_says_what_is_missing(send, folder):
    with pytest.raises(KeyboardInterrupt) as caught:
        picofec.receive_file(folder, Wire(send()[: 11 * PACKET], then=KeyboardInterrupt))
    assert "lacks 364 of its 374 blocks" in caught.value.__notes__[0]


def test_a_file_that_changes_while_it_is_sent_is_an_error(tmp_path):
    (source := tmp_path / "a").write_bytes(b"1")
    wire = Wire()
    wire.write = lambda data: source.write_bytes(b"22") and len(data)
    with pytest.raises(picofec.DataError, match="has changed"):
        picofec.send_file(source, wire, one_way=True)


def test_a_connection_ignores_the_packets(send):
    wire = Wire(send({"a": b"1"}))
    assert picofec.Connection(wire).receive(timeout_ms=5000) is None and not wire.written


def test_inspect_names_the_packets():
    manifest, block = picofec.inspect(by_the_page(b"a", b"hello")).packets
    assert (manifest.kind, block.kind, block.sequence) == ("MANIFEST", "BLOCK", 7)
    assert block.detail.endswith("group 0") and block.data.startswith(b"hello")


@pytest.mark.parametrize(("size", "exceeds"), [(0, True), (500, True), (12_000, False)])
def test_the_command_says_when_it_exceeds_the_overhead(tmp_path, monkeypatch, size, exceeds):
    monkeypatch.setattr(lines, "opened", lambda *_: contextlib.nullcontext(Wire()))
    (tmp_path / "a").write_bytes(bytes(size))
    done = support.picofec("send-file", tmp_path / "a", "--one-way", "--port", "x", "--baud", 9600)
    assert done.status == 0 and ("That exceeds 0.3" in done.out) == exceeds


def test_an_overhead_that_looks_like_a_percentage_gets_a_warning(tmp_path):
    (tmp_path / "empty").touch()
    with pytest.warns(picofec.InputWarning, match="30 sends 31 times the file"):
        picofec.send_file(tmp_path / "empty", Wire(), one_way=True, overhead=30)


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--one-way", "--overhead", "0.1"], "--overhead must be at least 0.22"),
        (["--one-way", "--overhead", "nan"], "--overhead must be at least 0.22"),
        (["--one-way", "--overhead", "inf"], "--overhead is at most"),
        (["--one-way", "--checks", "36"], "--overhead must be at least 0.52"),
        (["--one-way", "--checks", "9"], "--checks is one of 8, 36, 60, 104"),
        (["--overhead", "0.5"], "need --one-way"),
    ],
)
def test_bad_options_are_refused_before_the_port_is_opened(flags, text):
    done = support.picofec("send-file", __file__, *flags, "--port", "no", "--baud", 9600, "--json")
    assert done.status == 2 and text in done.json["error"]


@pytest.mark.thorough
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_the_command_keeps_its_blocks_when_it_is_stopped(picofec_line, send, folder, stop):
    near, far = picofec_line(baud=1_000_000).ports
    command = *support.PICOFEC, "receive-file", folder, "--port", far, "--baud", "1000000", "--json"
    stream = send()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process, open(near, "wb", 0) as port:
        try:
            while process.poll() is None and not any(map(len, listing(folder).values())):
                port.write(stream[: 9 * PACKET])
                time.sleep(0.05)
        finally:
            process.send_signal(stop)
        printed = process.communicate()[0]
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "'data.bin' lacks" in json.loads(printed)["error"]
    assert receive(folder, stream)[0].resumed_at > 0


@pytest.mark.thorough
def test_memory_does_not_grow_with_the_file(tmp_path, folder, monkeypatch):
    monkeypatch.setattr(_sender, "randbelow", lambda _: 0)
    peaks = []
    for size in 870_000, 3 * 870_000:
        (source := tmp_path / str(size)).write_bytes(random.Random(size).randbytes(size))
        wire = Wire()
        with open(tmp_path / "stream", "wb") as stream:
            wire.write = stream.write
            tracemalloc.start()
            picofec.send_file(source, wire, one_way=True, rate=10**9)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        receive(folder, (tmp_path / "stream").read_bytes())
        assert (folder / source.name).read_bytes() == source.read_bytes()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("channel", "overhead", "least"),
    [
        (Drop(0.05), 0.7, 297),
        (Drop(0.05, start=16), 0.7, 255),
        (Drop(0.05, start=16), 0.8, 297),
        (picofec.channel("bsc:1e-3+slip:1e-3"), 0.3, 297),
    ],
    ids=["aligned", "unaligned", "unaligned with more", "noisy"],
)
def test_how_often_40_kb_arrive(send, tmp_path, channel, overhead, least):
    """With -s it prints the figures of docs/guides/files.md."""
    stream, whole = send(overhead=overhead), 0
    assert len(stream) <= len(CONTENT) * (1 + overhead)
    for seed in range(300):
        folder = tmp_path / str(seed)
        with contextlib.suppress(picofec.DataError):
            receive(folder, channel.apply(stream, seed=seed).data, timeout=1)
            assert listing(folder) == {"data.bin": CONTENT}
            whole += 1
    print(f"{channel.spec}, overhead {overhead}: {whole} of 300")
    assert whole >= least
