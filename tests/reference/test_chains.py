import numpy as np
import pytest

import picofec
from picofec import Bits, InputError
from picofec.codes.base import CORRECTED, Frames
from support import random_bits


@pytest.mark.parametrize(("depth", "blocks"), [(4, 4), (16, 16), (16, 17), (16, 45), (5, 64)])
def test_an_interleaver_repairs_every_burst_up_to_its_depth(depth, blocks):
    code, size = picofec.code(f"hamming:7,4+interleave:{depth}"), 7 * blocks
    at = np.arange(size)
    bursts = [(start <= at) & (at < start + n) for n in range(1, depth + 1) for start in at]
    messages = random_bits(1, len(bursts), 4 * blocks)
    decoded = code.decode_frames(Frames(code.encode_frames(messages) ^ bursts), 4 * blocks)
    assert (decoded.status == CORRECTED).all()
    assert (decoded.messages.bits == messages).all()


def test_given_up_blocks_reach_the_outer_code_as_erasures():
    code, message = picofec.code("rs:12,8+parity:8"), Bits(b"erasures")
    word = code.encode(message)
    assert code.decode(word.flip(0, 9, 18, 27)).message == message  # rs alone corrects only two
    assert code.decode(word.flip(0, 9, 18, 27, 36)).status == "detected"


def test_erasures_that_leave_a_tie_in_the_trellis_are_detected():
    code = picofec.code("conv:7,5")
    word = code.encode(Bits("10110"))
    assert str(code.decode(word.flip(2, 3), erasures=range(2, 6)).message) == "10110"
    assert code.decode(word, erasures=range(2, 8)).status == "detected"


def test_a_short_block_is_repeated_without_its_padding():
    assert str(picofec.code("repeat:2,block=8").encode(Bits("101"))) == "101101"


def test_a_code_that_cannot_be_shortened_pads():
    code = picofec.code("codebook:00111/01100/10010/11001")
    word = code.encode(Bits("1"))
    assert (str(word), str(code.decode(word).message)) == ("10010", "10")
    assert str(code.decode(word, 1).message) == "1"


def test_crc_correction_ends_at_the_period():
    code = picofec.code("crc:g=110101,correct")
    assert len(code.encode(Bits("0" * 10))) == 15
    with pytest.raises(InputError, match="up to 15 bits, which is the period"):
        code.encode(Bits("0" * 11))
