"""`picofec.advise`, as a program calls it."""

import base64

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


def test_bytes_are_raw_unless_told_and_a_file_is_recognised(tmp_path):
    data = bytes(range(256)) * 4
    text = data.hex(" ").encode() + b"\n"
    (file := tmp_path / "dump").write_bytes(text)
    for sent, received, form, size in [
        (text, text, None, len(text)),
        (text, text, "hex", len(data)),
        (data, text, "raw,hex", len(data)),
        (data, file, None, len(data)),
        (str(file), file, "raw", len(text)),
    ]:
        advice = picofec.advise(sent=sent, received=received, format=form, frame_bytes=1, top=1)
        assert (advice.fit.bits, advice.fit.errors) == (8 * size, 0)
        assert ("hex" in advice.forms[1]) == (size == len(data))


@pytest.mark.parametrize(
    ("chain", "plain"),
    [
        ("bsc:0.01+clean+bsc:0.02", "bsc:0.0296"),
        ("bsc:0.01+gilbert:0.001,bad=0.4", "gilbert:0.001,bad=0.402,good=0.01"),
        ("slip:0+bsc:0.01", "bsc:0.01"),
    ],
)
def test_a_chain_is_rated_as_the_one_channel_that_it_equals(chain, plain):
    ours, theirs = (picofec.advise(each, frame_bytes=4, top=1) for each in (chain, plain))
    assert ours.code == theirs.code
    assert ours.ranked[0].loss == pytest.approx(theirs.ranked[0].loss)


def test_rare_slips_count_in_the_loss_of_each_code():
    advice = picofec.advise("slip:1e-9,insert=2e-9", frame_bytes=20, top=1)
    assert advice.ranked[0].loss == pytest.approx(3e-9 * (8 + 20 + 4))
    assert advice.capacity.bound == "at most" and advice.packets.retries == 0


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
        ({"sent": "no.bin", "received": b"b"}, InputError, "cannot read no.bin"),
        ({"sent": b"a", "received": b"a", "format": "hx"}, InputError, "hex"),
        ({"sent": b"a", "received": b"a", "format": 16}, TypeError, "`format=` takes text"),
        ({"sent": [1], "received": b"b"}, TypeError, "`sent=` takes bytes or the path"),
    ],
)
def test_bad_arguments(arguments, error, hint):
    with pytest.raises(error, match=hint):
        picofec.advise(**arguments)


def test_sides_that_do_not_match_say_how_they_were_read(tmp_path):
    sent = bytes(range(256))
    (tmp_path / "tx").write_text(sent.hex(" "))
    (tmp_path / "rx").write_bytes(base64.b64encode(sent))
    with pytest.raises(ValueError, match=r"hardly the same.*as hex text.*as raw bytes"):
        picofec.advise(sent=tmp_path / "tx", received=tmp_path / "rx")
