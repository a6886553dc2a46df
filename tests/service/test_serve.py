"""`picofec serve` as a process: access, logs, metrics and signals."""

import http.client
import json
import queue
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import grpc
import pytest
import trustme
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest, ServerReflectionResponse

from picofec import Bits, Client
from picofec.errors import UnavailableError
from picofec.service.server import in_thread
from support import PICOFEC, ROOT, picofec, picofec_process

ENCODE = "encode", "--code", "hamming:7,4", "--bits", "1001"


@contextmanager
def serve(*arguments):
    command = [*PICOFEC, "serve", "--listen", "127.0.0.1:0", "--json", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            yield process, json.loads(process.stdout.readline())
        finally:
            process.kill()


@pytest.fixture
def tls(tmp_path):
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    blobs = authority.cert_pem, issued.cert_chain_pems[0], issued.private_key_pem
    paths = [tmp_path / name for name in ("ca.pem", "cert.pem", "key.pem")]
    for blob, path in zip(blobs, paths, strict=True):
        blob.write_to_path(path)
    return paths


def test_tls_and_a_token(tls):
    ca, cert, key = tls
    with serve("--board", "none", "--tls-cert", cert, "--tls-key", key, "--token", "s3") as (_, at):
        server = *ENCODE, "--server", at["listen"]
        assert "0011001" in picofec(*server, "--tls-ca", ca, "--token", "s3").out
        for token in ([], ["--token", "s4"]):
            run = picofec(*server, "--tls-ca", ca, *token)
            assert (run.status, "the token is missing or wrong" in run.err) == (3, True)
        run = picofec(*server, "--token", "s3")
        assert (run.status, "TLS" in run.err) == (3, True)

        client = Client(at["listen"], ca=ca.read_bytes())
        with client, pytest.raises(UnavailableError, match="token"):
            list(client.transmit("none", [b"a"]))
        credentials = grpc.ssl_channel_credentials(ca.read_bytes())
        with grpc.secure_channel(at["listen"], credentials) as channel:
            answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
            assert answer.status == answer.SERVING


def test_beyond_loopback_needs_both_or_insecure(tls):
    from picofec.errors import InputError
    from picofec.service.access import Access

    _, cert, key = tls
    for access in (Access(), Access(token="t"), Access.from_files(cert, key, None, False)):
        with pytest.raises(InputError, match="`insecure=True`"):
            access.require_fit_for("0.0.0.0:1")
    Access(insecure=True).require_fit_for("0.0.0.0:1")
    Access.from_files(cert, key, "t", False).require_fit_for("0.0.0.0:1")


def test_a_key_that_does_not_fit(tls):
    ca, _, key = tls
    run = picofec("serve", "--listen", "127.0.0.1:0", "--tls-cert", ca, "--tls-key", key)
    assert (run.status, "not the unencrypted private key" in run.err) == (2, True)


def test_logs_metrics_a_busy_port_and_the_manuals_client(tmp_path):
    manual = (ROOT / "docs/guides/service.md").read_text()
    (generate,) = re.findall(r"python (-m grpc_tools.*)", manual)
    (example,) = re.findall(r"```python\n(import sys.*?)```", manual, re.S)
    (tmp_path / "proto").symlink_to(ROOT / "proto")
    subprocess.run([sys.executable, *generate.split()], cwd=tmp_path, check=True)
    (tmp_path / "client.py").write_text(example)

    with serve("--metrics", "127.0.0.1:0") as (process, at):
        printed = subprocess.check_output([sys.executable, "client.py", at["listen"]], cwd=tmp_path)
        assert printed.decode().splitlines() == re.findall(r"  # (.*)", example)
        second = picofec_process("serve", "--board", "none", "--listen", at["listen"])
        assert (second.status, "the port is in use" in second.err) == (3, True)

        scraper = http.client.HTTPConnection(at["metrics"])
        scraper.request("GET", "/metrics")
        scraped = scraper.getresponse().read().decode()
        assert 'picofec_frames_total{status="corrected"} 1.0' in scraped
        assert 'picofec_board_ready{board="virtual"} 1.0' in scraped
        process.terminate()
        log = [json.loads(line) for line in process.communicate()[1].splitlines()]
    calls = [(entry["method"], entry["status"]) for entry in log if entry["event"] == "call"]
    assert calls == [("Encode", "OK"), ("Transmit", "OK")]


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_every_service_that_it_lists(version):
    options = [("grpc.enable_http_proxy", 0)]
    with in_thread([]) as service, grpc.insecure_channel(service.address, options) as channel:
        method = channel.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            ServerReflectionRequest.SerializeToString,
            ServerReflectionResponse.FromString,
        )

        def ask(**question):
            (answer,) = method(iter([ServerReflectionRequest(**question)]))
            return answer

        described = set()
        for listed in ask(list_services="").list_services_response.service:
            files = ask(file_containing_symbol=listed.name).file_descriptor_response
            file = FileDescriptorProto.FromString(files.file_descriptor_proto[0])
            described |= {f"{file.package}.{each.name}" for each in file.service}
    assert described == {
        "picofec.v1.CodecService",
        "grpc.health.v1.Health",
        "grpc.reflection.v1.ServerReflection",
        "grpc.reflection.v1alpha.ServerReflection",
    }


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    return [child for task in tasks for child in task.read_text().split()]


@pytest.mark.skipif(sys.platform != "linux", reason="finds children through /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_drains_streams_and_leaves_no_child(number):
    with serve("--board", "virtual", "--board", "virtual") as (process, at):
        boards = children_of(process.pid)
        assert len(boards) == 2
        source = queue.Queue()
        with Client(at["listen"]) as client:
            outcomes = client.transmit("secded:13,8", iter(source.get, None))
            source.put(b"before")
            assert next(outcomes).message == Bits(b"before")
            process.send_signal(number)
            while b"stopping" not in process.stderr.readline():
                pass
            source.put(b"after")
            source.put(None)
            assert [(o.message, o.verdict.verified) for o in outcomes] == [(Bits(b"after"), True)]
        assert process.wait(30) == 0
        assert b"Traceback" not in process.stderr.read()
    assert not any(Path(f"/proc/{board}").exists() for board in boards)


def test_a_stream_that_outstays_the_drain_gets_an_error():
    with serve("--drain", 0) as (process, at), Client(at["listen"]) as client:
        source = queue.Queue()
        outcomes = client.transmit("none", iter(source.get, None))
        source.put(b"a")
        next(outcomes)
        process.terminate()
        with pytest.raises(UnavailableError):
            next(outcomes)
        source.put(None)
        assert process.wait(30) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="finds children through /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_send_leaves_nothing_behind(number, tmp_path):
    command = [*PICOFEC, "send", "-", "--code", "none", "--out", tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(bytes(400_000))  # more than a pipe holds, so it is under way
        process.stdin.flush()
        (board,) = children_of(process.pid)
        process.send_signal(number)
        assert process.wait(30) == 128 + number
        assert process.stderr.read() == b""
    assert not Path(f"/proc/{board}").exists()
    assert not list(tmp_path.iterdir())
