"""Frames as a stream of packets: in the reference, in `send`, in a sweep and over the service."""

import csv
import json
import queue
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from picofec import Bits, Client, channel, code, sweep
from picofec.channels.traffic import Traffic
from picofec.codes.base import CLEAN, CORRECTED, DETECTED, UNDETECTED
from picofec.errors import InputError, LimitError, UnavailableError
from picofec.packets import Framer, body
from picofec.service import stream
from picofec.simulation.packet_stream import PacketTransmitter
from picofec.sweeps import plot, workers
from picofec.sweeps.runner import SweepInterrupt
from support import picofec, random_bits

RS = "rs:255,247"
ROUGH = "bsc:0.004+slip:0.01,insert=0.005"
DATA = np.random.default_rng(0).bytes(2000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


def transmitter(spec, noise, retries=0):
    return PacketTransmitter(code(spec), channel(noise), 1, retries)


def send(*arguments):
    return picofec("send", "-", "--packets", "--seed", 1, "--json", *arguments, stdin=DATA)


def test_the_fates_are_those_of_one_framer_on_the_whole_stream():
    messages, framer = random_bits(1, 300, 64), Framer(RS)
    trial = transmitter(RS, ROUGH).send(messages)
    payloads = [row.tobytes() for row in np.packbits(messages, axis=1)]
    wire = np.array([list(packet) for packet in framer.encode_all(payloads)], np.uint8)
    heard = channel(ROUGH).open_line(np.random.default_rng([1, 0]))(Traffic.of(wire), 1)
    arrived = framer.feed(heard.data.tobytes() + framer.encode(bytes(8))[:8])
    assert [payloads[i] for i in np.flatnonzero(trial.status != DETECTED)] == arrived
    dropped, inserted = trial.slips()
    assert heard.data.size == wire.size - dropped.sum() + inserted.sum()
    assert (trial.status[dropped > 0] == CORRECTED).any()  # by the bytes of the next header
    assert set(trial.status) == {CLEAN, CORRECTED, DETECTED}


@pytest.mark.parametrize("noise", [ROUGH, "slip:0.02+burst:0.5,length=60", "slip:0.9"])
def test_batching_changes_nothing(noise):
    def fates(cuts):
        link = transmitter("hamming:7,4", noise, retries=2)
        trials = [link.send(messages[start:end]) for start, end in pairwise(cuts)]
        columns = [[t.status, t.flips, t.attempts, *t.slips(), *t.delivered.T] for t in trials]
        return np.hstack(columns).tolist()

    messages = random_bits(1, 40, 16)
    assert fates([0, 40]) == fates(range(41)) == fates([0, 7, 8, 40])


def test_a_first_packet_without_a_header_is_found_by_the_gap():
    noise = "trace:0x" + "ff" * 8 + "00" * 40
    assert transmitter("none", noise).send(random_bits(1, 2, 32)).status.tolist() == [
        CORRECTED,
        CLEAN,
    ]


def test_a_payload_that_was_never_sent_is_undetected():
    inner = np.frombuffer(Framer("none").encode(b"forged"), np.uint8)
    disguised = inner ^ body.whitening(inner.size, inner.size)  # so the line shows a packet
    trial = transmitter("none", "clean").send(np.unpackbits(disguised)[None])
    assert trial.status.tolist() == [UNDETECTED]
    assert np.packbits(trial.delivered).tobytes().startswith(b"forged")


def test_a_lost_packet_leaves_zeros_in_its_place(tmp_path):
    run = send("--code", RS, "--channel", ROUGH, "--frame-bytes", 30, "--out", "out")
    got = (tmp_path / "out").read_bytes()
    pairs = [(got[at : at + 30], DATA[at : at + 30]) for at in range(0, len(DATA), 30)]
    lost = [mine for mine, sent in pairs if mine != sent]
    assert (run.status, len(got), run.json["verified"]) == (1, len(DATA), True)
    assert (len(lost), any(b"".join(lost))) == (run.json["detected"], False)
    assert run.json["bits_sent"] == 8 * (len(DATA) + len(pairs) * (12 + 8))
    assert run.json["dropped"] > run.json["inserted"] > 0


def test_retries_bring_a_compressed_file_through(tmp_path):
    more = "--retries", 20, "--compress", "lzw", "--out", "out", "--frame-bytes", 40
    run = send("--code", RS, "--channel", ROUGH, *more)
    assert (run.status, run.json["verified"], (tmp_path / "out").read_bytes()) == (0, True, DATA)
    assert run.json["retries"] > 10


def test_a_picture_goes_as_packets_with_and_without_the_code():
    Image.fromarray(random_bits(1, 32, 32) * 255).save("in.png")
    arguments = "--code", RS, "--channel", "bsc:0.002+slip:0.001", "--frame-bytes", 32, "--seed", 1
    run = picofec("send", "in.png", *arguments, "--packets", "--picture", "both.png", "--json")
    assert run.json["unprotected"]["detected"] > run.json["detected"]
    assert Image.open("both.png").width > 3 * 256


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("send - --channel bsc:0.1+slip:0.1", "with --packets"),
        ("sweep --channel slip --at 0.1", "with --packets"),
        ("sweep --channel bsc:0.1 --packets --method stratified", "--method monte-carlo"),
        ("sweep --channel bsc:0.1+bsc:0.1 --method stratified", "not for a chain"),
        ("sweep --channel bsc:0.1+slip --packets", "slip needs values"),
        ("sweep --channel clean+flip:1 --at 0.1", "no parameter to sweep"),
        ("send - --packets --frame-bytes 9000", "--frame-bytes"),
    ],
)
def test_refusals(command, cause):
    run = picofec(*command.split(), "--code", "none")
    assert (run.status, cause in run.err) == (2, True), run.err


