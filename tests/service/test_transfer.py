"""The functions behind send, encode, decode and crc."""

import subprocess
import sys
import zlib
from contextlib import contextmanager

import pytest

import picofec
from picofec import InputError
from picofec.service.server import in_thread


@pytest.fixture(scope="module")
def where():
    with in_thread([]) as service:
        yield {"server": service.address}


def test_bytes_go_there_and_back(where):
    word = picofec.encode("hamming:7,4", b"abc", frame_bytes=2, **where)
    result = picofec.decode("hamming:7,4", word.codeword.flip(30).data, frame_bytes=2, **where)
    assert (result.message.data, result.corrected, word.needs_length) == (b"abc", (30,), False)
    assert isinstance(result, picofec.Decoded)


def test_the_checksums_of_files(where, tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(name)
    result = picofec.checksum("crc-32", files=[tmp_path / "a", str(tmp_path / "b")], **where)
    assert result.values == (zlib.crc32(b"a"), zlib.crc32(b"b"))


def test_send_reports_its_progress_and_its_seed(where, tmp_path):
    steps = []

    @contextmanager
    def progress(total):
        steps.append(total)
        yield steps.append

    def send(out, **more):
        channel = picofec.channel("bsc:0.3")
        return picofec.send("none", bytes(300), channel, out=tmp_path / out, **more, **where)

    send("again", seed=send("first", progress=progress).seed)
    assert (tmp_path / "first").read_bytes() == (tmp_path / "again").read_bytes() != bytes(300)
    assert steps == [300, 256, 44]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: picofec.encode(7, b"a"), TypeError, "a code is a spec"),
        (lambda: picofec.encode("none", b"a", bord="none"), TypeError, "bord"),
        (lambda: picofec.encode("none", b"a", engine=None), TypeError, "`engine=`"),
        (lambda: picofec.encode("none", b"a", frame_bytes=-1), InputError, "`frame_bytes=`"),
        (lambda: picofec.decode("hamming:7,4", b"2"), InputError, "give `length=`"),
        (lambda: picofec.checksum("crc-32"), InputError, "either a message"),
        (lambda: picofec.send("none", 3), TypeError, "bytes"),
        (lambda: picofec.send("none", b"a", frame_bytes=0), InputError, "`frame_bytes=`"),
        (lambda: picofec.selftest(None), TypeError, "`board=`"),
        (lambda: picofec.serve([3]), TypeError, "a board is a name"),
    ],
)
def test_a_wrong_argument_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_moved_module_can_be_the_first_import():
    script = "from picofec.service import whole; print(whole.Tally.__name__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "Totals\n"
