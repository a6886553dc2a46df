"""A service's board, used like one's own."""

import os
import subprocess
import sys
import zlib

import grpc
import numpy as np
import pytest

import picofec
import support
from picofec import InputError
from picofec.boards.target import targets
from picofec.codes.base import CORRECTED, Frames
from picofec.errors import LimitError, UnavailableError
from picofec.service.access import Access
from picofec.service.server import in_thread
from picofec.service.servicer import Servicer
from picofec.v1 import codec_pb2 as pb
from picofec.verification import checks
from support import random_bits

_TESTS = """
import pytest

def test_verified(picofec_codec):
    assert picofec_codec.checksum("modbus", b"123456789") == 0x4B37
    word = picofec_codec.encode("hamming:7,4", b"a").flip(1, 2)
    assert picofec_codec.decode("hamming:7,4", word.data, erasures=[1, 2]).message.data == b"a"

def test_only_in_part(picofec_codec):
    picofec_codec.encode("crc:modbus", bytes(9000), engine="cpu")

@pytest.mark.picofec_board(silicon=True)
def test_on_a_chip():
    pass
"""

pytestmark = pytest.mark.xdist_group("remote board")


@pytest.fixture(scope="module")
def service():
    with in_thread(targets(["virtual", "virtual"]), Access(token="open")) as service:
        yield service


@pytest.fixture
def board(service):
    with picofec.connect(server=service.address, token="open") as board:
        yield board


def test_its_results_are_the_boards_own(board):
    hamming = picofec.code("hamming:7,4")
    assert board.encode(hamming, "pio", np.array([[1, 0, 0, 1]], np.uint8)).tolist() == [
        [0b0011001_0]
    ]
    received = Frames(np.array([[0, 0, 1, 1, 1, 0, 1]], np.uint8))
    messages, statuses = board.decode(hamming, "cpu", received, 4)
    assert (messages.tolist(), statuses.tolist()) == ([[0b1001_0000]], [CORRECTED])
    assert board.checksum("crc-32", "cpu", b"56789", zlib.crc32(b"1234")) == 0xCBF43926


def test_all_batches_go_to_the_one_board(service, board):
    code, messages = picofec.code("none"), random_bits(1, 2500, 8)
    before = {slot.name: slot.jobs for slot in service.pool.slots}
    assert not checks.run(board, "cpu", checks.of_encoding(code, messages, messages))
    done = {slot.name: slot.jobs - before[slot.name] for slot in service.pool.slots}
    assert (done.pop(board.name), *done.values()) == (3, 0)


def test_a_board_that_takes_its_place_is_not_taken_for_it(service, board):
    (slot,) = service.pool.select(board.name)
    os.kill(slot.target._child.pid, 9)
    with pytest.raises(UnavailableError, match="taken its place"):
        board.checksum("crc-32", "cpu", b"a")


def test_what_a_service_cannot_give(service, board):
    with pytest.raises(InputError, match="clock or the heap"):
        board.heap_free()
    with pytest.raises(UnavailableError, match="token is missing"):
        picofec.connect(server=service.address)
    with in_thread([]) as empty, pytest.raises(InputError, match="reference alone"):
        picofec.connect(server=empty.address)
    with pytest.raises(TypeError, match='such as "virtual"'):
        picofec.connect(3)


def test_a_service_without_the_rpc_is_told_to_upgrade(monkeypatch):
    async def unknown(self, request, context):
        await context.abort(grpc.StatusCode.UNIMPLEMENTED, "Method not found!")

    monkeypatch.setattr(Servicer, "Run", unknown)
    with in_thread([]) as old, pytest.raises(UnavailableError, match="too old"):
        picofec.connect(server=old.address)


@pytest.mark.parametrize(
    ("fields", "error", "cause"),
    [
        ({"operation": pb.OPERATION_ENCODE, "frames": 1025}, LimitError, "1 to 1,024"),
        ({"operation": pb.OPERATION_DECODE, "frames": 2}, InputError, "not 2 frames of 8"),
        ({"operation": pb.OPERATION_CHECKSUM, "input": {"data": bytes(8193)}}, LimitError, "8,192"),
        ({"operation": 9, "frames": 1}, InputError, "no operation"),
    ],
)
def test_a_bad_batch_is_refused(client, fields, error, cause):
    with pytest.raises(error, match=cause):
        client.call("Run", code="crc:crc-8", **fields)


def test_selftest_proves_it(service):
    flags = "--server", service.address, "--token", "open", "--board", "virtual#2", "--json"
    facts = support.picofec("selftest", "--code", "none", *flags).json
    assert (facts["board"], facts["verified"]) == ("virtual#2", True)


def test_the_plugin_uses_it(service, tmp_path):
    (tmp_path / "test_it.py").write_text(_TESTS)
    command = [sys.executable, "-m", "pytest", "-rs", "-p", "no:hypothesispytest"]
    settings = os.environ | {"PICOFEC_SERVER": service.address, "PICOFEC_BOARD": ""}
    printed = subprocess.run(
        [*command, "--picofec-token", "open"], cwd=tmp_path, env=settings, stdout=subprocess.PIPE
    ).stdout.decode()
    assert "1 failed, 1 passed, 1 skipped" in printed
    assert "is not verified: a codeword of over 8,192 bytes" in printed
    assert "needs a real board, and this run has virtual#" in printed
