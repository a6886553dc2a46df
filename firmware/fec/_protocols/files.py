"""Files over a `Connection`. docs/formats/files.md has the messages.

Like the connection's own calls, each transfer is written once as `Steps`, for its driver to run.
"""

import os
import struct
from binascii import hexlify
from hashlib import sha256

from .connection.handshake import PIPE
from .connection.layout import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, TypeAlias

    from .driver import Steps

    # A file's name, size and SHA-256, and the bytes of it that the receiver had already.
    Result: TypeAlias = tuple[str, int, str, int]
    # Is told a file's name, the bytes of it that have arrived, and its size.
    OnProgress: TypeAlias = Callable[[str, int, int], object] | None

# The first byte of a message. No UTF-8 text starts with one of these.
_DETAILS = b"\xf5"
_OFFER = b"\xf6"
_DATA = b"\xf7"
_WAIT = b"\xf8"
_START = b"\xf9"
_DONE = b"\xfa"
_ABORT = b"\xfb"

_OFFER_FIELDS = "<BQ"  # whether more files follow, and the size
_OFFER_SIZE = const(10)  # with the first byte
_START_SIZE = const(9)
_DIGEST = const(32)
_LONGEST_NAME = const(255)
_LONGEST_MESSAGE = const(1024)
_POLL_MS = const(20)
_LINGER_MS = const(1000)  # in which a peer that has missed the ACK of its ABORT asks again
_ENOENT = const(2)
_ENOSPC = const(28)
_PARTIAL = ".picofec-"
_FILE_TYPE, _REGULAR = 0xF000, 0x8000  # in a mode
_STRANGER = "the two ends are not one sender and one receiver of files"


class TransferError(Exception):
    """One of the ends cannot go on with a file."""


class _AbortError(TransferError):
    """That is the other end."""


class System:
    """What differs between platforms. Each sets the two errors of its link."""

    delivery_error: "type[OSError]"
    restart_error: "type[OSError]"
    separator = "/"  # in a path of its own
    forbidden = "/\\"  # in a name
    block = 1024  # bytes that are hashed between two calls of the link
    unflushed = 8192  # bytes that a reset may lose

    def status(self, path: str, follow: bool = True) -> "tuple[int, int, int]":
        """A file's mode, size and time. Without `follow`, those of a symbolic link itself."""
        status = os.stat(path)
        return status[0], status[6], int(status[8])

    def sync(self, file: "Any") -> None:
        """Put a file's bytes on the disk, if closing it does not."""

    def commit(self, partial: str, path: str) -> None:
        """Give a closed file its name."""
        os.rename(partial, path)

    def is_allowed(self, name: str) -> bool:
        for character in name:
            code = ord(character)
            is_control = code < 0x20 or 0x7F <= code < 0xA0
            if is_control or 0xD800 <= code < 0xE000 or character in self.forbidden:
                return False
        is_special = not name.strip(". ") or name[1:2] == ":" or name.lower().startswith(_PARTIAL)
        return not is_special and len(name.encode()) <= _LONGEST_NAME

    def names_of(self, paths: "Sequence[str]") -> list[str]:
        """The names under which they will arrive. It raises `ValueError` if they cannot."""
        names: list[str] = []
        for path in paths:
            name = path.replace(self.separator, "/").split("/")[-1]
            if self.status(path)[0] & _FILE_TYPE != _REGULAR:
                raise ValueError("%r is not a regular file" % path)
            if not self.is_allowed(name):
                raise ValueError("no receiver takes the name %r: rename the file" % name)
            if name in names:
                raise ValueError("two of the files are named %r: rename one" % name)
            open(path, "rb").close()
            names.append(name)
        if not names:
            raise ValueError("give at least one file")
        return names


