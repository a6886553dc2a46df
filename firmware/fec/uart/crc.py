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
    """`preset` is its value before a message, and `residue` that after a good codeword."""

    def __init__(self, model: "Model") -> None:
        width, poly, init, self.reflected, _, xorout = model
        taps = reflect(poly, width)
        program = programs.stream_divider(taps, self.reflected, MAX_WORDS)
        if program is None:
            raise NoProgram("this polynomial needs more than PIO's %d instructions" % MAX_WORDS)
        self.program, self.size = program, width >> 3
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
        byte = [mov(X, ISR)] + turned + [PUSH, mov(ISR, X), in_(NULL, 8)]
        return programs.xor(self._final) + byte * self.size
