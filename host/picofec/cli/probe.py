"""picofec probe"""

import signal
import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.serial_tools.probe import Probed

_NO_CODE = "A Connection, `picofec pipe` and `picofec send-file` find a code by themselves."
_INTERRUPTED = 128 + signal.SIGINT


def probe(
    baud: options.SerialBaud,
    port: Annotated[
        str | None, Option(metavar="DEV", help="A serial device or a pyserial URL, looped back.")
    ] = None,
    rx_port: Annotated[
        str | None, Option(metavar="DEV", help="Where the bytes come back, if not on --port.")
    ] = None,
    count: Annotated[int, Option("--bytes", metavar="N", help="Bytes to send.")] = 100_000,
    out: Annotated[
        str | None, Option(metavar="FOLDER", help="Save sent.bin and received.bin for `advise`.")
    ] = None,
    board: Annotated[
        str | None,
        Option("--board", metavar="BOARD", help="Use a UART of this board, such as auto."),
    ] = None,
    uart: Annotated[int | None, Option(metavar="N", help="The board's UART.")] = None,
    tx_pin: Annotated[int | None, Option(metavar="N", help="Its TX pin, if not default.")] = None,
    rx_pin: Annotated[int | None, Option(metavar="N", help="Its RX pin, if not default.")] = None,
    settle: options.Settle = 0.0,
    as_json: options.Json = False,
) -> None:
    """Measure a serial link in loopback: bit errors, bursts, lost and inserted bytes.

    Ctrl-C ends it early, and keeps what was measured.
    """
    from picofec.serial_tools.probe import PartialProbeError, probe

    output.require_one_output(False, out)
    if port is None and uart is not None:
        board = options.board_or_default(board, "auto")
    try:
        probed = probe(
            port,
            baud,
            bytes=count,
            rx_port=rx_port,
            board=board,
            uart=uart,
            tx_pin=tx_pin,
            rx_pin=rx_pin,
            out=out,
            timeout=options.board_timeout(),
            progress=partial(output.progress, "probing"),
            settle=settle,
        )
    except PartialProbeError as error:
        output.report(as_json, _facts(error.probed) | {"error": str(error)}, _text(error.probed))
        print(f"error: {error}", file=sys.stderr)
        raise Exit(error.exit_status) from None
    output.report(as_json, _facts(probed), _text(probed))
    if probed.interrupted:
        raise Exit(_INTERRUPTED)


def _facts(probed: "Probed") -> dict[str, Any]:
    return {
        "bytes_sent": len(probed.sent),
        "bytes_received": len(probed.received),
        "bits": probed.bits,
        "bit_errors": probed.bit_errors,
        "bursty": probed.fit.bursty,
        "dropped": probed.dropped,
        "inserted": probed.inserted,
        "channel": probed.channel,
        "with_margin": probed.fit.cautious.spec,
        "notes": probed.fit.warnings,
        "next_command": probed.next_command,
        "interrupted": probed.interrupted,
    }


def _text(probed: "Probed") -> str:
    until = ", until it was interrupted" if probed.interrupted else ""
    rows = [
        ("sent", output.counted(len(probed.sent), "byte") + until),
        ("bit errors", f"{probed.bit_errors:,} in {probed.bits:,} bits"),
        ("bursts", probed.fit.describe_bursts()),
        ("lost", output.counted(probed.dropped, "byte")),
        ("inserted", output.counted(probed.inserted, "byte")),
        ("channel", probed.channel),
        *(("note", note) for note in probed.fit.warnings),
    ]
    return f"{output.table(rows)}\n\n{_NO_CODE}\nTo pick a code:\n{probed.next_command}"
