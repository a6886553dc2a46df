"""Port on real files and sockets, with threads, and on the emulated Pico."""

import asyncio
import errno
import io
import os
import re
import select
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest import mock

import pytest
import serial

from noisy_line import NoisyLine
from picofec import DeliveryError, Framer, InputError, InputWarning, Port
from picofec.boards.firmware import board_files
from picofec.packets import _driver
from scripts import emulated_or_skip, run_on
from support import ROOT

ROUGH = "bsc:2e-3+slip:3e-3,insert=3e-3"
PAYLOADS = [bytes([n]) * n for n in range(50)]


def until_it_raises(port):
    got = []
    with pytest.raises(OSError):
        while True:
            got.append(port.receive(timeout_ms=30_000))
            assert got[-1] is not None
    return got


def raw_file(connection):
    connection.setblocking(False)
    return connection.makefile("rwb", buffering=0)


@pytest.mark.parametrize("as_url", [True, False], ids=["socket://", "makefile"])
def test_all_that_came_before_a_socket_was_closed_is_received_and_then_it_raises(as_url):
    with socket.create_server(("127.0.0.1", 0)) as server:
        host, number = server.getsockname()
        if as_url:
            uart = serial.serial_for_url(f"socket://{host}:{number}")
        else:
            with socket.create_connection((host, number)) as connection:
                uart = raw_file(connection)
        with server.accept()[0] as far:
            far.sendall(b"".join(Framer("none").encode_all(PAYLOADS)))
    with uart:
        assert until_it_raises(Port(uart, "none")) == PAYLOADS


def test_a_terminal_that_is_opened_as_a_file_raises_once_it_has_gone():
    master, slave = os.openpty()
    with serial.Serial(os.ttyname(slave)), open(slave, "r+b", buffering=0) as file:
        port = Port(file, "none")
        assert port.receive(0) is None
        os.close(master)
        assert until_it_raises(port) == []


def test_no_datagram_is_cut_short_and_an_empty_one_is_no_end():
    near, far = socket.socketpair(type=socket.SOCK_DGRAM)
    with near, far, raw_file(far) as file:
        port = Port(file, "none", max_payload=2000)
        payloads = [bytes([n]) * 2000 for n in range(5)]
        packets = port.framer.encode_all(payloads)
        for datagram in (b"", *packets, b"".join(packets)):
            near.send(datagram)
        assert [port.receive(30_000) for _ in 2 * payloads] == 2 * payloads


def test_two_ports_that_block_in_write_go_on_reading():
    class Blocking:
        def __init__(self, connection):
            self.write, self._connection = connection.sendall, connection

        def read(self, size):
            is_ready = select.select([self._connection], [], [], 0)[0]
            return self._connection.recv(size) if is_ready else b""

    near, far = socket.socketpair()
    payloads = [bytes([n]) * 8000 for n in range(100)]  # more than the sockets hold
    with near, far, ThreadPoolExecutor(4) as pool:
        ports = [Port(Blocking(each), "none", max_payload=8000) for each in (near, far)]
        for port in ports:
            pool.submit(lambda p=port: [p.send(each) for each in payloads])
        heard = [pool.submit(lambda p=p: [p.receive(30_000) for _ in payloads]) for p in ports]
        try:
            assert [each.result(60) for each in heard] == [payloads, payloads]
        finally:
            near.shutdown(socket.SHUT_RDWR)


def test_a_serial_port_that_takes_no_bytes_does_not_hold_up_receive():
    master, slave = os.openpty()
    with serial.Serial(os.ttyname(slave)) as uart:
        port = Port(uart, "none", ack_ms=1)
        uart.set_output_flow_control(False)
        os.write(master, port.framer.encode(b"\1ask\0", True) + port.framer.encode(b"behind it"))
        assert port.receive(30_000) == b"behind it"
        uart.write_timeout = 0.01
        with pytest.raises(DeliveryError, match="flow control"):
            port.send(b"blocked")
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize("awaits", [False, True], ids=["threads", "tasks"])
def test_a_call_sleeps_until_a_byte_comes_or_another_call_has_read_it(monkeypatch, awaits):
    """A call that missed its moment would sleep for an hour, and one that polls would not sleep."""
    monkeypatch.setattr(_driver, "_LONGEST_SLEEP", 3600)
    monkeypatch.setattr(_driver, "_POLL", _driver._Sleep(3600, [], []))

    async def echo(port):
        for _ in PAYLOADS:
            await port.send_async(await port.receive_async())

    async def talk(port):
        async def listen():
            return [await port.receive_async() for _ in PAYLOADS]

        listener = asyncio.create_task(listen())
        for payload in PAYLOADS:
            await port.send_async(payload)
        return await listener

    near, far = socket.socketpair()
    with near, far, raw_file(near) as here, raw_file(far) as there, ThreadPoolExecutor(3) as pool:
        one, other = (Port(each, "none", retries=1, ack_ms=3_600_000) for each in (here, there))
        pool.submit(asyncio.run, echo(other))
        if awaits:
            heard = pool.submit(asyncio.run, talk(one))
        else:
            heard = pool.submit(lambda: [one.receive() for _ in PAYLOADS])
            pool.submit(lambda: [one.send(payload) for payload in PAYLOADS])
        try:
            assert heard.result(60) == PAYLOADS
        finally:
            near.shutdown(socket.SHUT_RDWR)


