"""The kernel that executes instructions, and the form in which it takes a DMA transfer."""

from array import array

from fec.kernels import load_module

kernel = load_module("pio_core")

MASKS = array("I", [(1 << bits) - 1 for bits in range(33)])


class Transfer:
    """A buffer, and how far DMA has come in it."""

    def __init__(self) -> None:
        self.buffer: bytes | bytearray | memoryview = b""
        self.words = array("I", [0] * kernel.TRANSFER_WORDS)

    def remaining(self) -> int:
        """How many FIFO words are still to move."""
        return int(self.words[kernel.REMAINING])
