"""A simulated board (virtual or emulated): a child process that answers on a pseudo-terminal."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from picofec.errors import UnavailableError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_LAST_WORDS_BYTES = 2000


class Child:
    """Runs `command` with the master side of a raw pseudo-terminal as its input and output.

    `device` is the other side, which any number of serial programs may open in turn. The child
    has a session of its own, so a terminal's Ctrl-C misses it, and it never outlives this process.

    With `uart` there is a second terminal. The descriptor of its master side is added to
    `command`, and the attribute `uart` names its device. `jumper` is closed with the child.
    """

    def __init__(
        self,
        command: Sequence[str],
        description: str,
        pass_fds: Sequence[int] = (),
        uart: bool = False,
        jumper: "Connection | None" = None,
    ) -> None:
        self.description, self.jumper = description, jumper
        self._final_words: str | None = None
        with ExitStack() as kept, ExitStack() as handed_over:
            if jumper:
                kept.enter_context(jumper)
            master, slave = _open_raw_terminal(description)
            handed_over.callback(os.close, master)
            # While the slave side is open here, a client that closes the device is no hang-up.
            kept.callback(os.close, slave)
            lifeline, our_end = os.pipe()
            handed_over.callback(os.close, lifeline)
            kept.callback(os.close, our_end)
            self.device = os.ttyname(slave)
            self.uart: str | None = None
            if uart:
                pins, cable = _open_raw_terminal(description)
                handed_over.callback(os.close, pins)
                kept.callback(os.close, cable)
                self.uart = os.ttyname(cable)
                command, pass_fds = [*command, str(pins)], [*pass_fds, pins]
            self._stderr = kept.enter_context(tempfile.TemporaryFile())
            try:
                self._process = subprocess.Popen(
                    command,
                    stdin=master,
                    stdout=master,
                    stderr=self._stderr,
                    pass_fds=(lifeline, *pass_fds),
                    start_new_session=True,
                )
            except OSError as error:
                raise UnavailableError(
                    f"the board '{description}' did not start: {command[0]}: {error.strerror}. "
                    "Install picofec again, or choose another board with `board=`."
                ) from error
            self.pid = self._process.pid
            _signal_on_close(lifeline, self.pid)
            self._resources = kept.pop_all()

    def alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.poll() is None

    def last_words(self) -> str:
        """The end of what the process wrote to its standard error, also after `close`."""
        if self._final_words is not None:
            return self._final_words
        log = self._stderr.fileno()
        start = max(0, os.fstat(log).st_size - _LAST_WORDS_BYTES)
        return os.pread(log, _LAST_WORDS_BYTES, start).decode(errors="replace").strip()

    def close(self) -> None:
        """Kill the process: a simulated board has nothing to save."""
        self._process.kill()
        self._process.wait()
        self._final_words = self.last_words()
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _open_raw_terminal(description: str) -> tuple[int, int]:
    """The master and the slave side of a new pseudo-terminal that passes every byte unchanged."""
    way_out = 'Attach a Pico and pass `board="auto"`, or pass `board="none"`.'
    if sys.platform == "win32":
        raise UnavailableError(
            f"the board '{description}' needs a pseudo-terminal, which Windows has only under "
            f"WSL. {way_out}"
        )
    import tty

    try:
        master, slave = os.openpty()
    except OSError as error:
        raise UnavailableError(
            f"the board '{description}' got no pseudo-terminal: {error.strerror}. {way_out}"
        ) from error
    tty.setraw(slave)
    return master, slave


def _signal_on_close(pipe: int, pid: int) -> None:
    """Have the kernel send SIGIO to `pid` when the other end of `pipe` closes.

    A child that is reading sees its terminal hang up when this process dies. On Linux, where
    SIGIO is fatal, this also ends a child that is computing or blocked in a write.
    """
    import fcntl

    fcntl.fcntl(pipe, fcntl.F_SETOWN, pid)
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
