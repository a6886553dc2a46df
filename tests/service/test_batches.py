"""Frames fare in a batch as they do one by one, which is how a service of 0.1.0 gets them."""

import itertools
import os
import random
import time
from dataclasses import replace

import grpc
import pytest

import picofec
from picofec import Bits, Client, InputError
from picofec.boards.board import Board
from picofec.boards.target import Target
from picofec.errors import LimitError, UnavailableError
from picofec.service import limits
from picofec.service.messages import Batch
from picofec.service.metrics import Metrics
from picofec.service.server import in_thread
from picofec.service.servicer import Servicer
from picofec.transfer import whole

DATA = random.Random(1).randbytes(62)  # twenty frames of three bytes, and a short one
CODES = ["secded:13,8", "golay:24", "rs:6,2", "conv:7,5", "crc:CRC-5/USB+hamming:7,4"]


@pytest.fixture(scope="module")
def new():
    with in_thread([]) as service:
        yield service.address


@pytest.fixture(scope="module")
def old():
    async def unknown(self, request, context):
        await context.abort(grpc.StatusCode.UNIMPLEMENTED, "Method not found!")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Servicer, "ListFeatures", unknown)
        with in_thread([]) as service:
            patch.undo()
            yield service.address


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BATCH", 64)


@pytest.mark.parametrize("code", CODES)
def test_a_file_is_encoded_and_decoded_alike(code, new, old, small_batches):
    encoded = picofec.encode(code, DATA, frame_bytes=3, server=new)
    assert encoded == picofec.encode(code, DATA, frame_bytes=3, server=old)
    places = random.Random(2).sample(range(len(encoded.codeword)), 50)
    received = encoded.codeword.flip(*places[:35]), 8 * len(DATA), places[30:]
    decoded = picofec.decode(code, *received, frame_bytes=3, server=new)
    assert decoded.corrected
    assert decoded == picofec.decode(code, *received, frame_bytes=3, server=old)


@pytest.mark.parametrize(
    ("channel", "packets"), [("bsc:0.05", False), ("bsc:0.02", True), ("slip:0.03", True)]
)
def test_a_file_is_sent_alike(channel, packets, new, old, small_batches, tmp_path):
    how = {"seed": 1, "frame_bytes": 3, "retries": 1, "packets": packets}
    fast = picofec.send(CODES[0], DATA, channel, out=tmp_path / "new", server=new, **how)
    assert fast.tally.retries
    assert fast == picofec.send(CODES[0], DATA, channel, out=tmp_path / "old", server=old, **how)
    assert (tmp_path / "new").read_bytes() == (tmp_path / "old").read_bytes()


def test_an_old_service_is_never_sent_a_batch(old):
    with Client(old) as client:
        with pytest.raises(UnavailableError, match="too old for batches"):
            client.encode("parity:8", b"ab", frames=2)
        with pytest.raises(UnavailableError, match="too old for batches"):
            list(client.transmit("parity:8", [Batch(Bits(b"ab"), 2)]))


def test_a_batch_is_of_equal_frames_and_within_the_limit(new):
    with Client(new) as client:
        with pytest.raises(InputError, match="16 bits are not 3 equal frames"):
            client.encode("none", b"ab", frames=3)
        for call in (client.encode, client.decode):
            with pytest.raises(LimitError, match="up to 8,192 of them"):
                call("none", b"", frames=2**31)
        with pytest.raises(LimitError, match="up to 8,192 of them"):
            list(client.transmit("none", [Batch(Bits(bytes(8193)), 8193)]))


@pytest.mark.parametrize("bits", [b"abc", "01100001 01100010 01100011", Bits(b"abc")])
def test_a_batch_counts_bits_in_whatever_form_they_come(bits):
    assert Batch(bits, 8).length == 3


def test_a_batch_refuses_a_count_that_is_none():
    with pytest.raises(TypeError, match="`frames=` takes a whole number"):
        Batch(b"ab", "2")
    with pytest.raises(InputError, match="`frames=` must be at least 1"):
        Batch(b"ab", 0)


def test_packets_of_empty_frames_are_made_only_a_few_at_a_time(new):
    with Client(new) as client:
        runs = list(client.transmit("repeat:255", [Batch(Bits(), 200)], packets=True))
    assert sum(len(run.statuses) for run in runs) == 200
    assert max(len(run.statuses) for run in runs) * 4 * 255 <= limits.MAX_BATCH  # the coded CRCs


def test_batches_are_read_only_a_little_ahead(new):
    taken = itertools.count()
    batches = (Batch(Bits(b"ab"), 2) for _ in taken)
    with Client(new) as client:
        outcomes = client.transmit("none", batches)
        assert [next(outcomes).index for _ in range(3)] == [0, 2, 4]
        time.sleep(0.05)
        assert next(taken) < 10
        outcomes.close()


def test_a_frame_from_a_pipe_waits_for_no_other():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        sink.write(b"abcd")
        assert next(whole.batches(source, 2, 100)) == Batch(Bits(b"abcd"), 2)


def test_each_mismatch_in_a_batch_is_placed_and_counted(monkeypatch):
    encode = Board.encode

    def faulty(self, code, engine, messages):
        return encode(self, code, engine, messages) ^ messages[:, :1]  # if the first bit is 1

    monkeypatch.setattr(Board, "encode", faulty)
    data, metrics = bytearray(1100), Metrics()  # more frames than a board takes at once
    data[5], data[1029] = 0x80, 0x81
    with in_thread([Target("virtual")], observer=metrics) as service:
        how = {"frame_bytes": 1, "server": service.address, "engine": "cpu"}
        verdict = picofec.encode("none", data, **how).verdict
        tally = picofec.send("none", data, **how).tally
        assert picofec.decode("none", data, **how).verdict.verified
    assert (verdict.mismatch.input, verdict.verified) == (Bits(b"\x80"), False)
    assert (tally.frames, tally.mismatches, tally.first_mismatch) == (1100, 2, 5)
    assert replace(tally.verdict, mismatch=None).verified and not tally.verdict.verified
    sample = metrics._registry.get_sample_value
    assert sample("picofec_mismatches_total") == 4
    assert sample("picofec_frames_total", {"status": "clean"}) == 1100
