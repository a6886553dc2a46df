import itertools
import re
import subprocess
import sys
import threading
import time
import zlib
from types import SimpleNamespace

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

import picofec
from picofec import Bits, Client, InputError
from picofec.errors import InputWarning, LimitError, UnavailableError
from picofec.service import client as client_module
from picofec.service.server import in_thread
from picofec.v1 import codec_pb2 as pb
from picofec.v1.codec_pb2_grpc import CodecServiceStub
from support import ROOT, random_bits


@pytest.fixture(scope="module")
def channel():
    with in_thread([]) as service, grpc.insecure_channel(service.address) as channel:
        yield channel


def test_encode_and_decode(client):
    encoded = client.encode("hamming:7,4", Bits("1001"), engine="cpu")
    assert str(encoded.codeword) == "0011001"
    verdict = encoded.verdict
    assert (verdict.board, verdict.engine, verdict.verified) == ("virtual", "cpu", True)
    decoded = client.decode("hamming:7,4", Bits("0011101"))
    assert (str(decoded.message), decoded.status, decoded.corrected) == ("1001", "corrected", (4,))


def test_bits_are_read_as_everywhere_else(client):
    assert str(client.encode("hamming:7,4", np.array([1, 0, 0, 1])).codeword) == "0011001"
    word = client.encode("hamming:7,4", b"a").codeword
    assert client.decode("hamming:7,4", word.flip(3).data).message == Bits(b"a")
    (outcome,) = client.transmit("none", [[1, 0, 1]])
    assert str(outcome.message) == "101"
    with pytest.raises(TypeError, match=r"\[message\]"):
        list(client.transmit("none", b"abc"))


def test_a_suspect_spec_warns_the_caller_once_and_not_the_service(client):
    with pytest.warns(InputWarning, match="top bit") as caught:
        client.checksum("g=0x1021", b"a")
    assert [each.filename for each in caught] == [__file__]


def test_the_reference_alone_verifies_nothing(client):
    verdict = client.encode("parity:8", Bits(b"a"), board="none").verdict
    assert (verdict.board, verdict.engine, verdict.verified) == ("none", "reference", False)


def test_a_chain_names_the_engine_of_each_stage(client):
    assert client.encode("crc:modbus+secded:72,64", Bits(b"a")).verdict.engine == "pio+cpu"


def test_a_message_longer_than_a_board_takes_is_checked_in_pieces(client):
    message = Bits.from_array(random_bits(1, 8 * 20_000))
    word = client.encode("crc:crc-32+secded:72,64", message)
    assert (word.verdict.board, word.verdict.mismatch) == ("virtual", None)
    trailer = Bits(zlib.crc32(message.data).to_bytes(4, "little"))
    assert word.codeword == picofec.code("secded:72,64").encode(message + trailer)
    result = client.decode("crc:crc-32+secded:72,64", word.codeword.flip(5, 170_000))
    assert (result.message, result.corrected) == (message, (5, 170_000))
    assert (result.verdict.board, result.verdict.mismatch) == ("virtual", None)


def test_a_checksum_goes_on(client):
    head = client.checksum("crc-32", Bits(b"1234"))
    assert client.checksum("crc-32", Bits(b"56789"), head).value == 0xCBF43926


@pytest.mark.parametrize(
    ("flips", "status", "delivered"),
    [
        ("99", "clean", b"\x99"),
        ("2", "corrected", b"\x99"),
        ("2,4", "detected", b"\x59"),
        ("0,1,2", "undetected", b"\x19"),
    ],
)
def test_each_ending_of_a_frame(client, flips, status, delivered):
    (outcome,) = client.transmit("secded:8,4", [b"\x99"], f"flip:{flips}")
    assert (outcome.status, outcome.message.data, outcome.verdict.verified) == (
        status,
        delivered,
        True,
    )


