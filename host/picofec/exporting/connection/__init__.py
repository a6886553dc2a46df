"""A `Connection` in C.

The folder `c` has its source, which is the same for all `settings`. The folder `library` has what
makes that a library for Arduino, PlatformIO and CMake.
"""

import os
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from picofec import __version__
from picofec.errors import InputError
from picofec.exporting import _folder, _name
from picofec.exporting.connection.memory import Ram
from picofec.exporting.connection.settings import Settings
from picofec.exporting.order import SIGNATURE

_LIBRARY = (
    "name_settings.h",
    "name_stream.h",
    "examples/echo/echo.ino",
    "library.properties",
    "library.json",
    "CMakeLists.txt",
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
    texts = _templates(name, settings)
    _name.require_distinct(name, texts["name.h"] + texts["name.c"] + texts["name_settings.h"])
    _name.warn_of_collisions(name, _name.CONNECTION_CALLS)
    files = {
        _name.substituted(file, name): _name.substituted(text, name) for file, text in texts.items()
    }
    paths: tuple[Path, ...] = ()
    if out is not None:
        header = f"{name}_settings.h"
        _require_own_folder(Path(out), name)
        _require_unedited(Path(out, header), files[header])
        paths = _folder.write(os.fspath(out), files)
    return ExportedConnection(files, paths, settings, Ram.of(settings))


def _templates(name: str, settings: Settings) -> dict[str, str]:
    """The files, with all but the name filled in."""
    heading = "/* %signature%, under the MIT licence. */\n"
    texts = {file: heading + _joined(file) for file in ("name.h", "name.c")}
    texts |= {file: _read(f"library/{file}") for file in _LIBRARY}
    values = {
        "%signature%": f"{SIGNATURE} {__version__}",
        "%version%": __version__,
        "%flags%": settings.flags,
        "%defines%": settings.defines(),
        "%checksum%": _checksum(_name.substituted(settings.defines(), name)),
    }
    blanks = re.compile("|".join(values))
    return {file: blanks.sub(lambda found: values[found[0]], text) for file, text in texts.items()}


def _read(path: str) -> str:
    return resources.files(__name__).joinpath(path).read_text()


def _joined(file: str) -> str:
    """With the text of each part in place of its #include."""
    parts = re.compile(r'(?:#include "(?!name)[\w.]+"\n)+')
    text = _read(f"c/{file}")
    return parts.sub(lambda found: "\n".join(map(_joined, found[0].split('"')[1::2])), text)


def _checksum(header: str) -> str:
    """Of the values alone, so that other line endings or a formatter do not count as an edit."""
    values = re.findall(r"#[ \t]*define[ \t]+(\w+)[ \t]+(\S+)", header)
    return f"{zlib.crc32(repr(values).encode()):08x}"


def _require_own_folder(folder: Path, name: str) -> None:
    old = _folder.start_of(folder / "CMakeLists.txt").decode(errors="replace")
    if SIGNATURE in old and f"project({name} " not in old:
        raise InputError(f"{folder} holds an export of another name. Give each its own `out=`")


def _require_unedited(path: Path, replacement: str) -> None:
    old = _folder.start_of(path).decode(errors="replace")
    if SIGNATURE in old and _checksum(old) not in old + replacement:
        raise InputError(
            f"{path} has been edited, and an export would undo that. Delete it, or move it away "
            "and put it back afterwards"
        )
