"""The C port's backlog and its send that does not wait. Its protocol is tested in tests/packets."""

from functools import cache, partial
from pathlib import Path

import pytest

import c_port
import compiled
import port_cases
from picofec import DeliveryError

SENT, NOT_SENT, IN_DOUBT = range(3)

pytestmark = pytest.mark.xdist_group("c ports")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The outcomes and the payloads of each end, the milliseconds and the turns of the loop."""

    @cache
    def program(backlog):
        folder = tmp_path_factory.mktemp("ports")
        compiled.export(folder, "crc:modbus+rs:12,8", max_bytes=1, retries=2, backlog=backlog)
        return compiled.build(folder, compiled.SANITIZED, Path(__file__).with_name("two_ports.c"))

    def running(sends, lost=0, backlog=None):
        *lines, last = compiled.call(program(backlog), sends, lost)[0].decode().splitlines()
        events = [line.split() for line in lines]
        outcomes, payloads = (
            [[int(value) for *about, value in events if about == [end, kind]] for end in "ab"]
            for kind in ("outcome", "received")
        )
        return outcomes, payloads, *map(int, last.split())

    return running


@pytest.mark.parametrize(("sends", "backlog"), [(2, None), (5, 5)])
def test_both_ends_fill_the_backlog_before_they_read_and_neither_stalls(run, sends, backlog):
    outcomes, payloads, ms, _ = run(sends, backlog=backlog)
    assert (outcomes, payloads, ms) == (2 * [sends * [SENT]], 2 * [list(range(sends))], 0)


def test_beyond_the_backlog_nothing_is_lost_in_silence(run):
    outcomes, payloads, _, _ = run(3)
    assert any(IN_DOUBT in each for each in outcomes)
    for sent, got in zip(outcomes, reversed(payloads), strict=True):
        assert got == [number for number, outcome in enumerate(sent) if outcome == SENT]


def test_a_loop_wakes_in_time_to_retransmit(run):
    assert run(2, lost=2)[:3] == (2 * [[SENT, SENT]], 2 * [[0, 1]], 200)


def test_with_no_peer_a_loop_wakes_only_for_the_timeouts(run):
    outcomes, _, ms, turns = run(1, lost=1000)
    assert outcomes == 2 * [[NOT_SENT]] and 3 * 200 <= ms <= 200 + 2 * 600
    assert turns <= 2 + 2 * 3  # to start and to ask, and for three timeouts at each end


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """Benches whose ports were exported with a backlog of 3."""
    library = c_port.build(tmp_path_factory.mktemp("port"), "none", 8, backlog=3)
    clock, seeds = port_cases.Clock(), iter(range(1000))

    def make(uart, retries, ack_ms, backlog=3):
        return c_port.CPort(library, "none", clock, next(seeds), uart, retries, ack_ms)

    return partial(port_cases.Bench, make, DeliveryError, clock)


def test_a_backlog_holds_just_so_many(new):
    port_cases.a_longer_backlog_holds_just_so_many(new)


def test_plain_payloads_leave_the_last_slot_free(new):
    bench = new(retries=1)
    bench.a.retries, bench.far.fate = 0, port_cases.silent
    for payload in (b"1", b"", b"333"):
        bench.a.send(payload)
    with pytest.raises(DeliveryError):
        bench.b.send(b"unheard")  # it reads meanwhile
    assert [bench.b.receive(0) for _ in range(3)] == [b"1", b"", None]
    assert bench.b.dropped == 1


@pytest.mark.parametrize(
    ("polls", "answered", "outcome"),
    [(0, False, NOT_SENT), (1, True, NOT_SENT), (2, False, IN_DOUBT), (2, True, SENT)],
)
def test_a_send_that_is_stopped_has_the_outcome_that_is_known_by_then(
    new, polls, answered, outcome
):
    bench = new(retries=1)
    bench.a.start_send(b"x")
    for _ in range(polls):
        bench.b.receive(0)
        bench.a.poll()
    if answered:
        bench.b.receive(0), bench.a.receive(0)
    assert bench.a.stop_send() == bench.a.poll() == outcome
