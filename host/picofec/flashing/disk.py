"""The files on a board. Paths have no leading slash, and count from the root."""

import base64
import hashlib
from collections.abc import Callable, Iterable

from picofec.errors import UnavailableError
from picofec.flashing.repl import Repl, ScriptError

FOLDER = "folder"  # stands where a file has its digest

_CHUNK = 1536  # bytes written by one script
_NO_SPACE = ("OSError: 28", "OSError: [Errno 28]")

# mpremote's own file commands spell a binary file out in escapes, at twice the length of
# base64, and need several round trips for each digest.
_HELPERS = f"""
import os
from binascii import a2b_base64, hexlify
from hashlib import sha256
def digest(path):
    state = sha256()
    with open(path, 'rb') as file:
        while piece := file.read(1024):
            state.update(piece)
    return hexlify(state.digest()).decode()
def show(path, mode):
    print(repr((path[1:], {FOLDER!r} if mode & 0x4000 else digest(path))), end=',')
    if mode & 0x4000:
        for entry in os.ilistdir(path):
            show(path + '/' + entry[0], entry[1])
def survey(path):
    try:
        mode = os.stat(path)[0]
    except OSError:
        return
    show(path, mode)
"""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Disk:
    """An interrupted `write` leaves part of a file. The other changes are atomic."""

    def __init__(self, repl: Repl) -> None:
        self.device, self._repl = repl.device, repl
        repl.run(_HELPERS)

    def names(self) -> list[str]:
        """What the root holds."""
        return list(self._repl.value("print(os.listdir('/'))"))

    def survey(self, paths: Iterable[str]) -> dict[str, str]:
        """The digest of everything at and under those of `paths` that exist."""
        script = f"print('[')\nfor path in {list(paths)!r}: survey('/' + path)\nprint(']')"
        return dict(self._repl.value(script))

    def write(self, path: str, content: bytes, advance: Callable[[int], None]) -> None:
        """Write a file and read it back. `advance` is told the size of each piece."""
        self._change(f"file = open({'/' + path!r}, 'wb')")
        for start in range(0, len(content), _CHUNK):
            piece = content[start : start + _CHUNK]
            self._change(f"file.write(a2b_base64({base64.b64encode(piece)!r}))")
            advance(len(piece))
        if self._change(f"file.close()\nprint(digest({'/' + path!r}))").strip() != digest(content):
            raise UnavailableError(
                f"a file written to {self.device} reads back with another SHA-256. Check the cable "
                "and run `picofec flash` again; if it keeps failing, the flash chip may be worn"
            )

    def rename(self, old: str, new: str) -> None:
        """This replaces a file at `new`."""
        self._change(f"os.rename({'/' + old!r}, {'/' + new!r})")

    def delete(self, path: str) -> None:
        self._change(f"os.remove({'/' + path!r})")

    def make_folder(self, path: str) -> None:
        self._change(f"os.mkdir({'/' + path!r})")

    def delete_folder(self, path: str) -> None:
        self._change(f"os.rmdir({'/' + path!r})")

    def _change(self, script: str) -> str:
        try:
            return self._repl.run(script)
        except ScriptError as error:
            if error.cause.startswith(_NO_SPACE):
                raise UnavailableError(
                    f"the disk of {self.device} is full. Make room (`mpremote ls` and `mpremote "
                    "rm`) and run the command again, or undo it with `picofec flash --remove`"
                ) from None
            raise
