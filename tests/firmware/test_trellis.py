"""Both forms of the convolutional kernels give the reference's results, the Thumb one strictly."""

import importlib
import random
from contextlib import nullcontext

import numpy as np
import pytest

import picofec
from frames import compare
from picofec import Bits
from picofec.codes.base import STATUSES
from picofec.codes.convolutional import Convolutional

SPECS = ["conv:3,1", "conv:7,5", "conv:25,33,37", "conv:65,57", "conv:171,133"]
SPECS += ["conv:171,133,165"]
SPECS += ["conv:-7,5,tail=none", "conv:25,-33,-37", "conv:7,-5,puncture=110,tail=none"]
SPECS += ["conv:133,171,puncture=111001", "conv:13,15,17,puncture=111111000"]
# How often a bit is wrong, and how often erased.
CHANNELS = [(0, 0), (0.05, 0), (0.5, 0), (0.03, 0.2), (0, 0.6)]


@pytest.fixture(params=["viper_kernels", "on_arm"])
def convolutional(request):
    request.getfixturevalue(request.param)
    return importlib.import_module("fec.conv").Convolutional


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.thorough(but_one_in=5)
def test_short_frames(convolutional, spec):
    reference, rng = picofec.code(spec), np.random.default_rng(1)
    code = convolutional(**reference.parameters())
    for channel in CHANNELS:
        for length in (rng.integers(3), rng.integers(3, 20)):
            compare(code, reference, int(length), channel, rng)


@pytest.mark.parametrize(("length", "channel"), [(325, (0.1, 0)), (660, (0.1, 0.3))])
@pytest.mark.thorough(but_one_in=4)
def test_frames_of_several_segments(convolutional, length, channel):
    reference, rng = picofec.code("conv:23,35"), np.random.default_rng(1)
    compare(convolutional(reference.generators), reference, length, channel, rng)


def test_the_shorter_segments_of_256_states(viper_kernels):
    reference, rng = picofec.code("conv:561,753,puncture=1110"), np.random.default_rng(1)
    code = importlib.import_module("fec.conv").Convolutional(**reference.parameters())
    compare(code, reference, 170, (0.05, 0), rng)


@pytest.mark.parametrize(
    ("spec", "length", "channel"),
    [
        ("conv:7,5,tail=none", 0, (0, 0)),
        ("conv:557,-663,711", 12, (0.5, 0)),
        ("conv:753,561,puncture=1110,tail=none", 12, (0.1, 0.3)),
    ],
)
def test_variants_at_their_edges(convolutional, spec, length, channel):
    reference, rng = picofec.code(spec), np.random.default_rng(1)
    compare(convolutional(**reference.parameters()), reference, length, channel, rng)


@pytest.mark.parametrize(("length", "channel"), [(327, (0, 0)), (660, (0.05, 0.1))])
@pytest.mark.parametrize("tail", ["zero", "none"])
def test_a_pattern_runs_on_through_the_segments(viper_kernels, tail, length, channel):
    reference = Convolutional([0o7, -0o5], puncture="1111110", tail=tail)
    code = importlib.import_module("fec.conv").Convolutional(**reference.parameters())
    compare(code, reference, length, channel, np.random.default_rng(1))


def test_the_board_refuses_the_patterns_that_the_reference_does(convolutional):
    draw, refused = random.Random(1), 0
    for _ in range(200):
        arguments = {
            "generators": draw.choice([[7, -5], [3, 1], [0o15, 0o17], [0o13, 4], [7, 7, 5]]),
            "puncture": "".join(draw.choices("011", k=draw.randint(1, 8))),
            "tail": draw.choice(["zero", "none"]),
        }
        expected = nullcontext()
        try:
            Convolutional(**arguments)
        except picofec.InputError:
            expected, refused = pytest.raises(ValueError, match="lose"), refused + 1
        with expected:
            convolutional(**arguments)
    assert 50 < refused < 150


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"puncture": 1110}, TypeError),
        ({"puncture": ""}, ValueError),
        ({"puncture": "11/10"}, ValueError),
        ({"puncture": "1" * 129}, ValueError),
        ({"tail": None}, ValueError),
    ],
)
def test_mistyped_arguments(viper_kernels, arguments, error):
    with pytest.raises(error, match=f"{next(iter(arguments))} must be"):
        importlib.import_module("fec.conv").Convolutional((7, 5), **arguments)


def test_a_frame_of_40_bytes_takes_one_pass(on_arm):
    code = importlib.import_module("fec.conv").Convolutional((0o23, 0o35))
    message = random.Random(1).randbytes(40)
    word = picofec.code("conv:23,35").encode(Bits(message)).flip(3, 300, 640)
    out, status = code.decode(word.data)
    assert (out, STATUSES[status], on_arm["advance"]) == (message, "corrected", 1)
