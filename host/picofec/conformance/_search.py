"""Finding a case that a codec fails, and shrinking it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from picofec.conformance._cases import Case, Plan, decodings, encoding
from picofec.errors import counted

_MAX_STEPS = 40  # tries to remove errors, and as many to clear the message


@dataclass(frozen=True)
class Failure:
    """A request that got a wrong answer."""

    request: str  # as it was sent, without its newline
    expected: str
    actual: str
    size: int  # of the message, in bytes
    errors: tuple[int, ...]  # the bits of the codeword that were flipped, from 0

    def __str__(self) -> str:
        flipped = f", with errors at bits {list(self.errors)}" if self.errors else ""
        return (
            f"a message of {counted(self.size, 'byte')}{flipped}\n"
            f"request   {self.request}\n"
            f"expected  {self.expected or '(an empty line)'}\n"
            f"actual    {self.actual or '(an empty line)'}"
        )


class Search:
    """Tries some kinds of case. `failure` is the smallest so far, even if the codec then dies."""

    def __init__(self, plan: Plan, kinds: tuple[str, ...], ask: Callable[[Case], str]) -> None:
        self.requests = 0
        self.failure: Failure | None = None
        self._plan, self._kinds, self._ask = plan, kinds, ask
        self._failed: Case

    def run(self, sizes: list[int]) -> None:
        """Go up through `sizes` to the first failure, and shrink that."""
        for at, size in enumerate(sizes):
            if self._fails(self._plan.cases(size)):
                self._shrink_size(sizes[at - 1] if at else size)
                self._shrink_errors()
                self._shrink_message()
                return

    def _fails(self, cases: Iterable[Case]) -> bool:
        for case in cases:
            if case.kind in self._kinds:
                self.requests += 1
                if not case.accepts(actual := self._ask(case)):
                    self._failed, size = case, len(case.message)
                    self.failure = Failure(case.request, case.expected, actual, size, case.errors)
                    return True
        return False

    def _shrink_size(self, passed: int) -> None:
        """Bisect, with the usual cases of each size and with the failed one cut to that size."""
        while (size := (passed + len(self._failed.message)) // 2) > passed:
            message, errors = self._failed.message[:size], self._failed.errors
            cut = len(self._failed.word) - self._plan.code.encoded_length(8 * size)
            from_start = tuple(at for at in errors if at < len(self._failed.word) - cut)
            from_end = tuple(at - cut for at in errors if at >= cut)
            is_found = self._fails_with(message, from_start) or self._fails_with(message, from_end)
            if not (is_found or self._fails(self._plan.cases(size))):
                passed = size

    def _shrink_errors(self) -> None:
        errors = self._failed.errors
        for part in _parts(len(errors)):
            fewer = tuple(at for at in self._failed.errors if at not in errors[part])
            self._fails_with(self._failed.message, fewer)

    def _shrink_message(self) -> None:
        for part in _parts(len(self._failed.message)):
            message = bytearray(self._failed.message)
            message[part] = bytes(len(message[part]))
            self._fails_with(bytes(message), self._failed.errors)

    def _fails_with(self, message: bytes, errors: tuple[int, ...]) -> bool:
        if (message, errors) == (self._failed.message, self._failed.errors):
            return True
        if self._failed.kind == "encode":
            return self._fails([encoding(self._plan.code, message)])
        return self._fails(decodings(self._plan.code, message, [errors]))


def _parts(count: int) -> Iterator[slice]:
    """All of so many items, then their halves, their quarters and so on."""
    widths = (1 << power for power in range(max(0, count - 1).bit_length(), -1, -1))
    parts = (slice(at, at + width) for width in widths for at in range(0, count, width))
    return islice(parts, _MAX_STEPS)
