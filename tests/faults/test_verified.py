"""`verified` is true only for work that a board did, and a fault in any stage makes it false."""

from contextlib import nullcontext

import numpy as np
import pytest

from picofec import Bits, Client, code
from picofec.boards import target
from picofec.codes import FAMILIES
from picofec.codes.base import CLEAN, DETECTED, DecodedFrames, Frames
from picofec.service.remote_board import RemoteBoard
from picofec.verification import checks
from picofec.verification.checked import CheckedCodec
from picofec.verification.selftest import prove
from picofec.verification.verdict import Record, Verdict
from support import altered_firmware, picofec, random_bits

LONG = 8200  # bytes: more than a board takes at once

# Spoils one operation of one class, whichever the file `fault` beside main.py names just now.
SABOTAGE = """
import sys
from fec.code import Code
from fec.crc import Crc

def planted(code, operation):
    with open(sys.path[1] + "/fault") as file:
        return file.read() == type(code).__name__ + " " + operation

encode_into, decode_into, compute = Code.encode_into, Code.decode_into, Crc.compute

def wrong_encode(self, out, *rest):
    bits = encode_into(self, out, *rest)
    if planted(self, "encode"):
        out[0] ^= 128
    return bits

def wrong_decode(self, out, *rest):
    status = decode_into(self, out, *rest)
    if planted(self, "decode"):
        out[0] ^= 128
    return 0 if planted(self, "status") else status

Code.encode_into, Code.decode_into = wrong_encode, wrong_decode
Crc.compute = lambda self, *rest: compute(self, *rest) ^ planted(self, "compute")
"""
STAGES = {
    "Uncoded": "none",
    "Parity": "parity:64",
    "Parity2d": "parity2d:8x8",
    "Repeat": "repeat:2,block=64",
    "Hamming": "hamming:71,64",
    "Secded": "secded:72,64",
    "Hsiao": "hsiao:39,32",
    "Crc": "crc:CRC-32",
    "Checksum": "checksum:adler32",
    "Linear": "linear:H=0001111/0110011/1010101",
    "Codebook": "codebook:00111/01100/10010/11001",
    "Cyclic": "cyclic:15,g=10011",
    "Golay": "golay:24",
    "Bch": "bch:63,51",
    "ReedSolomon": "rs:32,28",
    "Convolutional": "conv:7,5",
    "Interleave": "interleave:4",
    "Scramble": "scramble:pn9",
    "Chain": "crc:modbus+secded:72,64",
}
WHOLE_ONLY = "Convolutional", "Interleave", "Scramble"  # their long frames are refused
BLIND = "Uncoded", "Interleave", "Scramble"  # they have no status to get wrong without erasures
FAULTS = [
    (stage, operation)
    for stage in STAGES
    for operation in ("encode", "decode", "status")
    if not (operation == "status" and stage in BLIND)
]

pytestmark = pytest.mark.xdist_group("sabotage")


@pytest.fixture(scope="module")
def sabotaged(tmp_path_factory):
    """The firmware's folder, and a client and a board that both run it."""
    start = "import fec_agent\n"
    folder = altered_firmware(tmp_path_factory.mktemp("it"), "main.py", start, SABOTAGE + start)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PICOFEC_FIRMWARE", folder)
        with Client.local("virtual") as client, target.connect("virtual") as board:
            patch.undo()
            yield folder, client, board


@pytest.fixture
def plant(sabotaged, monkeypatch, tmp_path):
    monkeypatch.setenv("PICOFEC_FIRMWARE", sabotaged[0])
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def plant(*fault):
        with open(f"{sabotaged[0]}/fault", "w") as file:
            file.write(" ".join(fault))
        return sabotaged[1]

    return plant


def verdicts(client, spec, size, rpcs=("encode", "decode")):
    """Of Transmit and of these RPCs, on a frame with one error."""
    message = Bits.from_array(random_bits(1, 8 * size))
    found = [next(client.transmit(spec, [message], "flip:5", engine="cpu")).verdict]
    if "encode" in rpcs:
        found.append(client.encode(spec, message, engine="cpu").verdict)
    if "decode" in rpcs:
        word = code(spec).encode(message).flip(5)
        found.append(client.decode(spec, word, len(message), engine="cpu").verdict)
    return found


def sweep(spec, method, *more):
    """Over a channel so quiet that no frame of it has an error."""
    flags = "--channel", "bsc:1e-9", "--frames", 3, "--seed", 1, "--board", "virtual", "--json"
    return picofec("sweep", "--code", spec, "--method", method, *flags, *more)


def test_every_family_is_among_the_stages():
    assert {code(spec).stages[0].family for spec in STAGES.values()} == set(FAMILIES)


@pytest.mark.parametrize("stage", STAGES)
def test_sound_firmware_is_verified(plant, stage):
    assert all(verdict.verified for verdict in verdicts(plant(), STAGES[stage], 16))