def test_the_seed_alone_decides_the_noise(client):
    frames = [bytes([i]) * (i // 40 * 7) for i in range(200)]

    def slowly():
        for frame in frames:
            time.sleep(0.001)
            yield frame

    def story(frames, **choice):
        outcomes = client.transmit("hamming:12,8", frames, "bsc:0.01", 7, **choice)
        return [(o.index, o.message, o.status, o.bit_flips) for o in outcomes]

    assert story(frames) == story(slowly(), engine="cpu") == story(frames, board="none")
    assert [index for index, *_ in story(frames)] == list(range(200))


def test_an_endless_source_is_read_only_a_little_ahead(client, monkeypatch):
    held_back = threading.Event()

    class Watched(threading.Condition):
        def wait(self):
            held_back.set()
            super().wait()

    monkeypatch.setattr(client_module, "threading", SimpleNamespace(Condition=Watched))
    source = itertools.count()
    outcomes = client.transmit("none", (b"frame" for _ in source))
    assert len(list(itertools.islice(outcomes, 100))) == 100
    assert held_back.wait(50)
    assert next(source) < 1000
    outcomes.close()


def test_an_error_in_the_source_reaches_the_caller(client):
    with pytest.raises(ZeroDivisionError):
        list(client.transmit("none", (bytes(1 // n) for n in (1, 0))))


def test_lists(client):
    assert "hamming" in [family.name for family in client.codes().families]
    assert len(client.codes().crc_models) == 114
    (board,) = client.boards()
    assert (board.name, board.ready, board.firmware) == ("virtual", True, picofec.__version__)


def test_errors_become_picofecs_own(client):
    with pytest.raises(InputError, match="Did you mean virtual"):
        client.encode("none", Bits(), board="virtul")
    with pytest.raises(InputError, match="no board called"):
        client.encode("none", Bits(), board="/dev/null")
    with pytest.raises(LimitError, match="the limit is 65,536"):
        list(client.transmit("parity:1", [bytes(40_000)]))


def test_no_service():
    with in_thread([]) as service:
        pass
    with Client(service.address) as client, pytest.raises(UnavailableError, match="no service"):
        client.boards()


def test_bits_without_a_length_are_all_of_the_data(channel):
    response = CodecServiceStub(channel).Encode(
        pb.EncodeRequest(code="parity:8", message=pb.Bits(data=b"\x01"))
    )
    assert (response.codeword.data, response.codeword.length) == (b"\x01\x80", 9)


@pytest.mark.parametrize(
    ("method", "request_", "cause"),
    [
        ("Encode", pb.EncodeRequest(code="haming:7,4"), "Did you mean hamming?"),
        ("Encode", pb.EncodeRequest(code="hamming:7,5"), "hamming:9,5"),
        ("Encode", pb.EncodeRequest(code="none", message=pb.Bits(length=2**63)), "data has 0"),
        ("Encode", pb.EncodeRequest(code="none", engine=9), "no engine"),
        ("Encode", pb.EncodeRequest(code="none", engine=pb.ENGINE_PIO), "needs a board"),
        ("Decode", pb.DecodeRequest(code="hamming:7,4", codeword=pb.Bits(data=b"a")), "7 or 11"),
        ("Decode", pb.DecodeRequest(code="none", message_length=2**63), "not 0"),
        ("Decode", pb.DecodeRequest(code="none", erasures=[0]), "outside the word"),
        ("Checksum", pb.ChecksumRequest(model="crc-8", previous=b"ab"), "8 bits"),
        ("Transmit", [pb.TransmitRequest(code="none", channel="bsc:0,01")], "bsc:0.01"),
        ("Transmit", [pb.TransmitRequest(code="none", channel="bsc:2")], "from 0 to 1"),
        (
            "Transmit",
            [pb.TransmitRequest(code="none"), pb.TransmitRequest(seed=1)],
            "cannot change",
        ),
    ],
)
def test_bad_requests_are_invalid_arguments(channel, method, request_, cause):
    call = getattr(CodecServiceStub(channel), method)
    with pytest.raises(grpc.RpcError) as caught:
        list(call(iter(request_))) if method == "Transmit" else call(request_)
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert cause in caught.value.details()


def test_health_and_reflection(channel):
    request = health_pb2.HealthCheckRequest(service="picofec.v1.CodecService")
    assert health_pb2_grpc.HealthStub(channel).Check(request).status == 1  # SERVING
    database = ProtoReflectionDescriptorDatabase(channel)
    assert "picofec.v1.CodecService" in database.get_services()
    assert database.FindFileContainingSymbol("picofec.v1.Bits").package == "picofec.v1"


def test_the_stubs_are_those_of_the_proto(tmp_path):
    outputs = [f"--{kind}_out={tmp_path}" for kind in ("python", "pyi", "grpc_python")]
    command = [sys.executable, "-m", "grpc_tools.protoc", "-Iproto", *outputs]
    subprocess.run([*command, "proto/picofec/v1/codec.proto"], cwd=ROOT, check=True)
    for name in ("codec_pb2.py", "codec_pb2.pyi", "codec_pb2_grpc.py"):
        paths = (folder / "picofec/v1" / name for folder in (ROOT / "host", tmp_path))
        kept, fresh = (
            re.sub(r"(GENERATED_VERSION = '\d+\.\d+)\.\d+", r"\1", path.read_text())
            for path in paths
        )
        assert kept == fresh


def decode_bytes(channel, digits, code="secded:13,8", **fields):
    request = pb.DecodeRequest(code=code, codeword=pb.Bits(data=bytes.fromhex(digits)), **fields)
    return CodecServiceStub(channel).Decode(request)


def test_a_codeword_in_bytes_may_end_in_filling(channel):
    reply = decode_bytes(channel, "4d8ae480", message_length=16)
    assert (reply.message.data, reply.status, reply.warnings) == (b"hi", pb.STATUS_CLEAN, [])
    assert decode_bytes(channel, "4d8ae480", message_length=8, frames=2).message.data == b"hi"
    assert "not zeros" in decode_bytes(channel, "4d8ae481", message_length=16).warnings[0]
    with pytest.raises(grpc.RpcError, match="26 bits, not 40"):
        decode_bytes(channel, "4d8ae48000", message_length=16)


def test_filling_that_is_decoded_for_want_of_a_length_gets_a_warning(channel):
    reply = decode_bytes(channel, "4d8ae480")
    assert reply.message.length == 17 and "`message_length` to 16" in reply.warnings[0]
    with pytest.raises(grpc.RpcError, match="`message_length` to 8"):
        decode_bytes(channel, "4d88")
    assert not decode_bytes(channel, "617ea8", "crc:modbus").warnings


def test_erasures_that_may_count_bytes_get_a_warning(channel):
    word = "68656c5858585858585858585879b258580171b9e3e23d"
    reply = decode_bytes(channel, word, "rs:23,11", erasures=[*range(3, 13), 15, 16])
    assert reply.status == pb.STATUS_DETECTED and "erasures count bits" in reply.warnings[0]


@pytest.mark.parametrize(
    ("fields", "advice"),
    [
        ({"message": pb.Bits(data=bytes(70_000))}, "Use shorter frames"),
        ({"channel": "slip:0.1"}, "with `packets` set"),
        ({"max_payload": 9}, "`packets` set"),
        ({"max_payload": 1, "packets": True}, "`max_payload`"),
    ],
)
def test_an_error_names_only_fields(channel, fields, advice):
    request = pb.TransmitRequest(**{"code": "none", "message": pb.Bits(data=b"hi")} | fields)
    with pytest.raises(grpc.RpcError) as caught:
        list(CodecServiceStub(channel).Transmit(iter([request])))
    assert advice in caught.value.details() and "=" not in caught.value.details()


def test_the_python_client_gets_the_advice_in_its_own_terms():
    with pytest.raises(LimitError, match="`frame_bytes=`"):
        picofec.encode("crc:modbus", bytes(2**21), board="none")
