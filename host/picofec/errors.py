"""The errors that picofec raises on purpose. Each message names the cause and the way out.

A message speaks of a function's arguments, written as `frame_bytes=`, `board="none"` or
`totals=False`. The command line shows those as its flags.
"""

import difflib
import inspect
import warnings
from collections.abc import Iterable
from numbers import Real


class PicofecError(Exception):
    """The base of every error that is no bug. `exit_status` is that of the command line.

    >>> UnavailableError.exit_status
    3
    """

    exit_status = 2


class DataError(PicofecError):
    """The data is damaged or invalid.

    >>> from picofec import compress, decompress
    >>> try:
    ...     decompress(compress(b"hello").data[:-1])
    ... except DataError:
    ...     print("truncated")
    truncated
    """

    exit_status = 1


class DeliveryError(DataError, TimeoutError):
    """A `Port` or a `Connection` has given up. If `in_doubt`, the data may have arrived even so.

    On a `Bus`, `address` is that of the node that has failed.

    >>> import io, picofec
    >>> try:
    ...     picofec.Port(io.BytesIO(), "none", retries=1, ack_ms=1).send(b"anyone there?")
    ... except picofec.DeliveryError as error:
    ...     error.in_doubt
    False
    """

    def __init__(self, message: str, in_doubt: bool = False) -> None:
        super().__init__(message)
        self.in_doubt = in_doubt
        self.address: int | None = None


class RestartError(DeliveryError):
    """The other end of a `Connection` has restarted. The next call connects to it anew.

    >>> RestartError("the other end has restarted").exit_status
    1
    """


class InputError(PicofecError, ValueError):
    """A spec, an argument or a file cannot be used as given.

    >>> from picofec import code
    >>> code("golay:25")
    Traceback (most recent call last):
    picofec.errors.InputError: 'golay:25': n must be from 23 to 24, not 25
    """


class LimitError(InputError):
    """The input is well formed, but beyond a stated limit.

    >>> from picofec import code
    >>> code("+".join(9 * ["parity:8"]))
    Traceback (most recent call last):
    picofec.errors.LimitError: a chain has at most 8 stages; this has 9
    """


class UnavailableError(PicofecError):
    """There is no board or no service to do the work.

    >>> from picofec import connect
    >>> try:
    ...     connect("/dev/unplugged")
    ... except UnavailableError:
    ...     print("no board")
    no board
    """

    exit_status = 3


class MismatchError(PicofecError):
    """A board and the reference gave different results.

    Most functions report that in a `Verdict` instead, and leave the raising to their caller.

    >>> from picofec import encode
    >>> if mismatch := encode("repeat:3", "1").verdict.mismatch:
    ...     raise MismatchError(mismatch.description)
    """

    exit_status = 4


class InputWarning(UserWarning):
    """The input was used as given, but probably does not mean what its author thinks.

    >>> import numpy as np, picofec
    >>> with warnings.catch_warnings(action="error", category=InputWarning):
    ...     picofec.Bits.of(np.array([1, 0, 1], np.uint8))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    picofec.errors.InputWarning: ...
    """


def warn(message: str) -> None:
    """Raise an InputWarning. Like an error, it names the cause and the way out."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "picofec":
        level, frame = level + 1, frame.f_back  # so that it points at the caller's own line
    warnings.warn(message, InputWarning, stacklevel=level)


def whole_argument(name: str, value: float, least: int | None = None) -> int:
    """The argument `name` as an int. A count may be written as 1e6, or come from numpy.

    >>> whole_argument("frames", 1e6, least=1)
    1000000
    """
    if not isinstance(value, Real) or value % 1:
        raise TypeError(f"`{name}=` takes a whole number, not {value!r:.60}")
    if least is not None and value < least:
        raise InputError(f"`{name}=` must be at least {least}, not {value}")
    return int(value)


def require_seconds(name: str, value: float | None) -> None:
    """Refuse the argument `name` unless it is a duration, or None."""
    if value is None:
        return
    if not isinstance(value, Real):
        raise TypeError(f"`{name}=` is a number of seconds, not {value!r:.60}")
    if not value >= 0:
        raise InputError(f"`{name}=` must be 0 or more seconds, not {value}")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def quote(text: str) -> str:
    """A user's text for a message: in quotes, truncated, with control characters escaped."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest right spelling, or else the first choices.

    >>> suggestion("haming", ["parity", "hamming"])
    'Did you mean hamming?'
    """
    by_lower = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(word.lower()[:60], by_lower, n=1):
        return f"Did you mean {by_lower[close[0]]}?"
    names = list(by_lower.values())
    return f"Choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"
