"""The functions behind send, encode, decode and crc."""

import subprocess
import sys
import zlib
from contextlib import contextmanager

import pytest

import picofec
from picofec import InputError
from picofec.boards.target import Target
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
        (lambda: picofec.send("none", b"a", compress="jpeg"), InputError, "^the data is damaged"),
        (lambda: picofec.serve([3]), TypeError, "a board is a name"),
        (lambda: picofec.serve(3), TypeError, "a board is a name"),
        (lambda: picofec.serve("none", listen=5), TypeError, "an address is text"),
        (lambda: picofec.serve("none", drain="5"), TypeError, "`drain=` is a number of seconds"),
        (lambda: picofec.Client(5), TypeError, "an address is text"),
        (lambda: picofec.Client(token=5), TypeError, "`token=` is text"),
        (lambda: picofec.Client(ca="ca.pem"), TypeError, "`ca=` is the bytes"),
        (lambda: picofec.Client(timeout="5"), TypeError, "`timeout=` is a number of seconds"),
        (lambda: picofec.connect(timeout=-1), InputError, "`timeout=` must be 0 or more"),
        (lambda: picofec.flash("loop://", timeout="5"), TypeError, "`timeout=`"),
        (lambda: picofec.list_boards(3), TypeError, "`board=` takes ports"),
    ],
)
def test_a_wrong_argument_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda client: client.call("Foo"), InputError, "one of Encode, Decode"),
        (lambda client: client.call("Transmit"), InputError, "one of Encode, Decode"),
        (lambda client: client.call("Encode", foo=1), InputError, "foo"),
        (lambda client: client.encode("none", b"a", board=3), TypeError, "`board=`"),
        (lambda client: next(client.transmit("none", [], seed=-1)), InputError, "`seed=`"),
        (lambda client: next(client.transmit("none", [], retries=2**40)), InputError, "range"),
    ],
)
def test_a_client_names_a_wrong_argument(client, call, error, words):
    with pytest.raises(error, match=words):
        call(client)


def test_the_boards_of_a_service_are_listed_and_take_a_crc_of_any_length():
    data = 100 * bytes(range(200))
    with in_thread([Target("virtual")]) as service:
        (found,) = picofec.list_boards(server=service.address)
        assert (found.device, found.ready, found.jobs) == ("virtual", True, 0)
        for server in (service.address, None):
            with picofec.connect(server=server) as board:
                assert board.checksum("crc-32", "cpu", data, 5) == zlib.crc32(data, 5)
                with pytest.raises(InputError, match="more than the CRC's 16 bits"):
                    board.checksum("modbus", "cpu", b"a", 2**16)


def test_a_moved_module_can_be_the_first_import():
    script = "from picofec.service import whole; print(whole.Tally.__name__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "Totals\n"
