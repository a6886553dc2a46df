"""A narrow CRC's kernel, in Thumb and in viper, against the reference and the general register."""

import functools
import itertools
import random

import pytest

import picofec
from picofec import Bits
from picofec.codes.base import CLEAN, DETECTED
from strict_core import Skewed, StrictCore, machine_code


def with_filling(bits, skew):
    """Its bytes, with ones after the last bit."""
    return Skewed((bits + Bits("1" * (-len(bits) % 8))).data, skew)


@pytest.mark.parametrize(("refin", "refout"), list(itertools.product((False, True), repeat=2)))
@pytest.mark.thorough(but_one_in=4)
def test_every_width_at_any_length_and_address(viper_kernels, refin, refout):
    from fec._parts.crc_register import RegisterCrc
    from fec.crc import Crc

    rng = random.Random(2 * refin + refout)
    thumb = functools.partial(StrictCore().call, machine_code()["run_crc"])
    for width in range(1, 33):
        poly, init, xorout = rng.getrandbits(width) | 1, *map(rng.getrandbits, (width, width))
        flags = f",refin={int(refin)},refout={int(refout)}"
        reference = picofec.code(
            f"crc:width={width},poly={poly:#x},init={init:#x},xorout={xorout:#x}{flags}", quiet=True
        )
        code = Crc(**reference.parameters())
        general = RegisterCrc((width, poly, init, refin, refout, xorout), None, (refout, 1))
        encoding, decoding = code._sending[2], code._receiving[2]
        for length in (width - 1, 8 * rng.randrange(16), rng.randrange(64, 128)):
            message = Bits.from_int(rng.getrandbits(length), length)
            word, earlier = reference.encode(message), rng.getrandbits(width)
            value = general.compute(earlier, message.data, None, length)
            for kernel in (thumb, viper_kernels.load("crc_narrow").run_crc):
                skew, other = rng.choice((0, 0, 1, 2, 3)), rng.choice((0, 0, 1, 2, 3))
                source, out = with_filling(message, skew), Skewed(b"\xa5" * len(word.data), other)
                assert (kernel(out, source, encoding, length), out) == (CLEAN, word.data)
                assert kernel(earlier, source, code._computing, length) == value
                for flips in ((), (rng.randrange(len(word)),), (len(word) - 1,)):
                    received, out = word.flip(*flips), Skewed(b"\xa5" * len(message.data), other)
                    status = kernel(out, with_filling(received, skew), decoding, length)
                    assert (status, out) == (DETECTED if flips else CLEAN, received[:length].data)
