"""A user's tests for the plugin of 0.2.0, to be run with --picofec-wire on a stand-in."""

import pytest


@pytest.mark.picofec_board
def test_over_the_jumper(picofec_wire):
    sent = picofec_wire.send(code="secded:8,4", message=b"Hi", channel="flip:3", seed=1)
    assert (sent.message.data, str(sent.status)) == (b"Hi", "corrected")


@pytest.mark.picofec_board(silicon=True)
def test_on_a_real_chip(picofec_board):
    assert "RP2" in picofec_board.identity.machine
