"""Convolutional codes, with a hard-decision Viterbi decoder."""

from array import array
from builtins import len, max, min

from fec import CLEAN, CORRECTED, DETECTED, const, kernels
from fec.code import Code, core, degree, parity, reflect, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fec.types import Buffer, Readable

_kernels = kernels.fastest("trellis")
_convolve, _advance, _trace_back = _kernels.convolve, _kernels.advance, _kernels.trace_back
_SEGMENT = const(328)  # steps whose decisions are kept at a time: 40 bytes and a tail. It is even
_LEAST_MEMORY = 4 if kernels.thumb else 1  # in Thumb, 16 states fill a word of decisions

# The parts of a trellis and of a run, which `kernels.trellis` describes.
_OUTPUTS = const(72)
_FIRST = const(0)
_STOP = const(1)
_END = const(2)
_ERASING = const(3)
_MARKING = const(4)
_COST = const(5)
_STATE = const(6)
_TIED = const(7)


class Convolutional(Code):
    """Two or three generators of up to 7 bits, the top bit on the newest message bit.

    The codeword ends with the register emptied. Decoding finds the nearest codeword of the whole
    frame. To fit a frame of over 40 bytes in little RAM, it keeps only the path metrics at the
    start of each segment, and works a segment's decisions out again when it traces the path back.
    That store grows to fit: only the first call of a given length allocates.

    A frame is DETECTED only if erasures leave two paths equally good.
    """

    def __init__(self, generators: "Sequence[int]" = (0o171, 0o133), engine: str = "cpu") -> None:
        if len(generators) not in (2, 3) or min(generators) < 1 or not 2 <= max(generators) < 128:
            raise ValueError("it takes two or three generators, the longest of 2 to 7 bits")
        self._on_pio(engine)
        self._n, self._tail = len(generators), degree(max(generators))
        self._memory = max(self._tail, _LEAST_MEMORY)
        self._trellis = _lay_out(generators, self._tail, self._memory)
        self._run = array("i", [0] * (_TIED + 1))
        self._checkpoints = bytearray()
        self._measure(0)
        n, tail = self._n, self._tail
        self._use(_convolve, self._trellis, None, None, lambda length: (length + tail) * n)

    def encoded_length(self, length: int) -> int:
        return (unsigned(length) + self._tail) * self._n

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        run, trellis, steps = self._run, self._trellis, length + self._memory
        run[_END], run[_ERASING] = self._word_bits, erased is not None
        run[_MARKING] = erased is not None and lost is not None
        run[_FIRST] = run[_STATE] = run[_TIED] = 0
        flags, marks = word if erased is None else erased, out if lost is None else lost

        while run[_FIRST] + _SEGMENT < steps:
            run[_STOP] = run[_FIRST] + _SEGMENT
            self._save_metrics(steps)
            _advance(word, flags, trellis, run)
            run[_FIRST] = run[_STOP]
        run[_STOP] = steps
        _advance(word, flags, trellis, run)
        errors = run[_COST]

        _trace_back(out, marks, trellis, run)
        while run[_FIRST]:
            run[_STOP] = run[_FIRST]
            run[_FIRST] -= _SEGMENT
            self._restore_metrics()
            _advance(word, flags, trellis, run)
            _trace_back(out, marks, trellis, run)
        if erased is None:
            return CORRECTED if errors else CLEAN
        return DETECTED if run[_TIED] else CORRECTED

    def _save_metrics(self, steps: int) -> None:
        """Keep those that the run's segment starts with, in a frame of so many steps."""
        states, segment = 1 << self._memory, self._run[_FIRST] // _SEGMENT
        if len(self._checkpoints) < steps // _SEGMENT * states:
            self._checkpoints = bytearray(steps // _SEGMENT * states)
        metrics = _OUTPUTS + 2 * states
        core.copy(self._checkpoints, self._trellis, 8 * states, 8 * states * segment, 8 * metrics)

    def _restore_metrics(self) -> None:
        states, segment = 1 << self._memory, self._run[_FIRST] // _SEGMENT
        metrics = _OUTPUTS + 2 * states
        core.copy(self._trellis, self._checkpoints, 8 * states, 8 * metrics, 8 * states * segment)


def _lay_out(generators: "Sequence[int]", tail: int, memory: int) -> bytearray:
    """The trellis of a code, with room for its metrics and a segment's decisions."""
    states = 1 << memory
    outputs = bytearray(2 * states)
    for generator in generators:
        taps = reflect(generator, tail + 1)
        for register in range(2 * states):
            outputs[register] = outputs[register] << 1 | parity(register & taps)
    trellis = bytearray(_OUTPUTS + 4 * states + _SEGMENT * ((states + 3) >> 2))
    trellis[:4] = bytes((len(generators), memory, tail, outputs[states]))
    for state in range(min(4, states)):
        trellis[4 + state] = outputs[2 * state]
    trellis[_OUTPUTS : _OUTPUTS + 2 * states] = outputs
    return trellis
