"""A board's framer against the reference's: faults in it must show."""

import shlex

import pytest

from picofec import Client, selftest
from picofec.service.remote_board import RemoteBoard
from scripts import emulated_or_skip
from support import altered_firmware, picofec

KERNELS = "fec/kernels/packets.py"
NOISE = "--channel", "bsc:0.01+slip:0.005", "--packets", "--seed", 1, "--frame-bytes", 8


@pytest.fixture
def alter(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return lambda *change: monkeypatch.setenv(
        "PICOFEC_FIRMWARE", altered_firmware(tmp_path, KERNELS, *change)
    )


@pytest.mark.parametrize(
    ("old", "new", "operation"),
    [
        ("_NO_WRAP = const(0xFFFF)", "_NO_WRAP = const(7)", "pack"),
        ("_TOLERANCE = const(6)", "_TOLERANCE = const(0)", "unpack"),
    ],
)
def test_send_and_sweep_catch_a_fault(alter, old, new, operation):
    alter(old, new)
    sent = picofec("send", "-", "--code", "rs:255,247", *NOISE, "--json", stdin=bytes(800))
    assert (sent.status, sent.json["verified"]) == (4, False)
    assert f"differ in `{operation}`" in sent.err
    assert picofec(*shlex.split(sent.err.rpartition("picofec ")[2])).status == 4
    swept = picofec("sweep", "--code", "none", *NOISE, "--frames", 50, "--board", "virtual")
    assert swept.status == 4


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("_TOLERANCE = const(6)", "_TOLERANCE = const(5)"),
        ("_TOLERANCE = const(6)", "_TOLERANCE = const(7)"),
        ("_LOCK_TOLERANCE = const(2)", "_LOCK_TOLERANCE = const(3)"),
        ("_LOCK_TOLERANCE = const(2)", "_LOCK_TOLERANCE = const(1)"),
        ("attempt_gap(framer, handler, gap)", "pass"),
        ("due[end] = length | _GUESSED", "pass"),
        ("due[end] = state[_LAST_LENGTH]", "pass"),
        ("0x0002, 0x3EBD", "0x0002, 0x3EBC"),
        ("_NUMBERED = const(0x5A)", "_NUMBERED = const(0x5B)"),
    ],
)
def test_the_selftest_catches_a_fault(alter, old, new):
    alter(old, new)
    (result,) = selftest("virtual", "none", packets=True).results
    assert (result.name, bool(result.mismatch)) == ("packets with none", True)


def test_a_framer_is_proven_through_a_service():
    with RemoteBoard(Client.local("virtual"), "") as board:
        assert selftest(board, "none", packets=True).verified


def test_the_reference_alone_verifies_nothing():
    run = picofec("send", "-", "--code", "none", *NOISE, "--board", "none", "--json", stdin=b"a")
    assert (run.json["frames"], run.json["verified"]) == (1, False)


@pytest.mark.emulated
def test_on_the_emulated_pico(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", "300")  # by its device, it would get a real chip's time
    with emulated_or_skip(None) as pico:
        arguments = "--code", "none", *NOISE, "--board", pico.device, "--json"
        run = picofec("send", "-", *arguments, stdin=bytes(range(160)))
    assert run.json["verified"], run.err
    assert run.json["corrected"] and run.json["dropped"]
