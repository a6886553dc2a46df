"""Convolutional codes, with a hard-decision Viterbi decoder."""

from builtins import len, max, min

from fec import CLEAN, CORRECTED, DETECTED, kernels
from fec.code import Code, bits, degree, parity, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fec.types import Buffer, Readable

_trellis = kernels.load("trellis")
_SEGMENT = 256  # steps whose decisions are kept at a time


class Convolutional(Code):
    """Two or three generators of up to 7 bits, the top bit on the newest message bit.

    The codeword ends with the register emptied. Decoding finds the nearest codeword of the whole
    frame. To fit a long frame in little RAM, it keeps only the path metrics at the start of each
    segment, and works a segment's decisions out again when it traces the path back. That store
    grows to fit: only the first call of a given length allocates.

    A frame is DETECTED only if erasures leave two paths equally good.
    """

    def __init__(self, generators: "Sequence[int]" = (0o171, 0o133), engine: str = "cpu") -> None:
        if len(generators) not in (2, 3) or min(generators) < 1 or not 2 <= max(generators) < 128:
            raise ValueError("it takes two or three generators, the longest of 2 to 7 bits")
        self._on_pio(engine)
        self._n, self._memory = len(generators), degree(max(generators))
        states = 1 << self._memory
        self._outputs = bytearray(2 * states)  # what each register sends
        for register in range(2 * states):
            for taps in generators:
                self._outputs[register] = self._outputs[register] << 1 | parity(register & taps)
        self._metrics = bytearray(2 * states + 8)
        self._decisions = bytearray(_SEGMENT * ((states + 3) >> 2))
        self._checkpoints = bytearray()

    def encoded_length(self, length: int) -> int:
        return (unsigned(length) + self._memory) * self._n

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        _trellis.encode(out, data, self._outputs, length, self._memory, self._n)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        memory, metrics, states = self._memory, self._metrics, 1 << self._memory
        steps = length + memory
        segments = (steps + _SEGMENT - 1) // _SEGMENT
        if len(self._checkpoints) < segments * states:
            self._checkpoints = bytearray(segments * states)

        for state in range(states):
            metrics[state] = 100 if state else 0
        errors = 0
        for segment in range(segments):
            bits.copy(self._checkpoints, metrics, 8 * states, 8 * states * segment, 0)
            errors += self._advance(word, erased, segment, steps)
        errors += metrics[0]

        state = 0  # and above it, whether the path has won by a tie
        marking = 0 if erased is None or lost is None else 1
        for back in range(segments):
            segment = segments - 1 - back
            if back:
                bits.copy(metrics, self._checkpoints, 8 * states, 0, 8 * states * segment)
                self._advance(word, erased, segment, steps)
            first = segment * _SEGMENT
            count = min(_SEGMENT, steps - first)
            marks = lost if marking else out
            state = _trellis.trace(
                out, self._decisions, marks, marking, memory, first, count, state
            )
        if erased is None:
            return CORRECTED if errors else CLEAN
        return DETECTED if state >> 8 else CORRECTED

    def _advance(
        self, word: "Readable", erased: "Readable | None", segment: int, steps: int
    ) -> int:
        first = segment * _SEGMENT
        return _trellis.advance(
            self._metrics,
            self._outputs,
            self._decisions,
            word,
            word if erased is None else erased,
            0 if erased is None else 1,
            self._memory,
            self._n,
            first,
            min(_SEGMENT, steps - first),
        )
