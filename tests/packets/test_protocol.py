"""The same scenarios and traces, in simulated time: on the host, on the board and in C."""

import asyncio
import inspect
import random
import textwrap
import types
from functools import cache, partial
from pathlib import Path

import pytest

import c_port
import port_cases
import port_traces
from picofec import DeliveryError, Framer, Port
from picofec.packets import _driver
from port_cases import CASES, OF_THE_PROTOCOL, Bench, Clock
from port_traces import KINDS, SETTINGS, Tracer
from scripts import run_virtual

CODE = "secded:13,8"
TRACES = {  # by their titles
    title: lines
    for part in Path(__file__).with_name("traces.txt").read_text().split("\n\n")
    for title, *lines in [part.splitlines()]
}

pytestmark = pytest.mark.filterwarnings("ignore:the line has an echo")


def name_of(case):
    return case.__name__


@pytest.fixture
def clock(monkeypatch):
    @types.coroutine
    def turn(seconds):
        yield

    monkeypatch.setattr(_driver, "time", clock := Clock())
    monkeypatch.setattr(_driver, "random", partial(random.getrandbits, 30))
    monkeypatch.setattr(_driver.Driver, "now", lambda driver: clock.now)
    monkeypatch.setattr(asyncio, "sleep", turn)
    return clock


@pytest.fixture(scope="module")
def new_c_port(tmp_path_factory):
    library = cache(lambda *sizes: c_port.build(tmp_path_factory.mktemp("port"), CODE, *sizes))

    def new(clock, seed, uart, retries, ack_ms, max_payload=255, backlog=None):
        return c_port.CPort(library(max_payload, backlog), CODE, clock, seed, uart, retries, ack_ms)

    return new


def on_the_board(script, clock="Clock"):
    start = f"""
        import sys
        from fec import _driver
        from fec.hamming import Secded
        from fec.packets import DeliveryError, Framer, Port

        class Turns:
            def sleep(seconds):
                yield

        sys.modules["asyncio"] = Turns
        clock = _driver._time = {clock}()
        make = lambda uart, **options: Port(uart, Secded(13, 8), **options)
        new = lambda **options: Bench(make, DeliveryError, clock, **options)
    """
    sources = map(inspect.getsource, (port_cases, port_traces))
    return run_virtual("\n".join([*sources, *map(textwrap.dedent, (start, script))]), "wheel")


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_on_the_host(case, clock):
    case(partial(Bench, partial(Port, code=CODE), DeliveryError, clock))


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_on_the_virtual_board(case):
    script = f"""
        _driver.random = lambda: random.getrandbits(30)
        {name_of(case)}(new)
        print("kept")
    """
    assert on_the_board(script).endswith("kept\n")


@pytest.mark.xdist_group("c port")
@pytest.mark.parametrize("case", OF_THE_PROTOCOL, ids=name_of)
def test_in_c(case, new_c_port):
    clock = Clock()

    def make(uart, **options):
        return new_c_port(clock, random.getrandbits(32), uart, **options)

    case(partial(Bench, make, DeliveryError, clock))


def test_on_a_board_with_circuitpythons_uart_and_clock_and_no_random_numbers():
    script = """
        _driver.os = object()
        End.in_waiting = property(End.any)
        del End.any
        a_restarted_sender_loses_nothing_to_old_answers(new)
        two_ends_of_a_half_duplex_line_do_not_collide_in_step(new)
        receive_waits_as_long_as_it_is_told(new)
        End.baudrate = 9600
        bench = new(retries=1)
        bench.near.fate, began = silent, clock.now
        print(bench.send(b"unheard"), clock.now - began > 1000)
    """
    assert on_the_board(script, "CircuitPythonClock") == "False True\n"


def test_a_board_with_no_random_numbers_draws_them_from_the_time():
    script = """
        _driver.os, drawn = object(), set()
        for clock.now in range(20):
            _driver._stirred = 0  # as after a reset
            drawn.add(_driver.random())
        print(len(drawn), max(drawn) < 1 << 30)
    """
    assert on_the_board(script) == "20 True\n"


