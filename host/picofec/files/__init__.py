"""Reading and writing the user's files, and finding picofec's own."""

import io
import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO, Literal

from picofec.errors import InputError, LimitError, quote, warn

STANDARD_STREAM = "-"

_WELL_KNOWN = (
    ".7z .bz2 .gz .lz4 .lzma .rar .tar .tgz .xz .z .zip .zst "
    ".avif .eps .heic .ico .jp2 .jxl .pdf .svg .tga .csv .html .json .txt"
)


def data_dir(name: Literal["firmware", "hw", "proto"]) -> Path:
    """A folder that ships with picofec: inside the package in a wheel, else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parents[1] / name


@contextmanager
def reading(path: str | Path) -> Iterator[BinaryIO]:
    """A file to read, or standard input for `-`."""
    if str(path) == STANDARD_STREAM:
        if sys.stdin is None:
            raise InputError("cannot read standard input: it is closed")
        yield sys.stdin.buffer
        return
    try:
        file = open(os.fspath(path), "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with file:
        yield file


def opened(data: bytes | str | Path) -> AbstractContextManager[BinaryIO]:
    """`reading`, for what is either a path or the content itself."""
    return reading(data) if isinstance(data, str | Path) else io.BytesIO(data)


def size_of(file: BinaryIO) -> int | None:
    """The size of an open file, if it has one."""
    if isinstance(file, io.BytesIO):
        return len(file.getvalue())
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def read(file: BinaryIO, size: int) -> bytes:
    """`file.read`, with an error that `writing` cannot take for its own."""
    try:
        return file.read(size)
    except OSError as error:
        raise InputError(f"cannot read {file.name}: {error.strerror}") from None


def read_ready(file: BinaryIO, most: int) -> bytes:
    """Like `read`, but of a pipe it takes what has come, and waits only if that is nothing."""
    try:
        return file.read1(most) if isinstance(file, io.BufferedIOBase) else file.read(most)
    except OSError as error:
        raise InputError(f"cannot read {file.name}: {error.strerror}") from None


def read_bytes(path: str | Path, limit: int) -> bytes:
    with reading(path) as file:
        return read_all(file, limit, str(path))


def read_all(file: BinaryIO, limit: int, name: str) -> bytes:
    if len(data := read(file, limit + 1)) > limit:
        raise LimitError(f"{name} is larger than the limit of {limit:,} bytes")
    return data


def require_distinct(source: str | None, out: str | None, option: str = "`out=`") -> None:
    """For a result that may hold less than its input, and so must not take its place.

    The input is known under any name: through a link, or as redirected standard input.
    """
    if not source or not out or out == STANDARD_STREAM:
        return
    try:
        given = os.fstat(0) if source == STANDARD_STREAM else os.stat(source)
        same = stat.S_ISREG(given.st_mode) and os.path.samestat(given, os.stat(out))
    except OSError:  # one of the two does not exist
        return
    if same:
        raise InputError(f"{option} would overwrite the input, {source}: give it a name of its own")


def warn_of_name(name: str, content: str, suffix: str, others: Iterable[str] = ()) -> None:
    """Say so if a name ends as that of a well-known format, or one of `others`, which it is not."""
    if (ending := Path(name).suffix.lower()) in (*_WELL_KNOWN.split(), *others):
        warn(f"{name} will hold {content}, whatever {ending} promises. End the name in {suffix}")


@contextmanager
def writing(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well.

    `-` is standard output. That, a pipe and a device are written to as they are.
    """
    if str(path) == STANDARD_STREAM:
        if sys.stdout is None:
            raise InputError("cannot write to standard output: it is closed")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if not os.path.basename(path):
        raise InputError(f"cannot write {quote(str(path))}: give the name of a file")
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
