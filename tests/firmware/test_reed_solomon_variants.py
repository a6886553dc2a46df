"""Small symbols and the dual basis: the firmware equals the reference, also beyond repair."""

import importlib
import random

import numpy as np
import pytest

import picofec
from picofec import Bits
from picofec.codes.base import Frames

SPECS = [
    *("rs:7,3,fcr=1,prim=0xb", "rs:7,6,fcr=6,prim=0xd,generator=5", "rs:7,1,prim=0xb"),
    *("rs:15,10,fcr=14,prim=0x1f,generator=3", "rs:20,14,prim=0x25", "rs:9,5,fcr=60,prim=0x43"),
    *("rs:10,7,fcr=126,prim=0x89,generator=9", "rs:9,5,fcr=112,prim=0x187,generator=173,dual"),
    "rs:5,3,prim=0x187,dual",
]


@pytest.fixture
def reed_solomon(viper_kernels):
    return importlib.import_module("fec.rs").ReedSolomon


@pytest.mark.parametrize("spec", SPECS)
def test_the_firmware_agrees_on_data_status_and_what_is_lost(reed_solomon, spec):
    reference, rng = picofec.code(spec), random.Random(spec)
    code, statuses = reed_solomon(**reference.parameters()), set()

    def some(size):
        """A mask of no bits, or of up to a few more than a block survives."""
        count = min(size, rng.choice([0, rng.randint(1, reference.distance + 1)]))
        return Bits("0" * size).flip(*rng.sample(range(size), count))

    for _ in range(120):
        length = rng.choice([reference.k, rng.randrange(3 * reference.k)])
        message = Bits.from_int(rng.getrandbits(length), length)
        word = reference.encode(message)
        out = bytearray(b"\xff" * len(word.data))
        assert (code.encode_into(out, message.data, length), out) == (len(word), word.data)

        received, erased = word.array() ^ some(len(word)).array(), some(len(word))
        due = reference.decode_frames(Frames(received[None], erased.array()[None] == 1), length)
        due_lost = np.zeros(length, bool) if due.messages.erased is None else due.messages.erased
        out, lost = (bytearray(b"\xff" * len(message.data)) for _ in range(2))
        status = code.decode_into(out, np.packbits(received).tobytes(), length, erased.data, lost)
        assert (out, status) == (np.packbits(due.messages.bits).tobytes(), due.status[0])
        assert lost == np.packbits(due_lost).tobytes()
        statuses.add(status)
    assert len(statuses) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"prim": 7}, "degree of 3 to 8"),
        ({"prim": 0x211}, "degree of 3 to 8"),
        ({"prim": -0x13}, "degree of 3 to 8"),
        ({"prim": 0xB}, "<= 7"),
        ({"prim": 0x13, "fcr": 15}, "<= 15"),
        ({"prim": 0x13, "generator": 16}, "<= 15"),
        ({"prim": 0x13, "generator": 8}, "not primitive"),
        ({"prim": 0x15}, "not primitive"),
        ({"prim": 0x13, "dual": True}, "prim=0x187"),
        ({"dual": True}, "prim=0x187"),
        ({"prim": 0x187, "dual": "false"}, "True or False"),
    ],
)
def test_the_firmware_refuses(reed_solomon, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        reed_solomon(15, 11, **arguments)
