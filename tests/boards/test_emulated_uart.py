"""`machine.UART` on the emulated Pico."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import serial

from noisy_line import NoisyLine
from picofec.boards.emulated.images import IMAGES
from scripts import emulated_or_skip, run_on

pytestmark = pytest.mark.emulated

LOOPED = """
from machine import UART
import time
data = bytes(range(250)) * 4
for number, baud in (0, 115200), (1, 57600):
    uart = UART(number, baud, rxbuf=2000, timeout=100, timeout_char=100)
    began = time.ticks_us()
    print(uart.write(data), uart.read(len(data)) == data, time.ticks_diff(time.ticks_us(), began))
"""

LATE_ECHO = b"""
from machine import UART
import time
uart = UART(0, 460800, timeout=100)
time.sleep_ms(20)
while True:
    uart.write(uart.read(max(1, uart.any())) or b"")
"""


@pytest.mark.parametrize("version", IMAGES)
def test_a_long_write_comes_back_at_the_baud_rate(version):
    with emulated_or_skip(version, {}) as pico:
        lines = run_on(pico, LOOPED).splitlines()
    for line, baud in zip(lines, (115200, 57600), strict=True):
        written, intact, microseconds = line.split()
        assert (written, intact) == ("1000", "True")
        assert int(microseconds) == pytest.approx(1000 * 10 / baud * 1e6, rel=0.1)


def test_the_terminal_waits_for_a_board_that_reads_late():
    data = random.Random(1).randbytes(3000)
    with (
        emulated_or_skip(None, {"main.py": LATE_ECHO}, uart=True) as pico,
        NoisyLine(lambda sent: sent, pico.uart) as line,
        serial.Serial(line.near, timeout=60) as port,
        ThreadPoolExecutor() as pool,
    ):
        pool.submit(port.write, data)
        assert port.read(len(data)) == data
