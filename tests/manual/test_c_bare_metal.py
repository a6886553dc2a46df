"""The examples for a bare ATmega328P, on simavr in lock step with a line in simulated time."""

import random
import shlex
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import pytest

import compiled
import picofec
import support
from connection_footprint import EXAMPLES, NOISE, echo, echo_example, size_on_avr
from pages import blocks
from stations import End
from uno import BAUD, Uno

pytestmark = pytest.mark.emulated

PAGE = support.ROOT / "docs/guides/c-bare-metal.md"
STORE, CAPACITY = 0x4000, 0x3000


@pytest.fixture(autouse=True)
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("picofec.packets._driver.random", partial(random.Random(1).getrandbits, 30))
    return picofec.line(baud=BAUD, channel=NOISE, seed=2, simulated=True)


def built(program):
    """By the page's commands."""
    compiled.call("avr-gcc", "--version")  # to skip the test without it
    support.picofec(*shlex.split(blocks(PAGE, "console")[0].splitlines()[0])[2:])
    Path("examples").symlink_to(EXAMPLES.parent)
    compiled.call("sh", "-ec", blocks(PAGE, "sh")[0].replace("echo receive_file", program))
    return Path(f"{program}.elf")


def file_of(size):
    path = Path(f"{size}.bin")
    path.write_bytes(random.Random(size).randbytes(size))
    return path


def test_the_page_quotes_the_examples():
    sources = "".join(path.read_text() for path in EXAMPLES.iterdir())
    assert all(quoted in sources for quoted in blocks(PAGE, "c"))


def test_the_small_build_keeps_to_its_size(tmp_path):
    flash, variables, stack, _ = size_on_avr(tmp_path, 8, small=True)
    assert flash <= 7000 and variables <= 600 and variables + stack <= 800


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("medium", "settings"),
    [
        ("duplex", {"small": True}),
        ("duplex", {"small": True, "checks": 0}),
        ("duplex", {"small": True, "window": 256}),
        ("half duplex", {"small": True, "include": ["half-duplex"]}),
        ("duplex", {"window": 128, "checks": 24}),  # with every feature
    ],
    ids=["small", "no-code", "wide", "half-duplex", "everything"],
)
def test_the_echo_answers_a_host_that_sends_at_will(tmp_path, medium, settings):
    uno, _ = echo(echo_example(tmp_path, **settings), NOISE, 40, medium)
    assert uno.overruns == 0


def test_a_file_arrives_though_its_first_sender_is_killed(line):
    def killing(size):
        def advance(done):
            raise KeyboardInterrupt

        return nullcontext(advance)

    with Uno(built("receive_file"), line) as uno:
        with pytest.raises(KeyboardInterrupt):
            picofec.send_file(file_of(2000), line.ports[0], progress=killing)
        picofec.send_file(file := file_of(700), line.ports[0])
    assert uno.flash[STORE:].startswith(file.read_bytes() + b"\xff")


def test_the_echo_gives_a_new_host_no_message_that_it_held_for_the_last():
    """A host that does not read fills both windows. Of 7 messages, the last is then held."""
    line = picofec.line(baud=BAUD, simulated=True)
    with Uno(built("echo"), line):
        host = End(line, 0, message=32, window=64)
        for count in (6, 7, 8):
            host.is_reading = False
            host.send(*[b"old" * 10] * count)
            line.run(500)
            host.restart()
            host.is_reading, host.arrived, host.outbox = True, [], []
            host.send(b"new")
            line.run(1000)  # time to repeat a HELLO
            assert host.messages() == [b"new"]


@pytest.mark.thorough
def test_the_echo_outlasts_a_silence_and_hosts_that_go(line):
    with Uno(built("echo"), line):
        line.run(3000)  # longer than the watchdog waits
        for size in range(4, 33, 4):
            link, message = picofec.Connection(line.ports[0]), bytes([size]) * size
            for _ in range(50):
                link.send(message)
            assert [link.receive(timeout_ms=10_000) for _ in range(3)] == [message] * 3
            line.run(200)


@pytest.mark.thorough
@pytest.mark.parametrize("size", [0, 128, CAPACITY])
def test_a_file_is_refused_unless_it_fits_and_comes_alone(line, size):
    with Uno(built("receive_file"), line) as uno:
        with pytest.raises(picofec.DataError, match="too large"):
            picofec.send_file(file_of(CAPACITY + 1), line.ports[0])
        with pytest.raises(picofec.DataError, match="one file only"):
            picofec.send_file([file_of(1), file_of(2)], line.ports[0])
        picofec.send_file(file := file_of(size), line.ports[0])
    assert uno.flash[STORE:].startswith(file.read_bytes() + b"\xff")


@pytest.mark.thorough
def test_the_receiver_stays_until_done_is_acknowledged(line):
    with Uno(built("receive_file"), line) as uno:
        link = picofec.Connection(line.ports[0])
        link.send(b"\xf6\0" + (5).to_bytes(8, "little"))
        assert link.receive(timeout_ms=10_000) == b"\xf9" + bytes(8)
        link.send(b"\xf7hello")
        line.run(5000)  # a connection acknowledges only during a call
        assert uno.is_running
        assert link.receive(timeout_ms=10_000) == b"\xfa"
        link.close()
        line.run(3000)
        assert not uno.is_running
