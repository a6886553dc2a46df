"""Whatever came before, a Pico can do what a fresh one can."""

import re

import pytest
import serial

import picofec
from picofec.boards import target
from scripts import emulated_or_skip, interrupt, run_on

pytestmark = pytest.mark.emulated

PATIENCE = 300  # seconds: by its device, an emulator would get a real chip's time

# Each request finds more garbage in the heap than the last, as after batches of real work.
COMING_AND_GOING = """
    import gc, json, micropython
    from fec_agent import families, requests

    agent = requests.Agent()

    def ask(request, room):
        gc.collect()
        for i in range((gc.mem_free() - room) // 16):
            garbage = (i,)
        agent.answer(memoryview(request))
        assert agent.reply[0] == 0x20

    for handle, stage in enumerate(%r):
        order = {"handle": handle, "stages": [stage], "engine": "cpu", "blocks": []}
        ask(b"\\x12.." + json.dumps(order).encode(), 130_000 - 30_000 * handle)
    ask(b"\\x18.." + bytes(6) + b"\\1\\0\\1\\0\\1\\0x", 40_000)
    agent.forget()
    families.unload()
    gc.collect()
    micropython.mem_info()
"""

# Leaves half of the heap free, but no 2 kB of it in one piece, and then serves the host.
FRAGMENTING = """
import gc, fec_agent
from fec_agent import requests
hello = requests.Agent._hello
def fragment(agent, nonce):
    global pieces
    pieces = []
    try:
        while True:
            pieces.append(bytearray(800))
    except MemoryError:
        pieces = pieces[::2]
    return hello(agent, nonce)
requests.Agent._hello = fragment
fec_agent.run()
"""


def test_the_names_of_modules_do_not_cut_up_the_heap():
    specs = "none", "parity:8", "checksum:xor"
    stages = [(code.family, code.parameters()) for code in map(picofec.code, specs)]
    with emulated_or_skip(None) as pico:
        printed = run_on(pico, COMING_AND_GOING % stages)
    largest = 16 * int(re.search(r"max free sz: (\d+)", printed)[1])
    assert largest > 128 * 1024


def checksums(board):
    return board.checksum("CRC-64/XZ", "cpu", b"123456789") == 0x995DC9BBDF1939FA


def probes_its_uart(board):
    probed = picofec.probe(board=board, uart=1, baud=115_200, bytes=64)
    return probed.received == probed.sent


@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("work", [checksums, probes_its_uart])
def test_a_board_is_reset_if_nothing_else_makes_room(work):
    with emulated_or_skip(None) as pico:
        interrupt(pico)
        with serial.Serial(pico.device, timeout=PATIENCE) as port:
            port.write(b"\x01" + FRAGMENTING.encode() + b"\x04")
            assert port.read_until(b">OK").endswith(b">OK")
        with target.connect(pico.device, PATIENCE) as board:
            before = board.heap_free()
            assert work(board)
            assert board.heap_free() > before + 20_000