class _End:
    """What the two ends share. Each is good for one call."""

    def __init__(self, system: System, link: "Any", progress: "OnProgress" = None) -> None:
        self._system, self._link = system, link
        self._progress = progress or (lambda name, done, size: None)
        self._name = ""  # of the file under way
        self._results: list[Result] = []

    def _resuming(self, attempt: "Callable[[], Steps[None]]", keep_alive: bool) -> "Steps[None]":
        """Try again with each new peer. If this end cannot go on, tell the peer why."""
        link = self._link
        before, link.keep_alive = link.keep_alive, keep_alive
        try:
            while True:
                try:
                    return (yield from attempt())
                except self._system.restart_error:
                    continue
                except self._system.delivery_error:
                    raise
                except _AbortError as error:
                    reason = "the other end has given up: %s" % error
                    yield from link._driver.until(lambda: False, _LINGER_MS)
                except (TransferError, OSError) as error:
                    if not (self._name or isinstance(error, TransferError)):
                        raise  # the port's own
                    reason = getattr(error, "strerror", None) or str(error)
                    if error.args and error.args[0] == _ENOSPC:  # a board has no text for it
                        reason = "the receiver's disk is full"
                    yield from self._abort(reason)
                raise TransferError("%r: %s" % (self._name, reason) if self._name else reason)
        finally:
            link.keep_alive = before

    def _abort(self, reason: str) -> "Steps[None]":
        link = self._link
        try:
            longest = yield from link._connecting(0)
            yield from self._send((_ABORT + reason.encode())[:longest])
            while link.stats.unacknowledged:
                yield from link._receiving(_POLL_MS)
        except OSError:
            return

    def _send(self, message: bytes) -> "Steps[None]":
        steps: Steps[None] = self._link._sending(message, 0)
        return steps

    def _receive(self, timeout_ms: int | None, *expected: bytes) -> "Steps[bytes]":
        """A message of one of these kinds, or no bytes if none comes in time."""
        entry = yield from self._link._receiving(timeout_ms)
        if entry is None:
            return b""
        message: bytes = entry[1]
        if message[:1] == _ABORT:
            raise _AbortError("".join(chr(c) if 32 <= c < 127 else "?" for c in message[1:200]))
        if message[:1] not in expected:
            raise TransferError(_STRANGER)
        return message

    def _hash(self, file: "Any", size: int) -> "Steps[Any]":
        """Of the next so many bytes. The peer goes on getting answers meanwhile."""
        running = sha256()
        while size and (block := file.read(min(size, self._system.block))):
            running.update(block)
            size -= len(block)
            yield from self._receive(0)
        return running


class Sender(_End):
    def sending(self, paths: "Sequence[str]", names: list[str]) -> "Steps[list[Result]]":
        yield from self._resuming(lambda: self._send_all(paths, names), True)
        return self._results

    def _send_all(self, paths: "Sequence[str]", names: list[str]) -> "Steps[None]":
        """From the first file: a new receiver may have another folder than the last one."""
        self._results = []
        for index, path in enumerate(paths):
            self._name = names[index]
            self._results.append((yield from self._send_one(path, index + 1 < len(paths))))

    def _send_one(self, path: str, has_more: bool) -> "Steps[Result]":
        link, name, status = self._link, self._name, self._system.status(path)
        had = size = status[1]
        with open(path, "rb") as file:
            digest = (yield from self._hash(file, size)).digest()
            if file.tell() != size or file.read(1):
                raise TransferError("the file has changed, or has another size than it states")
            longest = min((yield from link._connecting(0)), _LONGEST_MESSAGE)
            if longest < _OFFER_SIZE:
                raise TransferError("the other end takes no message of %d bytes" % _OFFER_SIZE)
            details = digest + name.encode()
            while _OFFER_SIZE + len(details) > longest:
                yield from self._send(_DETAILS + details[: longest - 1])
                details = details[longest - 1 :]
            yield from self._send(_OFFER + struct.pack(_OFFER_FIELDS, has_more, size) + details)
            answer = yield from self._await_answer()
            while answer[:1] == _START:
                had = at = int.from_bytes(answer[1:], "little")
                if len(answer) != _START_SIZE or at > size:
                    raise TransferError(_STRANGER)
                file.seek(at)
                answer = b""
                while not answer:
                    waiting = link.stats.unacknowledged
                    self._progress(name, max(had, at - waiting), size)
                    if at == size:
                        answer = yield from self._receive(_POLL_MS, _START, _DONE)
                    elif waiting >= link._station.limits.window:  # `send` would miss an ABORT
                        yield from self._receive(_POLL_MS)
                    else:
                        yield from self._receive(0)
                        piece = file.read(min(size - at, longest - 1))
                        at += len(piece)
                        if not piece or (at == size and self._system.status(path) != status):
                            raise TransferError("the file has changed while it was sent")
                        yield from self._send(_DATA + piece)
        self._progress(name, size, size)
        return name, size, hexlify(digest).decode(), had

    def _await_answer(self) -> "Steps[bytes]":
        link, answer = self._link, b""
        if link._station.sessions[0].handshake.limits.role == PIPE:  # the offer makes it exit
            raise _AbortError("it runs `pipe`. Use `picofec receive-file` there")
        while not answer:
            has_arrived = not link.stats.unacknowledged
            timeout_ms = link._station.timeout_ms if has_arrived else _POLL_MS
            answer = yield from self._receive(timeout_ms, _WAIT, _START, _DONE)
            if has_arrived and not answer:
                raise TransferError("no answer to the offer: does the other end receive files?")
        if answer[:1] == _WAIT:
            answer = yield from self._receive(None, _START, _DONE)
        return answer


