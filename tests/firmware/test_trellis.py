"""Both forms of the convolutional kernels give the reference's results, the Thumb one strictly."""

import importlib
import random

import numpy as np
import pytest

import picofec
from picofec import Bits
from picofec.codes.base import STATUSES, Frames
from strict_core import Skewed

SPECS = ["conv:3,1", "conv:7,5", "conv:15,17", "conv:25,33,37", "conv:65,57", "conv:171,133"]
SPECS += ["conv:171,133,165", "conv:100,1"]
# How often a bit is wrong, and how often erased.
CHANNELS = [(0, 0), (0.05, 0), (0.5, 0), (0.03, 0.2), (0, 0.6)]


@pytest.fixture(params=["twins", "on_arm"])
def convolutional(request):
    request.getfixturevalue(request.param)
    return importlib.import_module("fec.conv").Convolutional


def packed(bits, skew):
    """With ones after the last bit, which a kernel must ignore."""
    return Skewed(np.packbits(np.pad(bits, (0, -len(bits) % 8), constant_values=1)), skew)


def compare(code, reference, length, channel, rng):
    skew = int(rng.integers(4))
    message = rng.integers(0, 2, length, np.uint8)
    word = reference.encode_frames(message[None])[0]
    sent = Skewed(b"\xa5" * ((len(word) + 7) // 8), skew)
    assert code.encode_into(sent, packed(message, 3 - skew), length) == len(word)
    assert sent == np.packbits(word).tobytes()

    wrong, erased = (rng.random(len(word)) < rate for rate in channel)
    expected = reference.decode_frames(Frames((word ^ wrong)[None], erased[None]), length)
    out, lost = (Skewed(b"\xa5" * ((length + 7) // 8), skew) for _ in range(2))
    status = code.decode_into(out, packed(word ^ wrong, skew), length, packed(erased, 1), lost)
    marks = expected.messages.erased
    assert out == np.packbits(expected.messages.bits).tobytes()
    assert status == expected.status[0]
    assert lost == (bytes(len(out)) if marks is None else np.packbits(marks).tobytes())


@pytest.mark.parametrize("spec", SPECS)
def test_short_frames(convolutional, spec):
    reference, rng = picofec.code(spec), np.random.default_rng(1)
    code = convolutional(reference.generators)
    for channel in CHANNELS:
        for length in (rng.integers(3), rng.integers(3, 26)):
            compare(code, reference, int(length), channel, rng)


@pytest.mark.parametrize(
    ("length", "channel"), [(324, (0.5, 0)), (325, (0.1, 0)), (660, (0.1, 0.3))]
)
def test_frames_of_several_segments(convolutional, length, channel):
    reference, rng = picofec.code("conv:23,35"), np.random.default_rng(1)
    compare(convolutional(reference.generators), reference, length, channel, rng)


def test_a_frame_of_40_bytes_takes_one_pass(on_arm):
    code = importlib.import_module("fec.conv").Convolutional()
    message = random.Random(1).randbytes(40)
    word = picofec.code("conv:171,133").encode(Bits(message)).flip(3, 300, 640)
    out, status = code.decode(word.data)
    assert (out, STATUSES[status], on_arm["advance"]) == (message, "corrected", 1)
