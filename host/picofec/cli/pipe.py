"""picofec pipe"""

import sys
from contextlib import ExitStack
from dataclasses import asdict
from typing import Annotated, BinaryIO

from typer import Exit, Option

from picofec import files
from picofec.cli import options, output
from picofec.errors import DataError


def pipe(
    port: Annotated[str, Option(metavar="DEV", help="A serial device or a pyserial URL.")],
    baud: Annotated[int, Option(min=1, metavar="N", help="The baud rate.")],
    code: options.Code,
    retries: Annotated[
        int, Option(min=0, metavar="N", help="Use stop-and-wait ARQ, with up to N retransmissions.")
    ] = 0,
    max_payload: Annotated[
        int, Option(min=1, metavar="N", help="The most bytes of payload in a packet.")
    ] = 255,
    ack_ms: Annotated[
        int, Option(min=1, metavar="MS", help="How long the other end may take to acknowledge.")
    ] = 200,
    wait: Annotated[
        float | None, Option(metavar="SECONDS", help="Exit after this much silence; usually 1.")
    ] = None,
    settle: options.Settle = 0,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, on standard error.")
    ] = False,
) -> None:
    """Carry standard input and output over a serial port, in error-corrected packets.

    `pipe < file` at one end and `pipe > copy` at the other both end by themselves. The exit
    status is 1 if a copy is incomplete. It warns if it could not check that.
    """
    from picofec.serial_tools.pipe import pipe

    with ExitStack() as stack:
        # Afterwards, so that neither the report nor an error's JSON can get among the data.
        stack.callback(setattr, sys, "stdout", sys.stderr)
        source = stack.enter_context(files.reading(files.STANDARD_STREAM))
        sink = stack.enter_context(files.writing(files.STANDARD_STREAM))
        piped = pipe(
            port,
            baud,
            options.code_of(code),
            _unbuffered(source),
            _unbuffered(sink),
            retries=retries,
            max_payload=max_payload,
            ack_ms=ack_ms,
            wait=wait,
            settle=settle,
        )
    if as_json:
        output.report(True, asdict(piped) | {"fault": output.in_flags(piped.fault)}, "")
    if piped.fault:
        raise Exit(DataError.exit_status) if as_json else DataError(piped.fault)


def _unbuffered(file: BinaryIO) -> BinaryIO:
    """Python cannot exit while a thread waits in a buffered standard stream."""
    return getattr(file, "raw", file)
