"""`picofec probe`, on lines whose faults the tests know."""

import os
import random
import re
import shlex
import sys
import termios
import time
from contextlib import nullcontext
from fractions import Fraction

import pytest
import serial

import picofec as library
from noisy_line import NoisyLine
from picofec.serial_tools.probe import run as running
from scripts import emulated_or_skip
from support import picofec


@pytest.fixture
def short_timeout(monkeypatch):
    monkeypatch.setattr(running, "TIMEOUT", 0.6)


def probe(line, *more, count=20_000, baud=115200):
    return picofec("probe", "--port", line.near, "--baud", baud, "--bytes", count, *more)


def at_places(change):
    """A channel that gives `change(place, byte)` for each byte."""
    passed = 0

    def channel(data):
        nonlocal passed
        passed += len(data)
        return b"".join(change(at, byte) for at, byte in enumerate(data, passed - len(data)))

    return channel


def receiver_at(ratio, inverted=False):
    """A UART at `ratio` times the sender's rate, which looks at the line 16 times in a bit."""
    ticks_in, so_many_bits = (16 * Fraction(ratio)).as_integer_ratio()

    def channel(data):
        bits = [bit for byte in data for bit in (0, *(byte >> i & 1 for i in range(8)), 1)]

        def level(ticks):
            at = ticks * so_many_bits // ticks_in
            return bits[at] ^ inverted if 0 <= at < len(bits) else 1

        read, now = bytearray(), 0
        while now * so_many_bits < len(bits) * ticks_in and len(read) < 600:
            if level(now - 1) and not level(now) and not level(now + 8):
                read.append(sum(level(now + 24 + 16 * i) << i for i in range(8)))
                now += 8 + 16 * 9
            now += 1
        return bytes(read)

    return channel


def test_it_counts_each_fault_and_saves_what_advise_needs(tmp_path):
    def change(at, byte):
        flipped = bytes([byte ^ 0x10 if at % 500 == 77 else byte])
        return {3000: b"", 9000: b"", 9001: b"", 15000: flipped + b"?"}.get(at, flipped)

    with NoisyLine(at_places(change), looped=True) as line:
        run = probe(line, "--json", "--out", tmp_path / "a capture")
    assert run.status == 0
    facts = run.json
    assert (facts["bit_errors"], facts["dropped"], facts["inserted"]) == (40, 3, 1)
    assert facts["bits"] == pytest.approx(160_000, abs=24)
    assert re.fullmatch(r"bsc:.*\+slip:.*", facts["channel"])
    assert sorted(os.listdir(tmp_path / "a capture")) == ["received.bin", "sent.bin"]
    program, *arguments = shlex.split(facts["next_command"])
    fit = picofec(*arguments, "--max-loss", 0.1, "--top", 1, "--json").json["fit"]
    assert (program, fit["errors"], fit["channel"]) == ("picofec", 40, facts["channel"])


def test_bursts_are_seen_with_the_low_bit_first():
    with NoisyLine("gilbert:5e-4,recover=0.1,order=lsb", looped=True) as line:
        run = probe(line)
    assert re.search(r"bursts +yes: bursts of (8|9|1[0-3]) bits", run.out)
    assert re.search(r"picofec advise --channel gilbert:.*order=lsb", run.out)


def test_two_open_ports_with_stale_input_are_left_as_they_were():
    with (
        NoisyLine() as line,
        serial.Serial(line.near, 9600, timeout=7) as tx,
        serial.Serial(line.far, 9600, timeout=7) as rx,
    ):
        tx.write(b"left over" * 50)
        rx.read(1)
        probed = library.probe(tx, 1_000_000, rx_port=rx, bytes=200_000)
        assert (tx.baudrate, rx.baudrate, rx.timeout, tx.is_open) == (9600, 9600, 7, True)
    assert probed.received == probed.sent and probed.bits == 1_600_000


def test_a_line_that_loses_more_than_is_ever_under_way_gets_to_the_end():
    lossy = at_places(lambda at, byte: b"" if at % 50 == 25 else bytes([byte]))
    with NoisyLine(lossy, looped=True) as line:
        assert probe(line, "--json", count=120_000, baud=1_000_000).json["dropped"] == 2400


@pytest.mark.parametrize("missed", [100, 600])
@pytest.mark.thorough(but_one_in=2)
def test_bytes_that_are_missing_at_either_end_are_lost_too(missed):
    clipped = at_places(lambda at, byte: bytes([byte]) if missed <= at < 4950 else b"")
    with NoisyLine(clipped, looped=True) as line:
        run = probe(line, "--json", count=5000)
    facts = run.json
    assert re.search(f"first {missed} bytes did not come back.* --settle", run.err)
    assert facts["bits"] == 8 * (4950 - missed)
    assert (facts["bit_errors"], facts["dropped"]) == (0, missed + 50)


