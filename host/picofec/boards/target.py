"""From what follows `--board` to a connected board."""

import os
import threading
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from picofec.boards import profiles
from picofec.boards.child import Child
from picofec.boards.discovery import Tracker
from picofec.boards.protocol import Link, LinkError, open_port
from picofec.errors import InputError, quote, require_seconds

if TYPE_CHECKING:
    from picofec.boards.board import Board

NONE = "none"
DEFAULT = "virtual"

# Seconds to wait for the handshake, and for the answer to any later request.
_TIMEOUTS = 10.0, 30.0
_EMULATED_TIMEOUTS = 60.0, 120.0


class Target:
    """A board as the user names it. It can be connected to again after the board was lost."""

    def __init__(
        self, spec: str, timeout: float | None = None, group: list[Tracker] | None = None
    ) -> None:
        """`timeout` replaces the seconds that the board may take over any one request.

        Targets that are given the same `group`, at first an empty list, keep to different boards.
        """
        self.spec = spec = spec.strip()
        self.stop = threading.Event()  # set it to end any wait for the board
        kind, _, self._detail = spec.partition(":")
        self._kind = kind.lower()
        self._timeouts = _EMULATED_TIMEOUTS if self._kind == "emulated" else _TIMEOUTS
        require_seconds("timeout", timeout)
        if timeout:
            self._timeouts = timeout, timeout
        self._child: Child | None = None
        if self._kind == "virtual" and self._detail:
            raise InputError(f"{quote(spec)}: the virtual board has no variants. Write `virtual`")
        if spec.lower() == NONE:
            raise InputError("`none` is the reference alone, and this needs a board. Try `virtual`")
        self._tracker = None if self._kind in ("virtual", "emulated") else Tracker(spec, group)

    def start(self) -> None:
        """Start a simulated board ahead of `connect`, so that it boots meanwhile."""
        if self._child is None and self._kind == "virtual":
            from picofec.boards import virtual

            self._child = virtual.start()
        elif self._child is None and self._kind == "emulated":
            from picofec.boards import emulated

            self._child = emulated.start(os.path.expanduser(self._detail) or None)

    def connect(self, starting: bool = False) -> "Board":
        """`starting` says that the agent has just been started, as always on a simulated board."""
        from picofec.boards.board import Board

        self.start()
        child = self._child
        with ExitStack() as undo:
            undo.callback(self.close)
            device, name = self._whereabouts()
            handshake, timeout = self._timeouts
            has_prompt = self._kind != "virtual"
            starting = starting or child is not None
            link = Link(open_port(device), name, timeout, self.stop, has_prompt, starting)
            undo.callback(link.close)
            try:
                board = Board(link, handshake, self.close)
            except LinkError as error:
                if child and (words := child.last_words()):
                    raise LinkError(f"{link.name} stopped: {words.splitlines()[-1]}") from error
                raise
            _apply_profile(board)
            board.jumper = child.jumper if child else None
            undo.pop_all()
        return board

    def close(self) -> None:
        """End the simulated board, if there is one."""
        if self._child:
            self._child.close()
            self._child = None

    def _whereabouts(self) -> tuple[str, str]:
        """The device to open, and what to call the board."""
        if self._child:
            return self._child.device, self._child.description
        assert self._tracker
        return self._tracker.device(), self._tracker.name


def _apply_profile(board: "Board") -> None:
    """Refuse too old a MicroPython, and keep the codecs to PIO blocks that no radio needs."""
    if profile := profiles.for_machine(board.identity.machine):
        profile.require_micropython(board.name, board.identity.runtime.split()[-1])
        board.pio_blocks = profile.free_blocks


def connect(spec: str = DEFAULT, timeout: float | None = None, starting: bool = False) -> "Board":
    """The board that `spec` names. Close it, or use it in a `with` statement."""
    return Target(spec, timeout).connect(starting)


def targets(specs: Sequence[str], timeout: float | None = None) -> list[Target]:
    """The targets of a service. There are none for `none`, the reference alone."""
    if not (isinstance(specs, Iterable) and all(isinstance(spec, str) for spec in specs)):
        raise TypeError('a board is a name such as "virtual"')
    real = [spec for spec in specs if spec.strip().lower() != NONE]
    if real and len(real) < len(specs):
        raise InputError("`none` is the reference alone, and cannot be one of several boards")
    group: list[Tracker] = []
    return [Target(spec, timeout, group) for spec in real]
