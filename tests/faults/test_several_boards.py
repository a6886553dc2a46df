"""Fair shares, order, failing over, taking a board back, and health."""

import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from cable import Cable
from clients import audit
from picofec import Bits, Client
from picofec.boards import discovery, pool
from picofec.boards.board import Board
from picofec.boards.target import Target, targets
from picofec.errors import UnavailableError
from picofec.service.server import in_thread


def test_boards_share_the_work_and_streams_stay_in_order():
    with Client.local("virtual", "virtual", "virtual") as client:
        names = Counter(client.encode("none", Bits("1")).verdict.board for _ in range(30))
        assert len(names) == 3
        assert min(names.values()) >= 8
        with ThreadPoolExecutor(4) as threads:
            tallies = threads.map(lambda seed: audit(client, seed, 100), range(4))
            assert list(tallies) == 4 * [Counter(right=100)]


@pytest.mark.parametrize("mishap", ["killed", "unplugged", "frozen"])
def test_work_fails_over_and_the_board_is_taken_back(cable, tmp_path, until, mishap):
    with (
        Cable(tmp_path / "spare") as spare,
        in_thread(targets([str(cable.path), str(spare.path)])) as service,
        Client(service.address) as client,
    ):
        service.pool.slots[0].board.link.patience = 0.3
        cable.plan(mishap, after=1, lasting=60)
        assert audit(client, 1, 300) == Counter(right=300)
        assert [board.ready for board in client.boards()] == [False, True]
        cable.mend()
        until(lambda: client.boards()[0].ready)
        assert client.encode("none", Bits("1"), board=str(cable.path)).verdict.verified


@pytest.mark.parametrize("losses", [4, 5])
def test_a_batch_is_given_up_with_the_fifth_board_that_it_loses(losses, monkeypatch):
    """The link fails under each of the first requests to encode, as if they crashed the board."""
    monkeypatch.setattr(pool, "GRACE", 600)  # for a stand-in to start again, however busy we are
    encode, tried = Board.encode, []

    def fatal(board, *arguments):
        tried.append(board)
        if len(tried) <= losses:
            board.link.port.close()
        return encode(board, *arguments)

    monkeypatch.setattr(Board, "encode", fatal)
    with Client.local("virtual", "virtual") as client:
        if losses == 5:
            with pytest.raises(UnavailableError, match=r"5 boards .* lost over .* has gone"):
                client.encode("none", Bits("1"))
            assert len(tried) == 5
        assert client.encode("none", Bits("1")).verdict.verified
    assert len(set(tried)) == losses + 1


def test_a_stream_waits_for_its_only_board_to_return_under_another_name(cable, monkeypatch):
    def ports():
        there = cable.path.exists()
        return [discovery.Port(os.path.realpath(cable.path), (0x2E8A, 5), "e661")] * there

    monkeypatch.setattr(discovery, "usb_ports", ports)
    before = ports()
    with Client.local("id:e661") as client:
        cable.plan("killed", after=1000, lasting=0.1)
        assert audit(client, 1, 300) == Counter(right=300)
    assert ports() != before


def test_a_stand_in_that_is_killed_is_started_again():
    stand_in = Target("virtual")
    with in_thread([stand_in]) as service, Client(service.address) as client:
        first = client.boards()[0].id
        os.kill(stand_in._child.pid, 9)
        assert audit(client, 1, 10) == Counter(right=10)
        assert client.boards()[0].id != first


def test_health_follows_an_idle_board_and_work_does_not_wait_for_ever(cable, monkeypatch):
    monkeypatch.setattr(pool, "_HEARTBEAT", 0.05)
    monkeypatch.setattr(pool, "GRACE", 0.1)
    with (
        in_thread([Target(str(cable.path))]) as service,
        Client(service.address) as client,
        grpc.insecure_channel(service.address, [("grpc.enable_http_proxy", 0)]) as channel,
    ):
        health = HealthStub(channel).Watch(HealthCheckRequest(), timeout=30)
        assert next(health).status == HealthCheckResponse.SERVING
        cable.plan("unplugged", lasting=60)
        assert next(health).status == HealthCheckResponse.NOT_SERVING
        with pytest.raises(UnavailableError, match="no board is ready"):
            audit(client, 1, 10)
        cable.mend()
        assert next(health).status == HealthCheckResponse.SERVING
        assert audit(client, 1, 10) == Counter(right=10)
