"""picofec boards"""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from picofec.cli import options, output
from picofec.errors import InputError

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
    """List the attached boards, or a service's. Each that is not ready gets advice."""
    if server and also:
        raise InputError("--board examines a port of this machine, so it cannot go with --server")
    if server:
        _list_served(options.Connection(None, "auto", server, token, tls_ca, insecure), as_json)
    else:
        _list_attached(also or [], as_json)


def _list_attached(also: list[str], as_json: bool) -> None:
    from picofec.boards import survey
    from picofec.boards.emulated.images import cache_dir

    found = survey.list_boards(also, options.board_timeout())
    rows = [asdict(board) | {"ready": board.ready} for board in found]
    images = survey.emulator_images()
    emulated = (
        f"images of MicroPython {', '.join(images)}" if images else f"no image in {cache_dir()}"
    )
    stand_ins = [
        ("  --board virtual", "the firmware on this computer (the default)"),
        ("  --board emulated", f"an emulated Pico: {emulated}"),
    ]
    listing = _listing(rows, "device") or "No board is attached. Does the cable carry data?"
    text = f"{listing}\n\nWithout hardware:\n{output.table(stand_ins)}"
    output.report(as_json, {"boards": rows, "emulator_images": images}, text)


def _list_served(connection: options.Connection, as_json: bool) -> None:
    from picofec.boards.survey import Finding, State, describe

    with connection.client() as client:
        served = client.boards()
    rows = []
    for it in served:
        board = describe(Finding(it.name, it.id or None), it.machine, it.runtime, it.firmware)
        facts = asdict(board if it.ready else board.but(State.UNREACHABLE, it.problem))
        rows.append({"name": facts.pop("device"), **facts, "ready": it.ready, "jobs": it.jobs})
    text = _listing(rows, "name") or "The service has no boards: it runs the reference alone."
    output.report(as_json, {"boards": rows, "server": connection.server}, text)


def _listing(rows: list[dict[str, Any]], key: str) -> str:
    """A table with `key` as its first column, and the advice below it."""
    if not rows:
        return ""
    columns = (key, *_COLUMNS)
    table = output.table([columns, *([row[name] or "-" for name in columns] for row in rows)])
    advice = "\n".join(f"{row[key]}: {row['advice']}" for row in rows if row["advice"])
    return f"{table}\n\n{advice}".rstrip()