@pytest.mark.parametrize(("stage", "operation"), FAULTS)
@pytest.mark.thorough(but_one_in=2)
def test_a_fault_shows_in_each_rpc_and_in_the_selftest(plant, sabotaged, stage, operation):
    client, spec = plant(stage, operation), STAGES[stage]
    rpcs = ["encode" if operation == "encode" else "decode"]
    assert all(each.mismatch and not each.verified for each in verdicts(client, spec, 16, rpcs))
    if stage not in WHOLE_ONLY:
        size = LONG * 512 // code(spec).encoded_length(512) + 64
        assert not any(each.verified for each in verdicts(client, spec, size, rpcs))
    assert next(prove(sabotaged[2], spec)).mismatch


@pytest.mark.parametrize(("stage", "operation"), FAULTS)
def test_a_fault_shows_in_a_sweep(plant, sabotaged, monkeypatch, stage, operation):
    plant(stage, operation)
    monkeypatch.setattr(sabotaged[2], "close", lambda: None)
    monkeypatch.setattr(target, "connect", lambda *spec: sabotaged[2])
    # Each in the place where a sweep is likeliest to overlook it.
    spec = {"Interleave": "hamming:7,4+interleave:8"}.get(stage, STAGES[stage] + "+repeat:3")
    for method in ("monte-carlo", "stratified"):
        run = sweep(spec, method, "--frame-bytes", 8)
        assert (run.status, run.json["verified"]) == (4, False)


@pytest.mark.parametrize("operation", ["encode", "decode", "compute"])
def test_a_fault_fails_a_test_of_a_services_board(plant, operation):
    codec = CheckedCodec(RemoteBoard(nullcontext(plant("Crc", operation)), ""), pytest.fail)
    call = getattr(codec, operation, codec.checksum)
    with pytest.raises(pytest.fail.Exception, match=r"virtual \(cpu\) disagrees"):
        call("crc:modbus", b"abcd", engine="cpu")


@pytest.mark.parametrize("size", [9, LONG])
def test_a_fault_shows_in_a_checksum(plant, size):
    assert plant().checksum("modbus", Bits(bytes(size)), engine="cpu").verdict.verified
    verdict = plant("Crc", "compute").checksum("modbus", Bits(bytes(size)), engine="cpu").verdict
    assert (verdict.verified, verdict.mismatch.operation) == (False, "crc")


@pytest.mark.parametrize(
    ("spec", "unchecked"),
    [
        ("secded:72,64", ""),
        ("none", ""),
        ("crc:CRC-32", "only computed the CRC"),
        ("rs:255,247+secded:72,64", "not the chain"),
    ],
)
def test_a_long_frame_says_what_was_not_run(plant, spec, unchecked):
    for verdict in verdicts(plant(), spec, LONG):
        assert (verdict.verified, verdict.mismatch) == (not unchecked, None)
        assert unchecked in verdict.unchecked


def test_the_commands_say_it_too(plant, tmp_path):
    plant()
    (file := tmp_path / "in").write_bytes(bytes(LONG))
    long_frames = "--frame-bytes", LONG, "--engine", "cpu"
    run = picofec("send", file, "--code", "crc:CRC-32", *long_frames)
    assert run.status == 0
    assert "NOT VERIFIED: a codeword of over 8,192 bytes" in run.out
    facts = sweep("crc:CRC-32", "monte-carlo", *long_frames).json
    assert not facts["verified"]
    assert "only computed the CRC" in facts["unchecked"]


@pytest.mark.parametrize("spec", ["secded:72,64", "none", "crc:CRC-32", "crc:modbus+parity:64"])
def test_a_long_frame_is_compared_with_what_is_delivered(plant, sabotaged, spec):
    plant()
    it, messages = code(spec), random_bits(2, 1, 8 * LONG)
    words = it.encode_frames(messages)

    def mismatches(pending):
        return checks.run(sabotaged[2], "cpu", pending)

    assert not mismatches(checks.of_encoding(it, messages, words))
    assert mismatches(checks.of_encoding(it, messages, words ^ 1))
    wrong = [(messages ^ 1, CLEAN)] + [(messages, DETECTED)] * ("crc" not in spec)
    for delivered, status in wrong:
        decoded = DecodedFrames(Frames(delivered), np.array([status], np.uint8))
        assert mismatches(checks.of_decoding(it, Frames(words), decoded))


def test_no_work_is_not_verified(plant, tmp_path):
    plant()
    assert not Verdict.overall([]).verified
    assert not Record().verdict().verified
    assert not Verdict.overall([Verdict("virtual", "cpu"), Verdict()]).verified
    (file := tmp_path / "in").touch()
    for run in (
        picofec("send", file, "--code", "hamming:7,4", "--json"),
        sweep("hamming:7,4", "stratified", "--channel", "bsc:0"),
    ):
        assert (run.status, run.json["board"], run.json["verified"]) == (0, "virtual", False)
        assert "no frame was sent" in run.json["unchecked"]
