"""Both forms of the convolutional kernels give the reference's results, the Thumb one strictly."""

import importlib
import random

import numpy as np
import pytest

import picofec
from frames import compare
from picofec import Bits
from picofec.codes.base import STATUSES

SPECS = ["conv:3,1", "conv:7,5", "conv:25,33,37", "conv:65,57", "conv:171,133"]
SPECS += ["conv:171,133,165"]
# How often a bit is wrong, and how often erased.
CHANNELS = [(0, 0), (0.05, 0), (0.5, 0), (0.03, 0.2), (0, 0.6)]


@pytest.fixture(params=["twins", "on_arm"])
def convolutional(request):
    request.getfixturevalue(request.param)
    return importlib.import_module("fec.conv").Convolutional


@pytest.mark.parametrize("spec", SPECS)
def test_short_frames(convolutional, spec):
    reference, rng = picofec.code(spec), np.random.default_rng(1)
    code = convolutional(reference.generators)
    for channel in CHANNELS:
        for length in (rng.integers(3), rng.integers(3, 20)):
            compare(code, reference, int(length), channel, rng)


@pytest.mark.parametrize(("length", "channel"), [(325, (0.1, 0)), (660, (0.1, 0.3))])
def test_frames_of_several_segments(convolutional, length, channel):
    reference, rng = picofec.code("conv:23,35"), np.random.default_rng(1)
    compare(convolutional(reference.generators), reference, length, channel, rng)


def test_a_frame_of_40_bytes_takes_one_pass(on_arm):
    code = importlib.import_module("fec.conv").Convolutional((0o23, 0o35))
    message = random.Random(1).randbytes(40)
    word = picofec.code("conv:23,35").encode(Bits(message)).flip(3, 300, 640)
    out, status = code.decode(word.data)
    assert (out, STATUSES[status], on_arm["advance"]) == (message, "corrected", 1)
