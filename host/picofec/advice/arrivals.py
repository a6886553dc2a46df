"""A receiver's log of the packets that arrived."""

import os
import re
from collections.abc import Iterable

import numpy as np

from picofec.algebra.bits import BoolArray
from picofec.captures import MAX_CAPTURE
from picofec.errors import InputError, LimitError, quote
from picofec.parsing import read_lines

Arrivals = Iterable[int] | str | os.PathLike[str]

_CELL = re.compile(r'("[^"]*"|[^,;\t]*)(?:[,;\t]|$)')  # of a row of CSV
_MOST_LATE = 64  # packets, by which one can be overtaken
_MOST_HIDDEN = 256  # packets that may be lost where the numbers wrap. More mean a restart


def lost_in(arrivals: Arrivals) -> BoolArray:
    """From a 1 for each packet that arrived and a 0 for each other, or from sequence numbers.

    >>> lost_in([254, 0, 255, 2]).tolist()
    [False, False, False, True, False]
    """
    if isinstance(arrivals, str | os.PathLike):
        arrivals = _numbers_in(os.fspath(arrivals))
    numbers = np.array(list(arrivals))
    if numbers.size < 2:
        raise InputError("`arrivals=` needs two packets or more, and thousands for good advice")
    if numbers.dtype.kind not in "biu":
        raise TypeError("`arrivals=` takes whole numbers, or the path of a file of them")
    if np.isin(numbers, (0, 1)).all():
        return np.asarray(numbers == 0)
    steps = np.diff(numbers := numbers.astype(np.int64))
    wrap = 1 << int(numbers.max()).bit_length()
    late = min(_MOST_LATE, wrap // 4)
    if (falls := steps < -late).any():
        steps = (steps + late) % wrap - late
    if (restarts := falls & (steps > _MOST_HIDDEN)).any():
        before, after = numbers[restarts.argmax() :][:2]
        raise InputError(
            f"the sequence numbers fall from {before} to {after}, as after a restart. "
            "Cut `arrivals=` to one run of the sender"
        )
    places = np.append(0, steps.cumsum())
    if np.ptp(places) >= MAX_CAPTURE:
        raise LimitError(f"the sequence numbers span more than {MAX_CAPTURE:,} packets: cut them")
    return np.asarray(np.bincount(places - places.min()) == 0)


def _numbers_in(path: str) -> list[int]:
    lines = [text for line in read_lines(path) if (text := line.partition("#")[0].strip())]
    if lines and re.search("seq", lines[0], re.IGNORECASE):
        header, *rows = map(_CELL.findall, lines)
        column = next((at for at, name in enumerate(header) if "seq" in name.lower()), 0)
        lines = ["".join(row[column : column + 1]).strip('"') for row in rows]
    words = re.findall(r"[^\s,]+", " ".join(lines))
    if set(digits := "".join(words)) <= {"0", "1"}:
        return list(map(int, digits))
    if 1 < len(lines) < len(words):
        raise InputError(
            f"{path} has several columns. Its first line must name them, with `seq` for the "
            "sequence numbers, as in time,seq,rssi"
        )
    for word in words:
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise InputError(
                f"{path} has {quote(word)}. It takes the sequence numbers that arrived, in "
                "decimal, or for each packet 1 if it arrived and 0 if not"
            )
    return list(map(int, words))
