"""A board's UART as a line to probe."""

import struct
from contextlib import suppress

from picofec.boards.board import Board
from picofec.boards.protocol import Reply, Request
from picofec.errors import InputError, UnavailableError
from picofec.serial_ports.opening import LinkError

_DEFAULT_PIN = 0xFF  # in a request


class BoardLine:
    """A `machine.UART`, through the agent. Pins that are None are MicroPython's defaults."""

    def __init__(
        self, board: Board, uart: int, baud: int, tx_pin: int | None, rx_pin: int | None
    ) -> None:
        if not hasattr(board, "link"):
            raise InputError("a service does not lend its boards' UARTs: use a board of your own")
        self._board = board
        self.name, self.baud = f"UART {uart} of {board.name}", baud
        pins = [_DEFAULT_PIN if pin is None else pin for pin in (tx_pin, rx_pin)]
        self._settings = struct.pack("<BBBI", uart, *pins, baud)

    def exchange(self, data: bytes) -> bytes:
        link, request = self._board.link, self._settings + data
        reply = link.request(Request.UART_EXCHANGE, request)
        if reply.kind == Reply.NO_MEMORY:  # a fresh board has room for the UART's buffers
            reply = link.request(Request.UART_EXCHANGE, request, afresh=True)
        if reply.kind == Reply.OK:
            return reply.payload
        cause = reply.payload.decode(errors="replace") or "it is out of memory"
        error = InputError if reply.kind == Reply.REFUSED else UnavailableError
        raise error(f"{self.name} cannot be used: {cause}")

    def close(self) -> None:
        with suppress(LinkError):
            self._board.link.request(Request.UART_CLOSE)
