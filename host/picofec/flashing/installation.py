"""Putting the firmware on a disk and taking it off, in steps that can be interrupted anywhere.

Nothing is remembered between runs: each one looks at the disk and does what is left to do.
A file whose name no release has used is the owner's, and stays, also in the firmware's folders.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from picofec.boards.firmware import own_modules
from picofec.errors import UnavailableError
from picofec.flashing.disk import FOLDER, Disk, digest
from picofec.progress import Progress, no_progress

_MAIN = "main.py"
_LIBRARY = "lib/fec"
_AGENT = "lib/fec_agent"  # made first and deleted last: it shows that the library is ours too
_NAMESAKES = [f"{package}.{kind}" for package in (_LIBRARY, _AGENT) for kind in ("py", "mpy")]
_PARTIAL = "picofec.part"  # a file until it is whole and verified
_WAITING = "picofec.main"  # our main.py, until the rest is in place
_BACKUP = "main.py.before-picofec."  # and a number, rising


@dataclass
class Changes:
    """What a run did, as paths on the board."""

    written: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    deleted: list[str] = field(default_factory=list)
    backups: list[str] = field(default_factory=list)  # all that are on the board, oldest first
    restored: str | None = None  # the backup that became main.py


def install(
    disk: Disk, files: dict[str, bytes], main_is_ours: bool, progress: Progress = no_progress
) -> Changes:
    """Make the firmware on `disk` equal `files`, as `firmware.board_files` gives them."""
    names = disk.names()
    found = disk.survey([_MAIN, _WAITING, _PARTIAL, _LIBRARY, _AGENT, *_NAMESAKES])
    _require_no_rival(disk.device, names, found)
    changes = Changes(backups=_backups(names))
    for path, content in files.items():
        same = found.get(path) == digest(content)
        (changes.unchanged if same else changes.written).append(path)
    changes.deleted = [path for path in _ours(found) if path not in files]
    if _PARTIAL in found:
        disk.delete(_PARTIAL)
    if not changes.written and not changes.deleted:
        return changes

    if main_is_ours:  # an agent must not start on a mixture of two versions
        disk.rename(_MAIN, _WAITING)
        found[_WAITING] = found.pop(_MAIN)
    pending = {path: files[path] for path in changes.written if path != _MAIN}
    if found.get(_WAITING) != digest(files[_MAIN]):
        pending[_WAITING] = files[_MAIN]

    for folder in ["lib", _AGENT, *sorted(_folders(files) - {"lib", _AGENT})]:
        if folder not in found and folder not in names:
            disk.make_folder(folder)
    _delete(disk, found, changes.deleted, keep=files)
    with progress(sum(map(len, pending.values()))) as advance:
        for path, content in pending.items():
            disk.write(_PARTIAL, content, advance)
            disk.rename(_PARTIAL, path)

    if _MAIN in found:
        number = _number(changes.backups[-1]) + 1 if changes.backups else 1
        changes.backups.append(f"{_BACKUP}{number}")
        disk.rename(_MAIN, changes.backups[-1])
    disk.rename(_WAITING, _MAIN)
    return changes


def uninstall(disk: Disk, main_is_ours: bool) -> Changes:
    """Delete the firmware, and bring the last backup back unless the user has a newer main.py."""
    names = disk.names()
    found = disk.survey([_WAITING, _PARTIAL, _LIBRARY, _AGENT])
    changes = Changes(backups=_backups(names))
    installed = main_is_ours or _AGENT in found
    if installed and changes.backups and (main_is_ours or _MAIN not in names):
        changes.restored = changes.backups.pop()
        disk.rename(changes.restored, _MAIN)
    elif main_is_ours:
        changes.deleted.append(_MAIN)
    changes.deleted += [path for path in (_WAITING, _PARTIAL) if path in found]
    if _AGENT not in found:  # then a library is there because the user installed it
        found = {}
    changes.deleted += _ours(found)
    _delete(disk, found, changes.deleted)
    return changes


def _delete(disk: Disk, found: dict[str, str], paths: list[str], keep: Iterable[str] = ()) -> None:
    """Delete `paths`, then the folders in `found` that hold no other file and none of `keep`."""
    for path in paths:
        disk.delete(path)
    left = [path for path in found if found[path] != FOLDER and path not in paths]
    empty = {path for path in found if found[path] == FOLDER} - _folders([*left, *keep])
    for folder in sorted(empty, key=lambda path: (path == _AGENT, -len(path))):
        disk.delete_folder(folder)


def _require_no_rival(device: str, names: list[str], found: dict[str, str]) -> None:
    """Refuse a board where `import fec` would find, or finds now, something of the user's."""
    rivals = [name for name in names if re.fullmatch(r"fec(_agent)?(\.m?py)?", name)]
    rivals += [path for path in _NAMESAKES if path in found]
    modules = {path.rpartition(".")[0] for path in _ours(found)}
    from_mip = f"{_LIBRARY}/code" in modules
    if modules and _AGENT not in found and not from_mip:
        rivals.append(_LIBRARY)
    if rivals:
        raise UnavailableError(
            f"{device} has /{rivals[0]}, which picofec did not put there and which has the name "
            "of one of its packages. Rename or delete it with mpremote, and run the command again"
        )


def _ours(found: dict[str, str]) -> list[str]:
    """The firmware's modules, of whatever release, as source or compiled."""
    own = own_modules()
    modules = (path for path in found if path.endswith((".py", ".mpy")) and found[path] != FOLDER)
    return sorted(path for path in modules if path.rpartition(".")[0] in own)


def _folders(paths: Iterable[str]) -> set[str]:
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents[:-1]}


def _backups(names: list[str]) -> list[str]:
    pattern = re.compile(re.escape(_BACKUP) + "[0-9]+")
    return sorted(filter(pattern.fullmatch, names), key=_number)


def _number(backup: str) -> int:
    return int(backup.removeprefix(_BACKUP))
