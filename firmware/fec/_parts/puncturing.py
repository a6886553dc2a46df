"""What a convolutional code needs in order to send only some of its bits."""

from array import array

from fec import const, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Readable

_kernels = kernels.load("trellis_punctured")
_restore, _advance = _kernels.restore, kernels.fastest("trellis").advance
_LONGEST = const(128)  # bits of a pattern
_LEAD = const(2)  # the step that stands for a later segment's first: it is even, and not 0

# The parts of a trellis, a run and a plan, which the kernels describe.
_OUTPUTS = const(72)
_FIRST = const(0)
_STOP = const(1)
_END = const(2)
_ERASING = const(3)
_COST = const(5)
_START = const(6)
_SOURCE = const(7)
_PLACE = const(8)
_AGAIN = const(2)


class Puncturing:
    """A pattern on a trellis. The decoder gets the dropped bits back as erasures.

    That is done for a segment of at most `steps` at a time, so no buffer grows with the frame.
    """

    def __init__(self, pattern: str, trellis: bytearray, steps: int) -> None:
        if not isinstance(pattern, str):
            raise TypeError('puncture must be a str such as "1110"')
        if not 1 <= len(pattern) <= _LONGEST or pattern.strip("01"):
            raise ValueError('puncture must be 1 to %d zeros and ones, such as "1110"' % _LONGEST)
        self._n, self._memory, self._tail = trellis[:3]
        self._pattern = bytes([int(bit) for bit in pattern] + [_AGAIN])
        self._period = len(pattern)
        self._kept_before = bytes(pattern.count("1", 0, at) for at in range(self._period + 1))
        self.encoder = _kernels.convolve
        self.plan = trellis[: _OUTPUTS + (2 << self._memory)] + self._pattern
        self._require_decodable(pattern)
        size = ((_LEAD + steps) * self._n + 7) >> 3
        self._bits, self._gaps = bytearray(size), bytearray(size)
        self._window = array("i", [0] * (_PLACE + 1))
        self._window[_ERASING] = 1

    def encoded_length(self, length: int) -> int:
        return self._kept((length + self._tail) * self._n)

    def advance(
        self, word: "Readable", erased: "Readable", trellis: bytearray, run: "array[int]"
    ) -> None:
        """What the kernel of that name does, on a punctured word."""
        self._aim(run[_FIRST], run[_STOP])
        _restore(self._bits, self._gaps, word, erased, self._pattern, run, self._window)
        _advance(self._bits, self._gaps, trellis, self._window)
        run[_COST] = self._window[_COST]

    def _aim(self, first: int, stop: int) -> None:
        """Lay the window over those steps."""
        window, lead = self._window, _LEAD if first else 0
        window[_FIRST], window[_STOP] = lead, lead + stop - first
        window[_START], window[_END] = lead * self._n, window[_STOP] * self._n
        window[_SOURCE] = self._kept(first * self._n)
        window[_PLACE] = first * self._n % self._period

    def _kept(self, bits: int) -> int:
        """How many of the first so many coded bits are sent."""
        before = self._kept_before
        return bits // self._period * before[-1] + before[bits % self._period]

    def _require_decodable(self, pattern: str) -> None:
        """Look for a message that is not all zeros, and yet sends what zeros send."""
        n, repeated = self._n, pattern * self._n  # which ends with a whole step
        masks = [int(repeated[at : at + n], 2) for at in range(0, len(repeated), n)]
        if not self._tail and not all(self._silent_steps({0}, [mask]) == {0} for mask in masks):
            raise ValueError("with no tail, this pattern can lose the last bit of the message")
        # The states on silent paths form a linear space. A round through the pattern takes a
        # dimension from it, or else none ever will: so these steps are as good as for ever.
        for_ever = masks * self._memory
        quiet = self._silent_steps(set(range(1 << self._memory)), for_ever)
        astray: set[int] = set()  # on those of the silent paths that have been outside state 0
        for mask in masks:
            quiet = self._silent_steps(quiet, [mask])
            astray = self._silent_steps(astray, [mask]) | (quiet - {0})
        if self._silent_steps(astray, for_ever):
            raise ValueError("this pattern loses the message, or makes the code catastrophic")

    def _silent_steps(self, states: set[int], masks: list[int]) -> set[int]:
        """Where paths from `states` can get to while the outputs in `masks` are those of zeros."""
        plan, last = self.plan, (1 << self._memory) - 1
        for mask in masks:
            states = {
                register & last
                for state in states
                for register in (2 * state, 2 * state + 1)
                if not (plan[_OUTPUTS + register] ^ plan[_OUTPUTS]) & mask
            }
        return states
