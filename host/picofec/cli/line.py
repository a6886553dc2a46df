"""picofec line"""

import signal
import sys
from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any

from typer import Argument, Exit, Option

from picofec.cli import options, output
from picofec.errors import PicofecError

_COLUMNS = {
    "end": "end",
    "sent": "bytes sent",
    "flipped": "bits flipped",
    "lost": "bytes lost",
    "inserted": "inserted",
    "collided": "collided",
    "overrun": "overrun",
}


def line(
    ends: Annotated[
        list[str],
        Argument(metavar="END...", help="A device, a pyserial URL, or pty:PATH for a new port."),
    ],
    baud: options.SerialBaud = 115200,
    channel: Annotated[
        str, Option(metavar="SPEC", help="The noise: see `picofec codes`.")
    ] = "clean",
    seed: options.Seed = None,
    latency_ms: Annotated[float, Option(metavar="MS", help="The delay in each direction.")] = 0,
    gap_ms: Annotated[
        float | None, Option(metavar="MS", help="The pause that ends a frame, for burst and flip.")
    ] = None,
    half_duplex: Annotated[
        bool, Option("--half-duplex", help="Destroy bytes that two ends send at the same time.")
    ] = False,
    turnaround_ms: Annotated[
        float, Option(metavar="MS", help="How long a sender holds the line after its last byte.")
    ] = 0,
    echo: Annotated[bool, Option("--echo", help="Senders receive their own bytes.")] = False,
    format: Annotated[
        str, Option(metavar="8N1", help="8 data bits, N, E or O, and 1 or 2.")
    ] = "8N1",
    log: Annotated[
        str | None, Option(metavar="FILE", help="Write what was sent and delivered, as JSON lines.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Join serial ports through a noisy line, to test your own device or program.

    It runs until Ctrl-C or SIGTERM, and then reports the damage that it did. More than two ends,
    --turnaround-ms and --echo imply --half-duplex.
    """
    from picofec.serial_tools.line import line

    noise = options.channel_of(channel)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    cable = line(
        *ends,
        baud=baud,
        channel=noise,
        seed=seed,
        latency_ms=latency_ms,
        gap_ms=gap_ms,
        half_duplex=half_duplex,
        turnaround_ms=turnaround_ms,
        echo=echo,
        format=format,
        log=log,
        keep=0,
    )
    failure = None
    try:
        with cable, suppress(KeyboardInterrupt):
            title = f"{noise} at {baud:,} baud, seed {cable.seed}"
            print(f"joining {', '.join(cable.ports)}: {title}", file=sys.stderr, flush=True)
            cable.run()
    except PicofecError as error:
        failure = error
    facts: dict[str, Any] = {
        "channel": noise.spec,
        "baud": baud,
        "seed": cable.seed,
        "seconds": round(cable.now / 1000, 3),
        "behind_ms": round(cable.behind_ms, 1),
        "ends": [asdict(each) for each in cable.totals],
    }
    rows = [[each[key] for key in _COLUMNS] for each in facts["ends"]]
    text = output.table([list(_COLUMNS.values()), *rows])
    output.report(as_json, facts | ({"error": str(failure)} if failure else {}), text)
    if failure:
        print(f"error: {failure}", file=sys.stderr)
        raise Exit(failure.exit_status)
