"""picofec receive-file"""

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
    as_json: options.Json = False,
) -> None:
    """Wait for one send-file, and put its files in a folder.

    A file appears under its name only when it is whole, and its SHA-256 has been checked.
    """
    from picofec.serial_tools.file_transfer import receive_file

    progress = partial(output.progress, "receiving")
    received = receive_file(
        folder, port, baud, replace=replace, half_duplex=half_duplex, rate=rate, progress=progress
    )
    report(as_json, received, "received")
