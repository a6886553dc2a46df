"""Files over a `Connection`, to and from another board or `picofec receive-file` and `send-file`.

Both calls return a tuple for each file: its name, its size, its SHA-256 in hex, and the bytes of it
that the receiver had already. They raise `TransferError` if an end cannot go on with a file, and
`DeliveryError` if the connection fails. `progress(name, done, size)` is called as bytes arrive.
See docs/guides/files.md.
"""

import os

from fec._driver import DeliveryError
from fec._protocols import files
from fec._protocols.files import TransferError as TransferError
from fec.connection import Connection, RestartError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec._protocols.files import OnProgress, Result


class _System(files.System):
    delivery_error, restart_error = DeliveryError, RestartError


def send_file(link: Connection, *paths: str, progress: "OnProgress" = None) -> "list[Result]":
    """Return once the receiver has each file, and has checked its hash."""
    system = _System()
    names = system.names_of(paths)
    return link._driver.run(files.Sender(system, link, progress).sending(paths, names))


def receive_file(
    link: Connection, folder: str = ".", *, replace: bool = False, progress: "OnProgress" = None
) -> "list[Result]":
    """Wait for a sender, and put its files in the folder, which must exist."""
    folder = folder or "."
    os.stat(folder)  # raises now, and not when a sender comes
    return link._driver.run(files.Receiver(_System(), link, progress).receiving(folder, replace))
