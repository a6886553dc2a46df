"""The host's end of the emulated Pico's USB serial port."""

from rp2040py.peripherals.usb import RPUSBController
from rp2040py.usb.cdc import USBCDC

_CTRL_C = b"\x03"


class SerialPort(USBCDC):
    """Enumerates the board, then moves bytes between its bulk endpoints and two buffers.

    The base class answers a ready OUT endpoint at once, with an empty packet if need be, which
    keeps the chip in its USB interrupt. This one stays silent until it has data, as real hosts do.

    A Ctrl-C ends its packet, and the next waits for `deliver`. A real chip is quick enough to act
    between two of the host's writes; here they would arrive as one, and a read would take both.
    """

    def __init__(self, controller: RPUSBController) -> None:
        super().__init__(controller)
        self.to_board = bytearray()
        self.from_board = bytearray()
        self._room = 0
        self._interrupted = False
        self.on_serial_data = self.from_board.extend
        controller.on_endpoint_read = self._on_endpoint_ready

    def deliver(self) -> None:
        """Send the next packet of `to_board`, if the board is ready for one."""
        if self._room and self.to_board and self.dtr:
            size = self.to_board.find(_CTRL_C, 0, self._room) + 1 or self._room
            packet = self.to_board[:size]
            del self.to_board[:size]
            self._room, self._interrupted = 0, packet.endswith(_CTRL_C)
            self.usb.endpoint_read_done(self._out_endpoint, packet)

    def _on_endpoint_ready(self, endpoint: int, room: int) -> None:
        if endpoint == self._out_endpoint:
            self._room = room
            if not self._interrupted:
                self.deliver()

    def _on_controller_reset(self) -> None:
        super()._on_controller_reset()
        self._room = 0
