"""What every reader of a form returns, and how it refuses."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from picofec.errors import InputError, LimitError, quote

MAX_CAPTURE = 16 * 1024 * 1024  # bytes

HEX = "[0-9A-Fa-f]"


@dataclass(frozen=True)
class Recording:
    """The bytes of a capture. `form` says in words how they were written, and what was left out."""

    data: bytes
    form: str

    def noting(self, *notes: str) -> "Recording":
        return Recording(self.data, ", ".join([self.form, *filter(None, notes)]))


@dataclass(frozen=True)
class Direction:
    """What arrived from one sender. Only the log of `picofec line` has `sent` and the times."""

    sender: str  # empty if the capture names none
    data: bytes
    form: str
    sent: bytes | None = None
    starts: Sequence[int] = ()  # of the stretches of `data`
    times: Sequence[float] = ()  # in seconds, at which each stretch was sent

    def time_of(self, offset: int) -> float | None:
        """When the stretch that holds this byte was sent."""
        return self.times[bisect_right(self.starts, offset) - 1] if self.times else None


class Lines(NamedTuple):
    """Lines that hold data, and the number of each in its file."""

    numbers: list[int]
    texts: list[str]


def bad_line(number: int, text: str, fault: str) -> InputError:
    return InputError(
        f"line {number:,}, {quote(text.strip())}, {fault}. Correct or delete it. "
        'If the file is the captured bytes themselves, say `format="raw"`'
    )


def ambiguous(cause: str, form: str = "hex") -> InputError:
    return InputError(
        f'{cause}. Say `format="{form}"` to read it as {form}, or `format="raw"` if the file is '
        "the captured bytes themselves"
    )


def require_room(size: int) -> None:
    if size > MAX_CAPTURE:
        raise LimitError(f"a capture has at most {MAX_CAPTURE:,} bytes: cut both sides")


def counted(count: int, thing: str, fate: str) -> str:
    """A note for `Recording.noting`.

    >>> counted(2, "comment", "left out"), counted(0, "comment", "left out")
    ('2 comments left out', '')
    """
    return f"{count:,} {thing}{'' if count == 1 else 's'} {fate}" if count else ""
