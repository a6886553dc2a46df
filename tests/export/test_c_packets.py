"""The C framer and port meet the faults that the Python ones do, and answer alike."""

import random
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
import serial

import compiled
import stranger
from compiled import SANITIZED, SOURCES, Request
from noisy_line import NoisyLine
from picofec import Framer, Port
from rough_link import is_subsequence, stream

LONGEST = 40
CODES = [stranger.SPEC, "none", "crc:modbus+golay:24+interleave:5", "hamming:7,4", "repeat:3"]


@pytest.fixture(scope="module")
def driver_of(tmp_path_factory):
    built = {}

    def driver(spec, longest=LONGEST):
        if (spec, longest) not in built:
            folder = tmp_path_factory.mktemp("framer")
            compiled.export(folder, spec, max_bytes=longest, packets=True)
            built[spec, longest] = compiled.build(folder, SANITIZED, SOURCES / "driver.c")
        return built[spec, longest]

    return driver


def fed(driver, wire):
    """Each payload with the bytes that had come by then, and the counters."""
    starts = range(0, len(wire), 60_000)
    pieces = [wire[start : start + 60_000] for start in starts]
    answers = compiled.drive(driver, [Request("f", len(each), each) for each in pieces]).answers
    pairs = zip(starts, answers, strict=True)
    return [(start + at, got) for start, (each, _) in pairs for at, got in each], answers[-1][1]


def payloads(driver, wire):
    return [payload for _, payload in fed(driver, wire)[0]]


pytestmark = pytest.mark.xdist_group("c framer")


def test_it_sends_and_receives_what_the_page_says_and_at_the_same_byte(driver_of):
    driver, sent = driver_of(stranger.SPEC), [bytes(range(size)) for size in range(LONGEST + 1)]
    packets = compiled.drive(driver, [Request("p", len(each), each) for each in sent]).answers
    assert packets == list(map(stranger.encode, sent))
    wire = stream(Framer(stranger.SPEC, LONGEST), 1, 200).wire
    assert [(got, at) for at, got in fed(driver, wire)[0]] == stranger.receive(wire, LONGEST)


@pytest.mark.parametrize("spec", CODES)
@pytest.mark.thorough(but_one_in=5)
def test_a_rough_link_costs_it_just_what_it_costs_the_reference(driver_of, spec):
    framer = Framer(spec, LONGEST)
    wire, sent, spared = stream(framer, 2, 600)
    wire += bytes(framer.wire_size(LONGEST))  # so that all tries have come due
    delivered, counters = fed(driver_of(spec), wire)
    got = [payload for _, payload in delivered]
    assert is_subsequence(got, sent) and is_subsequence(spared, got)
    assert got == framer.feed(wire)
    assert counters == (framer.received, framer.corrected, framer.damaged)


@pytest.mark.thorough
def test_the_longest_packets(driver_of):
    framer = Framer("none", 8191)
    wire, _, spared = stream(framer, 3, 30)
    assert spared and payloads(driver_of("none", 8191), wire) == framer.feed(wire)


def test_false_headers_do_not_push_out_a_long_packet_with_a_damaged_header(driver_of):
    sent = [random.Random(seed).randbytes(8000) for seed in range(12)]
    packets = Framer("repeat:3", 8000).encode_all(sent)
    wire = b"".join(bytes([packet[0] ^ 7]) + packet[1:] for packet in packets)
    assert payloads(driver_of("repeat:3", 8000), wire) == sent


@pytest.mark.thorough
def test_the_quick_reading_of_a_length_is_that_of_the_search(driver_of):
    framer = Framer("rs:255,247", 300)
    wire = stream(framer, 4, 500).wire
    assert payloads(driver_of("rs:255,247", 300), wire) == framer.feed(wire)


def test_a_slip_at_any_place_spares_both_neighbours(driver_of):
    framer = Framer(stranger.SPEC, LONGEST)
    before, hit, after = framer.encode_all([b"before", b"hit", b"after"])
    wire = b"".join(
        before + damaged + after
        for at in range(len(hit))
        for damaged in (hit[:at] + hit[at + 1 :], hit[:at] + b"\x8d" + hit[at:], hit[:at])
    )
    got = [payload for payload in payloads(driver_of(stranger.SPEC), wire) if payload != b"hit"]
    assert got == [b"before", b"after"] * 3 * len(hit)


def test_no_mix_of_junk_and_headers_gives_a_payload_or_hides_one(driver_of):
    framer, rng, parts = Framer("none", LONGEST), random.Random(1), []
    headers = [framer.encode(bytes(size))[:8] for size in range(LONGEST + 1)]
    for _ in range(1000):
        for _ in range(rng.randrange(30)):
            junk = rng.randbytes(rng.randrange(40)), bytes(40), b"\xff" * 40
            parts.append(rng.choice([*junk, *rng.choices(headers, k=6)]))
        parts.append(framer.encode(b"real"))
    assert payloads(driver_of("none"), b"".join(parts)) == [b"real"] * 1000


def test_numbered_packets_and_packets_within_payloads_are_not_delivered(driver_of):
    framer = Framer("none", LONGEST)
    inner = framer.encode(b"inner")
    outer = framer.encode(inner)
    wire = framer.encode(b"hers", numbered=True) + outer + outer[:-1] + b"?"
    assert payloads(driver_of("none"), wire) == [inner]


@pytest.fixture(scope="module")
def echo(tmp_path_factory):
    """Starts the C port at the far end of a line."""
    folder, built = tmp_path_factory.mktemp("port"), []

    @contextmanager
    def running(line, seed=1):
        if not built:
            compiled.export(folder, "rs:27,21", max_bytes=16, retries=40)
            built.append(compiled.build(folder, SANITIZED, Path(__file__).with_name("echo.c")))
        with subprocess.Popen([*built, line.far, str(seed)], stdout=subprocess.PIPE) as process:
            try:
                yield process
                assert process.poll() is None
            finally:
                process.kill()

    return running


def test_a_port_delivers_once_and_in_order_through_noise_and_a_restart(echo):
    with NoisyLine("bsc:2e-3+slip:3e-3,insert=2e-3") as line, serial.Serial(line.near) as uart:
        port = Port(uart, "rs:27,21", retries=100, max_payload=16, ack_ms=20)
        for seed in (1, 2):
            with echo(line, seed):
                for size in range(17):
                    port.send(bytes([seed] * size))
                    assert port.receive(timeout_ms=20_000) == bytes([seed] * size)
        assert port.repeated and port.receive(timeout_ms=50) is None
