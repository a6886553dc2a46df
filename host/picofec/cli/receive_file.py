"""picofec receive-file"""

import signal
from functools import partial
from typing import Annotated

from typer import Argument, Option

from picofec.cli import options, output
from picofec.cli.send_file import report


def receive_file(
    folder: Annotated[str, Argument(metavar="FOLDER", help="Where the files go.")],
    port: options.SerialPort,
    baud: options.SerialBaud,
    replace: Annotated[
        bool, Option("--replace", help="Replace a different file of the same name.")
    ] = False,
    half_duplex: options.HalfDuplex = False,
    rate: options.Rate = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The silence that ends a one-way transfer.")
    ] = 60.0,
    as_json: options.Json = False,
) -> None:
    """Wait for one send-file, and put its files in a folder.

    A file appears under its name only when it is whole, and its SHA-256 has been checked. A
    sender with --one-way is recognised by its packets.
    """
    from picofec.serial_tools.file_transfer import receive_file

    progress = partial(output.progress, "receiving")
    try:
        received = receive_file(
            folder,
            port,
            baud,
            replace=replace,
            half_duplex=half_duplex,
            rate=rate,
            timeout=timeout,
            progress=progress,
        )
    except KeyboardInterrupt as interrupt:
        for shortfall in getattr(interrupt, "__notes__", ()):
            output.fail(f"interrupted. {shortfall}", 128 + signal.SIGINT)
        raise
    report(as_json, received, "received")
