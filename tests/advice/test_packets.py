"""The advice for packets, against real framers and ports on simulated links."""

import functools
import os
import pty
import random
import select
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import binom

import picofec
from picofec.boards import virtual
from picofec.channels.traffic import Traffic
from picofec.errors import DeliveryError
from picofec.packets import _driver

advise = functools.cache(functools.partial(picofec.advise, top=1))


def stream(spec, seed=1):
    return picofec.channel(spec).open_stream(np.random.default_rng(seed))


@pytest.mark.parametrize(
    "spec",
    [
        "bsc:0.004",
        "slip:3e-4,insert=2e-4",
        "bsc:0.002+slip:2e-4",
        "gilbert:0.0005,recover=0.05,order=lsb+slip:1e-4",
        "drop:0.01,size=16",
        "bsc:0.002+slip:2e-4+drop:0.005",
    ],
)
def test_a_framer_loses_what_was_advised(spec):
    packets, count = advise(spec, frame_bytes=24, max_loss=0.05).packets, 6000
    payloads = [random.Random(seed).randbytes(24) for seed in range(count)]
    framer = picofec.Framer(packets.code, packets.max_payload)
    wire = b"".join(framer.encode_all(payloads))
    arrived = framer.feed(stream(spec)(wire))
    assert packets.retries == 0 and len(wire) == count * packets.packet_bytes
    assert packets.overhead == pytest.approx(len(wire) / (24 * count) - 1)
    assert set(arrived) <= set(payloads)
    assert packets.loss / 3 < 1 - len(arrived) / count
    assert count - len(arrived) <= binom.ppf(0.999, count, packets.loss)


@pytest.mark.parametrize("pause", [0, 1])
@pytest.mark.parametrize("spec", ["bsc:5e-4+slip:0.004", "bsc:5e-4+drop:0.05"])
@pytest.mark.thorough(but_one_in=2)
def test_two_ports_spend_and_lose_what_was_advised(spec, pause, monkeypatch):
    count = 400
    packets = advise(spec, frame_bytes=32, max_loss=0.05, max_undetected=1e-6).packets
    numbers = random.Random(1)
    monkeypatch.setattr(_driver, "random", lambda: numbers.getrandbits(30))
    monkeypatch.setattr(_driver, "_POLL", _driver._POLL._replace(seconds=0.005))  # fewer steps
    line = picofec.line(baud=115200, channel=[stream(spec, 1), stream(spec, 2)], simulated=True)
    sender = picofec.Port(line.ports[0], packets.code, packets.retries, packets.max_payload)
    receiver = picofec.Port(line.ports[1], packets.code, 0, packets.max_payload)
    line.add(lambda: receiver.receive(0))
    failures = 0
    for _ in range(count):
        line.run(1000 * pause)
        try:
            sender.send(numbers.randbytes(32))
        except DeliveryError:
            failures += 1
    advised = packets.wire_bytes_after_pause if pause else packets.wire_bytes
    assert packets.retries > 1 and failures <= binom.ppf(0.999, count, packets.loss)
    assert sum(each.sent for each in line.totals) / count == pytest.approx(advised, rel=0.08)
    if not pause:
        most = 2 if "drop" in spec else 1.2  # its failures come in a row, which the mean leaves out
        assert 0.8 <= line.now / count / packets.mean_ms <= most


