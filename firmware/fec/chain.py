"""Codes in series."""

from builtins import len

from fec import CLEAN, CORRECTED, DETECTED, kernels
from fec.code import Code, bounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_clear = kernels.load("masks").clear


class Chain(Code):
    """Stages in encoding order. What one gives up on reaches the one before it as erasures.

    The buffers between stages grow to fit: only the first call of a given length allocates.
    Its methods have few locals, for the reason that `Code.decode_into` gives.
    """

    _kernel_with_lost = False

    def __init__(self, *stages: Code) -> None:
        if not stages:
            raise ValueError("a chain needs a stage")
        if not all(isinstance(stage, Code) for stage in stages):
            raise TypeError("each argument of a chain is one code: for a list, write Chain(*codes)")
        self.stages = stages
        engines = [stage.engine for stage in stages]
        self.engine = engines[0] if len(set(engines)) == 1 else "+".join(engines)
        self._last = len(stages) - 1
        self._lengths = [0] * len(stages)  # of each stage's message
        # The message of stage i > 0 is in `_messages[i & 1]`, and what it lost in `_marks[i & 1]`.
        self._messages, self._marks = [bytearray(), bytearray()], [bytearray(), bytearray()]
        self._message_room = self._mark_room = 0  # the bits that each of those holds
        backward = self._backward if _marks_can_wait(stages) else None
        self._use(self._forward, None, backward, None, self._measured)

    def encoded_length(self, length: int) -> int:
        for stage in self.stages:
            length = stage.encoded_length(length)
        return length

    def close(self) -> None:
        for stage in self.stages:
            stage.close()

    def _measure(self, length: int) -> None:
        self._length = None
        inner, i = bounded(length), 0
        while i <= self._last:
            self._lengths[i] = inner
            inner, i = bounded(self.stages[i].encoded_length(inner)), i + 1
        self._word_bits, self._word_bytes = inner, (inner + 7) >> 3
        self._message_bytes, self._length = (length + 7) >> 3, length

    def _measured(self, length: int) -> int:
        """`encoded_length`, for the frame that is about to be run."""
        if length != self._length:
            self._measure(length)
        return self._word_bits

    def _grow(self, buffers: list[bytearray]) -> int:
        """Make room for the last stage's message, which is the longest, and return its bits."""
        size = (self._lengths[-1] + 7) >> 3
        for i in range(1, self._last + 1):
            if len(buffers[i & 1]) < size:
                buffers[i & 1] = bytearray(size)
        return 8 * size

    def _make_room(self) -> None:
        """For marks too, so that a frame that is given up on later allocates nothing."""
        self._message_room = self._grow(self._messages)
        self._mark_room = self._grow(self._marks)

    def _forward(self, out: "Buffer", data: "Readable", _: None, length: int) -> int:
        if self._lengths[-1] > self._message_room:
            self._message_room = self._grow(self._messages)
        i = 0
        while i < self._last:
            i += 1
            length = self.stages[i - 1].encode_into(self._messages[i & 1], data, length)
            data = self._messages[i & 1]
        self.stages[i].encode_into(out, data, length)
        return CLEAN

    def _backward(self, out: "Buffer", word: "Readable", _: None, length: int) -> int:
        if self._lengths[-1] > self._mark_room:
            self._make_room()
        return self._without_marks(out, word, self._last)

    def _without_marks(self, out: "Buffer", word: "Readable", i: int) -> int:
        """Decode from stage i back. Only one that gives up is asked what it lost."""
        if i == 0:
            return self.stages[0].decode_into(out, word, self._lengths[0])
        ending = self.stages[i].decode_into(self._messages[i & 1], word, self._lengths[i])
        if ending == DETECTED:
            return self._after_loss(out, word, i)
        return self._without_marks(out, self._messages[i & 1], i - 1) or ending

    def _after_loss(self, out: "Buffer", word: "Readable", i: int) -> int:
        """Go on from stage i, which has just given up on some of `word`."""
        if i == 1 and self.stages[0]._only_checks:  # it would fail wherever the marks are
            self.stages[0].decode_into(out, self._messages[1], self._lengths[0])
            return DETECTED
        if self._lengths[i] == 0:  # no mark could tell of it
            return DETECTED
        message, marks = self._messages[i & 1], self._marks[i & 1]
        _clear(marks, len(marks))
        self.stages[i]._tell_lost(message, word, self._lengths[i], marks)
        return self._with_marks(out, message, i - 1, marks, None) or CORRECTED

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        if self._lengths[-1] > self._mark_room:
            self._make_room()
        return self._with_marks(out, word, self._last, erased, lost)

    def _with_marks(
        self,
        out: "Buffer",
        word: "Readable",
        first: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Decode from stage `first` back."""
        status = CLEAN
        for i in range(first, -1, -1):
            target = self._messages[i & 1] if i else out
            marks = self._marks[i & 1] if i else lost
            ending = self.stages[i].decode_into(target, word, self._lengths[i], erased, marks)
            if ending == DETECTED and (i == 0 or self._lengths[i] == 0):
                return DETECTED
            if ending != CLEAN:
                status = CORRECTED
            word, erased = target, marks
        return status


def _marks_can_wait(stages: tuple[Code, ...]) -> bool:
    """Whether to decode without marks until a stage gives up.

    A stage without a kernel would then run twice, and a `decode_into` of its own be passed over.
    """
    return all(type(stage).decode_into is Code.decode_into for stage in stages) and all(
        stage._receiving[1] for stage in stages[1:]
    )
