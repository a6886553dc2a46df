"""How a function that takes long reports its progress."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

# Takes the amount of work, if that is known, and gives a function that is told of each part done.
Progress = Callable[[int | None], AbstractContextManager[Callable[[int], None]]]


def no_progress(total: int | None) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda amount: None)