@pytest.mark.parametrize("payload", [1, 20, 21, 100])
def test_a_packet_is_lost_with_any_run_that_it_touches(payload):
    packets = advise("drop:0.01", frame_bytes=payload, max_loss=0.1, max_undetected=1e-6).packets
    touched = [len({byte // 32 for byte in range(at, at + payload + 12)}) for at in range(32)]
    assert (packets.code.spec, packets.retries) == ("none", 0)
    assert packets.loss == pytest.approx(np.mean([1 - 0.99**runs for runs in touched]))


@pytest.mark.parametrize(("size", "payload"), [(8, 32), (32, 32), (32, 100), (200, 16)])
@pytest.mark.thorough(but_one_in=4)
def test_the_retries_outlast_runs_that_take_several_tries(size, payload):
    """The failed tries before each success, counted on the bytes that the channel lets through."""
    spec, target = f"drop:0.1,size={size}", 0.01
    packets = advise(spec, frame_bytes=payload, max_loss=target, max_undetected=1e-3).packets
    answer_bytes = picofec.Framer(packets.code).wire_size(5)

    def arrive(count, length, seed):
        sent = Traffic.of(np.zeros((count, length), np.uint8))
        return picofec.channel(spec).open_line(seed)(sent, 1).dropped() == 0

    tries = 30_000
    answered = np.flatnonzero(arrive(tries, packets.packet_bytes, 1))
    succeeded = answered[arrive(answered.size, answer_bytes, 2)]
    failures = np.diff(succeeded) - 1
    assert packets.attempt_loss == pytest.approx(1 - succeeded.size / tries, rel=0.06)
    assert np.mean(failures > packets.retries) <= packets.loss <= target
    assert np.mean(failures > packets.retries // 4) > target


def test_the_reason_names_whole_lost_packets():
    advice = advise("drop:0.05", frame_bytes=25)  # with the header, 33 bytes: always two runs
    assert advice.reasons[0].startswith("Whole lost packets of 32 bytes hit at least 9.75%")


def test_check_bytes_are_spent_to_save_waits():
    packets = advise("bsc:1e-4+slip:1e-4", frame_bytes=32).packets
    slips_alone = 1 - (1 - 1e-4) ** (52 + 20)  # in a packet with two check bytes, and its answer
    assert slips_alone < packets.attempt_loss < 1.2 * slips_alone


@pytest.mark.parametrize("spec", ["clean", "bsc:1e-12"])
def test_a_clean_link_needs_only_the_packets_own_crc(spec):
    packets = advise(spec, frame_bytes=32).packets
    assert (packets.code.spec, packets.retries, packets.packet_bytes) == ("none", 0, 32 + 12)


def test_the_retries_are_the_fewest_for_two_exchanges():
    packets = advise("slip:0.001", frame_bytes=32, max_undetected=1e-6).packets
    assert packets.code.spec == "none"
    data, ask = 1 - 0.999 ** (49 + 17), 1 - 0.999 ** (17 + 21)  # each with its answer
    assert packets.attempt_loss == pytest.approx(data)
    giving_up = [data**tries + ask**tries for tries in range(packets.retries + 2)]
    assert giving_up[-1] <= packets.loss <= 1e-6 < giving_up[-2]


def test_a_frame_that_always_slips_is_sent_in_pieces():
    advice = advise("slip:0.01", frame_bytes=500)
    packets = advice.packets
    assert packets.max_payload < 100 and f"max_payload={packets.max_payload})" in advice.board
    assert (packets.pieces - 1) * packets.max_payload < 500 <= packets.pieces * packets.max_payload
    assert packets.pieces * packets.loss <= 1e-6 and packets.pieces * packets.undetected <= 1e-12


def test_a_second_crc_comes_only_with_a_target_that_needs_it():
    default, strict = (
        advise("bsc:1e-4", frame_bytes=64, max_undetected=most).packets for most in (1e-12, 1e-30)
    )
    assert "crc" not in default.code.spec and "crc" in strict.code.spec
    assert strict.undetected <= 1e-30


# Each call of the UART is a line to the test, which answers with the bytes that have come.
FAKE_MACHINE = """
import machine, sys

class UART:
    def __init__(self, id, baudrate, tx, rx, rxbuf):
        self.waiting = b""

    def write(self, data):
        print(bytes(data).hex())
        if hasattr(sys.stdout, "flush"):
            sys.stdout.flush()
        if not (line := sys.stdin.readline()):
            sys.exit()
        self.waiting += bytes.fromhex(line.strip())
        return len(data)

    def any(self):
        self.write(b"")
        return len(self.waiting)

    def read(self, size):
        data, self.waiting = self.waiting[:size], self.waiting[size:]
        return data

machine.UART, machine.Pin = UART, int
__name__ = "__main__"
"""


def relay(board, terminal):
    """Writes past the pipe's buffer: a line left there would fail the close of a killed board."""
    for line in board.stdout:
        os.write(terminal, bytes.fromhex(line))
        came = os.read(terminal, 4096) if select.select([terminal], [], [], 0)[0] else b""
        os.write(board.stdin.fileno(), f"{came.hex()}\n".encode())


@pytest.mark.parametrize(
    ("spec", "frame_bytes", "most"),
    [
        ("bsc:1e-3+slip:1e-4", 32, 1e-12),
        ("clean", 3, 1e-12),
        ("burst:0.1,length=200", 600, 1e-30),  # a chain, and a shorter backlog
    ],
)
def test_the_two_programs_understand_each_other(spec, frame_bytes, most, tmp_path, capsys):
    advice = advise(spec, frame_bytes=frame_bytes, max_undetected=most)
    (script := tmp_path / "main.py").write_text(FAKE_MACHINE + advice.board)
    terminal, device = pty.openpty()
    pc, longest = {"__name__": "__main__"}, random.Random(1).randbytes(frame_bytes)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    program = advice.pc.replace("/dev/ttyUSB0", os.ttyname(device))
    with subprocess.Popen(virtual.command(script), **pipes) as board, ThreadPoolExecutor() as pool:
        try:
            assert select.select([board.stdout], [], [], 60)[0], "the board does not start"
            pool.submit(relay, board, terminal)
            exec(program, pc)
            pc["port"].send(longest)
            assert pc["port"].receive(timeout_ms=20_000) == longest
        finally:
            board.kill()
    pc["uart"].close()
    os.close(terminal)
    os.close(device)
    assert capsys.readouterr().out == f"{b'hello'[:frame_bytes]}\n"