def test_closing_the_port_ends_another_threads_wait():
    with NoisyLine() as line, ThreadPoolExecutor(1) as pool:
        with serial.Serial(line.near) as uart:
            waiting = pool.submit((port := Port(uart, "none")).receive)
            while not (port._driver._sleepers or waiting.done()):
                time.sleep(0.01)
        assert isinstance(waiting.exception(60), OSError)


def test_an_unplugged_send_is_an_error_of_pyserials_too_and_names_its_cause():
    with NoisyLine() as line:
        uart = serial.Serial(line.near)
    with uart, pytest.raises(serial.SerialException) as raised:
        Port(uart, "none").send(b"gone")
    assert isinstance(raised.value, DeliveryError)
    assert raised.value.errno == raised.value.__cause__.errno == errno.EIO


def test_a_programs_own_stand_in_for_a_port_is_read():
    class Unopened(serial.Serial):
        in_waiting = 0

    class Uncounted(io.BytesIO):
        in_waiting = None

    for uart in Unopened(), mock.MagicMock(in_waiting=0):
        assert Port(uart, "none").receive(0) is None
    assert Port(Uncounted(Framer("none").encode(b"read")), "none").receive(0) == b"read"


def test_ctrl_c_while_a_write_waits_for_another_thread_leaves_the_port_usable():
    uart, holding = serial.serial_for_url("loop://"), threading.Event()
    port, write = Port(uart, "none"), uart.write

    def hold():
        with port._driver.changing():
            holding.set()
            time.sleep(0.05)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            time.sleep(0.05)

    other = threading.Thread(target=hold)
    uart.write = lambda data: other.start() or (holding.wait() and write(data))
    with pytest.raises(KeyboardInterrupt):
        port.send(b"cut off")
    other.join()
    uart.write = write
    port.send(b"goodbye")
    assert list(iter(partial(port.receive, 0), None))[-1] == b"goodbye"


def test_a_looped_port_works_and_warns_once_of_the_echo():
    port = Port(serial.serial_for_url("loop://"), "none", retries=1)
    with pytest.warns(InputWarning, match="echo") as warned:
        port.send(b"one")
        port.send(b"two")
    assert len(warned) == 1 and (port.receive(0), port.receive(0)) == (b"one", b"two")


def test_silence_names_a_device_that_is_still_starting():
    with NoisyLine() as line, serial.Serial(line.near, 1_000_000) as uart:
        port = Port(uart, "none", retries=1, ack_ms=1)
        with pytest.raises(DeliveryError, match="If opening the port restarts it"):
            port.send(b"too soon")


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


@pytest.mark.filterwarnings("ignore:the line has an echo")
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
        print(port._machine.baud)
    """
    with (
        emulated_or_skip(None, uart=True) as pico,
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


@pytest.mark.emulated
def test_the_manuals_class_carries_packets_over_the_usb_port():
    page = (ROOT / "docs/guides/packets.md").read_text()
    [program] = re.findall(r"```python\n(import select.*?)```", page, re.DOTALL)
    files = {path: data for path, data in board_files("armv6m").items() if "/fec/" in path}
    with (
        emulated_or_skip(None, files | {"main.py": program.encode()}) as pico,
        serial.Serial(pico.device, timeout=300) as uart,
    ):
        heard = b""
        while not Framer("rs:255,247").unpack(heard):  # its greeting
            heard += uart.read(1) or pytest.fail(f"the program did not start: {heard}")
        port = Port(uart, "rs:255,247", retries=20, ack_ms=2000)
        for payload in (b"hello", bytes(range(255))):  # whose packet has Ctrl-C in it
            port.send(payload)
            assert port.receive(timeout_ms=120_000) == payload
