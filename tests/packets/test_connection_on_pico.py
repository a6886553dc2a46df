"""A PC and the emulated Pico on a noisy line, in the emulator's time."""

import hashlib
import random

import pytest

import picofec
from pico_on_line import PicoOnLine
from pin_codes import thorough

pytestmark = [pytest.mark.emulated, pytest.mark.xdist_group("connection_on_pico")]

ROUGH = "bsc:2e-3+slip:1e-3,insert=1e-3"
PRELUDE = """
    import asyncio, machine
    from fec.connection import Bus, Connection
    uart = machine.UART(0, 115200)
"""


@pytest.fixture(scope="module", params=["1.28.0", *thorough("1.27.0", "1.24.1")])
def pico(request):
    """Its UART has the default buffers, of 256 bytes."""
    pico = PicoOnLine(request.param)
    pico.run(PRELUDE)
    return pico


def test_messages_go_both_ways_and_a_restart_is_noticed(pico):
    messages = [random.Random(size).randbytes(size) for size in (0, 1, 128, 1000, 300, 128)]
    link = picofec.Connection(pico.plug(ROUGH))
    pico.start(f"""
        link = Connection(uart)
        for _ in range({len(messages)}):
            link.send(bytes(reversed(link.receive())))
        link.flush()
        print((link.stats.corrected, link.stats.repaired))
        link = Connection(uart)
        link.send(b"back again")
        link.flush()
    """)
    for message in messages:
        link.send(message)
    assert [link.receive(5000) for _ in messages] == [message[::-1] for message in messages]
    with pytest.raises(picofec.RestartError):
        link.receive(5000)
    assert link.receive(5000) == b"back again"
    [(corrected, repaired)] = pico.finish(link)
    assert corrected and repaired and link.stats.corrected


def test_a_file_goes_each_way(pico, tmp_path):
    data = random.Random(1).randbytes(1200)
    (tmp_path / "small.bin").write_bytes(data)
    port = pico.plug(ROUGH)
    pico.start("""
        from fec.files import receive_file
        print(receive_file(Connection(uart)))
    """)
    picofec.send_file(tmp_path / "small.bin", port)
    assert pico.finish() == [[("small.bin", 1200, hashlib.sha256(data).hexdigest(), 0)]]
    port = pico.plug(ROUGH, seed=2)
    pico.start("""
        from fec.files import send_file
        send_file(Connection(uart), "small.bin")
    """)
    picofec.receive_file(tmp_path / "back", port)
    pico.finish()
    assert (tmp_path / "back/small.bin").read_bytes() == data


def test_async_calls_leave_time_for_other_tasks_and_lose_no_byte(pico):
    """The messages are longer than the UART's buffers, and cross on the line."""
    link = picofec.Connection(pico.plug())
    pico.start("""
        import time
        link, pauses = Connection(uart), [0]

        async def other():
            while True:
                before = time.ticks_ms()
                await asyncio.sleep_ms(10)
                pauses.append(time.ticks_diff(time.ticks_ms(), before) - 10)

        async def main():
            await link.connect_async()
            asyncio.create_task(other())
            await link.send_async(b"b" * 1000)
            print(await link.receive_async() == b"p" * 1000)
            await link.flush_async()

        asyncio.run(main())
        print((link.stats.damaged, max(pauses)))
    """)
    link.send(b"p" * 1000)
    assert link.receive(5000) == b"b" * 1000
    is_whole, (damaged, longest_ms) = pico.finish(link)
    assert is_whole and damaged == link.stats.damaged == 0
    assert longest_ms < 50


def test_a_bus_node_drives_its_pin_for_just_as_long_as_it_transmits(pico):
    bus = picofec.Bus(pico.plug(half_duplex=True), address=1)
    sent = pico.record_sending()
    pico.start("""
        bus = Bus(uart, 2, enable=machine.Pin(6, machine.Pin.OUT))
        sender, message = bus.receive()
        bus.send(message * 100, to=sender)
        bus.flush()
    """)
    bus.send(b"ping", to=2)
    assert bus.receive(5000) == (2, b"ping" * 100)
    pico.finish(bus)
    edges = [time for time, _ in pico.edges]
    assert not pico.edges[-1][1]
    spans = list(zip(edges[1::2], edges[2::2], strict=True))
    byte = 1e10 / 115_200
    assert all(any(on <= time - byte and time <= off for on, off in spans) for time in sent)
    assert all(any(0 <= off - time < 2 * byte for time in sent) for _, off in spans)
