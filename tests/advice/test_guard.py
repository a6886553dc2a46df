"""Winners against what the channels leave out: lost and inserted bytes, and a stuck line."""

import numpy as np
import pytest

import picofec
from picofec.advice import guard
from picofec.advice.search import Target, advise
from picofec.codes import crc_named
from picofec.codes.base import DETECTED, Frames

CASES = [
    *(("clean", size) for size in (1, 4, 255)),
    ("bsc:0.003", 16),
    ("bsc:0.05", 2),
    ("erasure:0.01", 8),
    ("flip:3,200", 249),
    ("burst:0.5,length=40,order=lsb", 64),
    ("gilbert:0.001,recover=0.5", 4),
]


def slipped(words, rng):
    """Words of bytes as a receiver counts them off after a slip."""
    size = words.shape[1]
    for place in sorted({0, 1, size // 2, size - 1}):
        for byte in (0, 0xFF, rng.integers(256, size=len(words))):
            yield np.insert(np.delete(words, place, axis=1), size - 1, byte, axis=1)
            yield np.insert(words, place, byte, axis=1)[:, :size]


@pytest.mark.parametrize(("noise", "size"), CASES)
def test_a_winner_refuses_slips_and_a_stuck_line(noise, size):
    winner = advise(picofec.channel(noise), size, Target(1e-3, 1e-3), top=1).ranked[0]
    code, rng = picofec.code(winner.candidate.spec), np.random.default_rng(1)
    frames = rng.integers(256, size=(24, size), dtype=np.uint8)
    frames[:8, 0], frames[8:16, 0], frames[0], frames[8] = 0, 0xFF, 0, 0xFF
    messages = np.unpackbits(frames, axis=1)
    sent = code.encode_frames(messages)

    def decode(words):
        return code.decode_frames(Frames(np.unpackbits(words, 1, count=sent.shape[1])), 8 * size)

    words = np.packbits(sent, axis=1)
    assert (decode(np.array([0 * words[0], words[0] | 0xFF])).status == DETECTED).all()
    decoded = decode(np.vstack(list(slipped(words, rng))))
    right = (decoded.messages.bits.reshape(-1, *messages.shape) == messages).all(axis=2).ravel()
    assert (right | (decoded.status == DETECTED)).all()


@pytest.mark.parametrize(
    ("model", "size"),
    [("xmodem", 3), ("CRC-16/IBM-SDLC", 3), ("CRC-32/ISCSI", 4), ("CRC-32/JAMCRC", 4)],
)
def test_the_algebra_agrees_with_trying_every_byte_that_leaves_and_enters(model, size):
    crc = crc_named(model)
    frames = np.random.default_rng(1).integers(256, size=(256, size), dtype=np.uint8)
    frames[:, 0] = range(256)
    words = crc.encode_frames(np.unpackbits(frames, axis=1))
    # A shifted word passes, for some last byte, if it starts as its own message's codeword does.
    shifted = words[:, 8:]
    passes = (crc.encode_frames(shifted[:, : 8 * size])[:, :-8] == shifted).all(axis=1)
    assert guard.refuses_shifted_words(crc, 8 * size) == (not passes.any())


@pytest.mark.parametrize("width", guard.GUARDS)
def test_each_size_has_a_model_that_guards_it(width):
    for size in [*range(1, 20), 255, 256, 8184]:
        crc = crc_named(guard.crc_name(width, 8 * size))
        assert crc.model.width == width
        assert guard.refuses_shifted_words(crc, 8 * size) and guard.refuses_stuck_line(
            crc, 8 * size
        )
