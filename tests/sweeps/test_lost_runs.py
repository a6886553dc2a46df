"""Packets over the channel that loses whole runs of bytes."""

import numpy as np
import pytest

import picofec
from picofec.codes.base import DETECTED, UNDETECTED
from picofec.simulation.packet_stream import PacketTransmitter
from picofec.sweeps import plot
from support import random_bits


def swept(channel, at, **options):
    return picofec.sweep("none", channel, at=at, packets=True, frame_bytes=8, errors=0, **options)


def test_a_packet_that_takes_the_start_of_a_lost_one_has_arrived():
    """Runs are as long as packets, and the slips move the runs' ends into the bodies."""
    channel = picofec.channel("slip:0.01+drop:0.3")
    trial = PacketTransmitter(picofec.code("rs:255,247"), channel, 1).send(random_bits(1, 400, 96))
    assert trial.words.shape[1] == 8 * 32
    assert UNDETECTED not in trial.status
    assert DETECTED not in trial.status[trial.slips().sum(axis=0) == 0]


@pytest.mark.parametrize(("code", "size"), [("none", 84), ("rs:255,247", 76)])
def test_a_packet_that_is_joined_from_two_similar_ones_is_not_undetected(code, size):
    """Packets are three runs long, and their payloads differ only in the last byte."""
    payloads = np.zeros((200, size), np.uint8)
    payloads[:, -1] = np.arange(200)
    transmitter = PacketTransmitter(picofec.code(code), picofec.channel("drop:0.3"), 1)
    trial = transmitter.send(np.unpackbits(payloads, axis=1))
    ((_, passage),) = trial.passages
    received = picofec.Framer(code, size).unpack(b"".join(passage.received))
    arrived = np.flatnonzero(trial.status != DETECTED)
    assert UNDETECTED not in trial.status
    assert arrived.tolist() == [packet.payload[-1] for packet in received]
    assert trial.slips()[0, arrived].any()


@pytest.mark.parametrize("size", [7, 32, 100])
def test_the_loss_is_that_of_the_runs_that_a_packet_touches(size):
    (point,) = swept(f"drop:size={size}", 0.05, frames=3000, seed=1).points
    starts = range(0, 20 * size, 20)  # of packets of 20 bytes
    runs = np.array([(start + 19) // size - start // size + 1 for start in starts])
    assert point.at == 0.05 and point.channel == f"drop:0.05,size={size}"
    assert point.fer_low < np.mean(1 - 0.95**runs) < point.fer_high


def test_packets_that_are_lost_together_widen_the_interval():
    """Ten packets fill a run, so 4,000 of them are only 400 trials."""
    (point,) = swept("drop:size=200", 0.2, frames=4000, seed=1).points
    width = 2 * 1.96 * np.sqrt(0.2 * 0.8 / 400)
    assert 0.8 * width < point.fer_high - point.fer_low < 1.6 * width


def test_the_plot_names_the_swept_stage_of_a_chain():
    points = swept("bsc:1e-4+drop:size=16", "0.01,0.1", frames=50, seed=1).points
    assert [point.channel for point in points] == [
        f"bsc:0.0001+drop:{p},size=16" for p in (0.01, 0.1)
    ]
    assert plot.figure(points).axes[0].get_xlabel() == "chance that a run of bytes is lost whole"