def test_a_short_sequence_is_not_said_to_repeat_itself():
    lossy = at_places(lambda at, byte: b"" if at == 30 else bytes([byte]))
    with NoisyLine(lossy, looped=True) as line:
        facts = probe(line, "--json", count=64).json
    assert facts["dropped"] == 1 and "repeats" not in str(facts["notes"])


@pytest.mark.parametrize(
    ("channel", "complaint"),
    [
        (lambda data: bytes(len(data)), "stuck: .* 0x00"),
        (lambda data: b"\xff" * len(data), "stuck: .* 0xFF"),
        (lambda data: bytes(byte & 0x7F for byte in data), "bit 7 .* stuck at 0"),
        (lambda data: data[::-1], "nothing like what was sent"),
        (receiver_at(1, inverted=True), "inverted"),
        (receiver_at("1/12"), r"baud rate looks wrong.* 9,600 against 115,200"),
        (receiver_at("1/2"), r"baud rate looks wrong.* 0\.5 times"),
        (receiver_at("0.92"), r"baud rate looks wrong.* 0\.9\d times"),
        (receiver_at("1.08"), r"baud rate looks wrong.* 1\.0\d times"),
        (receiver_at(2), "baud rate looks wrong.* 2 times .* 230,400"),
        (receiver_at(12), "baud rate is many times the sender's"),
        (receiver_at(3), "baud rate looks wrong.* 3 times"),
    ],
)
@pytest.mark.thorough(but_one_in=4)
def test_a_useless_line_is_named_soon_and_replaces_no_capture(channel, complaint, tmp_path):
    (tmp_path / "sent.bin").write_bytes(b"earlier")
    with NoisyLine(channel, looped=True) as line:
        run = probe(line, "--out", tmp_path, count=1_000_000)
    assert run.status == 3 and re.search(complaint, run.err), run.err
    assert line.carried < 12_000
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.usefixtures("short_timeout")
def test_nothing_comes_back():
    with NoisyLine() as line:
        run = probe(line, "--json", count=1_000_000)
    assert run.status == 3 and line.carried <= 2 * 2048
    assert re.search("nothing came back.* restarts the device.* --settle", run.json["error"])


@pytest.mark.usefixtures("short_timeout")
@pytest.mark.parametrize(
    ("greeting", "count"), [(b"", 64), (b"", 9000), (b"\0", 9000), (b"\xf0Ready\r\n", 9000)]
)
@pytest.mark.thorough(but_one_in=4)
def test_a_device_that_misses_the_first_try_is_measured_by_the_second(greeting, count):
    unheard, steps = min(count, 2048), []  # all that is sent without an answer

    def starting(at, byte):
        return bytes([byte]) if at >= unheard else greeting if at == unheard - 1 else b""

    with NoisyLine(at_places(starting), looped=True) as line:
        probed = library.probe(
            line.near, 115200, bytes=count, progress=lambda total: nullcontext(steps.append)
        )
    assert probed.received == probed.sent and sum(steps) == len(probed.sent) == count


@pytest.mark.usefixtures("short_timeout")
def test_a_late_echo_of_the_first_try_is_not_counted_as_inserted_bytes():
    held = bytearray()

    def slow(at, byte):
        held.append(byte)
        return b"" if at < 2048 else held if at == 2048 else bytes([byte])

    with NoisyLine(at_places(lambda at, byte: bytes(slow(at, byte))), looped=True) as line:
        run = probe(line)
    assert run.status == 3 and re.search("took over .* s to answer.* --settle", run.err)


def test_settle_waits_once_before_the_first_byte(monkeypatch):
    waits, sleep = [], time.sleep
    with NoisyLine() as line:
        monkeypatch.setattr(
            time, "sleep", lambda span: waits.append(line.carried) if span == 7 else sleep(span)
        )
        run = probe(line, "--rx-port", line.far, "--settle", 7, count=64)
    assert (run.status, waits) == (0, [0])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the rate that was set")
def test_a_driver_that_takes_another_rate_is_noticed(monkeypatch):
    def fall_back(port, baud):  # as the driver of a 16550 does beyond its range
        settings = termios.tcgetattr(port.fd)
        settings[4:6] = termios.B9600, termios.B9600
        termios.tcsetattr(port.fd, termios.TCSANOW, settings)

    with NoisyLine(looped=True) as line:
        assert "driver" not in probe(line, count=64, baud=5_000_000).err
    monkeypatch.setattr(serial.Serial, "_set_special_baudrate", fall_back)
    with NoisyLine(looped=True) as line:
        assert "driver has set 9,600" in probe(line, count=64, baud=5_000_000).err


def test_the_rate_is_passed_on_to_the_advice():
    command = library.probe("loop://", 9600, bytes=64).next_command
    advice = picofec(*shlex.split(command)[1:], "--frame-bytes", 8, "--top", 1, "--json").json
    assert "BAUD = 9600\n" in advice["board"] and "BAUD = 9600\n" in advice["pc"]


