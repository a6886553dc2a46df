"""A `Connection` in C. The folder `c` has its source, which is the same for all `settings`."""

import os
import re
from collections.abc import Iterable
from importlib import resources
from pathlib import Path

from picofec import __version__
from picofec.exporting import _name, _write
from picofec.exporting.connection.settings import Settings
from picofec.exporting.order import SIGNATURE

_SETTINGS = """\
/* name_settings.h: you may edit these. The peer learns the limits by itself. */
#ifndef NAME_SETTINGS_H_INCLUDED
#define NAME_SETTINGS_H_INCLUDED

{}

#endif
"""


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
) -> tuple[Path, ...]:
    _name.require_identifier(name)
    settings = Settings.checked(max_bytes, window, checks, small, include, exclude)
    texts = {"name.h": _joined("name.h"), "name.c": _joined("name.c")}
    texts["name_settings.h"] = _SETTINGS.format(settings.defines())
    signature = f"/* {SIGNATURE} {__version__}, under the MIT licence. */\n"
    files = {_named(file, name): signature + _named(text, name) for file, text in texts.items()}
    return () if out is None else _write(os.fspath(out), files)


def _joined(file: str) -> str:
    """With the text of each part in place of its #include."""
    text = resources.files(__name__).joinpath("c", file).read_text()
    parts = r'(?:#include "(?!name)[\w.]+"\n)+'
    return re.sub(parts, lambda found: "\n".join(map(_joined, found[0].split('"')[1::2])), text)


def _named(text: str, name: str) -> str:
    meanings = {"name": name, "NAME": name.upper()}
    return re.sub(r"\b(name|NAME)(?=_|\.[ch]\b)", lambda found: meanings[found[0]], text)
