"""Clients that misbehave hold nothing afterwards, and keep nobody else waiting."""

import asyncio
import gc
import itertools
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from clients import RUDE, audit, endless
from picofec import Bits, Client
from picofec.boards.target import Target
from picofec.errors import LimitError, PicofecError, UnavailableError
from picofec.service import limits
from picofec.service.server import in_thread
from picofec.service.stream import Stream
from picofec.v1 import codec_pb2 as pb
from picofec.v1.codec_pb2_grpc import CodecServiceStub


@pytest.fixture(scope="module")
def service():
    with in_thread([Target("virtual")]) as service:
        yield service


@pytest.fixture(scope="module")
def tasks(service):
    """Counts the tasks of the service, beyond those that it has at rest."""
    loop = service.pool._tasks[0].get_loop()

    async def count():
        await asyncio.sleep(0.01)  # on the service's own loop, so what is about to start does
        return len(asyncio.all_tasks())

    def now():
        return asyncio.run_coroutine_threadsafe(count(), loop).result()

    at_rest = now()
    return lambda: now() - at_rest


@pytest.fixture(autouse=True)
def other(service, tasks, until, monkeypatch):
    """A client that behaves. After each test the service holds nothing, and serves it."""
    with Client(service.address, timeout=30) as client:
        yield client
        monkeypatch.undo()  # the test's short limits
        until(lambda: service.servicer.calls == 0 and tasks() <= 0)
        assert not service.pool._queue
        assert audit(client, 1, 20) == Counter(right=20)


@pytest.mark.parametrize("rude", RUDE)
def test_a_rude_client_keeps_nobody_waiting(service, other, rude):
    with ThreadPoolExecutor(1) as thread:
        visit, tallies = thread.submit(rude, service.address), []
        while not (tallies and visit.done()):
            tallies.append(audit(other, 1, 20))
        visit.result()
    assert tallies == len(tallies) * [Counter(right=20)]


def test_a_deadline_is_a_clear_error(service):
    with (
        Client(service.address, timeout=0.1) as client,
        pytest.raises(UnavailableError, match="DEADLINE_EXCEEDED"),
    ):
        list(endless(client))


def test_calls_beyond_the_limit_are_refused_until_one_ends(service, other, until, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CALLS", 2)
    streams = [endless(other), endless(other)]
    for stream in streams:
        next(stream)
    with pytest.raises(LimitError, match="2 calls at a time"):
        other.encode("none", Bits("1"))
    streams.pop().close()
    until(lambda: service.servicer.calls == 1)
    assert other.encode("none", Bits("1")).verdict.verified
    streams.pop().close()


def test_a_stream_that_sends_nothing_more_is_ended(other, monkeypatch):
    monkeypatch.setattr(limits, "IDLE_STREAM", 0.2)
    over = threading.Event()

    def frames():
        yield b"one"
        over.wait()

    try:
        with pytest.raises(PicofecError, match="no progress"):
            list(other.transmit("none", frames(), board="none"))
    finally:
        over.set()


def streams():
    gc.collect()
    return {thing for thing in gc.get_objects() if type(thing) is Stream}


def test_a_writer_that_never_reads_is_held_back_and_then_ended(service, other, until, monkeypatch):
    """With plain gRPC, since picofec's own client limits what it has in flight."""
    monkeypatch.setattr(limits, "IDLE_STREAM", 1.0)
    taken, earlier = itertools.count(), streams()
    request = pb.TransmitRequest(code="none", board="none", message=pb.Bits(data=bytes(16384)))
    options = [("grpc.enable_http_proxy", 0), ("grpc.http2.bdp_probe", 0)]
    with grpc.insecure_channel(service.address, options) as channel:
        call = CodecServiceStub(channel).Transmit(request for _ in taken)
        next(call)
        assert other.encode("none", Bits("1")).verdict.verified
        until(lambda: service.servicer.calls == 0)
        assert next(taken) < 400  # 256 read ahead, three batches, and gRPC's windows
        until(lambda: streams() <= earlier)  # the call is counted as over just before it lets go
        call.cancel()