def test_a_very_noisy_line_is_not_taken_for_a_wrong_rate():
    with NoisyLine("bsc:0.1", looped=True) as line:
        facts = probe(line, "--json", count=1000).json
    assert facts["bit_errors"] == pytest.approx(800, rel=0.15)


def test_errors_in_the_last_bits_point_to_the_clocks():
    late = at_places(lambda at, byte: bytes([byte ^ 0x80 if at % 97 == 5 else byte]))
    with NoisyLine(late, looped=True) as line:
        run = probe(line, count=4000)
    assert run.status == 0 and "by a few per cent" in run.err


@pytest.mark.usefixtures("short_timeout")
@pytest.mark.parametrize(("rest", "complaint"), [(b"", "fell silent"), (b"\0", "stuck")])
def test_a_line_that_fails_in_mid_run_leaves_what_was_measured(rest, complaint, tmp_path):
    failing = at_places(lambda at, byte: bytes([byte]) if at < 5000 else rest)
    with NoisyLine(failing, looped=True) as line:
        run = probe(line, "--json", "--out", tmp_path, count=1_000_000)
    assert run.status == 3 and complaint in run.err and complaint in run.json["error"]
    assert (run.json["bits"], run.json["bit_errors"], run.json["dropped"]) == (40_000, 0, 0)
    assert len((tmp_path / "sent.bin").read_bytes()) == 5000


@pytest.mark.usefixtures("short_timeout")
def test_a_loop_that_opens_and_picks_up_garbage_leaves_what_was_measured():
    junk = random.Random(2)
    failing = at_places(lambda at, byte: bytes([byte]) if at < 5000 else junk.randbytes(1))
    with NoisyLine(failing, looped=True) as line:
        run = probe(line, "--json", count=8_000_000)
    assert run.status == 3 and "bytes that were not sent" in run.err
    assert (run.json["bits"], run.json["bit_errors"], run.json["dropped"]) == (40_000, 0, 0)


def after_writes(count, action):
    """A `progress=` that acts once so many writes are done."""
    writes = iter(range(1, 1_000_000))
    return lambda total: nullcontext(lambda size: next(writes) == count and action())


def test_ctrl_c_keeps_what_came_round_and_calls_nothing_lost(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    with NoisyLine(looped=True) as line:
        probed = library.probe(
            line.near, 115200, out=tmp_path, progress=after_writes(20, interrupt)
        )
    assert probed.interrupted and (probed.bit_errors, probed.dropped) == (0, 0)
    assert 8000 <= len(probed.sent) <= 20 * 512
    assert (tmp_path / "received.bin").read_bytes() == (tmp_path / "sent.bin").read_bytes()


def test_an_unplugged_port():
    line = NoisyLine(looped=True)
    with pytest.raises(library.UnavailableError, match="has gone") as raised:
        library.probe(line.near, 115200, progress=after_writes(20, line.close))
    assert raised.value.probed.bits >= 64_000 and raised.value.probed.dropped == 0


def test_a_missing_and_a_busy_port(tmp_path):
    run = picofec("probe", "--port", tmp_path / "none", "--baud", 9600)
    assert run.status == 3 and "no such device" in run.err
    with NoisyLine(looped=True) as line, serial.Serial(line.near, exclusive=True):
        run = probe(line)
    assert run.status == 3 and "busy" in run.err


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "either --port, or --board and --uart"),
        ("--port loop:// --uart 0", "go with --board"),
        ("--port loop:// --bytes 1", "--bytes must be at least 64"),
        ("--port loop:// --bytes 99999999", "at most 8,388,608"),
        ("--port loop:// --out /dev/null/folder", "cannot make the folder"),
        ("--port loop:// --settle -1", "--settle must be 0 or more seconds"),
        ("--board virtual --uart 0 --settle 1", "--settle goes with --port"),
        ("--port nonsense://", "no serial port"),
        ("--board virtual", "needs the number of a UART"),
        ("--board virtual --uart 0", "has no machine.UART"),
    ],
)
def test_wrong_usage(arguments, complaint):
    run = picofec("probe", "--baud", 9600, *arguments.split())
    assert run.status == 2 and complaint in run.err


@pytest.mark.emulated
def test_a_board_probes_its_own_uart():
    with emulated_or_skip(None) as pico, library.connect(pico.device, timeout=120) as board:
        probed = library.probe(board=board, uart=1, tx_pin=8, rx_pin=9, baud=115200, bytes=1500)
        assert probed.received == probed.sent and probed.bits == 12_000
        with pytest.raises(library.InputError, match=r"UART 0 .* bad TX pin"):
            library.probe(board=board, uart=0, tx_pin=8, baud=115200)
