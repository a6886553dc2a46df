"""The firmware's `fec._protocols`, as modules of the host: a protocol has one source."""

from typing import TYPE_CHECKING

from picofec.files import data_dir

__path__ = [str(data_dir("firmware") / "fec" / "_protocols")]

if TYPE_CHECKING:
    from fec._protocols import datagrams, driver, files, port, stop_and_wait
    from fec._protocols.connection import calls, deframer, handshake, layout, session, station
else:
    from picofec.packets._shared import datagrams, driver, files, port, stop_and_wait
    from picofec.packets._shared.connection import (
        calls,
        deframer,
        handshake,
        layout,
        session,
        station,
    )

__all__ = [
    "calls",
    "datagrams",
    "deframer",
    "driver",
    "files",
    "handshake",
    "layout",
    "port",
    "session",
    "station",
    "stop_and_wait",
]