def test_a_client_may_wait_for_each_answer(client):
    frames = [DATA[at : at + at % 7] for at in range(40)]
    answered = queue.Queue()

    def one_by_one():
        for frame in frames:
            yield frame
            answered.get(timeout=60)

    outcomes = []
    for outcome in client.transmit(RS, one_by_one(), ROUGH, 1, packets=True):
        outcomes.append(outcome)
        answered.put(None)
    assert outcomes == list(client.transmit(RS, frames, ROUGH, 1, packets=True))
    assert {"clean", "detected"} <= {outcome.status for outcome in outcomes}
    assert all(outcome.verdict.verified for outcome in outcomes)


def test_the_service_refuses_what_no_packet_holds(client):
    with pytest.raises(InputError, match="whole bytes"):
        list(client.transmit("none", [Bits("101")], packets=True))
    with pytest.raises(InputError, match="packets=True"):
        list(client.transmit("none", [b"a"], "slip:0.1"))
    with pytest.raises(LimitError, match="max_payload"):
        list(client.transmit("none", [b"a", bytes(300)], packets=True))
    _, long = client.transmit("none", [b"a", DATA[:300]], packets=True, max_payload=300)
    assert (long.message.data, long.verdict.verified) == (DATA[:300], True)


def test_a_service_that_ignores_the_field_is_noticed(monkeypatch):
    start = stream.Stream.__init__

    def as_released(self, pool, first):
        first.ClearField("packets")
        start(self, pool, first)

    monkeypatch.setattr(stream.Stream, "__init__", as_released)
    with Client.local("none") as old, pytest.raises(UnavailableError, match="too old for packets"):
        next(old.transmit("none", [b"a"], packets=True))


def test_a_service_that_lacks_the_channel_is_called_old(client, monkeypatch):
    with pytest.raises(InputError, match="Did you mean slip"):
        next(client.transmit("none", [b"a"], "slop:0.1", packets=True))

    def as_released(code, first):
        raise InputError("there is no channel called 'slip'. Did you mean flip?")

    monkeypatch.setattr(stream, "_transmitter", as_released)
    with pytest.raises(UnavailableError, match="too old for the channel"):
        next(client.transmit("none", [b"a"], "slip:0.1", packets=True))


def test_a_sweep_loses_the_packets_that_are_hit():
    (point,) = sweep("none", "bsc:1e-3", packets=True, frames=4000, errors=0, seed=1).points
    assert point.fer_low < 1 - (1 - 1e-3) ** (8 * (32 + 4)) < point.fer_high
    assert (point.method, point.theory_fer, point.rate) == ("monte-carlo", None, 32 / 44)


def test_a_sweep_is_the_same_on_any_workers_and_after_a_pause(monkeypatch):
    def measure(**more):
        return sweep("none", "slip:2e-3,insert=1e-3", packets=True, frames=400, seed=1, **more)

    class Interrupting:
        def __init__(self, steps):
            pass

        def __enter__(self):
            return self.advance

        def __exit__(self, *error):
            pass

        def advance(self, steps):
            if steps > 100:
                raise KeyboardInterrupt

    (alone,) = measure(jobs=1).points
    assert alone.dropped > alone.inserted > 0
    with pytest.raises(SweepInterrupt) as interrupt:
        measure(jobs=1, progress=Interrupting)
    assert 0 < interrupt.value.results.points[0].dropped < alone.dropped
    monkeypatch.setattr(workers, "WORTH_A_POOL", 0)
    assert measure(jobs=2).points == [alone]
    on_board = measure(board="virtual")
    assert on_board.verdict.verified
    assert on_board.points == [replace(alone, board="virtual", engine="cpu")]


def test_the_stage_without_a_value_is_swept_saved_and_drawn(tmp_path):
    arguments = "--channel", "bsc:1e-3+slip:insert=1e-3", "--at", "1e-3,1e-2", "--frames", 100
    run = picofec("sweep", "--code", "none", *arguments, "--packets", "--out", "a.json")
    assert picofec("sweep", "--from", "a.json", "--out", "a.csv").out.startswith(run.out[:200])
    points = json.loads((tmp_path / "a.json").read_text())["points"]
    assert [(point["channel"], point["at"]) for point in points] == [
        ("bsc:0.001+slip:0.001,insert=0.001", 0.001),
        ("bsc:0.001+slip:0.01,insert=0.001", 0.01),
    ]
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert [int(row["dropped"]) for row in rows] == [point["dropped"] for point in points]
    found = sweep("none", "bsc:1e-3+slip", [1e-3, 1e-2], packets=True, frames=20)
    figure = plot.figure(found.points)
    assert figure.axes[0].get_xlabel() == "chance that a byte is lost"
    assert figure.get_suptitle().startswith("32-byte packets over bsc:0.001+slip,")


def test_a_chain_without_slips_needs_no_packets():
    (point,) = sweep("none", "bsc:0.1+bsc:0.1", frames=20_000, errors=0, seed=1).points
    assert point.fer_low < 2 * 0.1 * 0.9 < point.fer_high
    (erased,) = sweep("hamming:7,4", "erasure:0.2+clean", frames=2000, seed=1).points
    assert (erased.frame_errors > 0, erased.undetected_errors) == (True, 0)


def test_a_short_trace_does_not_end_a_chain_that_is_random():
    [point] = sweep("none", "trace:0000+bsc:0.1", errors=50, seed=1, jobs=1).points
    assert point.frames >= 50 and point.fer_low < 0.1 < point.fer_high
