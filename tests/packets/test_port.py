"""Both ports keep their promises, and understand each other."""

import asyncio
import inspect
import socket
import sys
import textwrap
import types
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import serial

import port_cases
from noisy_line import NoisyLine
from picofec import DeliveryError, InputError, Port
from picofec.boards import emulated
from picofec.errors import UnavailableError
from port_cases import CASES, Bench, Clock
from scripts import run_on, run_virtual

NAMES = [case.__name__ for case in CASES]
ROUGH = "bsc:2e-3+slip:3e-3,insert=3e-3"


@pytest.mark.parametrize("case", CASES, ids=NAMES)
def test_on_the_host(case, monkeypatch):
    @types.coroutine
    def turn(seconds):
        yield

    clock = Clock()
    monkeypatch.setattr(sys.modules[Port.__module__], "time", clock)
    monkeypatch.setattr(asyncio, "sleep", turn)
    case(partial(Bench, partial(Port, code="secded:13,8"), DeliveryError, clock))


@pytest.mark.parametrize("name", NAMES)
def test_on_the_virtual_board(name):
    script = f"""
        import sys
        import fec.port
        from fec.hamming import Secded
        from fec.packets import DeliveryError, Port

        class Turns:
            def sleep_ms(ms):
                yield

        sys.modules["asyncio"] = Turns
        clock = fec.port._clock = Clock()
        make = lambda uart, **options: Port(uart, Secded(13, 8), **options)
        {name}(lambda **options: Bench(make, DeliveryError, clock, **options))
        print("kept")
    """
    assert run_virtual(inspect.getsource(port_cases) + textwrap.dedent(script), "wheel") == "kept\n"


def test_threads_share_serial_ports():
    payloads = [bytes([n]) * n for n in range(20)]
    with (
        NoisyLine(ROUGH) as line,
        serial.Serial(line.near, 1_000_000) as near,
        serial.Serial(line.far, 1_000_000) as far,
        ThreadPoolExecutor(4) as pool,
    ):
        ports = [Port(uart, "rs:255,247", retries=200, ack_ms=10) for uart in (near, far)]
        sending = [pool.submit(lambda p=p: [p.send(each) for each in payloads]) for p in ports]

        def listen(port):
            got = []
            while (payload := port.receive(20)) is not None or not all(s.done() for s in sending):
                got += [] if payload is None else [payload]
            return got + list(iter(partial(port.receive, 0), None))

        assert list(pool.map(listen, ports)) == [payloads, payloads]
        assert [each.exception() for each in sending] == [None, None] and line.damaged


def test_a_full_socket_loses_nothing_in_silence():
    near, far = socket.socketpair()
    with near, far, near.makefile("rwb", 0) as there, far.makefile("rwb", 0) as here:
        near.setblocking(False)
        far.setblocking(False)
        sender, receiver, sent = Port(there, "none", ack_ms=1), Port(here, "none"), 0
        with pytest.raises(DeliveryError, match="no more bytes"):
            while sent < 10_000:
                sender.send(bytes(255))
                sent += 1
        assert list(iter(partial(receiver.receive, 0), None)) == sent * [bytes(255)]
        with near.makefile("rwb") as buffered, pytest.raises(TypeError, match="buffering=0"):
            Port(buffered, "none")


def test_a_port_that_does_not_count_what_it_writes_sends_once():
    uart = serial.serial_for_url("loop://")
    write = uart.write
    uart.write = lambda data: write(data) and None  # as pyserial's RS485 does
    port = Port(uart, "none")
    port.send(b"once")
    assert (port.receive(0), port.receive(0)) == (b"once", None)


def test_cancelling_a_task_leaves_the_port_usable():
    async def main():
        port = Port(serial.serial_for_url("loop://"), "none", retries=1000)
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(port.receive_async(), 0.01)
        write, port.uart.write = port.uart.write, len
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(port.send_async(b"unheard"), 0.01)
        port.uart.write = write
        return await asyncio.gather(port.receive_async(), port.send_async(b"heard"))

    assert asyncio.run(main()) == [b"heard", None]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda uart: Port("/dev/ttyUSB0", "none"), TypeError, "an open port"),
        (lambda uart: Port(uart, "none", retries=-1), InputError, "at least 0"),
        (lambda uart: Port(uart, "none", max_payload=8187), InputError, "at most 8,186"),
        (lambda uart: Port(uart, "none").send("text"), TypeError, "encode text first"),
        (lambda uart: Port(uart, "none").receive("1"), TypeError, "a number or None"),
    ],
)
def test_a_bad_argument_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call(serial.serial_for_url("loop://"))


@pytest.mark.emulated
def test_an_asyncio_program_on_the_emulated_pico_answers_across_its_restart():
    script = """
        import asyncio
        from machine import UART
        from fec.packets import Port
        from fec.rs import ReedSolomon

        uart, code = UART(0, 115200, rxbuf=1024), ReedSolomon(255, 247)

        async def answer(port):
            await port.send_async(b"ready")
            for _ in range(3):
                await port.send_async((await port.receive_async()).upper())

        for run in range(2):
            port = Port(uart, code, retries=40, max_payload=16, ack_ms=30)
            asyncio.run(answer(port))
        print(port._baud)
    """
    try:
        emulated.images.find(None)
    except UnavailableError as error:
        pytest.skip(str(error))
    with (
        emulated.start(None, uart=True) as pico,
        NoisyLine(ROUGH, pico.uart) as line,
        serial.Serial(line.near, 115200) as uart,
        ThreadPoolExecutor(1) as pool,
    ):
        board = pool.submit(run_on, pico, script)
        port, answers = Port(uart, "rs:255,247", retries=200, max_payload=16, ack_ms=1000), []
        for number in range(6):
            assert number % 3 or port.receive(timeout_ms=120_000) == b"ready"
            port.send(b"ping %d" % number)
            answers.append(port.receive(timeout_ms=120_000))
        while not board.done():
            assert port.receive(timeout_ms=50) is None
        assert answers == [b"PING %d" % number for number in range(6)]
        assert board.result() == "115200\n"
