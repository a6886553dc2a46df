"""How a frame lies in the characters of `fec.uart`. docs/guides/pins.md has the formats."""

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray
from picofec.codes.base import Code
from picofec.errors import InputError

_PADDING = -1  # the position of a zero that is no part of the frame


class Characters:
    """The UART characters of a message of `length` bits, which is whole bytes.

    A character of parity:7 holds seven bits of the message. Zeros fill up the last one, which
    leaves its parity as it is.

    >>> from picofec import code
    >>> Characters(code("parity:7"), 8).positions.tolist()
    [[6, 5, 4, 3, 2, 1, 0, 7], [-1, -1, -1, -1, -1, -1, 8, 9]]
    """

    def __init__(self, code: Code, length: int) -> None:
        self.bits, self._length = bits_of(code), length
        has_parity_bit = code.block and code.block.k == self.bits - 1  # as on any UART, sent last
        self._per_byte = self.bits - 1 if has_parity_bit else 8  # bits that the port takes
        word = code.encoded_length(length)
        blocks = np.arange(word + -word % self.bits).reshape(-1, self.bits)
        # For each character, where the codeword has its bits, in the order in which they are sent.
        self.positions: NDArray[np.int64] = blocks[:, ::-1]
        if has_parity_bit:
            checks = np.minimum(blocks[:, -1:], word - 1)
            data = self.positions[:, 1:]
            self.positions = np.hstack([np.where(data < checks, data, _PADDING), checks])

    def on_line(self, words: BitArray) -> BitArray:
        """Codewords, or error patterns, by frame, character and bit."""
        return np.pad(words, ((0, 0), (0, 1)))[:, self.positions]

    def for_port(self, messages: BitArray) -> NDArray[np.uint8]:
        """The bytes that the port is given for each message, and gives back."""
        filled = np.pad(messages, ((0, 0), (0, -self._length % self._per_byte)))
        groups = filled.reshape(len(messages), -1, self._per_byte)
        return np.packbits(groups[:, :, ::-1], axis=2, bitorder="little")[:, :, 0]


def bits_of(code: Code) -> int:
    """How many bits lie between a start and a stop bit. The board may still refuse the code."""
    if bits := code.character_bits():
        return bits
    raise InputError(
        f"{code} has no program for pins. Take parity:7, parity:8, hamming:7,4, secded:8,4 or a "
        "CRC of 8, 16 or 32 bits, or leave out `wire=`"
    )
