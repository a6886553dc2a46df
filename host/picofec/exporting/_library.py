"""Makes plain C, and a header of settings, into a library for Arduino, PlatformIO and CMake.

The folder `common` has the manifests, and the C that several libraries use.
"""

import os
import re
import textwrap
import zlib
from dataclasses import dataclass
from pathlib import Path

from picofec import __version__
from picofec.errors import InputError
from picofec.exporting import _folder, _name
from picofec.exporting.order import SIGNATURE

Define = tuple[str, int, str]  # a macro without its prefix, its value and its meaning

_HERE = Path(__file__).parent
_MANIFESTS = "library.properties", "library.json", "CMakeLists.txt"


@dataclass(frozen=True)
class Library:
    folder: str  # which has `c/name.h` and `c/name.c`, and the `extras` in `library`
    summary: str
    header: str = "name.h"  # that a sketch includes
    extras: tuple[str, ...] = ()
    calls: str = ""  # of the C library, which a name could collide with

    def export(
        self, name: str, out: str | os.PathLike[str] | None, flags: str, defines: list[Define]
    ) -> tuple[dict[str, str], tuple[Path, ...]]:
        """The text of each file by its name, and the paths to which they were written."""
        texts = self._templates(name, flags, "\n\n".join(_defined(*each) for each in defines))
        _name.require_distinct(name, texts["name.h"] + texts["name.c"] + texts["name_settings.h"])
        _name.warn_of_collisions(name, self.calls)
        files = {
            _name.substituted(file, name): _name.substituted(text, name)
            for file, text in texts.items()
        }
        if out is None:
            return files, ()
        header = f"{name}_settings.h"
        _require_own_folder(Path(out), name)
        _require_unedited(Path(out, header), files[header])
        return files, _folder.write(os.fspath(out), files)

    def _templates(self, name: str, flags: str, defines: str) -> dict[str, str]:
        """The files, with all but the name filled in."""
        heading = "/* %signature%, under the MIT licence. */\n"
        own, common = _HERE / self.folder, _HERE / "common"
        texts = {file: heading + _joined(own / "c" / file) for file in ("name.h", "name.c")}
        texts["name_settings.h"] = (common / "name_settings.h").read_text()
        texts |= {file: (own / "library" / file).read_text() for file in self.extras}
        texts |= {file: (common / file).read_text() for file in _MANIFESTS}
        values = {
            "%signature%": f"{SIGNATURE} {__version__}",
            "%version%": __version__,
            "%summary%": self.summary,
            "%header%": self.header,
            "%flags%": flags,
            "%defines%": defines,
            "%checksum%": _checksum(_name.substituted(defines, name)),
        }
        blanks = re.compile("|".join(values))
        return {
            file: blanks.sub(lambda found: values[found[0]], text) for file, text in texts.items()
        }


def _defined(macro: str, value: int, meaning: str) -> str:
    comment = textwrap.fill(meaning, 94, subsequent_indent="   ")
    return f"/* {comment} */\n#define NAME_{macro} {value}"


def _joined(path: Path) -> str:
    """With the text of each part in place of its #include."""

    def parts(includes: re.Match[str]) -> str:
        return "\n".join(_joined(path.parent / part) for part in includes[0].split('"')[1::2])

    return re.sub(r'(?:#include "(?!name)[\w./]+"\n)+', parts, path.read_text())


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
