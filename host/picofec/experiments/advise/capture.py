"""The errors in a recording of a link, and whether its two sides are in step."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from picofec.channels.base import ORDERS
from picofec.channels.patterns import Trace
from picofec.errors import InputError, LimitError, quote, suggestion

MAX_CAPTURE = 16 * 1024 * 1024  # bytes
MAX_ERRORS = 20_000  # whose positions are kept

_WINDOW = 16  # bytes that are judged together
_REACH = 4096  # bytes: the longest slip that is measured
_PROBES = 2000  # windows that are looked for elsewhere
_GARBLED = 8  # windows in a row with a quarter of their bits wrong


@dataclass(frozen=True)
class Capture:
    """`times` are those of the first errors: all that there are in the first `span` bits."""

    bits: int
    errors: int
    times: NDArray[np.int64]
    span: int
    order: str
    warnings: tuple[str, ...] = ()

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
        """
        if order not in ORDERS:
            raise InputError(f"`order=` cannot be {quote(order)}. {suggestion(order, ORDERS)}")
        if not all(isinstance(side, bytes | bytearray) for side in (sent, received)):
            raise TypeError("`sent=` and `received=` take bytes, such as Path.read_bytes() gives")
        if max(len(sent), len(received)) > MAX_CAPTURE:
            raise LimitError(f"a capture has at most {MAX_CAPTURE:,} bytes: cut both sides")
        if not sent or not received:
            raise InputError(f"the {'received' if sent else 'sent'} capture is empty")
        size = min(len(sent), len(received))
        mask = np.frombuffer(sent, np.uint8, size) ^ np.frombuffer(received, np.uint8, size)
        windows = np.pad(mask, (0, -size % _WINDOW)).reshape(-1, _WINDOW)
        _require_no_slip(sent, received, windows)
        if len(sent) != len(received):
            raise InputError(
                f"{len(sent):,} bytes were sent and {len(received):,} received. No code here "
                "repairs lost or inserted bytes: cut both captures to a part that is in step"
            )
        wrong = np.bitwise_count(windows).sum(axis=1, dtype=np.int64)
        errors = int(wrong.sum())
        if size >= _WINDOW and errors > 0.3 * 8 * size:
            raise InputError(
                f"{errors / (8 * size):.0%} of the bits differ, so these are hardly the same data. "
                "Check the files, where they start, and the link's baud rate and polarity"
            )
        enough = _WINDOW * (int(wrong.cumsum().searchsorted(MAX_ERRORS + 1)) + 1)
        places = np.flatnonzero(mask[:enough])
        rows, columns = np.nonzero(
            np.unpackbits(mask[places, None], 1, bitorder="little" if order == "lsb" else "big")
        )
        times = 8 * places[rows] + columns
        span = int(times[MAX_ERRORS]) if errors > MAX_ERRORS else 8 * size
        return cls(8 * size, errors, times[:MAX_ERRORS], span, order, _garbled(wrong))


def _require_no_slip(sent: bytes, received: bytes, windows: NDArray[np.uint8]) -> None:
    """Noise never turns a stretch of varied bytes into another stretch of what was sent."""
    suspects = np.flatnonzero(np.count_nonzero(windows, axis=1) > _WINDOW // 2)
    for at in (suspects[:_PROBES] * _WINDOW).tolist():
        piece = received[at : at + _WINDOW]
        if len(piece) < _WINDOW or len(set(piece)) < 4:
            continue
        later = sent.find(piece, at, at + _WINDOW + _REACH)
        earlier = sent.rfind(piece, max(0, at - _REACH), at + _WINDOW)
        if shifts := [found - at for found in (later, earlier) if found >= 0]:
            shift = min(shifts, key=abs)
            raise InputError(
                f"the captures slip: by byte {at:,}, {abs(shift):,} "
                f"{'byte was' if abs(shift) == 1 else 'bytes were'} "
                f"{'lost' if shift > 0 else 'inserted'}. No code here repairs that: cure it (flow "
                "control, framing), or cut both captures to a part that is in step"
            )


def _garbled(wrong: NDArray[np.int64]) -> tuple[str, ...]:
    """A warning of a long stretch of rubbish. One that never ends is an error."""
    edges = np.flatnonzero(np.diff(wrong >= 2 * _WINDOW, prepend=False, append=False))
    runs = edges.reshape(-1, 2)
    runs = runs[runs[:, 1] - runs[:, 0] >= _GARBLED]
    if not runs.size:
        return ()
    start, stop = runs[-1].tolist()
    if start and stop >= wrong.size - 1:
        raise InputError(
            f"from byte {start * _WINDOW:,} to the end the captures have little in common, as "
            "after a slip of bits or bytes. Cut both to a part that is in step"
        )
    return (
        f"Bytes {start * _WINDOW:,} to {stop * _WINDOW:,} are garbled throughout. They are fitted "
        "as noise; if the receiver was out of step there, cut them out.",
    )
