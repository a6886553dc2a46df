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
    port: options.SerialPort,
    baud: options.SerialBaud,
    half_duplex: options.HalfDuplex = False,
    rate: options.Rate = None,
    code: Annotated[
        str | None,
        Option(metavar="SPEC", help="A fixed code, as a Port has. By default it adapts."),
    ] = None,
    retries: Annotated[
        int, Option(min=0, metavar="N", help="With --code: stop-and-wait ARQ, with N retries.")
    ] = 0,
    max_payload: Annotated[
        int, Option(min=1, metavar="N", help="With --code: the most bytes of payload in a packet.")
    ] = 255,
    ack_ms: Annotated[
        int, Option(min=1, metavar="MS", help="With --code: how long an acknowledgement may take.")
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
    status is 1 if a copy is incomplete. The other end may also be a Connection, or with --code
    a Port.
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
            None if code is None else options.code_of(code),
            _unbuffered(source),
            _unbuffered(sink),
            retries=retries,
            max_payload=max_payload,
            ack_ms=ack_ms,
            wait=wait,
            settle=settle,
            half_duplex=half_duplex,
            rate=rate,
        )
    if as_json:
        output.report(True, asdict(piped) | {"fault": output.in_flags(piped.fault)}, "")
    if piped.fault:
        raise Exit(DataError.exit_status) if as_json else DataError(piped.fault)


def _unbuffered(file: BinaryIO) -> BinaryIO:
    """Python cannot exit while a thread waits in a buffered standard stream."""
    return getattr(file, "raw", file)
