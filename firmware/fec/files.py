"""Files over a `Connection`, to and from another board or `picofec receive-file` and `send-file`.

Both calls return a tuple for each file: its name, its size, its SHA-256 in hex, and the bytes of it
that the receiver had already. They raise `TransferError` if an end cannot go on with a file, and
`DeliveryError` if the connection fails. `progress(name, done, size)` is called as bytes arrive.
See docs/guides/files.md.
"""

from fec._driver import DeliveryError
from fec._protocols import files
from fec._protocols.files import TransferError as TransferError
from fec.connection import Connection, RestartError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec._protocols.files import OnProgress, Result


class _Transfer(files.Transfer):
    delivery_error, restart_error = DeliveryError, RestartError


def send_file(link: Connection, *paths: str, progress: "OnProgress" = None) -> "list[Result]":
    """Return once the receiver has each file, and has checked its hash."""
    transfer = _Transfer(link, progress)
    return link._driver.run(transfer.sending(paths, transfer.names_of(paths)))


def receive_file(
    link: Connection, folder: str = ".", *, replace: bool = False, progress: "OnProgress" = None
) -> "list[Result]":
    """Wait for a sender, and put its files in the folder, which must exist."""
    return link._driver.run(_Transfer(link, progress).receiving(folder, replace))
