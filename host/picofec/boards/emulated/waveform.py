"""What goes over the emulated jumper: reading it as a UART would, and saving it as a VCD file."""

import io
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from picofec import files

Edges = list[tuple[float, bool]]  # the nanoseconds and the new level. A line is high at first

_TICK = 10  # nanoseconds: a VCD file's unit of time. A viewer keeps a sample for each
_REST = 12  # bits of idle line before and after each waveform in a file: more than a character


class Order(NamedTuple):
    """Which pins the jumper joins, and what it does to the next characters."""

    tx: int
    rx: int
    bit_nanos: float = 1.0
    bits: int = 8  # between a character's start and stop bits
    flips: Sequence[int] = ()  # a mask for each character. Its lowest bit is sent first


class Waveform(NamedTuple):
    """The two ends of the jumper."""

    tx: Edges
    rx: Edges


Recorder = Callable[[Waveform], None]


def sample(edges: Edges, bits: int, bit_nanos: float, phase: float) -> list[list[bool]]:
    """The levels of each character, start and stop bit included, `phase` of the way into each bit.

    >>> sample([(0, False), (20, True)], bits=2, bit_nanos=10, phase=0.5)
    [[False, False, True, True]]
    """
    times, found, busy_until = [time for time, _ in edges], [], float("-inf")
    for start, high in edges:
        if not high and start > busy_until:
            moments = [start + (bit + phase) * bit_nanos for bit in range(bits + 2)]
            found.append([edges[bisect_right(times, moment) - 1][1] for moment in moments])
            busy_until = moments[-1]
    return found


@contextmanager
def recording(path: str | Path, baud: int) -> Iterator[Recorder]:
    """A function that adds a waveform to a VCD file, without the time that passed before it."""
    from vcd import VCDWriter

    with files.writing(path) as file:
        text = io.StringIO()
        writer = VCDWriter(text, f"{_TICK} ns", date="", comment=f"emulated Pico, {baud} baud")
        ends = [writer.register_var("wire", name, "wire", 1, init=1) for name in Waveform._fields]
        rest = now = _REST * 1e9 / baud

        def drain() -> None:
            writer.flush(round(now / _TICK))
            file.write(text.getvalue().encode())
            text.seek(0)
            text.truncate()

        def add(waveform: Waveform) -> None:
            nonlocal now
            changes = [(*edge, end) for end, edges in enumerate(waveform) for edge in edges]
            changes.sort(key=lambda change: change[0])
            for time, level, end in changes:
                writer.change(ends[end], round((now + time - changes[0][0]) / _TICK), level)
            if changes:
                now += changes[-1][0] - changes[0][0] + rest
            drain()

        yield add
        drain()
