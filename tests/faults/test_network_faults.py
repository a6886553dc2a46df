"""A machine vanishes, and no packet says so. Only a keepalive can end the call."""

import queue
import time
from contextlib import ExitStack, closing, suppress
from unittest.mock import AsyncMock

import pytest

from faults.relay import Relay
from picofec import Bits, Client
from picofec.boards.pool import Pool
from picofec.errors import UnavailableError
from picofec.service import client as client_module
from picofec.service import server as server_module
from picofec.service.server import in_thread

HASTE = 40  # times faster than the real keepalives
RELEASED_KEEPALIVE_MS = 20_000  # of the service of 0.1.0


def hasten(monkeypatch, module):
    options = [(k, v // HASTE if k.endswith("_ms") else v) for k, v in module._OPTIONS]
    monkeypatch.setattr(module, "_OPTIONS", options)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def open_stream(stack, address):
    """The outcomes of a stream that is under way, and idle. The deadline keeps off a hang."""
    client = stack.enter_context(Client(address, timeout=60))
    for _ in range(10):
        frames = queue.Queue()
        stack.callback(frames.put, None)
        frames.put(b"first")
        outcomes = client.transmit("none", iter(frames.get, None))
        with suppress(UnavailableError):  # on a busy machine, a hastened keepalive can strike early
            next(outcomes)
            return outcomes
    pytest.fail("no stream got under way")


def test_the_service_drops_the_call_of_a_client_that_has_vanished(stack, monkeypatch, until):
    hasten(monkeypatch, server_module)
    service = stack.enter_context(in_thread([]))
    relay = stack.enter_context(closing(Relay(service.address)))
    outcomes = open_stream(stack, relay.address)
    relay.cut()
    until(lambda: service.servicer.calls == 0)
    outcomes.close()


def test_a_call_ends_clearly_when_the_service_has_vanished(stack, monkeypatch):
    hasten(monkeypatch, client_module)
    service = stack.enter_context(in_thread([]))
    relay = stack.enter_context(closing(Relay(service.address)))
    outcomes = open_stream(stack, relay.address)
    relay.cut()
    with pytest.raises(UnavailableError, match=f"the service at {relay.address} was lost"):
        next(outcomes)


def test_a_call_ends_clearly_when_its_connection_is_closed(stack):
    service = stack.enter_context(in_thread([]))
    relay = stack.enter_context(closing(Relay(service.address)))
    outcomes = open_stream(stack, relay.address)
    relay.close()
    with pytest.raises(UnavailableError, match=f"the service at {relay.address} was lost"):
        next(outcomes)


def test_a_board_that_cannot_be_reached_is_not_blamed_on_the_service(client, monkeypatch):
    cause = "no board is ready: connecting to /dev/ttyACM0 failed"
    monkeypatch.setattr(Pool, "run", AsyncMock(side_effect=UnavailableError(cause)))
    with pytest.raises(UnavailableError, match=f"^{cause}$"):
        client.encode("none", Bits("1"))


def test_the_client_pings_no_sooner_than_any_service_allows():
    """A service of 0.1.0 allows none to speak of, so its own pings must come first."""
    pause = dict(client_module._OPTIONS)["grpc.keepalive_time_ms"]
    assert pause > dict(server_module._OPTIONS)["grpc.http2.min_ping_interval_without_data_ms"]
    assert pause >= 1.5 * RELEASED_KEEPALIVE_MS


@pytest.mark.thorough
def test_a_client_may_ping_throughout_an_idle_stream(stack, monkeypatch):
    """gRPC's default would end it with `too_many_pings`. Its client pings once a second at most."""
    hasten(monkeypatch, server_module)
    quiet = [each for each in server_module._OPTIONS if each[0] != "grpc.keepalive_time_ms"]
    strict = ("grpc.http2.max_ping_strikes", 1)  # so that the third ping would end it
    monkeypatch.setattr(server_module, "_OPTIONS", [*quiet, strict])
    options = dict(client_module._OPTIONS) | {"grpc.keepalive_time_ms": 1000}
    monkeypatch.setattr(client_module, "_OPTIONS", list(options.items()))
    service = stack.enter_context(in_thread([]))

    def frames():
        yield b"before"
        time.sleep(3.5)
        yield b"after"

    with Client(service.address) as client:
        delivered = [outcome.message for outcome in client.transmit("none", frames())]
    assert delivered == [Bits(b"before"), Bits(b"after")]
