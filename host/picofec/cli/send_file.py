"""picofec send-file"""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.serial_tools.file_transfer import TransferredFile


def send_file(
    paths: Annotated[list[str], Argument(metavar="FILE...", help="The files to send.")],
    port: options.SerialPort,
    baud: options.SerialBaud,
    half_duplex: options.HalfDuplex = False,
    rate: options.Rate = None,
    as_json: options.Json = False,
) -> None:
    """Send files over a serial port to receive-file, with error correction and resuming.

    The exit status is 0 only when the receiver has each file, and has checked its SHA-256. After
    an interruption, run it again: it goes on from where it was.
    """
    from picofec.serial_tools.file_transfer import send_file

    progress = partial(output.progress, "sending")
    sent = send_file(paths, port, baud, half_duplex=half_duplex, rate=rate, progress=progress)
    report(as_json, sent, "sent")


def report(as_json: bool, files: "list[TransferredFile]", verb: str) -> None:
    rows = []
    for file in files:
        outcome = f"resumed at {file.resumed_at:,}" if file.resumed_at else verb
        if 0 < file.resumed_at == file.size:
            outcome = "already there"
        rows.append((outcome, file.name, output.counted(file.size, "byte"), file.sha256))
    output.report(as_json, {"files": [asdict(file) for file in files]}, output.table(rows))
