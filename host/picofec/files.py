"""Reading and writing the user's files."""

import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from picofec.errors import InputError, LimitError

STANDARD_STREAM = "-"


@contextmanager
def reading(path: str | Path) -> Iterator[BinaryIO]:
    """A file to read, or standard input for `-`."""
    if str(path) == STANDARD_STREAM:
        yield sys.stdin.buffer
        return
    try:
        file = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with file:
        yield file


def size_of(file: BinaryIO) -> int | None:
    """The size of an open file, if it has one."""
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def read_bytes(path: str | Path, limit: int) -> bytes:
    with reading(path) as file:
        data = file.read(limit + 1)
    if len(data) > limit:
        raise LimitError(f"{path} is larger than the limit of {limit:,} bytes")
    return data


@contextmanager
def writing(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well.

    `-` is standard output. That, a pipe and a device are written to as they are.
    """
    if str(path) == STANDARD_STREAM:
        yield sys.stdout.buffer
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".picofec-{secrets.token_hex(6)}") if target.name else target
    try:
        if Path(path).exists() and not Path(path).is_file():
            with open(path, "wb") as file:
                yield file
            return
        try:
            with open(draft, "xb") as file:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_bytes(path: str | Path, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)
