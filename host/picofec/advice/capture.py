"""The errors in a recording of a link, once its two sides are aligned."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from picofec.captures import MAX_CAPTURE
from picofec.captures.alignment import Alignment, align
from picofec.channels.base import ORDERS
from picofec.channels.patterns import Trace
from picofec.errors import InputError, LimitError, quote, suggestion

__all__ = ["MAX_CAPTURE", "MAX_ERRORS", "Capture", "UnrelatedError"]

MAX_ERRORS = 20_000  # whose positions are kept

_WINDOW = 16  # bytes that are compared together
_MOST_WRONG = 0.3  # of the bits, in captures of the same data
_CROWDED = 100  # bytes from one slip to the next, on average
_GARBLED = 8  # windows in a row with a quarter of their bits wrong


class UnrelatedError(InputError):
    """The two sides are not the same data."""


@dataclass(frozen=True)
class Capture:
    """`times` are those of the first errors: all that there are in the first `span` bits.

    Bits, errors and times count only the bytes that were sent and arrived.
    """

    bits: int
    errors: int
    times: NDArray[np.int64]
    span: int
    order: str
    warnings: tuple[str, ...] = ()
    dropped: int = 0  # bytes
    inserted: int = 0  # bytes
    drops: int = 0  # runs of dropped bytes
    insertions: int = 0  # runs of inserted bytes
    aligned: Alignment | None = field(default=None, repr=False)  # a trace has none

    @property
    def slips(self) -> int:
        """How often the two sides fell out of step."""
        return self.drops + self.insertions

    @classmethod
    def of_trace(cls, trace: Trace) -> Self:
        times = np.flatnonzero(trace.mask.array())
        span = int(times[MAX_ERRORS]) if times.size > MAX_ERRORS else len(trace.mask)
        return cls(len(trace.mask), times.size, times[:MAX_ERRORS], span, trace.order)

    @classmethod
    def compare(cls, sent: bytes, received: bytes, order: str = "msb") -> Self:
        """
        >>> Capture.compare(b"abc", b"acc", "lsb").times.tolist()
        [8]
        >>> Capture.compare(b"The quick brown fox", b"The quck brown fox").dropped
        1
        """
        if order not in ORDERS:
            raise InputError(f"`order=` cannot be {quote(order)}. {suggestion(order, ORDERS)}")
        if not all(isinstance(side, bytes | bytearray) for side in (sent, received)):
            raise TypeError("`sent=` and `received=` take bytes, such as Path.read_bytes() gives")
        if max(len(sent), len(received)) > MAX_CAPTURE:
            raise LimitError(f"a capture has at most {MAX_CAPTURE:,} bytes: cut both sides")
        if not sent or not received:
            raise InputError(f"the {'received' if sent else 'sent'} capture is empty")
        aligned = align(bytes(sent), bytes(received))
        mask, size = aligned.mask, aligned.mask.size
        windows = np.pad(mask, (0, -size % _WINDOW)).reshape(-1, _WINDOW)
        wrong = np.bitwise_count(windows).sum(axis=1, dtype=np.int64)
        errors = int(wrong.sum())
        _require_same_data(aligned, errors, len(sent), len(received))
        enough = _WINDOW * (int(wrong.cumsum().searchsorted(MAX_ERRORS + 1)) + 1)
        positions = np.flatnonzero(mask[:enough])
        rows, columns = np.nonzero(
            np.unpackbits(mask[positions, None], 1, bitorder="little" if order == "lsb" else "big")
        )
        times = 8 * positions[rows] + columns
        span = int(times[MAX_ERRORS]) if errors > MAX_ERRORS else 8 * size
        warnings = (*_garbled(wrong, aligned), *_ends(aligned))
        if aligned.repeats and size < max(len(sent), len(received)):
            warnings += (
                "What was sent repeats itself, so slips may be miscounted: send random bytes.",
            )
        if errors and len(aligned.slips) > max(1, size / _CROWDED):
            warnings += ("The slips are so close together that some may count as wrong bits.",)
        lost, inserted = aligned.lost, aligned.inserted
        slips = int(lost.sum()), int(inserted.sum()), lost.size, inserted.size
        return cls(8 * size, errors, times[:MAX_ERRORS], span, order, warnings, *slips, aligned)


def _require_same_data(aligned: Alignment, errors: int, sent: int, received: int) -> None:
    size, is_straight = aligned.mask.size, sent == received == aligned.mask.size
    if errors > _MOST_WRONG * 8 * size and (size >= _WINDOW or not is_straight):
        fault = f"{errors / (8 * size):.0%} of the bits differ"
    elif is_straight:
        return
    elif 2 * size <= min(sent, received):
        fault = f"only {size:,} bytes match, of {sent:,} sent and {received:,} received"
    elif not aligned.anchored and np.count_nonzero(aligned.mask) > size / 2:
        fault = f"no part of the {sent:,} bytes sent is among the {received:,} received"
    else:
        return
    raise UnrelatedError(
        f"{fault}, so these are hardly the same data. "
        "Check the files, where they start, and the link's baud rate and polarity"
    )


def _ends(aligned: Alignment) -> Iterator[str]:
    """What only one side covers says when the recording ran, and nothing of the link."""
    for (sent, received), end, missed in (
        (aligned.before, "first", "starts late"),
        (aligned.after, "last", "ends early"),
    ):
        if sent:
            yield (
                f"The received capture {missed}: the {end} {sent:,} bytes that were sent are left "
                "out, and not counted as lost."
            )
        if received:
            yield (
                f"The {end} {received:,} bytes that were received match nothing that was sent. "
                "They are left out, and not counted as inserted."
            )


def _garbled(wrong: NDArray[np.int64], aligned: Alignment) -> tuple[str, ...]:
    """A warning of a long stretch of rubbish. One that never ends is an error."""
    edges = np.flatnonzero(np.diff(wrong >= 2 * _WINDOW, prepend=False, append=False))
    runs = edges.reshape(-1, 2)
    runs = runs[runs[:, 1] - runs[:, 0] >= _GARBLED]
    if not runs.size:
        return ()
    start, stop = runs[-1].tolist()
    first, last = (aligned.sent_place(window * _WINDOW) for window in (start, stop))
    if start and stop >= wrong.size - 1:
        raise InputError(
            f"from byte {first:,} to the end the captures have little in common, as "
            "after a slip of bits. Cut both to a part that is in step"
        )
    return (
        f"Bytes {first:,} to {last:,} are garbled throughout. They are fitted "
        "as noise; if the receiver was out of step there, cut them out.",
    )
