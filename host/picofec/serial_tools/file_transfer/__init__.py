"""Files over a `Connection`, or over a line with no way back. See docs/guides/files.md."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

from picofec.errors import (
    DataError,
    DeliveryError,
    InputError,
    RestartError,
    require_seconds,
    warn,
    whole_argument,
)
from picofec.packets._shared import files, session
from picofec.packets.connection import Connection, _rate_of
from picofec.packets.one_way import CHECKS, OVERHEAD
from picofec.progress import Progress, no_progress
from picofec.serial_ports import lines
from picofec.serial_ports.lines import PortLike
from picofec.serial_tools.file_transfer._machines import Pacer
from picofec.serial_tools.file_transfer._receiver import Receiver
from picofec.serial_tools.file_transfer._sender import Sending

if TYPE_CHECKING:
    from fec._protocols.driver import Steps
    from fec._protocols.files import OnProgress, Result

_Path = str | os.PathLike[str]
_LIKELY_PERCENT = 10


@dataclass(frozen=True)
class TransferredFile:
    """A file that is whole at the receiver.

    Attributes:
        name: Its name in the receiver's folder.
        size: Its bytes.
        sha256: Its hash, in hex.
        resumed_at: The bytes that the receiver had already. It is `size` if it had them all.

    >>> TransferredFile("notes.txt", 500, "", resumed_at=200).size
    500
    """

    name: str
    size: int
    sha256: str
    resumed_at: int


@dataclass(frozen=True)
class UnconfirmedFile(TransferredFile):
    """A file that was sent one way. Only the receiver knows whether it has arrived.

    Attributes:
        line_bytes: All that was sent for it.

    >>> UnconfirmedFile("notes.txt", 500, "", resumed_at=0, line_bytes=1664).line_bytes
    1664
    """

    line_bytes: int


def send_file(
    paths: _Path | Iterable[_Path],
    port: PortLike,
    baud: int | None = None,
    *,
    half_duplex: bool = False,
    rate: int | None = None,
    one_way: bool = False,
    overhead: float | None = None,
    checks: int | None = None,
    progress: Progress = no_progress,
) -> list[TransferredFile]:
    """Send files to `receive_file`, and return once it has each of them and has checked its hash.

    With `one_way` it never listens, and returns an `UnconfirmedFile` for each once all is sent.

    Args:
        paths: A file, or several. Each arrives under the last part of its path.
        port: A device or a pyserial URL, or an open pyserial port, which stays open.
        baud: The rate, or None for an open port's own.
        half_duplex: Take turns, on a line that carries one direction at a time.
        rate: The bytes a second that the line carries, if the baud rate does not tell.
        one_way: Send parity in place of asking what has arrived.
        overhead: With `one_way`, all that is sent beyond a file, as a share of it. By default 0.3.
        checks: With `one_way`, the check bytes of a packet: 8, or for a noisier line 36, 60 or 104.
        progress: Is given each file's size, and then told of the bytes that are acknowledged.
            With `one_way` it counts the bytes on the line.

    Raises:
        DataError: A file has not arrived. A `DeliveryError` says that the connection has failed.
        UnavailableError: The port has failed.

    >>> send_file("missing.bin", "loop://", 115200)
    Traceback (most recent call last):
    picofec.errors.InputError: cannot read missing.bin: No such file or directory
    """
    if not one_way and (overhead, checks) != (None, None):
        raise InputError("`overhead=` and `checks=` need `one_way=True`")
    given = list(map(os.fsdecode, [paths] if isinstance(paths, str | os.PathLike) else paths))
    try:
        names = _System().names_of(given)
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    if one_way:
        overhead = OVERHEAD if overhead is None else overhead
        checks = CHECKS if checks is None else whole_argument("checks", checks)
        sending = Sending(_System(), dict(zip(names, given, strict=True)), overhead, checks)
        if overhead >= _LIKELY_PERCENT:
            warn(f"`overhead=` is a share: {overhead:g} sends {overhead + 1:g} times the file")
        return _send_one_way(sending, port, baud, rate, progress)

    def steps(link: Connection, show: "OnProgress") -> "Steps[list[Result]]":
        return files.Sender(_System(), link, show).sending(given, names)

    return _run(steps, port, baud, half_duplex, rate, progress)


def receive_file(
    folder: _Path,
    port: PortLike,
    baud: int | None = None,
    *,
    replace: bool = False,
    half_duplex: bool = False,
    rate: int | None = None,
    timeout: float = 60.0,
    progress: Progress = no_progress,
) -> list[TransferredFile]:
    """Wait for one `send_file`, and take its files. Each appears under its name only when whole.

    Args:
        folder: Where they go. It is made if need be.
        port: A device or a pyserial URL, or an open pyserial port, which stays open.
        baud: The rate, or None for an open port's own.
        replace: Let a file take the place of a different one with its name.
        half_duplex: Take turns, on a line that carries one direction at a time.
        rate: The bytes a second that the line carries, if the baud rate does not tell.
        timeout: The seconds without a packet after which a one-way sender counts as gone.
        progress: Is given each file's size, and then told of the bytes that arrive.

    Raises:
        DataError: A file has not arrived. A `DeliveryError` says that the connection has failed.
        UnavailableError: The port has failed.
        KeyboardInterrupt: In a one-way transfer, it has a note that says what is missing.

    >>> receive_file(__file__, "loop://", 115200)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    picofec.errors.InputError: cannot make the folder ...: File exists
    """
    require_seconds("timeout", timeout)
    if not timeout:
        raise InputError("`timeout=` must be more than 0 seconds")
    path = os.fsdecode(folder)
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    if not os.access(path, os.W_OK):
        warn(f"{path} is not writable, so each new file will be refused")

    receiver: Receiver | None = None

    def steps(link: Connection, show: "OnProgress") -> "Steps[list[Result]]":
        nonlocal receiver
        receiver = Receiver(_System(), link, show, path, replace)
        return receiver.receiving_either(timeout)

    try:
        return _run(steps, port, baud, half_duplex, rate, progress)
    except KeyboardInterrupt as interrupt:
        if receiver and (shortfall := receiver.shortfall()):
            interrupt.add_note(shortfall)
        raise


class _System(files.System):
    delivery_error, restart_error = DeliveryError, RestartError
    separator = os.sep
    forbidden = "/\\:" if sys.platform == "win32" else "/\\"
    block, unflushed = 256 * 1024, 0

    def status(self, path: str, follow: bool = True) -> tuple[int, int, int]:
        status = os.stat(path, follow_symlinks=follow)
        return status.st_mode, status.st_size, status.st_mtime_ns

    def sync(self, file: BinaryIO) -> None:
        file.flush()
        os.fsync(file.fileno())

    def commit(self, partial: str, path: str) -> None:
        with suppress(OSError):  # there may be no file to replace
            shutil.copymode(path, partial)
        os.replace(partial, path)
        with suppress(OSError), ExitStack() as stack:  # not every system can sync a folder
            folder = os.open(os.path.dirname(path), os.O_RDONLY)
            stack.callback(os.close, folder)
            os.fsync(folder)


class _Link(Connection):
    """Its errors speak of files, and not of the bytes in a window."""

    def _error(self, text: str, failure: session.Failure, address: int) -> Exception:
        text = self._explain(failure, self._name(address))
        if failure.reason == session.SILENT and failure.was_open:
            text += ". Start both ends again, and the transfer resumes"
        elif failure.reason == session.SILENT:
            text += ". Start `picofec receive-file` there"
        return super()._error(text, failure, address)


class _Bars(ExitStack):
    """Shows each file's progress in turn."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress, self._file, self._done = progress, ("", 0), 0

    def show(self, name: str, done: int, size: int) -> None:
        if (name, size) != self._file:
            self.close()
            self._file, self._done = (name, size), 0
            self._advance = self.enter_context(self._progress(size))
        if done != self._done:
            self._advance(done - self._done)
            self._done = done


