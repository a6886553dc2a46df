"""The emulated Pico's UARTs, with the FIFOs, the interrupts and the pace of the chip's PL011."""

from collections import deque

from rp2040py.peripherals import uart as registers
from rp2040py.rp2040 import RP2040

_FIFO_BYTES = 32
_KEPT_BYTES = 1 << 16  # of output that nobody reads. A real line would keep none
_ADDRESSES = 0x40034, 0x40038  # as rp2040py's table of peripherals has them

_STATUS, _LEVEL_SELECT = 0x04, 0x34  # registers that rp2040py lacks
_BUSY, _TX_FULL = 1 << 3, 1 << 5  # flags
_PARITY, _TWO_STOP_BITS = 1 << 1, 1 << 3  # in the line control register
_TIMEOUT_INTERRUPT = 1 << 6
_TIMEOUT_BITS = 32  # of silence, after which bytes below the trigger level are announced
_TRIGGER_LEVELS = 4, 8, 16, 24, 28, 28, 28, 28  # bytes, for each value of a 3-bit field
_BOTH_AT_HALF = 0b010_010

# rp2040py takes the peripherals' clock for the CPU's. MicroPython gives them that of USB.
_CLOCK_CONTROL = 0x4000_8048
_SOURCE_FIELD, _FROM_USB_PLL, _USB_HERTZ = 0b111 << 5, 2 << 5, 48_000_000
_CYCLES_A_BIT = 16  # of that clock, once it is divided


class Uart(registers.RPUART):
    """Takes the place of the chip's UART `number`, and moves a byte in each character time.

    The base class has no timing, and raises the transmit interrupt again whenever it is cleared,
    which hangs `machine.UART`.

    If `looped`, it receives what it sends, and a full FIFO loses bytes as a real one does.
    Otherwise it sends to `from_board` and receives from `to_board`, where bytes wait for room:
    their sender lives in real time, and cannot know how slow the chip is.
    """

    def __init__(self, chip: RP2040, number: int, looped: bool) -> None:
        stock = chip.uart[number]
        super().__init__(chip, stock.name, stock.irq, stock.dreq)
        chip.uart[number] = chip.peripherals[_ADDRESSES[number]] = self
        self.to_board = bytearray()
        self.from_board = bytearray()
        self._looped = looped
        self._tx_fifo: deque[int] = deque()  # its first byte is being sent
        self._level_select = _BOTH_AT_HALF
        self._receiving = False
        self._sent = chip.clock.create_alarm(self._on_sent)
        self._received = chip.clock.create_alarm(self._on_received)
        self._silent = chip.clock.create_alarm(self._on_silence)

    def deliver(self) -> None:
        """Start on the next byte of `to_board`, if the board is ready for one."""
        if self.to_board and self.enabled and not self._receiving and not self.rx_fifo.full:
            self._receiving = True
            self._received.schedule(self._character_nanos())

    def reset(self) -> None:
        super().reset()
        for alarm in (self._sent, self._received, self._silent):
            alarm.cancel()
        self._tx_fifo.clear()
        self._level_select, self._receiving = _BOTH_AT_HALF, False

    @property
    def flags(self) -> int:
        flags = super().flags
        if self._tx_fifo:
            flags = flags & ~registers.TXFE | _BUSY
        return flags | (_TX_FULL if len(self._tx_fifo) == _FIFO_BYTES else 0)

    def check_interrupts(self) -> None:
        self.rp2040.set_interrupt(self.irq, bool(self._interrupt_status & self._interrupt_mask))

    def feed_byte(self, value: int) -> None:
        self.rx_fifo.push(value)
        self._silent.schedule(_TIMEOUT_BITS * self._bit_nanos())
        if self.rx_fifo.item_count >= self._rx_level:
            self._signal(registers.UARTRXINTR, True)

    def read_uint32(self, offset: int) -> int:
        if offset == registers.UARTDR:
            return self._take()
        if offset == _LEVEL_SELECT:
            return self._level_select
        return 0 if offset == _STATUS else super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == registers.UARTDR:
            self._put(value & 0xFF)
        elif offset == _LEVEL_SELECT:
            self._level_select = value
        else:
            super().write_uint32(offset, value)
            self.deliver()

    def _take(self) -> int:
        value = self.rx_fifo.pull()
        if self.rx_fifo.item_count < self._rx_level:
            self._signal(registers.UARTRXINTR, False)
        if self.rx_fifo.empty:
            self._signal(_TIMEOUT_INTERRUPT, False)
        self.deliver()
        return value

    def _put(self, value: int) -> None:
        if not self._tx_fifo:
            self._sent.schedule(self._character_nanos())
        if len(self._tx_fifo) < _FIFO_BYTES:
            self._tx_fifo.append(value)
        if len(self._tx_fifo) > self._tx_level:
            self._signal(registers.UARTTXINTR, False)
        if len(self._tx_fifo) == _FIFO_BYTES:
            self.rp2040.dma.clear_dreq(self.dreq.tx)

    def _on_sent(self) -> None:
        value = self._tx_fifo.popleft()
        if self._tx_fifo:
            self._sent.schedule(self._character_nanos())
        if len(self._tx_fifo) == self._tx_level:
            self._signal(registers.UARTTXINTR, True)
        self.rp2040.dma.set_dreq(self.dreq.tx)
        if self._looped:
            self.feed_byte(value)
        elif len(self.from_board) < _KEPT_BYTES:
            self.from_board.append(value)

    def _on_received(self) -> None:
        self._receiving = False
        self.feed_byte(self.to_board.pop(0))
        self.deliver()

    def _on_silence(self) -> None:
        self._signal(_TIMEOUT_INTERRUPT, not self.rx_fifo.empty)

    def _signal(self, interrupt: int, raised: bool) -> None:
        if raised != bool(self._interrupt_status & interrupt):
            self._interrupt_status ^= interrupt
            self.check_interrupts()

    @property
    def _tx_level(self) -> int:
        return _TRIGGER_LEVELS[self._level_select & 0b111]

    @property
    def _rx_level(self) -> int:
        return _TRIGGER_LEVELS[self._level_select >> 3 & 0b111]

    def _bit_nanos(self) -> float:
        source = self.rp2040.read_uint32(_CLOCK_CONTROL) & _SOURCE_FIELD
        hertz = _USB_HERTZ if source == _FROM_USB_PLL else self.rp2040.clk_peri
        return 1e9 * _CYCLES_A_BIT * self.baud_divider / hertz

    def _character_nanos(self) -> float:
        control = self._line_ctrl_register
        start, parity, stop = 1, bool(control & _PARITY), 2 if control & _TWO_STOP_BITS else 1
        return (start + self.word_length + parity + stop) * self._bit_nanos()
