"""A `Connection` in C.

The folder `c` has its source, which is the same for all `settings`. The folder `library` has what
it adds for Arduino.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from picofec.exporting import _name
from picofec.exporting._library import Library
from picofec.exporting.connection.memory import Ram
from picofec.exporting.connection.settings import Settings

_LIBRARY = Library(
    folder="connection",
    summary="Reliable messages over a noisy serial line.",
    header="name_stream.h",
    extras=("name_stream.h", "examples/echo/echo.ino"),
    calls=_name.CONNECTION_CALLS,
)


@dataclass(frozen=True)
class ExportedConnection:
    """The text of each of the `files` by its name, and the `paths` to which they were written.

    `settings` has `max_bytes`, `window`, `checks` and `features`. `ram` bounds the bytes of one
    connection, on an `avr` and on any `other` processor.

    >>> export_connection("uplink", max_bytes=32, small=True).ram.avr < 600
    True
    """

    files: dict[str, str]
    paths: tuple[Path, ...]
    settings: Settings
    ram: Ram


def export_connection(
    name: str,
    out: str | os.PathLike[str] | None = None,
    *,
    max_bytes: int = 255,
    window: int | None = None,
    checks: int | None = None,
    small: bool = False,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
) -> ExportedConnection:
    """Write one end of a `Connection` in C99, as a library for Arduino, PlatformIO and CMake.

    It replaces an earlier export, but raises InputError if its settings have been edited since.

    Args:
        name: A C identifier, with which the files and all their public names start.
        out: The folder to write to, which is made if need be. With None, nothing is written.
        max_bytes: The longest message, either way.
        window: The bytes that are buffered each way: a power of two. By default it is 4,096, or
            enough for two messages.
        checks: The check bytes of the strongest code, by default 136. With 0, it corrects nothing.
        small: Start from the least window, 8 check bytes, and no feature but "slip-repair".
        include: Features to add to that: "adaptive", "slip-repair", "half-duplex", "addresses",
            "statistics" or "tables". Without `small`, it has them all.
        exclude: Features to leave out.

    >>> made = export_connection("uplink", max_bytes=32, small=True, include=["half-duplex"])
    >>> list(made.files)[:3]
    ['uplink.h', 'uplink.c', 'uplink_settings.h']
    >>> made.settings.window, made.settings.features
    (64, ('slip-repair', 'half-duplex'))
    """
    _name.require_identifier(name)
    settings = Settings.checked(max_bytes, window, checks, small, include, exclude)
    files, paths = _LIBRARY.export(name, out, settings.flags, settings.defines())
    return ExportedConnection(files, paths, settings, Ram.of(settings))