def test_the_hosts_timeout_includes_the_time_on_the_wire(clock):
    bench = Bench(partial(Port, code="none"), DeliveryError, clock, retries=1)
    bench.near.baudrate, bench.near.fate, bench.near.written = 1200, port_cases.silent, 0
    times = {}
    bench.send(b"unheard", lambda: times.setdefault(bench.near.written, clock.now))
    on_wire = 17 + 272 + 2 * 21  # the question, the longest packet and two answers, 10 ms a byte
    assert times[2] - times[1] == 10 + 10 * on_wire


def test_a_board_warns_of_an_echo_and_says_how_to_use_its_usb_port():
    script = """
        a_port_that_hears_itself_says_so(new)
        print(raises(TypeError, lambda: make(sys.stdin.buffer)))
    """
    warning, refusal = on_the_board(script).splitlines()
    assert warning.startswith("warning: the line has an echo") and "packets.md" in refusal


def host_tracer(clock, monkeypatch):
    monkeypatch.setattr(_driver, "random", port_traces.chance(clock))
    tracer = Tracer(clock, Framer(CODE), DeliveryError)
    tracer.port = Port(tracer, CODE, **SETTINGS)
    return tracer


def c_tracer(new_c_port):
    tracer = Tracer(clock := Clock(), Framer(CODE), DeliveryError)
    tracer.port = new_c_port(clock, port_traces.SEED, tracer, **SETTINGS)
    return tracer


@pytest.mark.parametrize("title", TRACES)
def test_a_trace_on_the_host(title, clock, monkeypatch):
    assert host_tracer(clock, monkeypatch).replay(TRACES[title]) == TRACES[title]


def test_the_traces_on_the_virtual_board():
    script = f"""
        for lines in {list(TRACES.values())}:
            clock.now, _driver.random = 0, chance(clock)
            tracer = Tracer(clock, Framer(Secded(13, 8)), DeliveryError)
            tracer.port = make(tracer, **SETTINGS)
            print("\\n".join(tracer.replay(lines)))
    """
    printed = [line for line in on_the_board(script).splitlines() if line[0].isdigit()]
    assert printed == [line for lines in TRACES.values() for line in lines]


@pytest.mark.xdist_group("c port")
@pytest.mark.parametrize("title", TRACES)
def test_a_trace_in_c(title, new_c_port):
    assert c_tracer(new_c_port).replay(TRACES[title]) == TRACES[title]


def wild_input(rng, tracer):
    """Any message, most often with a number that the port has just used."""
    numbers = [0x3FFFFFFF, 0x80000001]
    for words in map(str.split, tracer.lines[-6:]):
        if words[1] == "out":
            numbers += 2 * [int(words[3], 16)] + [int(words[3], 16) + 1]
        if words[1:3] == ["out", "SEQ_OFFER"]:
            numbers += 4 * [int.from_bytes(bytes.fromhex(words[4]), "little")]
    kind, action = rng.choice([*KINDS, "SEQ_OFFER", "SEQ_OFFER", "ACK"]), rng.random()
    if action < 0.3 and not tracer.sending:
        return f"send {rng.randbytes(rng.randrange(3)).hex()}"
    rest = rng.randbytes(rng.choice([0, 1, 2, 2, 3, 20]))
    if kind == "SEQ_OFFER" and rng.random() < 0.9:
        rest = rng.choice(numbers).to_bytes(4, "little")
    if action > 0.9:
        return f"plain {rest.hex()}"
    return f"in {kind} {rng.choice(numbers):x} {rest.hex()}"


@pytest.mark.xdist_group("c port")
@pytest.mark.parametrize("seed", range(3))
def test_c_does_what_python_does_with_a_peer_that_says_anything(
    seed, clock, monkeypatch, new_c_port
):
    rng, tracer = random.Random(seed), host_tracer(clock, monkeypatch)
    for _ in range(600):
        tracer.step(wild_input(rng, tracer))
        for _ in range(rng.choice([0] * 30 + [9, 25, 100])):
            tracer.step()
    lines = tracer.finish()
    assert {"acknowledged", "in-doubt", "not-sent", "received"} <= {x.split()[1] for x in lines}
    assert c_tracer(new_c_port).replay(lines) == lines
