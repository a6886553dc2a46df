"""Packets are written and read as a release did, and its documented calls give what they gave.

The board's and the C's packets are in what their programs print.
"""

import asyncio
import socket
from contextlib import ExitStack

import pytest

from picofec import DeliveryError, Framer, Port
from released import releases

RECORDED = {
    f"{release}-{spec}": (spec, recorded)
    for release in releases.having("packet_codes")
    for spec, recorded in release.stored("packets.json").items()
}
each_code = pytest.mark.parametrize(("spec", "then"), RECORDED.values(), ids=list(RECORDED))


@each_code
def test_packets_are_written_and_read_as_before(spec, then):
    for each in then["packets"]:
        payload, wire = bytes.fromhex(each["payload"]), bytes.fromhex(each["hex"])
        framer = Framer(spec, max_payload=300)
        assert framer.encode(payload, each["numbered"]) == wire
        assert framer.wire_size(len(payload)) == len(wire)
        [packet] = framer.unpack(wire)
        assert (packet.payload, packet.numbered) == (payload, each["numbered"])
        assert framer.feed(wire) == ([] if each["numbered"] else [payload])


@each_code
def test_a_damaged_stream_gives_the_same_payloads_and_counts(spec, then):
    framer = Framer(spec, max_payload=300)
    assert [each.hex() for each in framer.feed(bytes.fromhex(then["stream"]))] == then["delivered"]
    assert [framer.received, framer.corrected, framer.damaged] == then["counts"]


@pytest.fixture
def sockets():
    """Both ends of a connection, opened as the manual of 0.2.0 says."""
    with ExitStack() as stack:
        pair = [stack.enter_context(each) for each in socket.socketpair()]
        for each in pair:
            each.setblocking(False)
        yield [stack.enter_context(each.makefile("rwb", buffering=0)) for each in pair]


def test_a_port_keeps_its_attributes_and_its_error(sockets):
    port = Port(sockets[0], "none", 2, 16, 1, 4)
    with pytest.raises(DeliveryError) as failure:
        port.send(b"nobody listens")
    assert isinstance(failure.value, OSError) and failure.value.in_doubt is False
    assert (port.uart, port.retries, port.max_payload, port.ack_ms) == (sockets[0], 2, 16, 1)
    assert (port.repeated, port.dropped, port.framer.received) == (2, 0, 0)
    assert port.receive(timeout_ms=0) is None


def test_ports_on_sockets_work_with_asyncio(sockets):
    one, other = (Port(each, "rs:255,247", retries=1000) for each in sockets)

    async def talk():
        return await asyncio.gather(one.send_async(b"hello"), other.receive_async(60_000))

    assert asyncio.run(talk()) == [None, b"hello"]
