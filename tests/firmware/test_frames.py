"""The frame kernels of Reed-Solomon and BCH codes equal the general path and the reference."""

import importlib
import random

import pytest

import picofec
from picofec import Bits
from picofec.codes.base import STATUSES
from strict_core import Skewed

DECLINED = 3
SPECS = [
    *("rs:3,2", "rs:12,8", "rs:15,6,fcr=254", "rs:40,32,fcr=112,prim=0x187,generator=173"),
    *("bch:7,4", "bch:15,7", "bch:31,6", "bch:40,28", "bch:127,85"),
]


def build(spec):
    reference = picofec.code(spec, quiet=True)
    module, name = reference.firmware_class()
    return reference, getattr(importlib.import_module(module), name)(**reference.parameters())


def run(way, size, bits, length, skew):
    """What a kernel answers, and writes. Ones follow its input, and its output starts as junk."""
    _, kernel, plan, *_ = way
    source = Skewed((bits + Bits("1" * (-len(bits) % 8))).data, 3 - skew)
    out = Skewed(b"\xa5" * size, skew)
    return kernel(out, source, plan, length), out


@pytest.mark.parametrize("form", ["viper_kernels", "on_arm"])
@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.thorough(but_one_in=3)
def test_the_kernels_agree_with_the_general_path_and_the_reference(request, form, spec):
    request.getfixturevalue(form)
    (reference, code), (_, general), rng = build(spec), build(spec), random.Random(spec)
    general._use(None, None, None, None, 0)
    k, unit = code.k, 8 if spec.startswith("rs") else 1
    lengths = 0, unit, k - unit, k, k + unit, 2 * k + rng.randrange(0, k, unit)
    for turn, length in enumerate(lengths):
        message = Bits.from_int(rng.getrandbits(length), length)
        word = reference.encode(message)
        assert run(code._sending, len(word.data), message, length, turn % 4) == (0, word.data)
        for errors in {0, 1, code.distance // 2, code.distance}:
            received = word.flip(*rng.sample(range(len(word)), min(errors, len(word))))
            expected = reference.decode(received, length)
            status, out = run(code._receiving, len(message.data), received, length, turn % 4)
            assert (out, STATUSES[status]) == (expected.message.data, expected.status)
            assert general.decode(received.data, length) == (out, status)


@pytest.mark.parametrize("form", ["viper_kernels", "on_arm"])
@pytest.mark.parametrize(("spec", "length"), [("rs:12,8", 67), ("bch:63,51", 4096)])
def test_the_general_path_takes_what_the_kernels_decline(request, form, spec, length):
    request.getfixturevalue(form)
    reference, code = build(spec)
    message = Bits.from_int(random.Random(spec).getrandbits(length), length)
    word = reference.encode(message)
    assert run(code._sending, len(word.data), message, length, 0)[0] == DECLINED
    assert run(code._receiving, len(message.data), word, length, 0)[0] == DECLINED
    assert code.encode(message.data, length) == word.data
    assert code.decode(word.flip(9).data, length) == (message.data, STATUSES.index("corrected"))