def _send_one_way(
    sending: Sending, port: PortLike, baud: int | None, rate: int | None, progress: Progress
) -> list[TransferredFile]:
    rate = None if rate is None else whole_argument("rate", rate, least=1)
    with lines.opened(port, baud) as device, lines.using(device), _Bars(progress) as bars:
        Pacer(sending.packets(bars.show), rate or _rate_of(device)).send(device)
        device.flush()
    return [
        UnconfirmedFile(file.name.decode(), file.size, file.digest.hex(), 0, plan.line_bytes)
        for file, plan in sending.files
    ]


def _run(
    steps: "Callable[[Connection, OnProgress], Steps[list[Result]]]",
    port: PortLike,
    baud: int | None,
    half_duplex: bool,
    rate: int | None,
    progress: Progress,
) -> list[TransferredFile]:
    with lines.opened(port, baud) as device, lines.using(device), _Bars(progress) as bars:
        link = _Link(device, half_duplex=half_duplex, rate=rate)
        try:
            results = link._driver.run(steps(link, bars.show))
        except files.TransferError as error:
            raise DataError(str(error)) from None
        except DeliveryError as error:
            raise error.__cause__ or error from None  # the port's own becomes a LinkError
        with suppress(OSError):  # the files are whole, whatever happens now
            link.close()
    return [TransferredFile(*result) for result in results]
