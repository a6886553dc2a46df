"""A noisy line between any serial ports, in real or simulated time. See docs/guides/line.md."""

import math
import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from numbers import Real
from os import PathLike
from typing import Any, BinaryIO, Literal, overload

import numpy as np

from picofec import channels
from picofec.captures.line_log import MAX_ENDS
from picofec.channels import Channel, ChannelLike
from picofec.channels.base import STREAM_FRAME, Stream
from picofec.errors import InputError, LimitError, quote, warn, whole_argument
from picofec.files import STANDARD_STREAM
from picofec.serial_ports.lines import PortLike, require_baud
from picofec.serial_tools.line._base import Line as Line
from picofec.serial_tools.line._ends import PTY, open_end
from picofec.serial_tools.line._medium import Medium, Timing
from picofec.serial_tools.line._noise import open_noise
from picofec.serial_tools.line._real import RealLine
from picofec.serial_tools.line._record import Record
from picofec.serial_tools.line._record import Transmission as Transmission
from picofec.serial_tools.line._simulated import SimulatedLine as SimulatedLine
from picofec.simulation.transmit import draw_seed, require_seed

_MAX_MS = 60_000  # of any delay, which bounds the bytes that are under way


@overload
def line(*ends: str, simulated: Literal[True], **settings: Any) -> SimulatedLine: ...
@overload
def line(*ends: PortLike, **settings: Any) -> Line: ...
def line(  # type: ignore[misc]
    *ends: PortLike,
    baud: int = 115200,
    channel: ChannelLike | Stream | Sequence[ChannelLike | Stream] = "clean",
    seed: int | None = None,
    latency_ms: float = 0,
    gap_ms: float | None = None,
    half_duplex: bool = False,
    turnaround_ms: float = 0,
    echo: bool = False,
    format: str = "8N1",
    log: str | PathLike[str] | None = None,
    keep: int = 10_000,
    simulated: bool = False,
) -> Line:
    """Start a serial line that carries what each end sends to the others, through noise.

    Args:
        ends: Each a device, a pyserial URL or an open port; or "pty:PATH", which makes a
            pseudo-terminal with a link at PATH. By default two pseudo-terminals with no links.
        baud: The rate at which bytes are carried, and at which devices are opened.
        channel: The noise, or a list with that of each sender. In place of a channel, a function
            may take the bytes that are sent and return those to deliver.
        seed: The same seed and bytes give the same damage. Without one, it draws one.
        latency_ms: The delay in each direction.
        gap_ms: The pause that ends a frame, for `burst` and `flip`. Each frame is then delivered
            in one piece, after that pause.
        half_duplex: The ends share one medium, on which bytes that overlap are destroyed. More
            than two ends, `turnaround_ms` and `echo` imply that.
        turnaround_ms: How long a sender still holds the medium after its last byte.
        echo: A sender receives its own bytes too.
        format: The data bits, parity and stop bits of a character, as in "8E1".
        log: A file, which gets a line of JSON for each transmission.
        keep: How many of the last transmissions the result keeps.
        simulated: Run in simulated time. The ends are then just names.

    >>> import serial
    >>> with line(channel="flip:7", gap_ms=5) as cable:
    ...     with serial.Serial(cable.ports[0]) as near, serial.Serial(cable.ports[1]) as far:
    ...         near.write(b"hello"), far.read(5)
    (5, b'iello')
    """
    ends = ends or (("a", "b") if simulated else (PTY, PTY))
    if len(ends) == 1 and not echo:
        raise InputError("a line needs two ends, or one with `echo=True`")
    if len(ends) > MAX_ENDS:
        raise LimitError(f"a line has up to {MAX_ENDS} ends, not {len(ends):,}")
    baud, (bits, settings) = require_baud(baud), _character(format)
    timing = Timing(
        1000 * bits / baud,
        _milliseconds("latency_ms", latency_ms),
        None if gap_ms is None else _milliseconds("gap_ms", gap_ms, may_be_zero=False),
        bool(half_duplex or turnaround_ms or echo or len(ends) > 2),
        _milliseconds("turnaround_ms", turnaround_ms),
        bool(echo),
    )
    require_seed(seed := draw_seed() if seed is None else whole_argument("seed", seed))
    noises = [
        open_noise(each, np.random.default_rng([seed, end]), gap_ms is not None)
        for end, each in enumerate(_channels(channel, len(ends), gap_ms))
    ]
    keep = whole_argument("keep", keep, least=0)
    with ExitStack() as opened:
        real = [] if simulated else [open_end(end, baud, settings, opened) for end in ends]
        _require_distinct([*(end.name for end in real), *([] if log is None else [log])])
        record = Record([end.name for end in real] or [str(end) for end in ends], keep)
        if log is not None:
            record.log = opened.enter_context(_open_log(log))
        medium = Medium(timing, noises, record)
        if simulated:
            return SimulatedLine(medium, record, seed, opened.pop_all(), baud)
        return RealLine(medium, record, seed, opened.pop_all(), real)


def _character(format: str) -> tuple[int, dict[str, Any]]:
    """Its bits on the line, and pyserial's settings for it."""
    if not (found := re.fullmatch("8([NEO])([12])", str(format).upper())):
        raise InputError(
            f"`format=` is 8 data bits, the parity N, E or O, and 1 or 2 stop bits, as in 8E1; "
            f"not {quote(str(format))}"
        )
    parity, stop_bits = found[1], int(found[2])
    return 1 + 8 + (parity != "N") + stop_bits, {"parity": parity, "stopbits": stop_bits}


def _milliseconds(name: str, value: float, may_be_zero: bool = True) -> float:
    if not isinstance(value, Real):
        raise TypeError(f"`{name}=` is a number of milliseconds, not {value!r:.60}")
    if math.isnan(value) or value < 0 or not (value or may_be_zero):
        raise InputError(f"`{name}=` must be {'0 or more' if may_be_zero else 'above 0'}")
    if value > _MAX_MS:
        raise LimitError(f"`{name}=` is at most {_MAX_MS:,}, not {value:g}")
    return value


def _channels(given: Any, count: int, gap_ms: float | None) -> list[Channel | Stream]:
    each_end = given if isinstance(given, list | tuple) else [given] * count
    if len(each_end) != count:
        raise InputError(f"give one channel, or one for each of the {count} ends")
    made = [each if callable(each) else channels.channel(each) for each in each_end]
    stages = [stage for each in made if isinstance(each, Channel) for stage in each.stages]
    if gap_ms is None and (framed := [stage for stage in stages if stage.works_on_frames]):
        warn(
            f"{framed[0].family} takes every {STREAM_FRAME} bytes for a frame. To hit your own "
            "frames, give the pause that ends one as `gap_ms=`"
        )
    return made


def _require_distinct(names: list[Any]) -> None:
    """A line must not write to the far side of its own port. Two URLs may be alike."""
    paths = [os.path.realpath(name) for name in names if os.path.exists(name)]
    if repeated := [path for path in paths if paths.count(path) > 1]:
        raise InputError(f"{repeated[0]} is named twice, as an end or as the log")


def _open_log(path: str | PathLike[str]) -> BinaryIO:
    """It is written as the line runs, so that it can be followed, and outlives a kill."""
    if str(path) == STANDARD_STREAM:
        raise InputError("`log=` needs the name of a file")
    try:
        return open(path, "wb", buffering=0)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
