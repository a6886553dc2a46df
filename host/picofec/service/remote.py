"""Reaching boards, whether they are attached to this machine or to a running service."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from picofec.boards import target
from picofec.errors import InputError, require_seconds

if TYPE_CHECKING:
    from picofec.boards.board import Board
    from picofec.flashing.survey import Finding
    from picofec.service.client import Client


@dataclass(frozen=True)
class Site:
    """Where work is done. The functions that take `**where` take these fields by name.

    >>> Site(board="none", engine="CPU").choice
    {'engine': 'cpu', 'board': ''}
    """

    board: str | None = None  # as for `connect`, or "none" for the reference alone
    engine: str = "auto"  # or "pio", or "cpu"
    server: str | None = None  # this and the rest are as for `connect`
    token: str | None = field(default=None, repr=False)
    tls_ca: str | Path | None = None
    insecure: bool = False
    timeout: float | None = None

    def __post_init__(self) -> None:
        if not all(
            isinstance(it, str) for it in (self.board or "", self.engine, self.server or "")
        ):
            raise TypeError('`board=`, `engine=` and `server=` are names, such as "virtual"')

    @property
    def choice(self) -> dict[str, str]:
        """The keyword arguments with which `client` picks the engine and the board."""
        return {"engine": self.engine.lower(), "board": (self.server and self.board) or ""}

    def client(self) -> AbstractContextManager["Client"]:
        """A client of `server`, or else of a private service with `board`."""
        from picofec.service.access import read_pem
        from picofec.service.client import Client

        if not self.server:
            return Client.local(self.board or target.DEFAULT, timeout=self.timeout)
        ca = read_pem(self.tls_ca) if self.tls_ca else None
        return Client(self.server, self.token, ca=ca, insecure=self.insecure)


def connect(
    board: str | None = None,
    *,
    server: str | None = None,
    token: str | None = None,
    tls_ca: str | Path | None = None,
    insecure: bool = False,
    timeout: float | None = None,
) -> "Board":
    """One board, whose results are its own and not yet checked. Use it in a `with` statement.

    A service's board stays shared with other clients. All the work goes to that same board:
    if it is lost for good, or another takes its place, calls raise an UnavailableError.

    Args:
        board: "virtual" (the default), "emulated", "auto", "id:SERIAL", a device or a pyserial
            URL. With `server`, the name of one of its boards; by default, any that is ready.
        server: HOST:PORT of a running `picofec serve`, of version 0.2.0 or later.
        token: The service's token.
        tls_ca: A PEM file with the certificate to trust. It turns TLS on.
        insecure: No TLS, even beyond this machine.
        timeout: The seconds that a board of one's own may take over a request.

    >>> import picofec
    >>> with picofec.connect("virtual") as board:
    ...     hex(board.checksum("modbus", "pio", b"123456789"))
    '0x4b37'
    """
    site = Site(board, "auto", server, token, tls_ca, insecure, timeout)
    if board and board.lower() == target.NONE:
        raise InputError("this needs a board, and `none` is the reference alone")
    if not server:
        return target.connect(board or target.DEFAULT, timeout)
    from picofec.service.remote_board import RemoteBoard

    return RemoteBoard(site.client(), board or "")


def list_boards(
    board: Iterable[str] | str = (),
    *,
    server: str | None = None,
    token: str | None = None,
    tls_ca: str | Path | None = None,
    insecure: bool = False,
    timeout: float | None = None,
) -> list["Finding"]:
    """Every attached board, or a service's, with advice for each that is not ready.

    Only ports with MicroPython's USB id, and those that are named, are opened. Each board is left
    running main.py.

    Args:
        board: A further port to examine, or several: a device, a pyserial URL or "id:SERIAL".
        server: HOST:PORT of the service whose boards to list. `token`, `tls_ca` and `insecure` go
            with it, as for `connect`.
        timeout: The seconds that an attached board may take to answer.

    >>> [it.device for it in list_boards() if it.ready]  # doctest: +SKIP
    ['/dev/ttyACM0']
    """
    from picofec.flashing.survey import Finding, State, describe, survey

    ports = list(board) if isinstance(board, Iterable) and not isinstance(board, str) else [board]
    if not all(isinstance(port, str) for port in ports):
        raise TypeError('`board=` takes ports as text, such as "/dev/ttyACM0"')
    require_seconds("timeout", timeout)
    if not server:
        return survey(ports, timeout)
    if ports:
        raise InputError("`board=` examines a port of this machine, so it cannot go with `server=`")
    with Site(None, "auto", server, token, tls_ca, insecure).client() as client:
        served = client.boards()
    found = []
    for it in served:
        finding = Finding(it.name, it.id or None, jobs=it.jobs)
        finding = describe(finding, it.machine, it.runtime, it.firmware)
        found.append(finding if it.ready else finding.but(State.UNREACHABLE, it.problem))
    return found
