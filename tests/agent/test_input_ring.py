"""Whatever a link does and however it ends, the board can still be interrupted."""

import errno
import os
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest
import serial

from picofec.boards import framing
from picofec.boards.framing import REPLY_START, REQUEST_START, Frame
from picofec.boards.protocol import Link, LinkError, Reply, Request
from picofec.flashing import survey
from picofec.serial_ports.opening import SilenceError
from support import picofec

RING = 511
BANNER = b'Type "help()" for more information.\r\n>>> '
TIMEOUT = 10
clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now, sleep=lambda seconds: None)


@pytest.fixture(autouse=True)
def time_passes_only_in_an_empty_read(monkeypatch):
    monkeypatch.setattr("picofec.boards.protocol.time", clock)


class Pico:
    """A port to MicroPython in outline. Its main.py is "agent", "sleep" or "input"."""

    write_timeout = None

    def __init__(self, main, state=None):
        self.main, self.state = main, state or main
        self.unread = self.most_unread = 0
        self.calls, self._output, self._decoder = [], b"", framing.Decoder()

    def write(self, data):
        for byte in (bytes([value]) for value in data):
            if self.unread < RING:
                self._take(byte)

    def _take(self, byte):
        if byte == b"\x03" and self.state != "raw":
            self.unread, self.state = 0, "prompt"
            self._output += BANNER
        elif (byte, self.state) in ((b"\x02", "raw"), (b"\x02", "prompt")):
            self.state = "prompt"
            self._output += BANNER
        elif (byte, self.state) == (b"\x04", "prompt"):
            self.state = self.main
            self._output += b"MPY: soft reboot\r\n"
        elif self.state in ("prompt", "input"):
            self._output += byte * (b" " <= byte <= b"~")
        elif self.state == "agent":
            for frame in self._decoder.feed(byte.replace(REQUEST_START, REPLY_START)):
                self._output += framing.encode(Frame(Reply.OK, frame.sequence, b""), REPLY_START)
        elif self.state == "sleep":
            self.unread += 1
            self.most_unread = max(self.most_unread, self.unread)

    def read(self, size):
        data, self._output = self._output[:size], self._output[size:]
        clock.now += 0 if data else 0.02
        return data

    def reset_output_buffer(self):
        self.calls.append("drop")

    def close(self):
        self.calls.append("close")


def greet(pico, **options):
    link = Link(pico, "pico", TIMEOUT, **options)
    with closing(link):
        return link.request(Request.HELLO, bytes(8))


@pytest.mark.parametrize("main", ["sleep", "input"])
@pytest.mark.parametrize("state", [None, "prompt", "raw"])
def test_failed_connections_leave_the_program_running_with_nothing_to_read(main, state):
    pico = Pico(main, state)
    for _ in range(2):
        with pytest.raises(LinkError, match="picofec flash"):
            greet(pico)
        assert (pico.state, pico.unread, pico.calls[-2:]) == (main, 0, ["drop", "close"])
    assert pico.most_unread < RING


def test_connections_that_are_stopped_at_once_do_not_add_up():
    pico, stop = Pico("sleep"), threading.Event()
    stop.set()
    for _ in range(40):
        with pytest.raises(LinkError, match="was closed"):
            greet(pico, stop=stop)
    assert (pico.state, pico.unread) == ("sleep", 0)


@pytest.mark.parametrize("size", [0, 115, 130, 400, 16_000])
def test_an_agent_is_replaced_and_its_host_is_killed_or_keeps_asking(size):
    for requests in 1, 4:
        pico = Pico("agent")
        link = Link(pico, "pico", TIMEOUT)
        link.request(Request.HELLO)
        pico.main = pico.state = "sleep"
        for _ in range(requests):
            with pytest.raises(SilenceError):
                link.request(Request.ENCODE, bytes(size))
        with pytest.raises(SilenceError):  # the first link is never closed
            greet(pico)
        assert 0 < pico.most_unread < RING - 1  # mpremote sends Enter before its Ctrl-C


@pytest.mark.parametrize("state", ["prompt", "raw", "sleep"])
def test_a_stopped_agent_is_started(state):
    pico = Pico("agent", state)
    assert greet(pico).kind == Reply.OK
    assert pico.state == "agent"


def test_a_board_without_ctrl_c_is_freed_from_a_cut_frame():
    pico, swallowed = Pico("agent"), []
    take = pico._take

    def take_after_a_chunk(byte):
        swallowed.append(byte)
        if len(swallowed) > 256 and byte != b"\x03":
            take(byte)

    pico._take = take_after_a_chunk
    assert greet(pico).kind == Reply.OK


def test_an_agent_that_has_answered_is_not_restarted():
    pico = Pico("sleep", state="agent")
    assert greet(pico).kind == Reply.OK
    assert pico.state == "agent"


def test_an_agent_that_is_known_to_be_starting_gets_all_of_the_time():
    pico, awake = Pico("sleep", state="agent"), clock.now + 0.9 * TIMEOUT
    read = pico.read
    pico.read = lambda size: read(size if clock.now > awake else 0)
    assert greet(pico, starting=True).kind == Reply.OK
    assert pico.state == "agent"


def test_a_board_that_is_slow_to_start_has_timed_out():
    with pytest.raises(SilenceError, match=r"timed out.*PICOFEC_TIMEOUT") as caught:
        greet(Pico("sleep", state="prompt"))
    assert "not the picofec agent" not in str(caught.value)


@pytest.mark.parametrize(
    ("cause", "state", "advice"),
    [
        ("PermissionError(13, 'Access is denied.', None, 5)", "port busy", "is busy"),
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "port busy", "is busy"),
        (repr(OSError(errno.EACCES, os.strerror(errno.EACCES))), "no permission", "no permission"),
        ("[Errno 13] Permission denied: 'COM3'", "no permission", "no permission"),
        ("FileNotFoundError(2, 'Not found', None, 2)", "unreachable", "no such device"),
        ("OSError(22, 'Timeout on the semaphore', None, 121)", "unreachable", "semaphore"),
    ],
)
def test_errors_without_an_errno_as_on_windows(monkeypatch, cause, state, advice):
    def refuse(device, *arguments, **options):
        raise serial.SerialException(f"could not open port {device!r}: {cause}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    assert survey.survey(["COM3"])[0].state == state
    assert advice in picofec("flash", "--board", "COM3").err
