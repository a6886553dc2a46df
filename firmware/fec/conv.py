"""Convolutional codes, with a hard-decision Viterbi decoder."""

from array import array
from builtins import len, max, min

from fec import CLEAN, CORRECTED, DETECTED, const, kernels
from fec.code import Code, core, degree, parity, reflect, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from fec.types import Buffer, Readable

_kernels = kernels.fastest("trellis")
_convolve, _advance, _trace_back = _kernels.convolve, _kernels.advance, _kernels.trace_back
_SEGMENT = const(328)  # steps whose decisions are kept at a time: 40 bytes and a tail. Half is even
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
    """Two or three generators of up to 9 bits, the top bit on the newest message bit.

    A negative generator sends its output inverted. `puncture`, such as "1110", has a 1 for each
    coded bit to keep, and repeats. The codeword ends with the register emptied, unless `tail` is
    "none".

    Decoding finds the nearest codeword of the whole frame.
    To fit a frame of over 40 bytes in little RAM, it keeps only the path metrics at the start of
    each segment, and works a segment's decisions out again when it traces the path back. That
    store grows to fit: only the first call of a given length allocates.

    A frame is DETECTED only if erasures leave two paths equally good.
    """

    def __init__(
        self,
        generators: "Sequence[int]" = (0o171, 0o133),
        engine: str = "cpu",
        *,
        puncture: str | None = None,
        tail: str = "zero",
    ) -> None:
        taps = [abs(generator) for generator in generators]
        if len(taps) not in (2, 3) or min(taps) < 1 or not 2 <= max(taps) < 512:
            raise ValueError("it takes two or three generators, the longest of 2 to 9 bits")
        if tail not in ("zero", "none"):
            raise ValueError('tail must be "zero" or "none", not %r' % (tail,))
        self._on_pio(engine)
        n, span = len(taps), degree(max(taps))
        tail_steps = span if tail == "zero" else 0
        self._memory = max(span, _LEAST_MEMORY)
        # With 256 states, a whole segment's decisions would need 21 kB of the heap in one piece.
        self._segment = _SEGMENT if span < 8 else _SEGMENT // 2
        self._trellis = _lay_out(generators, span, tail_steps, self._memory, self._segment)
        self._run = array("i", [0] * (_TIED + 1))
        self._checkpoints = bytearray()
        self._advance = _advance
        self._sent: Callable[[int], int] = lambda length: (length + tail_steps) * n
        encoder, plan = _convolve, self._trellis
        if puncture is not None:
            from fec._parts.puncturing import Puncturing

            pattern = Puncturing(puncture, self._trellis, self._segment)
            self._advance, self._sent = pattern.advance, pattern.encoded_length
            encoder, plan = pattern.encoder, pattern.plan
        self._measure(0)
        self._use(encoder, plan, None, None, self._sent)

    def encoded_length(self, length: int) -> int:
        return self._sent(unsigned(length))

    def _message_size(self, size: int) -> int:
        most = super()._message_size(size)
        if most and (self._sent(8 * most - 8) + 7) >> 3 == size:
            raise ValueError("messages of two lengths encode to %d bytes: give length" % size)
        return most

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

        while run[_FIRST] + self._segment < steps:
            run[_STOP] = run[_FIRST] + self._segment
            self._save_metrics(steps)
            self._advance(word, flags, trellis, run)
            run[_FIRST] = run[_STOP]
        run[_STOP] = steps
        self._advance(word, flags, trellis, run)
        errors = run[_COST]

        _trace_back(out, marks, trellis, run)
        while run[_FIRST]:
            run[_STOP] = run[_FIRST]
            run[_FIRST] -= self._segment
            self._restore_metrics()
            self._advance(word, flags, trellis, run)
            _trace_back(out, marks, trellis, run)
        if erased is None:
            return CORRECTED if errors else CLEAN
        return DETECTED if run[_TIED] else CORRECTED

    def _save_metrics(self, steps: int) -> None:
        """Keep those that the run's segment starts with, in a frame of so many steps."""
        states, segment = 1 << self._memory, self._run[_FIRST] // self._segment
        if len(self._checkpoints) < steps // self._segment * states:
            self._checkpoints = bytearray(steps // self._segment * states)
        metrics = _OUTPUTS + 2 * states
        core.copy(self._checkpoints, self._trellis, 8 * states, 8 * states * segment, 8 * metrics)

    def _restore_metrics(self) -> None:
        states, segment = 1 << self._memory, self._run[_FIRST] // self._segment
        metrics = _OUTPUTS + 2 * states
        core.copy(self._trellis, self._checkpoints, 8 * states, 8 * metrics, 8 * states * segment)


def _lay_out(
    generators: "Sequence[int]", span: int, tail: int, memory: int, segment: int
) -> bytearray:
    """The trellis of a code, with room for its metrics and a segment's decisions.

    The generators reach `span` bits back, and the encoder takes `tail` steps after the message.
    """
    states = 1 << memory
    outputs = bytearray(2 * states)
    for generator in generators:
        taps, inverted = reflect(abs(generator), span + 1), generator < 0
        for register in range(2 * states):
            outputs[register] = outputs[register] << 1 | parity(register & taps) ^ inverted
    trellis = bytearray(_OUTPUTS + 4 * states + segment * ((states + 3) >> 2))
    trellis[:4] = bytes((len(generators), memory, tail, outputs[states] ^ outputs[0]))
    for state in range(min(4, states)):
        trellis[4 + state] = outputs[2 * state] ^ outputs[0]
    trellis[_OUTPUTS : _OUTPUTS + 2 * states] = outputs
    return trellis
