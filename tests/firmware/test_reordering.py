"""Both forms of the kernels that only copy bits give the reference's results."""

import importlib

import numpy as np
import pytest

import picofec
from frames import compare

SPECS = ["none", "interleave:1", "interleave:4", "interleave:300", "interleave:5,symbol=3"]
SPECS += ["interleave:3,symbol=8", "interleave:2,symbol=12", "interleave:2,symbol=16"]
SPECS += ["repeat:2", "repeat:3", "repeat:3,block=8", "repeat:4,block=3", "repeat:7,block=2"]


@pytest.mark.parametrize("form", ["viper_kernels", "on_arm"])
@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.thorough(but_one_in=3)
def test_any_length_at_any_address(request, form, spec):
    request.getfixturevalue(form)
    reference, rng = picofec.code(spec, quiet=True), np.random.default_rng(1)
    module, name = reference.firmware_class()
    code = getattr(importlib.import_module(module), name)(**reference.parameters())
    for length in (0, 1, 7, 8, 24, 48, *rng.integers(9, 100, 3).tolist()):
        for channel in ((0, 0), (0.1, 0), (0, 0.05)):
            compare(code, reference, length, channel, rng)
