"""The line between real ports. A loaded machine makes it later, so only "not sooner" is tested."""

import json
import os
import random
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
import serial

import picofec
from picofec import InputError, InputWarning, UnavailableError
from support import PICOFEC
from support import picofec as command

DATA = random.Random(1).randbytes(3000)
pytestmark = pytest.mark.filterwarnings("ignore:the line has fallen")


@contextmanager
def opened(*names):
    with ExitStack() as stack:
        yield [stack.enter_context(serial.Serial(str(name), timeout=60)) for name in names]


@contextmanager
def running(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*PICOFEC, "line", *map(str, arguments)], **pipes) as process:
        try:
            assert process.stderr.readline().startswith("joining")
            yield process
        finally:
            process.kill()


def test_both_clocks_do_the_same_damage_and_nothing_arrives_early():
    settings = {"baud": 300_000, "channel": "bsc:0.01+slip:0.01", "seed": 5, "latency_ms": 50}
    model = picofec.line(**settings, simulated=True)
    model.ports[0].write(DATA), model.run()
    expected = model.ports[1].read(model.ports[1].in_waiting)
    with picofec.line(**settings) as line, opened(*line.ports) as (a, b):
        start = line.now
        a.write(DATA)
        assert b.read(len(expected)) == expected != DATA
        assert line.now - start >= 149


def test_it_joins_a_device_and_a_url_and_reports_one_that_goes():
    with socket.create_server(("127.0.0.1", 0)) as server, picofec.line() as other:
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        line = picofec.line(other.ports[1], url, baud=1_000_000, format="8E1")
        with line, opened(other.ports[0]) as [port]:
            with server.accept()[0] as peer:
                port.write(b"ping")
                assert peer.recv(4, socket.MSG_WAITALL) == b"ping"
                peer.sendall(b"pong")
                assert port.read(4) == b"pong"
            with pytest.raises(UnavailableError, match=r"socket://.* has gone"):
                line.run()


def test_a_url_without_a_descriptor_is_polled():
    with picofec.line("pty:", "loop://", baud=2_000_000) as line, opened(line.ports[0]) as [port]:
        port.write(DATA)
        assert port.read(len(DATA)) == DATA


def test_an_end_that_is_not_read_overruns_and_the_others_go_on():
    with (
        pytest.warns(InputWarning, match="is not being read"),
        picofec.line("pty:", "pty:", "pty:", baud=20_000_000) as line,
        opened(*line.ports[:2]) as (a, b),
    ):
        for _ in range(60):
            a.write(DATA)
            assert b.read(len(DATA)) == DATA
    assert [each.overrun > 0 for each in line.totals] == [False, False, True]


def test_it_says_when_it_falls_behind():
    def slow(sent):
        time.sleep(0.1)
        return sent

    with (
        pytest.warns(InputWarning, match=r"fallen \d+ ms behind"),
        picofec.line(channel=slow) as line,
        opened(*line.ports) as (a, b),
    ):
        a.write(DATA[:200])
        assert b.read(200) == DATA[:200]
    assert line.behind_ms > 50


@pytest.mark.parametrize("kind", ["file", "folder", "link", "dangling link", "link to a terminal"])
def test_it_replaces_nothing_but_its_own_link(kind, tmp_path):
    path, first = tmp_path / "taken", tmp_path / "first"
    targets = {"link": __file__, "dangling link": "nowhere", "link to a terminal": "/dev/pts/99999"}
    make = {"file": path.touch, "folder": path.mkdir}
    make.get(kind, lambda: path.symlink_to(targets[kind]))()
    before = os.lstat(path)
    with pytest.raises(InputError, match="taken exists"):
        picofec.line(f"pty:{first}", f"pty:{path}")
    assert os.lstat(path).st_ino == before.st_ino and not first.is_symlink()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.thorough(but_one_in=2)
def test_the_command_takes_over_after_a_kill_and_reports_when_it_is_stopped(stop, tmp_path):
    a, b, log = tmp_path / "a", tmp_path / "b", tmp_path / "log"
    ends = f"pty:{a}", f"pty:{b}"
    with running(*ends):
        refused = command("line", *ends)
        assert refused.status == 2 and "another line is using it" in refused.err
    assert a.is_symlink()
    with running(*ends, "--channel", "flip:7", "--gap-ms", 5, "--log", log, "--json") as process:
        with opened(a, b) as (near, far):
            near.write(b"hello")
            assert far.read(5) == b"iello"
        process.send_signal(stop)
        report = json.loads(process.communicate()[0])
    assert process.returncode == 0 and not a.is_symlink() and not b.is_symlink()
    assert [(end["sent"], end["flipped"]) for end in report["ends"]] == [(5, 1), (0, 0)]
    assert json.loads(log.read_text())["delivered"] == b"iello".hex()


def test_the_command_reports_and_fails_when_a_device_goes():
    with picofec.line() as device, running("pty:", device.ports[0]) as process:
        device.close()
        out, err = process.communicate()
    assert process.returncode == 3 and "bytes sent" in out and "has gone" in err


def test_closing_the_terminal_removes_the_links(tmp_path):
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # under nohup, it would inherit SIG_IGN
    with running(f"pty:{tmp_path}/a", "pty:") as process:
        signal.signal(signal.SIGHUP, before)
        process.send_signal(signal.SIGHUP)
        assert "bytes sent" in process.communicate()[0] and not list(tmp_path.iterdir())


def test_a_port_is_not_joined_to_itself_or_taken_for_the_log(tmp_path):
    path = tmp_path / "a"
    for other, log in (str(path), None), ("pty:", path):
        with pytest.raises(InputError, match="named twice"):
            picofec.line(f"pty:{path}", other, log=log)


def test_two_lines_of_a_test_have_noise_of_their_own(picofec_line):
    lines = [picofec_line(channel="bsc:0.5", simulated=True) for _ in range(2)]
    for line in lines:
        line.ports[0].write(bytes(16))
    assert lines[0].ports[1].read(16) != lines[1].ports[1].read(16)


def test_a_test_that_fails_prints_the_seed_that_repeats_it(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "def test_noise(picofec_line):\n"
        "    line = picofec_line(channel='bsc:0.2', simulated=True)\n"
        "    line.ports[0].write(bytes(16))\n"
        "    assert not line.ports[1].read(16), line.transmissions[0].delivered.hex() + '!'\n"
    )

    def run(*options):
        arguments = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *options]
        return subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True).stdout

    first = run()
    [option] = re.findall(r"test_mine.py::test_noise failed with (--picofec-seed \d+)", first)
    assert re.search("[0-9a-f]{32}!", first)[0] in run(*option.split())
