"""Holds a firmware code in this process to the reference, on one random frame."""

import numpy as np

from picofec.codes.base import Frames
from strict_core import Skewed


def packed(bits, skew):
    """With ones after the last bit, which a kernel must ignore."""
    return Skewed(np.packbits(np.pad(bits, (0, -len(bits) % 8), constant_values=1)), skew)


def compare(code, reference, length, channel, rng):
    """`channel` is how often a bit is wrong, and how often erased."""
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
