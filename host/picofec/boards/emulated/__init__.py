"""The emulated board: an official MicroPython image on rp2040py's RP2040, in a child process."""

import marshal
import sys
import tempfile
from multiprocessing.connection import Pipe

from picofec.boards.child import Child
from picofec.boards.emulated import images
from picofec.boards.firmware import board_files


def start(
    which: str | None = None, files: dict[str, bytes] | None = None, uart: bool = False
) -> Child:
    """Boot the image that `images.find(which)` gives, with `files` in flash.

    The files default to the compiled firmware; `{}` gives a board with MicroPython alone.
    This returns at once, and input waits on the device until the board has booted.
    Each UART receives what it sends, but with `uart`, UART0 is on the device `Child.uart`.
    No pins are joined until `Child.jumper` is sent an order.
    """
    image = images.find(which)
    ours, theirs = Pipe()
    with tempfile.TemporaryFile() as parcel, theirs:
        marshal.dump(board_files("armv6m") if files is None else files, parcel)
        parcel.seek(0)
        handed = parcel.fileno(), theirs.fileno()
        command = [sys.executable, "-P", "-m", f"{__name__}.pico", str(image), *map(str, handed)]
        description = f"emulated:{which or images.DEFAULT_VERSION}"
        return Child(command, description, handed, uart, ours)
