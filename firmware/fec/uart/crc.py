"""A CRC as the shift register of `fec.pio.programs` sees it: reflected, in the ISR."""

from array import array

from fec.code import NoProgram, reflect
from fec.pio import programs
from fec.pio.assembler import ISR, NULL, PUSH, REVERSE, X, Y, in_, mov
from fec.pio.machine import MAX_WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Model


class Register:
    """`preset` is its value before a message, and `residue` that after a good codeword.

    If `swapped`, the CRC's bytes are sent in the other order than they leave the register.
    """

    def __init__(self, model: "Model", swapped: bool) -> None:
        width, poly, init, self.reflected, _, xorout = model
        taps = reflect(poly, width)
        program = programs.stream_divider(taps, self.reflected, MAX_WORDS)
        if program is None:
            raise NoProgram("this polynomial needs more than PIO's %d instructions" % MAX_WORDS)
        self.program, self.size, self.swapped = program, width >> 3, swapped
        self.steps = 8 * programs.most_steps(program)  # for a byte
        self.preset = array("I", (reflect(init, width),))
        residue = self._final = xorout if self.reflected else reflect(xorout, width)
        for _ in range(width):
            residue = residue >> 1 ^ (taps if residue & 1 else 0)
        self.residue = array("I", (residue,))

    def beginning(self) -> list[int]:
        """Instructions that preset a machine which waits for its first bit, with the ISR in Y."""
        return [mov(ISR, NULL)] + programs.xor(self.preset[0]) + [mov(Y, ISR)]

    def ending(self) -> list[int]:
        """Those that push each byte of the CRC: lowest in its word if `reflected`, else highest."""
        turned = [] if self.reflected else [mov(ISR, X, REVERSE)]
        byte = [mov(X, ISR)] + turned + [PUSH, mov(ISR, X)]
        if self.swapped:  # rotate the last byte to the bottom, and then back a byte at a time
            pushes = [in_(ISR, 8 * (self.size - 1))] + (byte + [in_(ISR, 32 - 8)]) * self.size
        else:
            pushes = (byte + [in_(NULL, 8)]) * self.size
        return programs.xor(self._final) + pushes
