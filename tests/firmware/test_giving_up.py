"""What a code has lost is found after its kernel gives up, and a chain passes it on."""

import importlib

import numpy as np
import pytest

import picofec
from frames import compare
from picofec import Bits
from picofec.codes.base import STATUSES


def build(spec):
    stages = [picofec.code(stage, quiet=True) for stage in spec.split("+")]
    codes = []
    for stage in stages:
        module, name = stage.firmware_class()
        codes.append(getattr(importlib.import_module(module), name)(**stage.parameters()))
    return importlib.import_module("fec.chain").Chain(*codes) if "+" in spec else codes[0]


@pytest.mark.parametrize(
    "spec", ["secded:8,4", "secded:22,16", "parity:5", "rs:6,4", "crc:modbus", "rs:6,4+secded:8,4"]
)
def test_bad_blocks_among_good_ones_are_marked_as_the_reference_does(viper_kernels, spec):
    code, reference, rng = build(spec), picofec.code(spec), np.random.default_rng(1)
    for channel in (0.01, 0), (0.1, 0), (0.01, 0.01), (0.05, 0.2):
        for length in 3, 32, 411:
            compare(code, reference, length, channel, rng)


@pytest.mark.parametrize("spec", ["rs:12,4+rs:14,12", "rs:8,4+crc:modbus"])
def test_a_stage_that_gives_up_on_its_only_block_runs_once(on_arm, spec):
    code, reference = build(spec), picofec.code(spec, quiet=True)
    word = reference.encode(Bits(b"Pico")).flip(0, 9, 18)
    expected = reference.decode(word)
    out, status = code.decode(word.data)
    assert (out, STATUSES[status]) == (expected.message.data, expected.status)
    assert on_arm["divide_frame"] + on_arm["run_crc"] == 1


@pytest.mark.parametrize("outer", ["rs:6,2", "crc:modbus"])
def test_a_chain_calls_a_subclass_once_for_a_frame(viper_kernels, outer):
    calls = []

    class Counting(importlib.import_module("fec.hamming").Secded):
        def decode_into(self, *arguments):
            calls.append(super().decode_into(*arguments))
            return calls[-1]

    code = importlib.import_module("fec.chain").Chain(build(outer), Counting(8, 4))
    reference = picofec.code(outer + "+secded:8,4")
    word = reference.encode(Bits(b"Hi")).flip(0, 1)
    assert STATUSES[code.decode(word.data)[1]] == reference.decode(word).status
    assert calls == [STATUSES.index("detected")]


def test_an_empty_frame_that_a_stage_gives_up_on_is_detected(viper_kernels):
    word = picofec.code("crc:modbus").encode(Bits(b"")).flip(3)
    assert build("rs:6,4+crc:modbus").decode(word.data, 0) == (b"", STATUSES.index("detected"))
