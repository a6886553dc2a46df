"""Every byte value and every length passes, also near the multiples of a USB packet."""

import numpy as np
import pytest

import picofec
from picofec.boards import target
from picofec.boards.board import Board
from picofec.boards.link import Link, open_port
from scripts import emulated_or_skip


def echo_all_lengths(board):
    code = picofec.code("none")
    for size in range(521):
        data = np.arange(size, 2 * size).astype(np.uint8)[None]
        assert (board.encode(code, "cpu", np.unpackbits(data, axis=1)) == data).all()
    assert board.link.resent == 0


@pytest.mark.picofec_board
def test_every_length(picofec_board):
    picofec_board.link.resent = 0
    echo_all_lengths(picofec_board)


@pytest.mark.emulated
def test_every_length_over_usb_and_ctrl_c_stays_alive():
    with emulated_or_skip(None) as pico:
        with Board(Link(open_port(pico.device), "pico", 120), 60) as board:
            echo_all_lengths(board)
            port = board.link.port
            port.timeout = 60
            port.write(b"\xf5@A@cut short\x03")
            assert b"KeyboardInterrupt" in port.read_until(b">>> ")
        with target.connect(pico.device, timeout=60) as board:  # finds the prompt, and restarts it
            assert board.identity.kernels == "thumb"
