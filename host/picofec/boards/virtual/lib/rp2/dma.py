"""The twelve DMA channels, for transfers between a buffer and a state machine."""

import struct
from array import array

from micropython import const

from fec import kernels
from rp2.core import Transfer, kernel
from rp2.state_machine import NO_TRANSFER, PER_BLOCK, Machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    Buffer = bytes | bytearray | memoryview
    Endpoint = Buffer | Machine

_CHANNELS = const(12)
_CLOSED = const(0xFF)
_EBUSY = const(16)
_UNPACED = const(0x3F)

# Where each field of the control word starts.
_ENABLE = const(0)
_SIZE = const(2)
_INC_READ = const(4)
_INC_WRITE = const(5)
_CHAIN_TO = const(11)
_TREQ_SEL = const(15)
_IRQ_QUIET = const(21)
_BSWAP = const(22)

_WRITABLE_BUFFERS = (bytearray, memoryview)
_BUFFERS = (bytes, bytearray, memoryview, array, str)

_claimed = bytearray(_CHANNELS)


class DMA:
    """A channel, claimed until `close`.

    As on the chip, a new start reloads the count but goes on where the last transfer ended,
    unless the buffer is set again.
    """

    def __init__(self) -> None:
        self.channel = _claimed.find(b"\0")
        if self.channel < 0:
            raise OSError(_EBUSY)
        _claimed[self.channel] = 1
        self.ctrl = 0
        self._count = 0
        self._read: Endpoint | None = None
        self._write: Endpoint | None = None
        self._machine: Machine | None = None
        self._transfer = Transfer()

    @property
    def read(self) -> "Endpoint | None":
        """The source."""
        return self._read

    @read.setter
    def read(self, source: "Endpoint") -> None:
        self._read = self._aim(source)

    @property
    def write(self) -> "Endpoint | None":
        """The destination."""
        return self._write

    @write.setter
    def write(self, destination: "Endpoint") -> None:
        self._write = self._aim(destination)

    @property
    def count(self) -> int:
        """Read: the items that remain. Written: the items of each transfer from now on."""
        return self._transfer.remaining()

    @count.setter
    def count(self, items: int) -> None:
        self._count = items

    def pack_ctrl(
        self,
        *,
        size: int = 2,
        inc_read: int = True,
        inc_write: int = True,
        treq_sel: int = _UNPACED,
        bswap: int = False,
    ) -> int:
        """The control word for these settings, as the RP2040 lays it out."""
        if size >> 2 or treq_sel >> 6 or (inc_read | inc_write | bswap) >> 1:
            raise ValueError("bad field value")
        fixed = 1 << _ENABLE | self.channel << _CHAIN_TO | 1 << _IRQ_QUIET
        steps = size << _SIZE | inc_read << _INC_READ | inc_write << _INC_WRITE
        return fixed | steps | treq_sel << _TREQ_SEL | bswap << _BSWAP

    def config(
        self,
        *,
        read: "Endpoint | None" = None,
        write: "Endpoint | None" = None,
        count: "int | None" = None,
        ctrl: "int | None" = None,
        trigger: bool = False,
    ) -> None:
        """Set what is given, and start if `trigger` is true."""
        self._require_open()
        if read is not None:
            self.read = read
        if write is not None:
            self.write = write
        if count is not None:
            self.count = count
        if ctrl is not None:
            self.ctrl = ctrl
        if trigger:
            self.active(True)

    def active(self, value: "int | None" = None) -> bool:
        """Start or abort a transfer if `value` is given, and tell whether one is under way."""
        self._require_open()
        if value is None:
            if self._machine is not None:
                self._machine.poll()
        elif not value:
            self._abort()
        elif self._field(_ENABLE, 1) and not self.count:
            self._start()
        return self.count > 0

    def close(self) -> None:
        """Abort, and give the channel back."""
        if self.channel != _CLOSED:
            self._abort()
            _claimed[self.channel] = 0
            self.channel = _CLOSED

    def _start(self) -> None:
        self._abort()
        source, destination = self._read, self._write
        if isinstance(destination, Machine) and isinstance(source, _BUFFERS):
            self._prepare(destination, source if kernels.native else _copied(source), False)
            destination.feed = self._transfer
            destination.advance()
        elif isinstance(source, Machine) and isinstance(destination, _WRITABLE_BUFFERS):
            self._prepare(source, destination, True)
            source.drain = self._transfer
            source.advance()
        else:
            raise NotImplementedError("virtual DMA runs between bytes and a state machine only")

    def _prepare(self, machine: Machine, buffer: "Buffer", draining: bool) -> None:
        """Check the settings, and put them into the kernel's form."""
        dreq = 8 * (machine.number // PER_BLOCK) + machine.number % PER_BLOCK + 4 * draining
        if self._field(_TREQ_SEL, 6) != dreq:
            raise ValueError("treq_sel must be %d for this FIFO" % dreq)
        if self._field(_INC_READ if draining else _INC_WRITE, 1):
            raise ValueError("the address of a FIFO must not increment")
        if (machine.drain if draining else machine.feed).remaining():
            raise ValueError("another DMA channel is busy with this FIFO")
        width = 1 << self._field(_SIZE, 2)
        if width != 4 and (draining or width != 1):
            raise NotImplementedError("virtual DMA moves words, or bytes to a state machine")
        words = self._transfer.words
        stride = width * self._field(_INC_WRITE if draining else _INC_READ, 1)
        end = words[kernel.CURSOR] + (self._count - 1) * stride + width
        if self._count < 0 or (self._count and not _reaches(buffer, end)):
            raise ValueError("a count of %d does not fit the buffer" % self._count)
        swap = 3 * self._field(_BSWAP, 1)
        for lane in range(4):
            words[kernel.LANES + lane] = (lane ^ swap) % width
        words[kernel.STRIDE] = stride
        words[kernel.REMAINING] = self._count
        self._transfer.buffer = buffer
        self._machine = machine

    def _abort(self) -> None:
        self._transfer.words[kernel.REMAINING] = 0
        machine, self._machine = self._machine, None
        if machine is not None and machine.feed is self._transfer:
            machine.feed = NO_TRANSFER
        if machine is not None and machine.drain is self._transfer:
            machine.drain = NO_TRANSFER

    def _aim(self, endpoint: "Endpoint") -> "Endpoint":
        self._require_open()
        if self.count:
            raise ValueError("the channel is busy: abort it before changing an address")
        if not isinstance(endpoint, Machine):
            self._transfer.words[kernel.CURSOR] = 0
        return endpoint

    def _field(self, start: int, bits: int) -> int:
        return (self.ctrl >> start) & ((1 << bits) - 1)

    def _require_open(self) -> None:
        if self.channel == _CLOSED:
            raise ValueError("channel closed")


def _reaches(buffer: "Buffer", size: int) -> bool:
    """Whether a buffer has so many bytes. `len` would count its items."""
    try:
        struct.unpack_from("", buffer, size)
    except getattr(struct, "error", ValueError):
        return False
    return True


def _copied(buffer: "Buffer | str") -> bytes:
    """The bytes of a buffer, for a kernel that runs as plain Python and so indexes by item."""
    return buffer.encode() if isinstance(buffer, str) else bytes(buffer)


def claimed_channels() -> int:
    """How many channels are open."""
    return sum(_claimed)
