"""Every byte value and every length passes, also near the multiples of a USB packet."""

import numpy as np
import pytest

import picofec
from picofec.boards import target
from picofec.boards.board import Board
from picofec.boards.protocol import Link, Reply, Request, open_port
from scripts import emulated_or_skip


def echo_all_lengths(board, sizes=range(521)):
    code = picofec.code("none")
    for size in sizes:
        data = np.arange(size, 2 * size).astype(np.uint8)[None]
        assert (board.encode(code, "cpu", np.unpackbits(data, axis=1)) == data).all()
    assert board.link.resent == 0


@pytest.mark.picofec_board
def test_every_length(picofec_board):
    picofec_board.link.resent = 0
    echo_all_lengths(picofec_board)


@pytest.mark.emulated
@pytest.mark.thorough
def test_every_length_over_usb_and_ctrl_c_stays_alive():
    with emulated_or_skip(None) as pico:
        with Board(Link(open_port(pico.device), "pico", 120), 60) as board:
            for size in range(521):
                assert board.link.request(Request.PING, bytes(size)).kind == Reply.OK
            # A reply has 11 bytes of framing: these end around each packet boundary.
            echo_all_lengths(board, [size for size in range(521) if (size + 14) % 64 < 5])
            port = board.link.port
            port.timeout = 60
            port.write(b"\xf5@A@cut short\x03")
            assert b"KeyboardInterrupt" in port.read_until(b">>> ")
        with target.connect(pico.device, timeout=60) as board:  # finds the prompt, and restarts it
            assert board.identity.kernels == "thumb"
