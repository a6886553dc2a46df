"""picofec boards"""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from picofec.cli import options, output

_COLUMNS = ("serial", "chip", "micropython", "firmware", "state")


def boards(
    also: Annotated[
        list[str] | None,
        Option("--board", metavar="DEVICE", help="Examine this port too. May be repeated."),
    ] = None,
    server: options.Server = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    as_json: options.Json = False,
) -> None:
    """List the attached boards, or a service's, and what to do about any that is not ready."""
    from picofec.service.remote import list_boards

    timeout = None if server else options.board_timeout()
    found = list_boards(
        also or (), server=server, token=token, tls_ca=tls_ca, insecure=insecure, timeout=timeout
    )
    rows = [
        asdict(it) | {"ready": it.ready, "advice": it.advice and output.in_flags(it.advice)}
        for it in found
    ]
    if server:
        rows = [{"name": row.pop("device"), **row} for row in rows]
        text = _listing(rows, "name") or "The service has no boards: it runs the reference alone."
        output.report(as_json, {"boards": rows, "server": server}, text)
    else:
        _report_attached(rows, as_json)


def _report_attached(rows: list[dict[str, Any]], as_json: bool) -> None:
    from picofec.boards.emulated.images import cache_dir
    from picofec.flashing import survey

    images = survey.emulator_images()
    emulated = (
        f"images of MicroPython {', '.join(images)}" if images else f"no image in {cache_dir()}"
    )
    simulated = [
        ("  --board virtual", "the firmware on this computer (the default)"),
        ("  --board emulated", f"an emulated Pico: {emulated}"),
    ]
    listing = _listing(rows, "device") or "No board is attached. Does the cable carry data?"
    text = f"{listing}\n\nWithout hardware:\n{output.table(simulated)}"
    output.report(as_json, {"boards": rows, "emulator_images": images}, text)


def _listing(rows: list[dict[str, Any]], key: str) -> str:
    """A table with `key` as its first column, and the advice below it."""
    if not rows:
        return ""
    columns = (key, *_COLUMNS)
    table = output.table([columns, *([row[name] or "-" for name in columns] for row in rows)])
    advice = "\n".join(f"{row[key]}: {row['advice']}" for row in rows if row["advice"])
    return f"{table}\n\n{advice}".rstrip()
