"""Writes an export's files, and never over a file of the user's own."""

import os
from contextlib import ExitStack
from pathlib import Path

from picofec import files
from picofec.errors import InputError
from picofec.exporting.order import SIGNATURE

_SIGNED_WITHIN = 150_000  # bytes at the start of a file, since a long spec comes first


def write(folder: str, texts: dict[str, str]) -> tuple[Path, ...]:
    """No file takes its place until all are complete."""
    if folder in ("", files.STANDARD_STREAM):
        raise InputError("`out=` is a folder for the files. For the current one, give a dot")
    paths = tuple(Path(folder, name) for name in texts)
    for path in paths:
        _require_replaceable(path)
    for parent in sorted({path.parent for path in paths}):
        _make(parent)
    with ExitStack() as drafts:
        for path, text in zip(paths, texts.values(), strict=True):
            draft = drafts.enter_context(files.writing(path))
            draft.write(text.encode())
            draft.flush()
    return paths


def start_of(path: Path) -> bytes:
    """Of a file that an export would replace. It is empty if there is none."""
    if not os.path.isfile(path):
        return b""
    with files.reading(path) as file:
        return files.read(file, _SIGNED_WITHIN)


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make the folder {folder}: {cause}") from None


def _require_replaceable(path: Path) -> None:
    """The user named a folder, and may not think of a source file of that name in it."""
    start = start_of(path)
    if start and SIGNATURE.encode() not in start:
        raise InputError(
            f"{path} exists, and picofec did not write it. Choose another `name=` or `out=`, "
            "or delete it"
        )
