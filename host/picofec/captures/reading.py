"""Which form a capture has."""

import os
import re
from dataclasses import dataclass

from picofec import files, literals
from picofec.textfiles import decode

MAX_CAPTURE = 16 * 1024 * 1024  # bytes
FORMS = ("raw", "hex", "csv")


@dataclass(frozen=True)
class Recording:
    """The bytes of a capture, and the form that it had, in words."""

    data: bytes
    form: str


def read(source: bytes | os.PathLike[str], form: str | None = None) -> Recording:
    """A capture from a file or from its content."""
    data = source if isinstance(source, bytes) else files.read_bytes(os.fspath(source), MAX_CAPTURE)
    if form == "hex" or (not form and re.fullmatch(rb"(?:[0-9A-Fa-f]{2}\s+)++", data)):
        return Recording(literals.hex_bytes(decode(data)), "hex text")
    if form == "csv" or (not form and data.startswith(b"Time [s],Value")):
        values = (line.split(",")[1] for line in decode(data).splitlines()[1:])
        return Recording(bytes(int(value, 0) for value in values), "Saleae CSV")
    return Recording(data, "raw bytes")