class Receiver(_End):
    def receiving(self, folder: str, replace: bool) -> "Steps[list[Result]]":
        unfinished: set[str] = set()
        yield from self._resuming(lambda: self._receive_all(folder, replace, unfinished), False)
        if unfinished:
            raise TransferError(
                "%r: its sender has gone, and the next one has sent only other files"
                % min(unfinished)
            )
        return self._results

    def _receive_all(self, folder: str, replace: bool, unfinished: set[str]) -> "Steps[None]":
        while True:
            has_more, size, digest = yield from self._await_offer()
            unfinished.add(self._name)
            had = yield from self._receive_one(folder, size, digest, replace)
            unfinished.remove(self._name)
            result = self._name, size, hexlify(digest).decode(), had
            if not any(each[:3] == result[:3] for each in self._results):
                self._results = [each for each in self._results if each[0] != self._name] + [result]
            self._progress(self._name, size, size)
            if not has_more:
                break
            yield from self._send(_DONE)
        try:
            yield from self._send(_DONE)
            yield from self._link._flushing()
        except self._system.delivery_error:  # the files are here, whatever the sender knows
            return

    def _await_offer(self) -> "Steps[tuple[bool, int, bytes]]":
        """Whether more files follow, and this one's size and hash."""
        self._name, message, details = "", b"", b""
        while message[:1] != _OFFER:
            message = yield from self._receive(None, _DETAILS, _OFFER, _DATA)
            if message[:1] != _DATA:  # which is left over from a transfer that has failed
                self._link.keep_alive = True
                details += message[_OFFER_SIZE if message[:1] == _OFFER else 1 :]
            if len(details) > _DIGEST + _LONGEST_NAME:
                raise TransferError("the name of the file is too long")
        if len(message) < _OFFER_SIZE or len(details) < _DIGEST:
            raise TransferError(_STRANGER)
        try:
            self._name = details[_DIGEST:].decode()
        except UnicodeError:
            raise TransferError("the name of the file is not UTF-8")
        if not self._system.is_allowed(self._name):
            raise TransferError("the receiver takes no file of that name")
        has_more, size = struct.unpack_from(_OFFER_FIELDS, message, 1)
        return bool(has_more), size, details[:_DIGEST]

    def _receive_one(self, folder: str, size: int, digest: bytes, replace: bool) -> "Steps[int]":
        """The bytes of the file that were here already."""
        within = folder.rstrip("/") + "/"
        path = within + self._name
        # The name of a partial file tells what it is to be called, and what it is to hold.
        stem = _PARTIAL + hexlify(sha256(self._name.encode()).digest()[:8]).decode()
        partial = "%s%s-%s" % (within, stem, hexlify(digest[:16]).decode())
        present, had = self._size_of(path), self._size_of(partial)
        if present == size or had:
            yield from self._send(_WAIT)
        if present == size:
            with open(path, "rb") as file:
                if (yield from self._hash(file, size)).digest() == digest:
                    return size
        self._require_vacant(path, replace)
        for other in os.listdir(folder):
            if other.startswith(stem) and within + other != partial:
                os.remove(within + other)  # the start of another version
        had = had if had and had <= size else 0
        while (yield from self._fill(partial, had, size)) != digest:
            os.remove(partial)
            if not had:
                raise TransferError("the SHA-256 does not match: the file may have changed")
            had = 0  # what was here may have been damaged
        self._require_vacant(path, replace)
        self._system.commit(partial, path)
        return had

    def _fill(self, partial: str, at: int, size: int) -> "Steps[bytes]":
        """Ask for the rest of a file and write it. The hash of the whole."""
        with open(partial, "r+b" if at else "wb") as file:
            running, flushed = (yield from self._hash(file, at)), at
            file.seek(at)
            yield from self._send(_START + struct.pack("<Q", at))
            while at < size:
                self._progress(self._name, at, size)
                piece = memoryview((yield from self._receive(None, _DATA)))[1:]
                at += len(piece)
                if at > size:
                    raise TransferError("more bytes have come than were offered")
                running.update(piece)
                file.write(piece)
                if at - flushed > self._system.unflushed:
                    file.flush()
                    flushed = at
            self._system.sync(file)
        digest: bytes = running.digest()
        return digest

    def _size_of(self, path: str) -> int | None:
        """None if there is no such file."""
        try:
            mode, size, _ = self._system.status(path, False)
        except OSError as error:
            if error.args[0] == _ENOENT:
                return None
            raise
        if mode & _FILE_TYPE != _REGULAR:
            raise TransferError("the receiver has a folder, a link or a device in its place")
        return size

    def _require_vacant(self, path: str, replace: bool) -> None:
        if self._size_of(path) is not None and not replace:
            raise TransferError(
                "another file of that name exists: give the receiver `replace=True`"
            )
