"""The log of `picofec line`: a JSON object on each line, for a stretch of bytes from one end."""

import io
import json
import math
import re
from array import array
from dataclasses import dataclass, field

from picofec.captures.recording import Direction, Recording, bad_line, counted
from picofec.errors import LimitError, warn

_FORM = "a log of picofec line"
MAX_ENDS = 32  # of a line
_START = re.compile(rb'\s*+\{(?=[^\n]*"end":)(?=[^\n]*"sent":)(?=[^\n]*"delivered":)')


@dataclass
class _End:
    sent: bytearray = field(default_factory=bytearray)
    delivered: bytearray = field(default_factory=bytearray)
    starts: "array[int]" = field(default_factory=lambda: array("q"))
    times: "array[float]" = field(default_factory=lambda: array("d"))


def is_log(content: bytes) -> bool:
    return bool(_START.match(content))


def read_directions(content: bytes) -> list[Direction]:
    """What was delivered from each end, in the order of their first lines."""
    ends: dict[str, _End] = {}
    for number, line in enumerate(io.BytesIO(content), 1):
        if not line.strip():
            continue
        try:
            time, name, sent, delivered = _stretch(line)
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            if ends and not line.endswith(b"\n"):
                warn(f"the log's last line, {number:,}, is truncated and was left out")
                break
            fault = "is not JSON with a time, an end, and the bytes sent and delivered in hex"
            raise bad_line(number, line.decode(errors="replace"), fault) from None
        end = ends.get(name) or ends.setdefault(name, _End())
        if len(ends) > MAX_ENDS:
            raise LimitError(f"a log has up to {MAX_ENDS} ends, and line {number:,} adds another")
        end.starts.append(len(end.delivered))
        end.times.append(time)
        end.sent += sent
        end.delivered += delivered
    return [
        Direction(name, bytes(end.delivered), _FORM, bytes(end.sent), end.starts, end.times)
        for name, end in ends.items()
    ]


def read(content: bytes, side: str | None) -> Recording:
    """One side of all ends, joined. They cross the same channel, so together they measure it."""
    ends = read_directions(content)
    data = b"".join((end.sent or b"") if side == "sent" else end.data for end in ends)
    joined = counted(len(ends), "end", "joined") if len(ends) > 1 else ""
    return Recording(data, _FORM).noting(joined)


def _stretch(line: bytes) -> tuple[float, str, bytes, bytes]:
    row = json.loads(line)
    if not (math.isfinite(row["time"]) and isinstance(row["end"], str)):
        raise ValueError(row)
    return row["time"], row["end"], bytes.fromhex(row["sent"]), bytes.fromhex(row["delivered"])
