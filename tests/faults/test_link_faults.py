"""One board behind a bad cable gives right answers or a clear error."""

import time
from collections import Counter

import numpy as np
import pytest

import picofec
from cable import FAULTS, Cable, Injector
from clients import audit
from picofec.boards import target
from picofec.boards.protocol import LinkError, Request
from picofec.service.client import private_client
from scripts import emulated_or_skip
from support import random_bits

PARITY = picofec.code("parity:8")
TIMEOUT = 300  # seconds, which no load on the machine uses up


@pytest.fixture(autouse=True)
def early_probes(monkeypatch, request):
    """However long the timeout, a fault costs it little time."""
    seconds = 0.5 if request.node.get_closest_marker("emulated") else 0.025
    monkeypatch.setattr("picofec.boards.protocol._FIRST_PAUSE", seconds / TIMEOUT)


def encode_and_check(board, frames, seed=0):
    messages = random_bits(seed, frames, 8)
    words = np.hstack([messages, messages.sum(1, keepdims=True) % 2])
    assert (board.encode(PARITY, "cpu", messages) == np.packbits(words, axis=1)).all()


def test_the_seed_alone_decides_the_faults():
    data, bytewise = bytes(range(256)), Injector("seed", 10)
    whole = Injector("seed", 10)(data)
    assert data != whole == b"".join(bytewise(bytes([byte])) for byte in data)
    assert set(bytewise.done) == set(FAULTS)


@pytest.mark.parametrize("way", ["to_board", "to_host"])
def test_every_fault_ends_in_right_answers(cable, way):
    with target.connect(str(cable.path), TIMEOUT) as board:
        for fault in FAULTS:
            setattr(cable, way, Injector(fault, 600, [fault]))
            resent = board.link.resent
            while board.link.resent < resent + 2:
                encode_and_check(board, 50)


def test_batches_shrink_to_pass_a_noisy_link(cable):
    with target.connect(str(cable.path), TIMEOUT) as board:
        cable.to_host = Injector("seed", 500, ["flipped"])  # 2 KiB would pass once in 60 times
        encode_and_check(board, 3000)
        assert 0 < board.link.resent < 40


def test_a_slow_answer_is_measured_and_not_asked_for_twice(cable):
    def slowly(data):
        cable.to_host = bytes
        time.sleep(0.2)
        return data

    with target.connect(str(cable.path), TIMEOUT) as board:
        cable.to_host = slowly
        board.link.request(Request.PING)
        assert board.link.round_trip >= 0.2
        assert board.link.resent == 0


def test_a_reset_in_mid_request_goes_unnoticed(cable):
    with target.connect(str(cable.path), TIMEOUT) as board:
        cable.plan("reset", after=600)
        encode_and_check(board, 2000)
    assert cable.suffered == {"reset": 1}


@pytest.mark.parametrize(
    ("mishap", "message"), [("frozen", "no valid answer in 0.3 s"), ("killed", "has gone")]
)
def test_a_lost_board_is_a_clear_error(cable, mishap, message):
    with target.connect(str(cable.path), TIMEOUT) as board:
        board.link.patience = 0.3
        cable.plan(mishap, after=1, lasting=60)
        with pytest.raises(LinkError, match=message):
            encode_and_check(board, 10)


def test_a_board_that_stops_reading_is_a_clear_error(cable):
    with target.connect(str(cable.path), TIMEOUT) as board:
        board.link.patience = 0.2
        cable.plan("frozen", after=1, lasting=60)
        with pytest.raises(LinkError, match="stopped reading"):
            board.link.request(Request.PING, bytes(200_000), patience=0.5)


@pytest.mark.emulated
def test_the_emulated_pico_comes_through_noise_ctrl_c_and_a_reset(tmp_path):
    received = bytearray()

    def listen(data):
        received.extend(data)
        return data

    def ctrl_c_in_a_decode(data):
        if data[:1] + data[4:5] != bytes([0xF5, Request.DECODE]):
            return data
        cable.to_board = bytes
        return data[:10] + b"\x03" + data[10:]

    def stream():
        assert audit(client, 1, 12, "hamming:7,4", "pio", 4) == Counter(right=12)

    with (
        Cable(tmp_path / "pico", lambda: emulated_or_skip(None)) as cable,
        private_client([target.Target(str(cable.path), TIMEOUT)]) as client,
    ):
        noise = cable.to_board, cable.to_host = Injector("out", 400), Injector("in", 400)
        while min(way.done.total() for way in noise) < 3:
            stream()

        cable.to_board, cable.to_host = ctrl_c_in_a_decode, listen
        stream()
        assert b"KeyboardInterrupt" in received
        assert b"soft reboot" in received

        cable.plan("reset", after=60)  # a cold start, from the boot ROM on
        stream()
        assert cable.suffered == {"reset": 1}
