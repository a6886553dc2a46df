"""Codes in series."""

from builtins import len

from fec import CLEAN, CORRECTED, DETECTED
from fec.code import Code

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable


class Chain(Code):
    """Stages in encoding order. What one gives up on reaches the one before it as erasures.

    The buffers between stages grow to fit: only the first call of a given length allocates.
    """

    def __init__(self, *stages: Code) -> None:
        if not stages:
            raise ValueError("a chain needs a stage")
        if not all(isinstance(stage, Code) for stage in stages):
            raise TypeError("each argument of a chain is one code: for a list, write Chain(*codes)")
        self.stages = stages
        engines = [stage.engine for stage in stages]
        self.engine = engines[0] if len(set(engines)) == 1 else "+".join(engines)
        self._lengths = [0] * len(stages)
        self._buffers = [bytearray() for _ in range(4)]  # words, then erasures, each in turns

    def encoded_length(self, length: int) -> int:
        for stage in self.stages:
            length = stage.encoded_length(length)
        return length

    def _measure(self, length: int) -> None:
        self._length = None
        inner = length
        for i in range(len(self.stages)):
            self._lengths[i] = inner
            inner = self.stages[i].encoded_length(inner)
        Code._measure(self, length)

    def close(self) -> None:
        for stage in self.stages:
            stage.close()

    def _buffer(self, index: int) -> bytearray:
        size = (self._lengths[-1] + 7) >> 3
        if len(self._buffers[index]) < size:
            self._buffers[index] = bytearray(size)
        return self._buffers[index]

    def _encode(self, out: "Buffer", data: "Readable", length: int) -> None:
        last = len(self.stages) - 1
        for i in range(last + 1):
            target = out if i == last else self._buffer(i & 1)
            length = self.stages[i].encode_into(target, data, length)
            data = target

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        status = CLEAN
        for i in range(len(self.stages) - 1, -1, -1):
            target = self._buffer(i & 1) if i else out
            marks = self._buffer(2 + (i & 1)) if i else lost
            ending = self.stages[i].decode_into(target, word, self._lengths[i], erased, marks)
            if ending == DETECTED and (i == 0 or self._lengths[i] == 0):
                return DETECTED
            if ending != CLEAN:
                status = CORRECTED
            word, erased = target, marks
        return status
