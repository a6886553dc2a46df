"""The ends of a line in real time: pseudo-terminals of its own, devices and URLs."""

import os
import select
import sys
from contextlib import ExitStack, suppress
from typing import Any

from picofec.errors import InputError, UnavailableError
from picofec.serial_ports import _nonblocking, lines
from picofec.serial_ports.lines import PortLike

PTY = "pty:"
_MARK = "/./"  # in a link's target, it shows that picofec made the link
_URL_BYTES = 1024  # that are written at a time to a port with no descriptor, whose `write` blocks


class End:
    """Neither `read` nor `write` waits."""

    def __init__(self, name: str, descriptor: int | None, port: Any = None) -> None:
        self.name, self.descriptor, self._port = name, descriptor, port

    def read(self, most: int) -> bytes:
        with lines.using(self._port):
            if self.descriptor is None:
                return bytes(self._port.read(most))
            with suppress(BlockingIOError):
                if select.select([self.descriptor], [], [], 0)[0]:
                    if data := os.read(self.descriptor, most):
                        return data
                    raise OSError("it has been closed or unplugged")
        return b""

    def write(self, data: bytearray) -> int:
        with lines.using(self._port):
            if self.descriptor is not None:
                with suppress(BlockingIOError):
                    return os.write(self.descriptor, data)
            elif getattr(self._port, "out_waiting", 0) < _URL_BYTES:
                return int(self._port.write(bytes(data[:_URL_BYTES])))
        return 0


def open_end(end: PortLike, baud: int, settings: dict[str, Any], opened: ExitStack) -> End:
    if isinstance(end, str) and end.startswith(PTY):
        return _terminal(os.path.expanduser(end.removeprefix(PTY)), opened)
    port = opened.enter_context(lines.opened(end, baud, timeout=0, **settings))
    return End(lines.name_of(port), _nonblocking.descriptor(port), port)


def _terminal(path: str, opened: ExitStack) -> End:
    if sys.platform == "win32":
        raise UnavailableError("Windows has no pseudo-terminals: use ports, URLs or WSL")
    import tty

    is_stale = bool(path) and _is_stale(path)
    master, slave = os.openpty()
    opened.callback(os.close, master)
    opened.callback(os.close, slave)  # it is held open, so that programs may come and go
    tty.setraw(slave)
    os.set_blocking(master, False)
    device = os.ttyname(slave)
    if master >= _nonblocking.SELECTABLE:
        raise UnavailableError("this process has too many open files for another pseudo-terminal")
    if path:
        target = _MARK.join(os.path.split(device))
        try:
            if is_stale:
                os.unlink(path)
            os.symlink(target, path)
        except FileExistsError:
            raise InputError(
                f"{path} exists, or another line is using it. Remove it, or choose another name"
            ) from None
        except OSError as error:
            raise InputError(f"cannot make the link {path}: {error.strerror}") from None
        opened.callback(_unlink, os.path.abspath(path), target)
    return End(path or device, master)


def _is_stale(path: str) -> bool:
    """Whether a line that was killed has left it: its terminal is gone, or is a newer one."""
    try:
        target = os.readlink(path)
        if not (target.startswith("/dev/") and _MARK in target):
            return False
        return not os.path.exists(target) or os.stat(target).st_ctime > os.lstat(path).st_mtime
    except OSError:
        return False


def _unlink(path: str, target: str) -> None:
    with suppress(OSError):
        if os.readlink(path) == target:
            os.unlink(path)
