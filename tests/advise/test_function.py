"""`picofec.advise`, as a program calls it."""

import numpy as np
import pytest

import picofec
from picofec.errors import InputError


def test_from_a_capture_to_a_code_and_its_snippet():
    received = bytearray(10_000)
    received[::1000] = b"\x01" * 10
    advice = picofec.advise(sent=bytes(10_000), received=received, frame_bytes=8, top=1)
    assert (advice.fit.bits, advice.fit.errors) == (80_000, 10)
    assert advice.channel.p > advice.fit.channel.p == 1 / 8000
    word = advice.code.encode(b"8 bytes!")
    assert advice.code.decode(word.flip(5), 64).message.data == b"8 bytes!"
    assert f"# 8 bytes in, {len(word.data)} out" in advice.micropython


def test_without_an_answer_there_is_no_code():
    advice = picofec.advise(picofec.channel("clean"), frame_bytes=8190, max_loss=np.float32(0.5))
    assert (advice.ranked, advice.code, advice.micropython) == ([], None, None)


@pytest.mark.parametrize(
    ("arguments", "error", "hint"),
    [
        ({}, InputError, "either `channel=`"),
        ({"channel": "clean", "top": 0}, InputError, "`top=` must be at least 1"),
        ({"channel": 0.01}, TypeError, "a channel is a spec"),
        ({"channel": "clean", "max_loss": "1e-6"}, TypeError, "`max_loss=` takes a number"),
        ({"sent": [1], "received": b"b"}, TypeError, "`sent=` takes bytes or the path"),
    ],
)
def test_bad_arguments(arguments, error, hint):
    with pytest.raises(error, match=hint):
        picofec.advise(**arguments)
