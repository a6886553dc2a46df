"""picofec send-file"""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.serial_tools.file_transfer import TransferredFile, UnconfirmedFile


def send_file(
    paths: Annotated[list[str], Argument(metavar="FILE...", help="The files to send.")],
    port: options.SerialPort,
    baud: options.SerialBaud,
    half_duplex: options.HalfDuplex = False,
    rate: options.Rate = None,
    one_way: Annotated[
        bool, Option("--one-way", help="Never listen: send parity for a line with no way back.")
    ] = False,
    overhead: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            help="With --one-way: all that is sent beyond a file.",
            show_default="0.3",
        ),
    ] = None,
    checks: Annotated[
        int | None,
        Option(
            metavar="N",
            help="With --one-way: 8, 36, 60 or 104 check bytes a packet.",
            show_default="8",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Send files over a serial port to receive-file, with error correction and resuming.

    The exit status is 0 only when the receiver has each file, and has checked its SHA-256. After
    an interruption, run it again: it goes on from where it was. With --one-way, status 0 says
    only that all was sent.
    """
    from picofec.packets.one_way import OVERHEAD
    from picofec.serial_tools.file_transfer import send_file

    progress = partial(output.progress, "sending")
    sent = send_file(
        paths,
        port,
        baud,
        half_duplex=half_duplex,
        rate=rate,
        one_way=one_way,
        overhead=overhead,
        checks=checks,
        progress=progress,
    )
    report(as_json, sent, "sent", _costs(sent, overhead or OVERHEAD) if one_way else ())


def _costs(files: "list[TransferredFile]", overhead: float) -> Iterator[str]:
    """The lines that follow the report of a one-way sending."""
    for file in cast("list[UnconfirmedFile]", files):
        share = f", an overhead of {file.line_bytes / file.size - 1:.2f}" if file.size else ""
        line = f"{file.name} took {file.line_bytes:,} bytes on the line{share}."
        if file.line_bytes > file.size * (1 + overhead):
            line += f" That exceeds {overhead:g}: a small file needs a few spare packets."
        yield line
    yield "Nothing confirms arrival: only the receiver knows what is whole."


def report(
    as_json: bool, files: "list[TransferredFile]", verb: str, notes: Iterable[str] = ()
) -> None:
    rows = []
    for file in files:
        outcome = f"resumed at {file.resumed_at:,}" if file.resumed_at else verb
        if 0 < file.resumed_at == file.size:
            outcome = "already there"
        rows.append((outcome, file.name, output.counted(file.size, "byte"), file.sha256))
    text = "\n".join([output.table(rows), *notes])
    output.report(as_json, {"files": [asdict(file) for file in files]}, text)
